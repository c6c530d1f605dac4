//! The colours of 8-bit bitmaps.

use std::array;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rdpgfx::Color;

use crate::console::{Console, WrongCall};
use crate::hex_dump::{self, Text};
use crate::input;
use crate::values::Codec;

pub(crate) type Palette = [Color; 256];

pub(crate) fn grey(level: u8) -> Color {
    Color::rgb(level, level, level)
}

/// From triples of red, green and blue. Entries beyond them are black.
pub(crate) fn from_triples(bytes: &[u8]) -> Palette {
    let color = |&[red, green, blue]: &[u8; 3]| Color::rgb(red, green, blue);
    array::from_fn(|index| bytes.as_chunks().0.get(index).map_or(Color::BLACK, color))
}

/// The one in `path`, or grey levels.
pub(crate) fn choose(codec: Codec, path: Option<&Path>, console: &Console) -> Result<Palette> {
    let Some(path) = path else { return Ok(array::from_fn(|level| grey(level as u8))) };
    if codec != Codec::Rle8 {
        bail!(WrongCall("only --codec rle8 has a palette; leave out --palette".into()));
    }
    let refusal = || {
        let form = "up to 256 triples of red, green and blue bytes, binary or as a hex dump";
        format!("{} is no palette; give {form}", path.display())
    };
    let mut bytes = input::payload(path)?;
    if let Some(text) = Text::decode(&bytes) {
        let parsed = hex_dump::parse(&text);
        // A few colours can look like text, but hardly like lines of it.
        if parsed.is_ok() || !text.has_controls && text.has_lines() {
            bytes = hex_dump::accept(parsed, path, console).with_context(refusal)?;
        }
    }
    ensure!(bytes.len() % 3 == 0 && bytes.len() / 3 <= 256, refusal());
    Ok(from_triples(&bytes))
}
