//! Saving what arrives.

use std::fs::{self, File};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::ExtendedColorType;
use rdpgfx_capture::write_record;
use rdpgfx_ironrdp::Notice;
use rdpgfx_pixels::Size;

pub(crate) struct Recorder {
    folder: PathBuf,
    recording: Option<File>,
    wanted: Option<NonZeroU64>,
    frames: u64,
    bad_pdus: u64,
    failure: Option<anyhow::Error>,
}

impl Recorder {
    /// Refuses a folder that has files, which would be overwritten or taken for new frames.
    pub(crate) fn new(folder: &Path, wanted: Option<NonZeroU64>) -> Result<Self> {
        let mut entries = fs::create_dir_all(folder)
            .and_then(|()| fs::read_dir(folder))
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        ensure!(
            entries.next().is_none(),
            "{} is not empty: name another with -o",
            folder.display()
        );
        let folder = folder.to_owned();
        Ok(Self { folder, recording: None, wanted, frames: 0, bad_pdus: 0, failure: None })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.recording.is_none()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.failure.is_some() || self.wanted.is_some_and(|wanted| self.frames >= wanted.get())
    }

    pub(crate) fn add(&mut self, notice: Notice<'_>) {
        if !self.is_full() {
            self.failure = self.save(notice).err();
        }
    }

    fn save(&mut self, notice: Notice<'_>) -> Result<()> {
        match notice {
            Notice::Message(message) => {
                let file = match self.recording.take() {
                    Some(file) => file,
                    None => File::create(self.folder.join("recording.gfx"))?,
                };
                write_record(message, self.recording.insert(file))?;
            }
            Notice::Frame { image: picture, .. } if !picture.bytes().is_empty() => {
                let file = self.folder.join(format!("frame-{:05}.png", self.frames));
                let Size { width, height } = picture.size();
                image::save_buffer(file, picture.bytes(), width, height, ExtendedColorType::Rgba8)?;
                self.frames += 1;
            }
            Notice::Error(error) => {
                eprintln!("warning: {error}");
                self.bad_pdus += 1;
            }
            _ => {}
        }
        Ok(())
    }

    /// Says what was saved. Fails if that is nothing, or may be wrong.
    pub(crate) fn finish(&mut self) -> Result<()> {
        let folder = self.folder.display();
        if let Some(failure) = self.failure.take() {
            return Err(failure.context(format!("cannot write in {folder}")));
        }
        ensure!(!self.is_empty(), "the server did not use the graphics pipeline");
        println!("saved {} frames and recording.gfx in {folder}", self.frames);
        ensure!(self.frames > 0, "the server sent no frame");
        ensure!(self.bad_pdus == 0, "{} PDUs were bad, so frames may be wrong", self.bad_pdus);
        Ok(())
    }
}
