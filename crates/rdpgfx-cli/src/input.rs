//! Opening input files.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use rdpgfx::capture::{self, Kind, MAX_MESSAGE_LENGTH, Reader};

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

/// Opens a recording to be played.
pub(crate) fn stream(path: &Path, console: &Console) -> Result<Reader<impl Read + use<>>> {
    recording(follow(path, "decoding", console)?, path)
}

/// Starts on the recording in `source`, which came from `path`.
pub(crate) fn recording<R: Read>(source: R, path: &Path) -> Result<Reader<R>> {
    const PLAYABLE: &str = "give a .gfx recording, a .rfx stream or FreeRDP's RemoteFX dump";
    const OTHER_USES: &str =
        "for a single payload give --codec and --size, and for a picture use `rdpgfx encode`";
    let reader = match Reader::new(source) {
        Ok(reader) => match reader.kind() {
            // That kind has no signature, so other files can pass for it.
            kind @ Kind::Bulk => Err(anyhow!(
                "this looks like {kind}, which `rdpgfx decompress` expands; {OTHER_USES}"
            )),
            _ => Ok(reader),
        },
        Err(error @ capture::Error::UnknownKind) => Err(anyhow!("{error}; {OTHER_USES}")),
        Err(error @ capture::Error::Unsupported { .. }) => Err(anyhow!("{error}; {PLAYABLE}")),
        Err(error) => Err(error.into()),
    };
    reader.with_context(|| format!("cannot read {}", path.display()))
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
