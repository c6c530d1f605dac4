//! Frames and the pointer as an MP4 file.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Error, Result};
use rdpgfx::pointer::Pointer;
use rdpgfx::video::{self, MAX_SIZE, Mp4Options, Mp4Writer, Summary};
use rdpgfx::{Image, Rect};

use crate::console::{Console, count};
use crate::output::{OutputFile, has_extension, write_error};

const BUFFER_BYTES: usize = 1 << 20;

/// Whether `-o` asks for MP4.
pub(crate) fn is_named_by(path: &Path) -> bool {
    has_extension(path, "mp4")
}

/// Dropping it gives the file up.
#[derive(Debug)]
pub(crate) struct Mp4File<'a> {
    path: PathBuf,
    console: &'a Console,
    output: OutputFile,
    writer: Box<Mp4Writer<File>>,
}

impl<'a> Mp4File<'a> {
    pub(crate) fn create(path: &Path, max_fps: u32, console: &'a Console) -> Result<Self> {
        let output = OutputFile::create(path)?;
        let options = Mp4Options::default().max_fps(max_fps);
        let writer = Mp4Writer::new(output.spool()?, options).map_err(|it| explain(it, path))?;
        Ok(Self { path: path.into(), console, output, writer: Box::new(writer) })
    }

    /// `screen` has no pointer on it.
    pub(crate) fn frame(
        &mut self,
        time: Duration,
        screen: &Image<'_>,
        damage: &[Rect],
    ) -> Result<()> {
        self.writer.frame(time, screen, damage).map_err(|error| explain(error, &self.path))
    }

    pub(crate) fn pointer(&mut self, time: Duration, pointer: &Pointer) -> Result<()> {
        self.writer.pointer(time, pointer).map_err(|error| explain(error, &self.path))
    }

    /// Without any frame, no file appears.
    pub(crate) fn close(self, end: Duration) -> Result<()> {
        let out = BufWriter::with_capacity(BUFFER_BYTES, self.output.file());
        let summary = match self.writer.finish(end, out) {
            Err(video::Error::NoFrames) => return Ok(()),
            finished => finished.map_err(|error| explain(error, &self.path))?,
        };
        self.output.commit()?;
        report(&summary, &self.path, self.console);
        Ok(())
    }
}

fn report(summary: &Summary, path: &Path, console: &Console) {
    if let Some(screen) = summary.reduced_screen {
        console.warn(format_args!(
            "the screen of {screen} is reduced, as an MP4 video has at most {MAX_SIZE} pixels, \
             either way up; PNG frames have no such limit"
        ));
    }
    if let pauses @ 1.. = summary.shortened_pauses {
        let pauses = count(pauses, "pause");
        console.warn(format_args!("shortened {pauses} to a week; --max-gap shortens them further"));
    }
    let Summary { size, bytes, .. } = summary;
    let pictures = count(summary.pictures, "picture");
    let seconds = summary.duration.as_secs_f64();
    let name = path.display();
    console.note(format_args!(
        "wrote {seconds:.1} s of video, {pictures} of {size} in {bytes} bytes, to {name}"
    ));
}

fn explain(error: video::Error, path: &Path) -> Error {
    match error {
        video::Error::Io(error) => write_error(error, path),
        error => Error::new(error).context(format!("cannot write {}", path.display())),
    }
}
