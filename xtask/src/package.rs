//! One of the workspace's crates, as `cargo metadata` describes it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::Value;

pub(crate) const DEFAULT: &str = "default";

#[derive(Default)]
pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) version: String,
    pub(crate) folder: PathBuf,
    pub(crate) is_published: bool,
    pub(crate) is_library: bool,
    /// The workspace's crates that it needs in order to build, whatever the features.
    pub(crate) dependencies: Vec<String>,
    /// The top source file of its library and of each program.
    pub(crate) roots: Vec<PathBuf>,
    /// Every feature but `default`, and whether `default` lists it.
    pub(crate) features: BTreeMap<String, bool>,
    /// All that Cargo says of it.
    pub(crate) metadata: Value,
}

impl Package {
    pub(crate) fn new(package: &Value) -> Result<Self> {
        let is_built_in = |entry: &&Value| entry["path"].is_string() && entry["kind"] != "dev";
        let is_shipped = |target: &&Value| {
            let kind = target["kind"][0].as_str();
            !matches!(kind, Some("test" | "bench" | "example" | "custom-build"))
        };
        let dependencies = list(package, "dependencies")?.filter(is_built_in);
        let targets = list(package, "targets")?.filter(is_shipped);
        let defaults = package["features"][DEFAULT].as_array();
        let is_default = |name: &str| defaults.into_iter().flatten().any(|entry| entry == name);
        let features = package["features"].as_object().into_iter().flat_map(|all| all.keys());
        let features = features.filter(|name| *name != DEFAULT);
        let mut folder: PathBuf = text(package, "manifest_path")?;
        folder.pop();
        Ok(Self {
            name: text(package, "name")?,
            version: text(package, "version")?,
            folder,
            is_published: package["publish"].as_array().is_none_or(|to| !to.is_empty()),
            is_library: targets.clone().any(|target| target["kind"][0] == "lib"),
            dependencies: dependencies.map(|entry| text(entry, "name")).collect::<Result<_>>()?,
            roots: targets.map(|target| text(target, "src_path")).collect::<Result<_>>()?,
            features: features.map(|name| (name.clone(), is_default(name))).collect(),
            metadata: package.clone(),
        })
    }

    /// Cargo's arguments for this crate alone, with no feature but those listed.
    pub(crate) fn with_only(&self, features: &str) -> String {
        format!("--package {} --no-default-features --features={features}", self.name)
    }
}

pub(crate) fn text<'a, T: From<&'a str>>(value: &'a Value, key: &str) -> Result<T> {
    value[key].as_str().map(T::from).with_context(|| format!("Cargo's metadata lacks `{key}`"))
}

pub(crate) fn list<'a>(value: &'a Value, key: &str) -> Result<std::slice::Iter<'a, Value>> {
    let items = value[key].as_array().with_context(|| format!("Cargo's metadata lacks `{key}`"))?;
    Ok(items.iter())
}

#[cfg(test)]
mod tests {
    use crate::workspace::Workspace;

    #[test]
    fn the_workspaces_own_crates_are_understood() {
        let workspace = Workspace::load().unwrap();
        let published = |name| workspace.published().find(|package| package.name == name);
        assert!(published("xtask").is_none());
        assert!(!published("rdpgfx-cli").unwrap().is_library);
        let umbrella = published("rdpgfx").unwrap();
        assert!(umbrella.is_library && umbrella.folder.join("src/lib.rs").is_file());
        let is_default = |feature| umbrella.features.get(feature).copied();
        assert_eq!(
            ["bulk", "openh264", "default"].map(is_default),
            [Some(true), Some(false), None]
        );
    }
}
