//! The snapshot of each published crate's public interface, in its `interface.txt`.

mod c_header;
mod command_line;
mod difference;
mod library;
mod listing;
mod released;
mod rustdoc;

use std::ffi::OsString;
use std::fs;

use anyhow::{Result, bail, ensure};

use crate::package::Package;
use crate::workspace::{Workspace, read_text, report};
use difference::Difference;
use listing::Listing;
use released::Released;
use rustdoc::Rustdoc;
pub(crate) use rustdoc::stand_in_for_rustdoc;

const FILE: &str = "interface.txt";

/// Fails if a snapshot lacks a released line. It compares text alone, so any toolchain can judge.
pub(crate) fn check_released(workspace: &Workspace) -> Result<()> {
    let released = Released::load(workspace)?;
    let names: Vec<_> = workspace.published().map(|package| package.name.as_str()).collect();
    let mut problems = released.missing_crates(&names);
    for package in workspace.published() {
        problems.extend(released.breakage(&package.name, &stored(package)?));
    }
    report(&problems)
}

/// Fails on any difference from the snapshots, and on any break with the release, and shows it.
pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let released = Released::load(workspace)?;
    let mut rustdoc = Rustdoc::new(workspace);
    let mut problems = Vec::new();
    let mut breakages = Vec::new();
    for package in workspace.published() {
        let current = current(workspace, &mut rustdoc, package)?;
        let difference = Difference::between(&stored(package)?, &current);
        if !difference.is_empty() {
            problems.push(format!("{}:\n{difference}", package.name));
        }
        // A snapshot does not say which members users must name, so only this finds a new one.
        breakages.extend(released.breakage(&package.name, &current));
    }
    if !problems.is_empty() {
        problems
            .push("The interface changed. If that is meant, run `cargo xtask interface`.".into());
    }
    problems.extend(breakages);
    report(&problems).map_err(|error| rustdoc.qualify(error))
}

/// Rewrites the snapshots of the crates named, or of all, and shows what changed.
pub(crate) fn regenerate(workspace: &Workspace, names: &[OsString]) -> Result<()> {
    for name in names {
        let is_known = workspace.published().any(|package| *name == *package.name);
        ensure!(is_known, "no published crate is named {name:?}");
    }
    let is_wanted =
        |package: &&Package| names.is_empty() || names.contains(&(&package.name).into());
    let mut rustdoc = Rustdoc::new(workspace);
    for package in workspace.published().filter(is_wanted) {
        let current = current(workspace, &mut rustdoc, package)?;
        if let Some(doubt) = rustdoc.doubt() {
            bail!(doubt);
        }
        let difference = Difference::between(&stored(package)?, &current);
        if !difference.is_empty() {
            println!("{}:\n{difference}", package.name);
        }
        fs::write(package.folder.join(FILE), current.to_string())?;
    }
    Ok(())
}

fn current(workspace: &Workspace, rustdoc: &mut Rustdoc<'_>, package: &Package) -> Result<Listing> {
    eprintln!("reading the interface of {}", package.name);
    if c_header::exists(package) {
        c_header::list(package)
    } else if package.is_library {
        library::list(rustdoc, package).map_err(|error| rustdoc.qualify(error))
    } else {
        command_line::list(workspace, package)
    }
}

/// A crate without a snapshot has promised nothing yet.
fn stored(package: &Package) -> Result<Listing> {
    let path = package.folder.join(FILE);
    Ok(if path.exists() { Listing::parse(&read_text(&path)?) } else { Listing::default() })
}
