//! Writing a `.packets`, `.gfx` or `.bulk` file.

use std::path::Path;

use anyhow::{Result, ensure};
use rdpgfx::capture::write_record;

use crate::console::Console;
use crate::output::{self, OutputFile};
use crate::packets::{Converter, PacketTooLong, Tally};

/// Records are gathered until there are this many bytes to write.
const BATCH_LENGTH: usize = 64 << 10;

const REMEDY: &str = "check that this is the right file, and copy it again";

/// Saves the converter's records. Damage ends the file, and what came before it is kept.
/// A sound packet that the output cannot hold leaves no file.
pub(crate) fn save(converter: &mut impl Converter, path: &Path, console: &Console) -> Result<()> {
    let mut file = OutputFile::create(path)?;
    let (mut tally, mut batch, name) = (Tally::default(), Vec::new(), path.display());
    loop {
        match tally.next(converter) {
            Ok(Some(record)) => {
                write_record(record, &mut batch)
                    .map_err(|error| output::write_error(error, path))?;
            }
            Ok(None) => break,
            Err(error) if error.is::<PacketTooLong>() => return Err(error),
            Err(error) => {
                console.fault(&error);
                ensure!(
                    tally.packets > 0,
                    "no packet could be read, so {name} was not written; {REMEDY}"
                );
                console.note(format_args!(
                    "the packets before the damage are kept; for the rest, {REMEDY}"
                ));
                break;
            }
        }
        if batch.len() >= BATCH_LENGTH {
            file.write(&batch)?;
            batch.clear();
        }
    }
    file.write(&batch)?;
    file.commit()?;
    console.wrote(tally.packets, "packet", tally.bytes, path);
    Ok(())
}
