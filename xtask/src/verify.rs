//! `cargo xtask verify`: every check that needs no peer.

use std::env;
use std::ffi::OsString;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::steps::{self, Step};
use crate::undecided::Undecided;
use crate::workspace::{Workspace, run};
use crate::{alone, interface, layers, links, manifests, snapshots};

const TESTS: &str = "tests";
const STEPS: [Step; 11] = [
    ("format", format),
    ("clippy", clippy),
    ("check", alone::check),
    ("layering", layers::check),
    ("manifests", manifests::check),
    ("docs", docs),
    ("released", interface::check_released),
    ("interface", interface::check),
    (TESTS, snapshots::test),
    ("alone", alone::test),
    ("apart", apart),
];

#[derive(Debug, PartialEq)]
enum Outcome {
    Passed,
    Failed,
    NotChecked(String),
}

impl Outcome {
    fn new(result: Result<()>, is_ci: bool) -> Self {
        match result.map_err(|error| error.downcast::<Undecided>()) {
            Ok(()) => Self::Passed,
            Err(Ok(Undecided(reason))) if !is_ci => Self::NotChecked(reason),
            Err(_) => Self::Failed,
        }
    }
}

/// Runs the steps in `only`, or all of them. A failure does not hide the steps after it.
pub(crate) fn verify(workspace: &Workspace, only: &[OsString]) -> Result<()> {
    let mut outcomes = Vec::new();
    for (name, step) in steps::select(&STEPS, only)? {
        eprintln!("== {name}");
        let start = Instant::now();
        let result = step(workspace).inspect_err(|error| eprintln!("{error:#}"));
        let outcome = Outcome::new(result, env::var_os("CI").is_some());
        outcomes.push((name, outcome, start.elapsed().as_secs()));
    }

    println!();
    for (name, outcome, seconds) in &outcomes {
        match outcome {
            Outcome::Passed => println!("{name:<10}ok     {seconds:>4} s"),
            Outcome::Failed => println!("{name:<10}FAILED {seconds:>4} s"),
            Outcome::NotChecked(reason) => println!("{name:<10}NOT CHECKED: {reason}"),
        }
    }
    if outcomes.iter().any(|(name, _, _)| *name == TESTS) {
        match &workspace.corpus {
            Some(corpus) => println!("corpus    among the tests, from {}", corpus.display()),
            None => println!("corpus    skipped: RDPGFX_CORPUS is not set"),
        }
    }
    ensure!(
        outcomes.iter().all(|(_, outcome, _)| *outcome != Outcome::Failed),
        "verification failed"
    );
    Ok(())
}

fn format(workspace: &Workspace) -> Result<()> {
    run(&mut workspace.cargo("fmt --all --check"))
}

fn clippy(workspace: &Workspace) -> Result<()> {
    // The live examples are behind a feature.
    for packages in ["--workspace", "--package rdpgfx-ironrdp --features live"] {
        run(&mut workspace.cargo(&format!("clippy {packages} --all-targets -- --deny warnings")))?;
    }
    Ok(())
}

fn docs(workspace: &Workspace) -> Result<()> {
    links::check(workspace)?;
    // Libraries only: the `rdpgfx` program's pages would overwrite the `rdpgfx` library's.
    run(workspace.cargo("doc --workspace --lib --no-deps").env("RUSTDOCFLAGS", "--deny warnings"))
}

/// Formats, lints and tests the crate that has a workspace of its own.
fn apart(workspace: &Workspace) -> Result<()> {
    const MANIFEST: &str = "--manifest-path crates/rdpgfx-ironrdp-server/Cargo.toml";
    run(&mut workspace.cargo(&format!("fmt {MANIFEST} --check")))?;
    // Clippy as the tests' compiler: `cargo clippy` would go through all dependencies once more.
    let mut tests = workspace.cargo(&format!("test --quiet --locked {MANIFEST}"));
    run(tests.env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver").env("CLIPPY_ARGS", "-Dwarnings"))
}

#[cfg(test)]
mod tests {
    use anyhow::anyhow;

    use super::*;

    #[test]
    fn an_undecided_step_never_passes_and_fails_only_in_ci() {
        let undecided = || Err(anyhow!("a difference").context(Undecided("too new".into())));
        assert_eq!(Outcome::new(undecided(), false), Outcome::NotChecked("too new".into()));
        assert_eq!(Outcome::new(undecided(), true), Outcome::Failed);
        assert_eq!(Outcome::new(Err(anyhow!("a difference")), false), Outcome::Failed);
    }
}
