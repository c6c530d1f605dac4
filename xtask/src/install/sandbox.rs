//! A temporary folder outside the checkout, with a Git repository, a Cargo home and a registry.
//!
//! The registry is a folder of the locked dependencies, taken from the user's own Cargo cache.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::package::Package;
use crate::workspace::{Workspace, cargo, output};

const REGISTRY: &str = "registry";
const CONFIG: &str = "\
source.crates-io.replace-with = 'folder'
source.folder.directory = 'registry'
";

pub(super) struct Sandbox(TempDir);

impl Sandbox {
    pub(super) fn new(workspace: &Workspace) -> Result<Self> {
        let sandbox = Self(tempfile::Builder::new().prefix("rdpgfx-install-").tempdir()?);
        let is_inside =
            sandbox.0.path().canonicalize()?.starts_with(workspace.root.canonicalize()?);
        ensure!(!is_inside, "the folder for temporary files must be outside the checkout");
        eprintln!("working in {}", sandbox.0.path().display());

        let vendor = "vendor --quiet --locked --versioned-dirs --respect-source-config";
        output(workspace.cargo(vendor).arg(sandbox.folder(REGISTRY)?))?;
        fs::write(sandbox.folder("home")?.join("config.toml"), CONFIG)?;
        sandbox.commit_files_of(&workspace.root)?;
        Ok(sandbox)
    }

    /// Cargo with our home and registry.
    pub(super) fn cargo(&self, arguments: &str) -> Command {
        let mut command = self.users_cargo(arguments);
        command.env("CARGO_HOME", self.0.path().join("home"));
        // Cargo would refuse even a file:// URL.
        command.env_remove("CARGO_NET_OFFLINE");
        command
    }

    /// Cargo with the user's home and registry: in a replaced one, `cargo package` does not find
    /// the crates that it has just packaged. Every build shares one target folder.
    pub(super) fn users_cargo(&self, arguments: &str) -> Command {
        let mut command = cargo(arguments);
        command.current_dir(self.0.path()).env("CARGO_TARGET_DIR", self.0.path().join("target"));
        command.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_INCREMENTAL", "0");
        command
    }

    /// Creates the folder, if need be.
    pub(super) fn folder(&self, name: &str) -> Result<PathBuf> {
        let path = self.0.path().join(name);
        fs::create_dir_all(&path)?;
        Ok(path)
    }

    pub(super) fn repository(&self) -> PathBuf {
        self.0.path().join("repository")
    }

    pub(super) fn repository_url(&self) -> String {
        let path = self.repository().to_string_lossy().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    /// Adds what `cargo package` made to the registry, and returns its folder there.
    pub(super) fn publish(&self, package: &Package) -> Result<PathBuf> {
        let name = format!("{}-{}", package.name, package.version);
        let archive = self.0.path().join(format!("target/package/{name}.crate"));
        output(Command::new("tar").arg("-xzf").arg(archive).current_dir(self.folder(REGISTRY)?))?;
        let folder = self.folder(REGISTRY)?.join(name);
        fs::write(folder.join(".cargo-checksum.json"), r#"{"files":{}}"#)?;
        Ok(folder)
    }

    /// Fills the repository with the files as they stand, committed or not, but for ignored ones.
    fn commit_files_of(&self, checkout: &Path) -> Result<()> {
        let repository = self.repository();
        let names = git(checkout, "ls-files -z --cached --others --exclude-standard")?;
        for name in names.split('\0').filter(|name| checkout.join(name).is_file()) {
            let copy = repository.join(name);
            fs::create_dir_all(copy.parent().unwrap_or(&repository))?;
            fs::copy(checkout.join(name), copy).with_context(|| format!("cannot copy {name}"))?;
        }
        git(&repository, "init --quiet")?;
        git(&repository, "add --all --force")?;
        let settings = "-c user.name=xtask -c user.email= -c commit.gpgSign=false";
        git(&repository, &format!("{settings} commit --quiet --message Copy")).map(drop)
    }
}

fn git(folder: &Path, arguments: &str) -> Result<String> {
    let mut command = Command::new("git");
    // Within a hook these are set, and would lead to the user's repository.
    for variable in ["GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"] {
        command.env_remove(variable);
    }
    output(command.args(arguments.split_whitespace()).current_dir(folder))
}
