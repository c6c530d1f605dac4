//! Which crate may depend on which, which may hold unsafe code, and no circle of modules.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cycles::Imports;
use crate::package::{Package, list, text};
use crate::workspace::{Workspace, read_text, report};

/// A crate depends only on the layers before its own. Its tests may use any.
const LAYERS: [&[&str]; 7] = [
    &["rdpgfx-bits", "rdpgfx-pixels"],
    &[
        "rdpgfx-avc",
        "rdpgfx-bitmap",
        "rdpgfx-bulk",
        "rdpgfx-decrypt",
        "rdpgfx-entropy",
        "rdpgfx-orders",
        "rdpgfx-pdu",
        "rdpgfx-pointer",
        "rdpgfx-scene",
        "rdpgfx-snapshot",
        TESTKIT,
        "rdpgfx-wavelet",
    ],
    &["rdpgfx-clear", "rdpgfx-progressive", "rdpgfx-rfx", "rdpgfx-video"],
    &["rdpgfx-capture", "rdpgfx-client", "rdpgfx-legacy", "rdpgfx-server", "rdpgfx-strict"],
    &["rdpgfx-player"],
    &["rdpgfx", "rdpgfx-ironrdp"],
    &[
        BENCH,
        C,
        "rdpgfx-cli",
        "rdpgfx-fuzz",
        "rdpgfx-web",
        "xtask",
        "xtask-bindgen",
        "xtask-header",
    ],
];

/// Unpublished, so a crate that needed it in order to build could not be packaged.
const TESTKIT: &str = "rdpgfx-testkit";
/// Calls FreeRDP's C interface, so it cannot forbid unsafe code.
const BENCH: &str = "rdpgfx-bench";
/// Takes pointers from C, so it cannot either.
const C: &str = "rdpgfx-c";
const FORBID_UNSAFE: &str = "#![forbid(unsafe_code)]";

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let mut problems: Vec<_> = workspace.packages.iter().flat_map(violations).collect();
    let safe_packages =
        workspace.packages.iter().filter(|package| ![BENCH, C].contains(&&*package.name));
    for root in safe_packages.flat_map(|package| &package.roots) {
        if !forbids_unsafe(&read_text(root)?) {
            problems.push(format!("{} lacks {FORBID_UNSAFE}", workspace.relative(root)));
        }
    }
    let files = workspace.files()?;
    for package in &workspace.packages {
        for target in list(&package.metadata, "targets")? {
            let root: PathBuf = text(target, "src_path")?;
            let circular = circular_imports(&root, &files)?.join(", ");
            if !circular.is_empty() {
                let root = workspace.relative(&root);
                problems.push(format!("modules of {root} import each other: {circular}"));
            }
        }
    }
    report(&problems)
}

fn circular_imports(root: &Path, files: &[PathBuf]) -> Result<Vec<String>> {
    // Any other root shares its folder with files that are not its modules.
    let has_own_folder = root.ends_with("lib.rs") || root.ends_with("main.rs");
    let Some(folder) = root.parent().filter(|_| has_own_folder) else { return Ok(Vec::new()) };
    let mut imports = Imports::default();
    for file in files.iter().filter(|file| file.extension().is_some_and(|it| it == "rs")) {
        if let Ok(path) = file.strip_prefix(folder) {
            imports.add(path, &read_text(file)?);
        }
    }
    Ok(imports.circular())
}

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&name))
}

fn violations(Package { name, dependencies, .. }: &Package) -> Vec<String> {
    let Some(own) = layer(name) else {
        return vec![format!("{name} is in no layer: add it to xtask/src/layers.rs")];
    };
    let violation = |dependency: &String| match layer(dependency) {
        _ if dependency == TESTKIT => Some(format!("{name} may use {TESTKIT} only in its tests")),
        Some(other) if other < own => None,
        Some(other) => {
            Some(format!("{name} (layer {own}) depends on {dependency} (layer {other})"))
        }
        None => Some(format!("{name} depends on {dependency}, which is in no layer")),
    };
    dependencies.iter().filter_map(violation).collect()
}

fn forbids_unsafe(source: &str) -> bool {
    source.lines().any(|line| line == FORBID_UNSAFE)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allowed(name: &str, dependency: &str) -> bool {
        let dependencies = vec![dependency.into()];
        violations(&Package { name: name.into(), dependencies, ..Package::default() }).is_empty()
    }

    #[test]
    fn dependencies_point_down() {
        assert!(allowed("rdpgfx-rfx", "rdpgfx-bits"));
        assert!(!allowed("rdpgfx-rfx", "rdpgfx-progressive"));
        assert!(!allowed("rdpgfx-rfx", "rdpgfx-client"));
        assert!(!allowed("rdpgfx-cli", TESTKIT));
    }

    #[test]
    fn an_unknown_crate_fails() {
        assert!(!allowed("rdpgfx-other", "rdpgfx-bits"));
        assert!(!allowed("rdpgfx-cli", "rdpgfx-other"));
    }

    #[test]
    fn a_comment_forbids_nothing() {
        assert!(forbids_unsafe("//! A crate.\r\n\r\n#![forbid(unsafe_code)]\r\n"));
        assert!(!forbids_unsafe("// #![forbid(unsafe_code)]\n"));
    }
}
