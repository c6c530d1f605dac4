//! The cross-checks and the benchmark, which run beside FreeRDP and IronRDP.

use std::env;
use std::ffi::OsString;
use std::process::Command;

use anyhow::{Context, Result};

use crate::newest_freerdp::NewestFreeRdp;
use crate::workspace::{Workspace, run};

const PACKAGE: &str = "--package rdpgfx-bench --features peers";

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
    let mut command =
        workspace.cargo(&format!("run --release {PACKAGE} --example suites --manifest-path"));
    // Paths among the arguments count from where the user stands.
    command.arg(workspace.root.join("Cargo.toml")).current_dir(env::current_dir()?);
    Ok(command)
}
