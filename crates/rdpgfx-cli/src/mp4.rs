//! Frames and the pointer as an MP4 file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Error, Result};
use rdpgfx::pointer::Pointer;
use rdpgfx::video::{self, MAX_SIZE, Mp4Options, Mp4Writer, Summary};
use rdpgfx::{Image, Rect};

use crate::console::{Console, count, escape_controls};
use crate::interrupt;
use crate::output::{OutputFile, has_extension, write_error};

/// Ctrl-C also ends the program that feeds this one. What it has sent gets this long to be decoded.
const TIME_TO_DRAIN: Duration = Duration::from_secs(2);
const BUFFER_BYTES: usize = 1 << 20;

/// Whether `-o` asks for MP4.
pub(crate) fn is_named_by(path: &Path) -> bool {
    has_extension(path, "mp4")
}

/// Dropping it gives the file up.
#[derive(Debug)]
pub(crate) struct Mp4File<'a> {
    console: &'a Console,
    shared: Arc<Shared>,
}

/// What the thread that waits for a signal needs in order to finish the file.
#[derive(Debug)]
struct Shared {
    path: PathBuf,
    is_live: bool,
    /// Locked until the file is whole, so that a signal waits for that.
    open: Mutex<Option<Open>>,
    closed: Condvar,
    /// Turns frames away, which would otherwise keep the lock from a signal.
    is_stopping: AtomicBool,
}

#[derive(Debug)]
struct Open {
    writer: Mp4Writer<File>,
    output: OutputFile,
    latest: Duration,
}

impl<'a> Mp4File<'a> {
    /// A signal finishes the file of a live input, which cannot be read again, and deletes another.
    pub(crate) fn create(
        path: &Path,
        fps: Option<u32>,
        is_live: bool,
        console: &'a Console,
    ) -> Result<Self> {
        let output = OutputFile::create(path)?;
        let options = fps.into_iter().fold(Mp4Options::default(), Mp4Options::max_fps);
        let writer = Mp4Writer::new(output.spool()?, options).map_err(|it| explain(it, path))?;
        let shared = Arc::new(Shared {
            path: path.into(),
            is_live,
            open: Mutex::new(Some(Open { writer, output, latest: Duration::ZERO })),
            closed: Condvar::new(),
            is_stopping: AtomicBool::new(false),
        });
        if is_live {
            let shared = Arc::clone(&shared);
            interrupt::finish_on_signal(move || shared.finish_after_signal());
        }
        Ok(Self { console, shared })
    }

    /// `screen` has no pointer on it.
    pub(crate) fn frame(
        &mut self,
        time: Duration,
        screen: &Image<'_>,
        damage: &[Rect],
    ) -> Result<()> {
        self.shared.add(time, |writer| writer.frame(time, screen, damage))
    }

    pub(crate) fn pointer(&mut self, time: Duration, pointer: &Pointer) -> Result<()> {
        self.shared.add(time, |writer| writer.pointer(time, pointer))
    }

    /// Without any frame, no file appears.
    pub(crate) fn close(self, end: Duration) -> Result<()> {
        let Some(summary) = self.shared.finish(end)? else { return Ok(()) };
        if let Some(screen) = summary.reduced_screen {
            self.console.warn(format_args!(
                "the screen of {screen} is reduced, as an MP4 video has at most {MAX_SIZE} pixels, \
                 either way up; PNG frames and Y4M have no such limit"
            ));
        }
        if summary.shortened_pauses > 0 {
            let pauses = count(summary.shortened_pauses, "pause");
            self.console.warn(format_args!("shortened {pauses} to a week; was a clock set?"));
        }
        self.console.note(self.shared.report(&summary));
        Ok(())
    }
}

impl Drop for Mp4File<'_> {
    fn drop(&mut self) {
        self.shared.lock().take();
        self.shared.closed.notify_all();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Option<Open>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(
        &self,
        time: Duration,
        add: impl FnOnce(&mut Mp4Writer<File>) -> Result<(), video::Error>,
    ) -> Result<()> {
        if self.is_stopping.load(Ordering::SeqCst) {
            return Ok(());
        }
        let mut open = self.lock();
        let Some(open) = open.as_mut() else { return Ok(()) };
        open.latest = open.latest.max(time);
        add(&mut open.writer).map_err(|error| explain(error, &self.path))
    }

    fn finish(&self, end: Duration) -> Result<Option<Summary>> {
        let mut open = self.lock();
        let Some(Open { writer, output, latest }) = open.take() else { return Ok(None) };
        let out = BufWriter::with_capacity(BUFFER_BYTES, output.file());
        let summary = match writer.finish(end.max(latest), out) {
            Err(video::Error::NoFrames) => return Ok(None),
            finished => finished.map_err(|error| explain(error, &self.path))?,
        };
        if self.is_live { output.commit_despite_signal() } else { output.commit() }?;
        Ok(Some(summary))
    }

    fn finish_after_signal(&self) {
        drop(self.closed.wait_timeout_while(self.lock(), TIME_TO_DRAIN, |open| open.is_some()));
        self.is_stopping.store(true, Ordering::SeqCst);
        let message = match self.finish(Duration::ZERO) {
            Ok(Some(summary)) => self.report(&summary),
            Ok(None) => return,
            Err(error) => format!("error: {error:#}"),
        };
        writeln!(io::stderr(), "{}", escape_controls(&message)).ok();
    }

    fn report(&self, summary: &Summary) -> String {
        let Summary { size, duration, bytes, .. } = summary;
        let pictures = count(summary.pictures, "picture");
        let seconds = duration.as_secs_f64();
        let name = self.path.display();
        format!("wrote {seconds:.1} s of video, {pictures} of {size} in {bytes} bytes, to {name}")
    }
}

fn explain(error: video::Error, path: &Path) -> Error {
    match error {
        video::Error::Io(error) => write_error(error, path),
        error => Error::new(error).context(format!("cannot write {}", path.display())),
    }
}
