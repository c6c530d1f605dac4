//! The workspace's crates and files, and running Cargo in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, path};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

const CORPUS_VARIABLE: &str = "RDPGFX_CORPUS";

pub(crate) struct Workspace {
    pub(crate) root: PathBuf,
    pub(crate) target_folder: PathBuf,
    pub(crate) packages: Vec<Package>,
    /// Absolute, because Cargo runs each test in its own crate's folder.
    pub(crate) corpus: Option<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Package {
    pub(crate) name: String,
    /// The workspace's crates that it needs in order to build, whatever the features.
    pub(crate) dependencies: Vec<String>,
    /// The top source file of its library and of each program.
    pub(crate) roots: Vec<PathBuf>,
    pub(crate) has_features: bool,
}

impl Workspace {
    pub(crate) fn load() -> Result<Self> {
        let output = cargo("metadata --no-deps --format-version 1")
            .stderr(Stdio::inherit())
            .output()
            .context("cannot start Cargo")?;
        ensure!(output.status.success(), "`cargo metadata` failed");
        let metadata: Value = serde_json::from_slice(&output.stdout)?;
        Ok(Self {
            root: text(&metadata, "workspace_root")?,
            target_folder: text(&metadata, "target_directory")?,
            packages: list(&metadata, "packages")?.map(package).collect::<Result<_>>()?,
            corpus: corpus()?,
        })
    }

    /// Cargo with the words of `arguments`, to run in the workspace's root.
    pub(crate) fn cargo(&self, arguments: &str) -> Command {
        let mut command = cargo(arguments);
        command.current_dir(&self.root);
        command.envs(self.corpus.iter().map(|corpus| (CORPUS_VARIABLE, corpus)));
        command
    }

    /// Every file but Git's and Cargo's own.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let ignored =
            [self.root.join(".git"), self.root.join("target"), self.target_folder.clone()];
        let (mut files, mut folders) = (Vec::new(), vec![self.root.clone()]);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
                let entry = entry?;
                if !entry.file_type()?.is_dir() {
                    files.push(entry.path());
                } else if !ignored.contains(&entry.path()) {
                    folders.push(entry.path());
                }
            }
        }
        files.sort();
        Ok(files)
    }

    /// `path` as a message shows it.
    pub(crate) fn relative<'a>(&self, path: &'a Path) -> path::Display<'a> {
        path.strip_prefix(&self.root).unwrap_or(path).display()
    }
}

/// Runs `command`, and fails if it does.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let words: Vec<_> = command.get_args().map(|word| word.to_string_lossy()).collect();
    let line = format!("cargo {}", words.join(" "));
    eprintln!("$ {line}");
    let status = command.status().with_context(|| format!("cannot start `{line}`"))?;
    ensure!(status.success(), "`{line}` failed ({status})");
    Ok(())
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Fails with all of `problems`, if there are any.
pub(crate) fn report(problems: &[String]) -> Result<()> {
    ensure!(problems.is_empty(), "{}", problems.join("\n"));
    Ok(())
}

fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(arguments.split_whitespace());
    command
}

fn corpus() -> Result<Option<PathBuf>> {
    let Some(value) = env::var_os(CORPUS_VARIABLE).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let folder = path::absolute(value)?;
    ensure!(folder.is_dir(), "{CORPUS_VARIABLE}: {} is not a folder", folder.display());
    Ok(Some(folder))
}

fn package(package: &Value) -> Result<Package> {
    let is_built_in = |entry: &&Value| entry["path"].is_string() && entry["kind"] != "dev";
    let is_shipped = |target: &&Value| {
        !matches!(target["kind"][0].as_str(), Some("test" | "bench" | "example" | "custom-build"))
    };
    let dependencies = list(package, "dependencies")?.filter(is_built_in);
    let targets = list(package, "targets")?.filter(is_shipped);
    Ok(Package {
        name: text(package, "name")?,
        dependencies: dependencies.map(|entry| text(entry, "name")).collect::<Result<_>>()?,
        roots: targets.map(|target| text(target, "src_path")).collect::<Result<_>>()?,
        has_features: package["features"].as_object().is_some_and(|all| !all.is_empty()),
    })
}

fn text<'a, T: From<&'a str>>(value: &'a Value, key: &str) -> Result<T> {
    value[key].as_str().map(T::from).with_context(|| format!("Cargo's metadata lacks `{key}`"))
}

fn list<'a>(value: &'a Value, key: &str) -> Result<std::slice::Iter<'a, Value>> {
    let items = value[key].as_array().with_context(|| format!("Cargo's metadata lacks `{key}`"))?;
    Ok(items.iter())
}
