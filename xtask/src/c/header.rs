//! `cargo xtask c-header`: the header, as cbindgen writes it.

use std::fs;

use anyhow::{Result, ensure};

use crate::workspace::{Workspace, output, read_text, run};

pub(super) const CRATE: &str = "crates/rdpgfx-c";
pub(super) const HEADER: &str = "crates/rdpgfx-c/include/rdpgfx.h";
const GENERATOR: &str = "--package xtask-header --features generator";

pub(crate) fn regenerate(workspace: &Workspace) -> Result<()> {
    Ok(fs::write(workspace.root.join(HEADER), generate(workspace)?)?)
}

pub(super) fn check(workspace: &Workspace) -> Result<()> {
    // `verify` builds the workspace without this feature, and so lints nothing of the generator.
    run(&mut workspace.cargo(&format!("clippy {GENERATOR} -- --deny warnings")))?;
    let stored = read_text(&workspace.root.join(HEADER))?;
    let is_fresh = stored.lines().eq(generate(workspace)?.lines());
    ensure!(is_fresh, "{HEADER} is stale: run `cargo xtask c-header`");
    Ok(())
}

fn generate(workspace: &Workspace) -> Result<String> {
    let mut command = workspace.cargo(&format!("run --quiet {GENERATOR}"));
    // It runs for a moment, so optimising it would cost more than it saves.
    output(command.args(["--config", "profile.dev.opt-level=0", "--", CRATE]))
}
