//! ClearCodec (2.2.4.1): its header, its first two layers, and the sizes of what its stores hold.

use std::collections::BTreeMap;

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::Size;

use super::{Parsed, require_end, run_length, subcodecs, take_run};
use crate::Rule;
use crate::finding::{Log, require};

const GLYPH_INDEX: u8 = 0x01;
const GLYPH_HIT: u8 = 0x02;
const CACHE_RESET: u8 = 0x04;
const VBAR_HIT: u16 = 0x8000;
const SHORT_VBAR_HIT: u16 = 0x4000;
const MAX_BAND_HEIGHT: u16 = 52;
/// Twice the largest bitmap seen from Windows, whose recordings may not show its limit.
const MAX_AREA: u64 = 2 * rdpgfx_clear::MAX_PROVEN_AREA;

#[derive(Default)]
pub(super) struct Clear {
    next_sequence_number: u8,
    /// The area of each glyph.
    glyphs: BTreeMap<u16, u64>,
    vbars: Heights<{ 1 << 15 }>,
    short_vbars: Heights<{ 1 << 14 }>,
}

/// A store of V-bars, of which only the heights matter here.
#[derive(Default)]
struct Heights<const SLOTS: usize> {
    heights: Vec<u16>,
    cursor: usize,
}

impl<const SLOTS: usize> Heights<SLOTS> {
    fn push(&mut self, height: u16) {
        match self.heights.get_mut(self.cursor) {
            Some(slot) => *slot = height,
            None => self.heights.push(height),
        }
        self.cursor = (self.cursor + 1) % SLOTS;
    }

    fn hit(&self, name: &str, index: u16, fits: impl Fn(u16) -> bool, log: &mut Log) {
        match self.heights.get(usize::from(index)) {
            None => log.add(Rule::ClearCacheHit, format_args!("{name} {index} was never stored")),
            Some(&height) => {
                require!(
                    log,
                    fits(height),
                    ClearCacheHit,
                    "{name} {index}, {height} high, does not fit"
                );
            }
        }
    }
}

impl Clear {
    pub(super) fn check(
        &mut self,
        mut reader: FieldReader<'_>,
        size: Size,
        log: &mut Log,
    ) -> Parsed {
        require!(
            log,
            size.area() <= MAX_AREA,
            ClearBitmapSize,
            "the bitmap is {size}, over {MAX_AREA} pixels"
        );
        let flags = reader.u8("flags")?;
        let glyph_flags = flags & (GLYPH_INDEX | GLYPH_HIT);
        let valid = reader.require(glyph_flags != GLYPH_HIT, "GLYPH_INDEX with GLYPH_HIT");
        self.follow_sequence(reader.u8("seqNumber")?, log);
        valid?;
        if flags & CACHE_RESET != 0 {
            self.vbars.cursor = 0;
            self.short_vbars.cursor = 0;
        }
        let is_glyph = flags & GLYPH_INDEX != 0;
        if is_glyph {
            let index = reader.u16("glyphIndex")?;
            reader.require(index < 4000, "0 to 3999")?;
            reader.require(size.area() <= 1024, "none for a bitmap over 1024 pixels")?;
            if flags & GLYPH_HIT != 0 {
                let fits = self.glyphs.get(&index) == Some(&size.area());
                require!(log, fits, ClearCacheHit, "glyph {index} does not hold {size} pixels");
                require_end(&reader, Rule::ClearMalformed, "a glyph hit", log);
                return Ok(());
            }
            self.glyphs.insert(index, size.area());
        } else if reader.is_empty() {
            return Ok(());
        }

        let residual_length = reader.u32("residualByteCount")? as usize;
        let bands_length = reader.u32("bandsByteCount")? as usize;
        let subcodecs_length = reader.u32("subcodecByteCount")? as usize;
        let is_proven = !is_glyph || subcodecs_length == 0;
        require!(log, is_proven, ClearGlyphSubcodec, "a glyph of {size} has a subcodec layer");
        let residual = residual(reader.nested("residualData", residual_length)?, size, log);
        let bands = self.bands(reader.nested("bandsData", bands_length)?, size, log);
        let subcodecs =
            subcodecs::check(reader.nested("subcodecData", subcodecs_length)?, size, log);
        require_end(&reader, Rule::ClearMalformed, "the layers", log);
        residual.and(bands).and(subcodecs)
    }

    fn follow_sequence(&mut self, found: u8, log: &mut Log) {
        let expected = self.next_sequence_number;
        require!(
            log,
            found == expected,
            ClearSequence,
            "seqNumber is {found}: expected {expected}"
        );
        self.next_sequence_number = found.wrapping_add(1);
    }

    /// `CLEARCODEC_BANDS_DATA` (2.2.4.1.1.2), whose edges are inclusive.
    fn bands(&mut self, mut reader: FieldReader<'_>, size: Size, log: &mut Log) -> Parsed {
        while !reader.is_empty() {
            let left = reader.u16("xStart")?;
            let right = reader.u16("xEnd")?;
            reader.require(
                left <= right && u32::from(right) < size.width,
                "xStart to the last column",
            )?;
            let top = reader.u16("yStart")?;
            let bottom = reader.u16("yEnd")?;
            reader.require(
                top <= bottom && u32::from(bottom) < size.height,
                "yStart to the last row",
            )?;
            reader.require(bottom - top < MAX_BAND_HEIGHT, "a band of at most 52 rows")?;
            reader.bytes("blueBkg, greenBkg and redBkg", 3)?;
            (left..=right).try_for_each(|_| self.vbar(&mut reader, bottom - top + 1, log))?;
        }
        Ok(())
    }

    fn vbar(&mut self, reader: &mut FieldReader<'_>, height: u16, log: &mut Log) -> Parsed {
        let header = reader.u16("vBarHeader")?;
        if header & VBAR_HIT != 0 {
            self.vbars.hit("V-bar", header & !VBAR_HIT, |stored| stored == height, log);
            return Ok(());
        }
        if header & SHORT_VBAR_HIT != 0 {
            let top = u16::from(reader.u8("shortVBarYOn")?);
            let index = header & !SHORT_VBAR_HIT;
            self.short_vbars.hit("short V-bar", index, |stored| top + stored <= height, log);
        } else {
            let [top, end] = header.to_le_bytes().map(u16::from);
            let fits = top == end || top < end && end <= height;
            reader.require(fits, "shortVBarYOn and shortVBarYOff in order, within the band")?;
            reader.bytes("shortVBarPixels", 3 * usize::from(end - top))?;
            self.short_vbars.push(end - top);
        }
        self.vbars.push(height);
        Ok(())
    }
}

/// `CLEARCODEC_RESIDUAL_DATA` (2.2.4.1.1.1), which may end before the bitmap does.
fn residual(mut reader: FieldReader<'_>, size: Size, log: &mut Log) -> Parsed {
    let mut room = size.area();
    while !reader.is_empty() {
        reader.bytes("blueValue, greenValue and redValue", 3)?;
        let run = run_length(&mut reader, log)?;
        reader.require(run > 0, "more than zero")?;
        take_run(&reader, &mut room, run)?;
    }
    Ok(())
}
