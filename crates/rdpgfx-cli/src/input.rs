//! Opening input files.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rdpgfx::capture::MAX_MESSAGE_LENGTH;

use crate::console::{Console, Work};

pub(crate) fn open(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "{} is a folder; name a file in it", path.display());
    File::open(path).with_context(|| format!("cannot open {}", path.display()))
}

/// Opens a file, with a progress bar that follows the reading.
pub(crate) fn follow(
    path: &Path,
    label: &'static str,
    console: &Console,
) -> Result<impl Read + use<>> {
    let file = open(path)?;
    let length = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
    Ok(BufReader::new(console.start(label, Work::Bytes(length)).wrap_read(file)))
}

/// The whole of a file, to be worked on in memory.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = open(path)?.read_to_end(&mut bytes);
    read.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(bytes)
}

/// The whole of a file that holds one message.
pub(crate) fn payload(path: &Path) -> Result<Vec<u8>> {
    let (mut bytes, name) = (Vec::new(), path.display());
    let mut source = open(path)?.take(MAX_MESSAGE_LENGTH as u64 + 1);
    source.read_to_end(&mut bytes).with_context(|| format!("cannot read {name}"))?;
    ensure!(!bytes.is_empty(), "cannot read {name}: the file is empty");
    ensure!(
        bytes.len() <= MAX_MESSAGE_LENGTH,
        "{name} is above the limit of {} MiB for a payload; for a recording leave out --codec",
        MAX_MESSAGE_LENGTH >> 20
    );
    Ok(bytes)
}
