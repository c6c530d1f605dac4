//! `cargo xtask verify`: every check that needs no peer.

use std::ffi::OsString;

use anyhow::{Result, bail, ensure};

use crate::workspace::{Workspace, run};
use crate::{layers, links, snapshots};

type Step = fn(&Workspace) -> Result<()>;

const TESTS: &str = "tests";
const STEPS: [(&str, Step); 6] = [
    ("format", format),
    ("clippy", clippy),
    ("check", check),
    ("layering", layers::check),
    ("docs", docs),
    (TESTS, snapshots::test),
];

/// Runs the steps in `only`, or all of them. A failure does not hide the steps after it.
pub(crate) fn verify(workspace: &Workspace, only: &[OsString]) -> Result<()> {
    let names = STEPS.map(|(name, _)| name);
    if let Some(unknown) = only.iter().find(|word| !names.iter().any(|name| word == name)) {
        bail!("no step {unknown:?}: expected one of {}", names.join(", "));
    }
    let is_wanted = |name: &str| only.is_empty() || only.iter().any(|word| word == name);

    let mut outcomes = Vec::new();
    for (name, step) in STEPS.into_iter().filter(|(name, _)| is_wanted(name)) {
        eprintln!("== {name}");
        outcomes.push((name, step(workspace).inspect_err(|error| eprintln!("{error:#}")).is_ok()));
    }

    println!();
    for (name, passed) in &outcomes {
        println!("{name:<10}{}", if *passed { "ok" } else { "FAILED" });
    }
    if is_wanted(TESTS) {
        match &workspace.corpus {
            Some(corpus) => println!("corpus    among the tests, from {}", corpus.display()),
            None => println!("corpus    skipped: RDPGFX_CORPUS is not set"),
        }
    }
    ensure!(outcomes.iter().all(|(_, passed)| *passed), "verification failed");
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

fn check(workspace: &Workspace) -> Result<()> {
    run(&mut workspace.cargo("check --workspace"))?;
    // One crate at a time: built together, they would turn each other's features back on.
    for package in workspace.packages.iter().filter(|package| package.has_features) {
        run(workspace.cargo("check --no-default-features --package").arg(&package.name))?;
    }
    Ok(())
}

fn docs(workspace: &Workspace) -> Result<()> {
    links::check(workspace)?;
    // Libraries only: the `rdpgfx` program's pages would overwrite the `rdpgfx` library's.
    run(workspace.cargo("doc --workspace --lib --no-deps").env("RUSTDOCFLAGS", "--deny warnings"))
}
