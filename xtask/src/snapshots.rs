//! Running the tests, and keeping insta's snapshots in step with them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::workspace::{Workspace, read_text, report, run};

/// Runs every test and doctest. A snapshot that differs, awaits review or has no test fails.
pub(crate) fn test(workspace: &Workspace) -> Result<()> {
    let describe = |path: &PathBuf| {
        format!("{} is stale: run `cargo xtask fixtures`", workspace.relative(path))
    };
    report(&run_tests(workspace, "no")?.iter().map(describe).collect::<Vec<_>>())
}

/// Rewrites the snapshots that differ, and removes the stale ones.
pub(crate) fn regenerate(workspace: &Workspace) -> Result<()> {
    for path in run_tests(workspace, "always")? {
        fs::remove_file(&path)?;
        println!("removed {}", workspace.relative(&path));
    }
    println!("The snapshots are up to date. Review them with `git diff`.");
    Ok(())
}

/// Runs the tests with `INSTA_UPDATE` set to `update`, and returns the stale files.
fn run_tests(workspace: &Workspace, update: &str) -> Result<Vec<PathBuf>> {
    // insta appends the path of each snapshot that a test looks at.
    let log = workspace.target_folder.join("snapshot-references.txt");
    fs::create_dir_all(&workspace.target_folder)?;
    fs::write(&log, "")?;
    run(workspace
        .cargo("test --workspace --no-fail-fast")
        .env("INSTA_UPDATE", update)
        .env("INSTA_FORCE_PASS", "0")
        .env("INSTA_SNAPSHOT_REFERENCES_FILE", &log))?;
    Ok(stale(workspace.files()?, &read_text(&log)?))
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
