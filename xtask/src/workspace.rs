//! The workspace's crates and files, and running Cargo in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, path};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::package::{Package, list, text};

pub(crate) const CORPUS_VARIABLE: &str = "RDPGFX_CORPUS";

pub(crate) struct Workspace {
    pub(crate) root: PathBuf,
    pub(crate) target_folder: PathBuf,
    pub(crate) packages: Vec<Package>,
    /// Absolute, because Cargo runs each test in its own crate's folder.
    pub(crate) corpus: Option<PathBuf>,
}

impl Workspace {
    pub(crate) fn load() -> Result<Self> {
        let metadata = output(&mut cargo("metadata --no-deps --format-version 1"))?;
        let metadata: Value = serde_json::from_str(&metadata)?;
        Ok(Self {
            root: text(&metadata, "workspace_root")?,
            target_folder: text(&metadata, "target_directory")?,
            packages: list(&metadata, "packages")?.map(Package::new).collect::<Result<_>>()?,
            corpus: corpus()?,
        })
    }

    pub(crate) fn published(&self) -> impl Iterator<Item = &Package> {
        self.packages.iter().filter(|package| package.is_published)
    }

    /// Cargo with the words of `arguments`, to run in the workspace's root.
    pub(crate) fn cargo(&self, arguments: &str) -> Command {
        let mut command = cargo(arguments);
        command.current_dir(&self.root);
        command.envs(self.corpus.iter().map(|corpus| (CORPUS_VARIABLE, corpus)));
        command
    }

    /// Fails, with the remedy, unless Rust has the standard library for `target`.
    pub(crate) fn require_target(&self, target: &str) -> Result<()> {
        let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
        rustc.current_dir(&self.root).args(["--print", "target-libdir", "--target", target]);
        ensure!(
            Path::new(output(&mut rustc)?.trim()).is_dir(),
            "Rust lacks the target {target}: run `rustup target add {target}`"
        );
        Ok(())
    }

    /// Every file but Git's, Cargo's and npm's own.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let ignored = [
            self.root.join(".git"),
            self.root.join("target"),
            self.target_folder.clone(),
            self.root.join("crates/rdpgfx-ironrdp-server/target"),
            self.root.join("crates/rdpgfx-web/dist"),
            self.root.join("crates/rdpgfx-web/node_modules"),
        ];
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

/// Shows and runs `command`, and fails if it does.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let line = command_line(command);
    eprintln!("$ {line}");
    let status = command.status().with_context(|| format!("cannot start `{line}`"))?;
    ensure!(status.success(), "`{line}` failed ({status})");
    Ok(())
}

/// The standard output of `command`, if it succeeds.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let line = command_line(command);
    let result = command.stderr(Stdio::inherit()).output();
    let output = result.with_context(|| format!("cannot start `{line}`"))?;
    ensure!(output.status.success(), "`{line}` failed ({})", output.status);
    String::from_utf8(output.stdout).with_context(|| format!("`{line}` printed no text"))
}

fn command_line(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_stem();
    let words = program.into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Fails with all of `problems`, if there are any.
pub(crate) fn report(problems: &[String]) -> Result<()> {
    ensure!(problems.is_empty(), "{}", problems.join("\n"));
    Ok(())
}

/// The Cargo that started us, with the words of `arguments`.
pub(crate) fn cargo(arguments: &str) -> Command {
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
