//! Debian's newest FreeRDP, unpacked under the target folder with every library that it needs, so
//! that a program linked with the installed FreeRDP 3 can run against it. Nothing is installed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::{Workspace, output, run};

/// Debian's stable release, whose backports follow FreeRDP's releases.
const RELEASE: &str = "trixie";
/// It has the graphics channel, and depends on the codecs.
const PACKAGE: &str = "libfreerdp-client3-3";
const LIBRARY: &str = "libfreerdp3.so.3";
const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

pub(crate) struct NewestFreeRdp {
    pub(crate) version: String,
    loader: PathBuf,
    libraries: PathBuf,
}

impl NewestFreeRdp {
    /// Downloads it, unless an earlier run has.
    pub(crate) fn unpack(workspace: &Workspace) -> Result<Self> {
        let folder = workspace.target_folder.join("newest-freerdp");
        let root = folder.join("root");
        if !root.exists() {
            // Renamed only once whole, so that an interrupted run leaves nothing to be trusted.
            let partial = folder.join("partial");
            for package in download(&folder.join("apt"))? {
                output(Command::new("dpkg-deb").arg("--extract").arg(package).arg(&partial))?;
            }
            fs::rename(partial, &root)?;
            fs::remove_dir_all(folder.join("apt"))?;
        }
        let libraries = find(&root.join("usr/lib"), |path| path.join(LIBRARY).exists())?;
        let loader = find(&libraries, |path| name_of(path).starts_with("ld-linux"))?;
        let library = name_of(&libraries.join(LIBRARY).canonicalize()?);
        let version = library.trim_start_matches("libfreerdp3.so.").to_owned();
        Ok(Self { version, loader, libraries })
    }

    /// Cargo's `--config` value that runs programs with these libraries, and with their own loader,
    /// since they need a newer C library than the machine's.
    pub(crate) fn runner(&self) -> String {
        // PulseAudio would look for its private library in the machine's own folder.
        let path = format!("{0}:{0}/pulseaudio", self.libraries.display());
        let words = serde_json::json!([self.loader, "--library-path", path]);
        format!("target.'cfg(all())'.runner = {words}")
    }
}

/// Fetches the packages with an apt state of its own, in which nothing counts as installed.
fn download(state: &Path) -> Result<Vec<PathBuf>> {
    for folder in ["lists/partial", "archives/partial", "empty"] {
        fs::create_dir_all(state.join(folder))?;
    }
    let archive = debian_archive()?;
    let backports = format!("{RELEASE}-backports");
    let source = |suite| format!("deb [signed-by={KEYRING}] {archive} {suite} main\n");
    fs::write(state.join("sources.list"), source(RELEASE) + &source(&backports))?;
    fs::write(state.join("status"), "")?;

    let apt_get = || {
        let mut command = Command::new("apt-get");
        command.args(["-qq", "-o", "Acquire::Retries=3", "-o", "APT::Sandbox::User=root"]);
        for (option, name) in [
            ("Dir::Cache", ""),
            ("Dir::State::Lists", "lists"),
            ("Dir::State::status", "status"),
            ("Dir::Etc::SourceList", "sources.list"),
            ("Dir::Etc::SourceParts", "empty"),
        ] {
            command.arg("-o").arg(format!("{option}={}", state.join(name).display()));
        }
        command
    };
    run(apt_get().args(["update", "--error-on=any"]))?;
    let install = ["install", "--download-only", "--no-install-recommends", "--target-release"];
    run(apt_get().args(install).args([&backports, PACKAGE]))?;
    let mut packages = entries(&state.join("archives"))?;
    packages.retain(|path| path.extension().is_some_and(|extension| extension == "deb"));
    Ok(packages)
}

/// The address from which the machine gets Debian's packages, other than security updates.
fn debian_archive() -> Result<String> {
    let query = ["indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"];
    let addresses = output(Command::new("apt-get").args(query))?;
    let first = addresses.lines().next().map(str::to_owned);
    first.context("apt knows no Debian archive: add one, and run `apt-get update`")
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()));
    entries?.map(|entry| Ok(entry?.path())).collect()
}

fn find(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<PathBuf> {
    let found = entries(folder)?.into_iter().find(|path| is_wanted(path));
    found.with_context(|| format!("{} is incomplete: delete `newest-freerdp`", folder.display()))
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
