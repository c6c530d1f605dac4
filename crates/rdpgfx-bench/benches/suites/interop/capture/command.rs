//! The `rdpgfx` command, built when a check first needs it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Result, anyhow, ensure};
use rdpgfx_pixels::ImageBuf;

pub(super) struct Rdpgfx<'a> {
    program: &'static Path,
    folder: &'a Path,
}

impl<'a> Rdpgfx<'a> {
    /// The command, working in `folder`.
    pub(super) fn within(folder: &'a Path) -> Result<Self> {
        static PROGRAM: LazyLock<Result<PathBuf>> = LazyLock::new(|| crate::command::build("dev"));
        Ok(Self { program: PROGRAM.as_ref().map_err(|error| anyhow!("{error:#}"))?, folder })
    }

    /// What it prints, if it succeeds.
    pub(super) fn run(&self, arguments: &[&str]) -> Result<String> {
        let output =
            Command::new(self.program).args(arguments).current_dir(self.folder).output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "rdpgfx {}: {}", arguments[0], messages.trim());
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
