//! Each published crate by itself. Built together, they would turn each other's features on.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use crate::package::Package;
use crate::workspace::{CORPUS_VARIABLE, Workspace, output, report, run};

const BULK: &str = "rdpgfx-bulk";
/// With itself, and without procedural macros and what only they need.
const MAX_BULK_CRATES: usize = 8;

/// Checks each crate with no feature and with each one. Without its tests, that is: their
/// dependencies could supply a feature that it forgot to ask for.
pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let mut problems = Vec::new();
    for package in workspace.published() {
        for feature in [""].into_iter().chain(package.features.keys().map(String::as_str)) {
            let arguments = format!("check --quiet {}", package.with_only(feature));
            problems.extend(run(&mut workspace.cargo(&arguments)).err());
        }
    }
    problems.extend(bulk_is_light(workspace).err());
    report(&problems.iter().map(ToString::to_string).collect::<Vec<_>>())
}

/// Runs each crate's tests with its default features and with none. The corpus is left to the
/// run of the whole workspace.
pub(crate) fn test(workspace: &Workspace) -> Result<()> {
    let failure = |selection: String| {
        let mut command = workspace.cargo(&format!("test --quiet --no-fail-fast {selection}"));
        command.env_remove(CORPUS_VARIABLE).env("INSTA_UPDATE", "no").env("INSTA_FORCE_PASS", "0");
        run(&mut command).err().map(|error| error.to_string())
    };
    // The C library's tests are C programs, which `c-check` runs.
    let packages = workspace.published().filter(|package| package.name != "rdpgfx-c");
    report(&packages.flat_map(selections).filter_map(failure).collect::<Vec<_>>())
}

fn selections(package: &Package) -> Vec<String> {
    let mut selections = vec![format!("--package {}", package.name)];
    if package.features.values().any(|is_default| *is_default) {
        selections.push(package.with_only(""));
    }
    selections
}

fn bulk_is_light(workspace: &Workspace) -> Result<()> {
    const TREE: &str = "tree --edges normal,build,no-proc-macro --prefix none --package";
    let tree = output(workspace.cargo(TREE).arg(BULK))?;
    let crates = crates_in(&tree);
    let count = crates.len();
    eprintln!("{BULK} builds {count} crates, procedural macros aside");
    ensure!(
        (1..=MAX_BULK_CRATES).contains(&count),
        "{BULK} may build {MAX_BULK_CRATES} crates, but builds {crates:?}"
    );
    Ok(())
}

/// The names and versions in the output of `cargo tree`, which repeats shared crates.
fn crates_in(tree: &str) -> BTreeSet<&str> {
    tree.lines().filter_map(|line| line.split(" (").next()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_default_features_call_for_a_second_run() {
        let runs = |is_default| {
            let features = [("parallel".to_owned(), is_default)].into();
            selections(&Package { name: "a".into(), features, ..Package::default() })
        };
        assert_eq!(runs(false), ["--package a"]);
        assert_eq!(runs(true), ["--package a", "--package a --no-default-features --features="]);
    }

    #[test]
    fn a_crate_counts_once_for_each_version() {
        let tree = "a v0.1.0 (/my (old) crates/a)\nb v1.0.0\nb v2.0.0\nb v1.0.0 (*)\n";
        assert_eq!(crates_in(tree), ["a v0.1.0", "b v1.0.0", "b v2.0.0"].into());
    }
}
