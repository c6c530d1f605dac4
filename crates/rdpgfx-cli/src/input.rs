//! Opening input files.

mod live;

use std::fs::File;
use std::io::{self, BufReader, IsTerminal, Read};
use std::path::Path;

use anyhow::{Error, Result, anyhow, bail, ensure};
use rdpgfx::capture::MAX_MESSAGE_LENGTH;

use self::live::Live;
use crate::console::{Console, Work, WrongCall};
use crate::output::is_dash;

/// What messages call an input.
pub(crate) fn name(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`.
pub(crate) fn open(path: &Path) -> Result<File> {
    if is_dash(path) {
        if io::stdin().is_terminal() {
            bail!(WrongCall("- reads standard input; pipe the input in, or name a file".into()));
        }
        return standard_input().map_err(|error| read_error(error, path));
    }
    ensure!(!path.is_dir(), "{} is a folder; name a file in it", path.display());
    File::open(path).map_err(|error| read_error(error, path))
}

#[cfg(not(windows))]
fn standard_input() -> io::Result<File> {
    std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn standard_input() -> io::Result<File> {
    std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned().map(File::from)
}

pub(crate) fn read_error(error: io::Error, path: &Path) -> Error {
    let (verb, remedy) = match error.kind() {
        io::ErrorKind::NotFound if is_dash(path) => {
            ("open", "save the input to a file, or on Unix name /dev/stdin")
        }
        // The shells of Windows leave wildcards to the program.
        io::ErrorKind::NotFound if path.to_string_lossy().contains('*') => {
            ("open", "name the files themselves or, for pictures, their folder")
        }
        io::ErrorKind::NotFound => {
            ("open", "check the name, and put it in quotes if it has spaces")
        }
        io::ErrorKind::PermissionDenied => ("open", "check its permissions"),
        _ => ("read", "check the name and the drive"),
    };
    anyhow!("cannot {verb} {}: {error}; {remedy}", name(path))
}

/// An input that is read once, with a progress bar.
pub(crate) struct Stream {
    reader: Box<dyn Read>,
    /// It is a pipe or a device, so what it gives cannot be had again.
    pub(crate) is_live: bool,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

/// Opens a file, with a progress bar that follows the reading.
pub(crate) fn follow(path: &Path, label: &'static str, console: &Console) -> Result<Stream> {
    let file = open(path)?;
    let length = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
    let source: Box<dyn Read> = match length {
        Some(_) => Box::new(file),
        None => Box::new(Live::new(file).map_err(|error| read_error(error, path))?),
    };
    let reader = BufReader::new(console.start(label, Work::Bytes(length)).wrap_read(source));
    Ok(Stream { reader: Box::new(reader), is_live: length.is_none() })
}

/// The whole of a file, to be worked on in memory.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).map_err(|error| read_error(error, path))?;
    Ok(bytes)
}

/// A file up to one byte beyond the limit, so that an endless one is refused too.
fn load_within_limit(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut source = open(path)?.take(MAX_MESSAGE_LENGTH as u64 + 1);
    source.read_to_end(&mut bytes).map_err(|error| read_error(error, path))?;
    Ok(bytes)
}

/// The whole of a key log or private key.
pub(crate) fn key_file(path: &Path) -> Result<Vec<u8>> {
    let bytes = load_within_limit(path)?;
    ensure!(
        bytes.len() <= MAX_MESSAGE_LENGTH,
        "{} is above the limit of {} MiB for keys; is it the capture?",
        name(path),
        MAX_MESSAGE_LENGTH >> 20
    );
    Ok(bytes)
}

/// The whole of a file that holds one message.
pub(crate) fn payload(path: &Path) -> Result<Vec<u8>> {
    let bytes = load_within_limit(path)?;
    let name = name(path);
    ensure!(!bytes.is_empty(), "cannot read {name}: the file is empty; save or copy it again");
    ensure!(
        bytes.len() <= MAX_MESSAGE_LENGTH,
        "{name} is above the limit of {} MiB for a payload; for a recording leave out --codec",
        MAX_MESSAGE_LENGTH >> 20
    );
    Ok(bytes)
}
