//! What a published crate must carry: metadata, the licences, a true README and exact versions.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::Value;

use crate::package::Package;
use crate::workspace::{Workspace, read_text, report};

const FIELDS: [&str; 6] =
    ["description", "license", "readme", "rust_version", "keywords", "categories"];
/// Copies, because a symbolic link becomes a one-line file in a Windows checkout.
pub(crate) const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let mut problems = Vec::new();
    for package in workspace.published() {
        let mut faults = faults(package);
        for licence in LICENCES {
            let original = read_text(&workspace.root.join(licence))?;
            if read_text(&package.folder.join(licence)).ok() != Some(original) {
                faults.push(format!("{licence} is not a copy of the workspace's"));
            }
        }
        match read_text(&package.folder.join("README.md")) {
            Ok(readme) if feature_table(&readme) == package.features => {}
            Ok(_) => faults.push("the features in README.md are not those of Cargo.toml".into()),
            Err(error) => faults.push(error.to_string()),
        }
        problems.extend(faults.iter().map(|fault| format!("{}: {fault}", package.name)));
    }
    report(&problems)
}

fn faults(Package { metadata, version, .. }: &Package) -> Vec<String> {
    let is_empty = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    let missing = FIELDS.iter().filter(|field| is_empty(&metadata[field]));
    // The crates share hidden items, which may change in any release.
    let exact = format!("={version}");
    let is_loose = |entry: &&Value| {
        entry["path"].is_string() && entry["kind"] != "dev" && entry["req"] != *exact
    };
    let loose = metadata["dependencies"].as_array().into_iter().flatten().filter(is_loose);
    missing
        .map(|field| format!("Cargo.toml lacks {field}"))
        .chain(loose.map(|entry| format!("{} needs the version \"{exact}\"", entry["name"])))
        .collect()
}

/// The rows of a README that name a feature and say whether it is a default.
fn feature_table(readme: &str) -> BTreeMap<String, bool> {
    let row = |line: &str| match line.split('|').map(str::trim).collect::<Vec<_>>()[..] {
        ["", name, default @ ("yes" | "no"), ..] => {
            Some((name.trim_matches('`').to_owned(), default == "yes"))
        }
        _ => None,
    };
    readme.lines().filter_map(row).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn missing_fields_and_loose_versions_are_faults() {
        let metadata = json!({
            "description": "a", "license": "MIT", "rust_version": "1.89",
            "readme": null, "keywords": [], "categories": ["compression"],
            "dependencies": [
                { "name": "exact", "path": "/exact", "req": "=0.1.0" },
                { "name": "loose", "path": "/loose", "req": "^0.1.0" },
                { "name": "kit", "path": "/kit", "req": "*", "kind": "dev" },
                { "name": "foreign", "req": "^1" },
            ],
        });
        let package = Package { metadata, version: "0.1.0".into(), ..Package::default() };
        let loose = r#""loose" needs the version "=0.1.0""#;
        assert_eq!(
            faults(&package),
            ["Cargo.toml lacks readme", "Cargo.toml lacks keywords", loose]
        );
    }

    #[test]
    fn a_readme_lists_features_in_a_table() {
        let readme = "`c`\r\n| Feature | Default |\r\n|---|---|\r\n| `a` | yes |\r\n| `b` | no |";
        assert_eq!(feature_table(readme), [("a".into(), true), ("b".into(), false)].into());
    }
}
