//! Counts what payloads hold, so that a check can show that it reached what it is named for.

use anyhow::{Context, Result};

fn take<'a>(data: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    data.split_off(..length).context("the payload ends early")
}

fn number(data: &mut &[u8], length: usize) -> Result<usize> {
    Ok(take(data, length)?.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
}

/// Of ClearCodec payloads (MS-RDPEGFX 2.2.4.1).
#[derive(Debug, Default)]
pub(super) struct Clear {
    pub(super) resets: usize,
    pub(super) glyph_stores: usize,
    pub(super) glyph_hits: usize,
    pub(super) vbar_hits: usize,
    pub(super) short_hits: usize,
    pub(super) short_misses: usize,
    /// Raw, NSCodec and RLEX.
    pub(super) subcodecs: [usize; 3],
}

impl Clear {
    pub(super) fn add(&mut self, mut payload: &[u8]) -> Result<()> {
        let data = &mut payload;
        let flags = take(data, 2)?[0];
        self.resets += usize::from(flags & 4 != 0);
        if flags & 2 != 0 {
            self.glyph_hits += 1;
            return Ok(());
        }
        if flags & 1 != 0 {
            self.glyph_stores += 1;
            take(data, 2)?;
        }
        let [residual, bands, _] = [number(data, 4)?, number(data, 4)?, number(data, 4)?];
        take(data, residual)?;
        self.add_bands(&mut take(data, bands)?)?;
        while !data.is_empty() {
            take(data, 8)?;
            let length = number(data, 4)?;
            *self.subcodecs.get_mut(number(data, 1)?).context("an unknown subcodec")? += 1;
            take(data, length)?;
        }
        Ok(())
    }

    fn add_bands(&mut self, data: &mut &[u8]) -> Result<()> {
        while !data.is_empty() {
            let columns = number(data, 2)?..=number(data, 2)?;
            take(data, 7)?;
            for _ in columns {
                let header = number(data, 2)?;
                let (count, length) = match header >> 14 {
                    0 => (&mut self.short_misses, 3 * (header >> 8).saturating_sub(header & 0xFF)),
                    1 => (&mut self.short_hits, 1),
                    _ => (&mut self.vbar_hits, 0),
                };
                *count += 1;
                take(data, length)?;
            }
        }
        Ok(())
    }
}

/// Of the tiles in Progressive payloads (MS-RDPEGFX 2.2.4.2).
#[derive(Debug, Default)]
pub(super) struct Tiles {
    pub(super) simple: usize,
    pub(super) first: usize,
    pub(super) upgrades: usize,
    /// Among the simple and first tiles.
    pub(super) differences: usize,
}

impl Tiles {
    pub(super) fn add(&mut self, mut blocks: &[u8]) -> Result<()> {
        while !blocks.is_empty() {
            let kind = number(&mut blocks, 2)?;
            let length = number(&mut blocks, 4)?;
            let body = &mut take(&mut blocks, length.saturating_sub(6))?;
            match kind {
                0xCCC4 => {
                    take(body, 8)?;
                    let tile_bytes = number(body, 4)?;
                    self.add(&body[body.len().saturating_sub(tile_bytes)..])?;
                }
                0xCCC5 | 0xCCC6 => {
                    *(if kind == 0xCCC5 { &mut self.simple } else { &mut self.first }) += 1;
                    self.differences += usize::from(take(body, 8)?[7] & 1);
                }
                0xCCC7 => self.upgrades += 1,
                _ => {}
            }
        }
        Ok(())
    }
}
