//! The programs that the web build needs, and what to do without them.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{Workspace, output};

pub(super) const TARGET: &str = "wasm32-unknown-unknown";
const LEAST_NODE: u32 = 20;
const CHROMIUM_VARIABLE: &str = "CHROMIUM";
const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

pub(super) fn crate_folder(workspace: &Workspace) -> PathBuf {
    workspace.root.join("crates/rdpgfx-web")
}

/// npm with the words of `arguments`, to run in the crate's folder.
pub(super) fn npm(workspace: &Workspace, arguments: &str) -> Command {
    let mut command = Command::new(NPM);
    command.current_dir(crate_folder(workspace)).args(arguments.split_whitespace());
    command.env("npm_config_update_notifier", "false");
    command
}

/// A program that `npm ci` has installed.
pub(super) fn installed(workspace: &Workspace, name: &str) -> Command {
    let program = crate_folder(workspace).join("node_modules/.bin").join(name);
    Command::new(program.with_extension(if cfg!(windows) { "cmd" } else { "" }))
}

pub(super) fn require_for_building(workspace: &Workspace) -> Result<()> {
    let remedy = format!("install Node.js {LEAST_NODE} or later, with npm");
    let version = output(Command::new("node").arg("--version")).context(remedy.clone())?;
    let major = version.trim_start_matches('v').split('.').next().and_then(|it| it.parse().ok());
    ensure!(major >= Some(LEAST_NODE), "Node.js is {}: {remedy}", version.trim());
    output(&mut npm(workspace, "--version")).context(remedy)?;
    workspace.require_target(TARGET)
}

pub(super) fn chromium() -> Result<PathBuf> {
    if let Some(path) = env::var_os(CHROMIUM_VARIABLE).filter(|path| !path.is_empty()) {
        return Path::new(&path).canonicalize().context(CHROMIUM_VARIABLE);
    }
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders)
        .flat_map(|folder| {
            ["chromium", "chromium-browser", "google-chrome"].map(|it| folder.join(it))
        })
        .find(|program| program.is_file())
        .with_context(|| format!("install chromium, or name its program in {CHROMIUM_VARIABLE}"))
}
