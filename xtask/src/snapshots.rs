//! Running the tests, and keeping insta's snapshots in step with them.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::package::Package;
use crate::workspace::{Workspace, read_text, report, run};

/// Runs every test and doctest. A snapshot that differs, awaits review or has no test fails.
pub(crate) fn test(workspace: &Workspace) -> Result<()> {
    let describe = |path: &PathBuf| {
        format!("{} is stale: run `cargo xtask snapshots`", workspace.relative(path))
    };
    report(&run_tests(workspace, &[], "no")?.iter().map(describe).collect::<Vec<_>>())
}

/// Rewrites the snapshots that differ, and removes the stale ones: of the crates named, or of all.
pub(crate) fn regenerate(workspace: &Workspace, names: &[OsString]) -> Result<()> {
    let find = |name: &OsString| {
        let package = workspace.packages.iter().find(|package| *name == *package.name);
        package.with_context(|| format!("no crate is named {name:?}"))
    };
    let packages = names.iter().map(find).collect::<Result<Vec<_>>>()?;
    for path in run_tests(workspace, &packages, "always")? {
        fs::remove_file(&path)?;
        println!("removed {}", workspace.relative(&path));
    }
    println!("The snapshots are up to date. Review them with `git diff`.");
    Ok(())
}

/// Runs the tests of `packages`, or of all if there are none, with `INSTA_UPDATE` set to `update`.
/// Returns their stale files.
fn run_tests(workspace: &Workspace, packages: &[&Package], update: &str) -> Result<Vec<PathBuf>> {
    // insta appends the path of each snapshot that a test looks at.
    let log = workspace.target_folder.join("snapshot-references.txt");
    fs::create_dir_all(&workspace.target_folder)?;
    fs::write(&log, "")?;
    let mut command = workspace.cargo("test --no-fail-fast");
    if packages.is_empty() {
        command.arg("--workspace");
    } else {
        command.args(packages.iter().flat_map(|package| ["--package", &package.name]));
    }
    run(command
        .env("INSTA_UPDATE", update)
        .env("INSTA_FORCE_PASS", "0")
        .env("INSTA_SNAPSHOT_REFERENCES_FILE", &log))?;
    // A snapshot whose test did not run only looks stale.
    let was_tested = |path: &PathBuf| {
        packages.is_empty() || packages.iter().any(|package| path.starts_with(&package.folder))
    };
    let files = workspace.files()?.into_iter().filter(was_tested).collect();
    Ok(stale(files, &read_text(&log)?))
}

fn stale(mut files: Vec<PathBuf>, references: &str) -> Vec<PathBuf> {
    let referenced: Vec<_> =
        references.lines().filter_map(|line| Path::new(line).canonicalize().ok()).collect();
    files.retain(|path| {
        let name = path.to_string_lossy();
        let is_referenced = || path.canonicalize().is_ok_and(|path| referenced.contains(&path));
        name.ends_with(".snap.new")
            || name.ends_with(".pending-snap")
            || name.ends_with(".snap") && !is_referenced()
    });
    files
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pending_and_unreferenced_snapshots_are_stale() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["main.rs", "used.snap", "unused.snap", "used.snap.new", ".a.rs.pending-snap"];
        let files = names.map(|name| folder.path().join(name));
        files.iter().for_each(|path| fs::write(path, "").unwrap());
        assert_eq!(stale(files.to_vec(), &format!("{}\n", files[1].display())), files[2..]);
    }
}
