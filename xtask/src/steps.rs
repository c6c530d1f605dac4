//! The named steps of a check, and choosing among them.

use std::ffi::OsString;

use anyhow::{Result, bail};

use crate::workspace::Workspace;

pub(crate) type Step = (&'static str, fn(&Workspace) -> Result<()>);

/// The steps named in `only`, or all if it is empty, in their own order.
pub(crate) fn select(steps: &[Step], only: &[OsString]) -> Result<Vec<Step>> {
    let names: Vec<_> = steps.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = only.iter().find(|word| !names.iter().any(|name| word == name)) {
        bail!("no step {unknown:?}: expected one of {}", names.join(", "));
    }
    let is_wanted = |name: &str| only.is_empty() || only.iter().any(|word| word == name);
    Ok(steps.iter().copied().filter(|(name, _)| is_wanted(name)).collect())
}
