//! Opening input files.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use rdpgfx::capture::{self, MAX_MESSAGE_LENGTH, Reader};

use crate::console::{Console, Work};

pub(crate) fn open(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "{} is a folder; name a file in it", path.display());
    File::open(path).with_context(|| format!("cannot open {}", path.display()))
}

/// Opens a recording, with a progress bar that follows the reading.
pub(crate) fn stream(path: &Path, console: &Console) -> Result<Reader<impl Read + use<>>> {
    let file = open(path)?;
    let length = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
    let bar = console.start("decoding", Work::Bytes(length));
    recording(BufReader::new(bar.wrap_read(file)), path)
}

/// Starts on the recording in `source`, which came from `path`.
pub(crate) fn recording<R: Read>(source: R, path: &Path) -> Result<Reader<R>> {
    let reader = Reader::new(source).map_err(|error| match error {
        capture::Error::UnknownKind => anyhow!(
            "{error}; for a single payload give --codec and --size, and for a picture use \
             `rdpgfx encode`"
        ),
        capture::Error::Unsupported { .. } => {
            anyhow!("{error}; give a .rfx stream or FreeRDP's RemoteFX dump")
        }
        _ => error.into(),
    });
    reader.with_context(|| format!("cannot read {}", path.display()))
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
