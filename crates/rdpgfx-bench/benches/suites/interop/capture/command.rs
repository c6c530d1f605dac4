//! The `rdpgfx` command, built when a check first needs it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use rdpgfx_pixels::ImageBuf;

/// The shadow server never stops sending, so a client can leave it in the middle of a frame.
const CUT_SHORT: [&str; 2] = ["ends in the middle of a message", "ends before the frame does"];

pub(super) struct Rdpgfx<'a> {
    program: &'static Path,
    folder: &'a Path,
}

impl<'a> Rdpgfx<'a> {
    /// The command, working in `folder`.
    pub(super) fn within(folder: &'a Path) -> Result<Self> {
        static PROGRAM: LazyLock<Result<PathBuf>> = LazyLock::new(build);
        Ok(Self { program: PROGRAM.as_ref().map_err(|error| anyhow!("{error:#}"))?, folder })
    }

    /// What it prints, if it succeeds.
    pub(super) fn run(&self, arguments: &[&str]) -> Result<String> {
        let output =
            Command::new(self.program).args(arguments).current_dir(self.folder).output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        let mut errors = messages.lines().filter(|line| line.starts_with("error")).peekable();
        let is_only_cut = output.status.code() == Some(1)
            && errors.peek().is_some()
            && errors.all(|line| CUT_SHORT.iter().any(|words| line.contains(words)));
        ensure!(
            output.status.success() || is_only_cut,
            "rdpgfx {}: {}",
            arguments[0],
            messages.trim()
        );
        Ok(String::from_utf8(output.stdout)?)
    }

    /// The frames that `decode` writes: at least one.
    pub(super) fn frames(&self, arguments: &[&str]) -> Result<Vec<ImageBuf>> {
        self.run(&[&["decode", "-o", "decoded"], arguments].concat())?;
        let folder = self.folder.join("decoded");
        let files = fs::read_dir(&folder)?.map(|entry| Ok(entry?.path()));
        let files = files.collect::<Result<BTreeSet<_>>>()?;
        let frames: Vec<_> = files.iter().map(rdpgfx_testkit::load_picture).collect();
        ensure!(!frames.is_empty(), "no frame was written");
        fs::remove_dir_all(folder)?;
        Ok(frames)
    }
}

fn build() -> Result<PathBuf> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["build", "--package", "rdpgfx-cli", "--message-format=json-render-diagnostics"])
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(output.status.success(), "the command does not build");
    let messages = String::from_utf8(output.stdout)?;
    let path = messages.rsplit_once(r#""executable":""#).and_then(|(_, rest)| rest.split_once('"'));
    Ok(path.context("cargo names no program")?.0.into())
}
