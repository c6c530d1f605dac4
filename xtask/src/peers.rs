//! The cross-checks and the benchmark, which run beside FreeRDP and IronRDP.

use std::ffi::OsString;
use std::process::Command;
use std::{env, path};

use anyhow::{Context, Result};

use crate::newest_freerdp::NewestFreeRdp;
use crate::workspace::{Workspace, run};

const PACKAGE: &str = "--package rdpgfx-bench --features peers";
const SCENES_VARIABLE: &str = "RDPGFX_SCENES";

pub(crate) fn bench(workspace: &Workspace, arguments: &[OsString]) -> Result<()> {
    lint(workspace)?;
    run(suites(workspace)?.args(["--", "bench"]).args(arguments))
}

/// With the installed FreeRDP, and then with Debian's newest even if that failed. Without the
/// newest, the first half still runs.
pub(crate) fn interop(workspace: &Workspace, arguments: &[OsString]) -> Result<()> {
    let newest = NewestFreeRdp::unpack(workspace)
        .context("cannot unpack Debian's newest FreeRDP: see docs/contributing.md");
    lint(workspace)?;
    let installed = run(suites(workspace)?.args(["--", "interop"]).args(arguments));
    let newest = newest?;
    run(suites(workspace)?
        .args(["--config", &newest.runner(), "--", "interop-library", &newest.version])
        .args(arguments))?;
    installed
}

/// `verify` must pass without the peers, so the code that needs them is linted here.
fn lint(workspace: &Workspace) -> Result<()> {
    run(&mut workspace.cargo(&format!("clippy {PACKAGE} --all-targets -- --deny warnings")))
        .context("the code beside the peers needs FreeRDP 3: see docs/contributing.md")
}

fn suites(workspace: &Workspace) -> Result<Command> {
    let mut command = workspace.cargo(&format!("bench {PACKAGE} --bench suites"));
    // Cargo runs the suites in their crate's folder, but a path counts from where the user stands.
    if let Some(folder) = env::var_os(SCENES_VARIABLE).filter(|folder| !folder.is_empty()) {
        command.env(SCENES_VARIABLE, path::absolute(folder)?);
    }
    Ok(command)
}
