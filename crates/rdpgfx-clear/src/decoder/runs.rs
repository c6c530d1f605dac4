//! The two run-length codes: the residual layer and the RLEX subcodec.
//!
//! Both loops match the usual, shortest segment directly, and leave the rest to a [`FieldReader`].

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::ImageMut;

use super::pixel::{Pixel, from_triplet, from_triplets};
use super::raster::{Raster, SCRATCH, STEP};
use crate::Error;
use crate::wire::{MAX_PALETTE_COLORS, Triplet, stop_index_bits};

#[inline(always)]
fn run_length(reader: &mut FieldReader<'_>) -> Result<u32, FieldError> {
    match reader.u8("runLengthFactor1")? {
        u8::MAX => match reader.u16("runLengthFactor2")? {
            u16::MAX => reader.u32("runLengthFactor3"),
            length => Ok(length.into()),
        },
        length => Ok(length.into()),
    }
}

/// Takes the `pixels` of the segment at `offset` out of `room`.
#[inline(always)]
fn take(room: &mut u64, pixels: u64, field: &'static str, offset: usize) -> Result<(), Error> {
    if pixels > *room {
        return Err(Error::WrongPixelCount { field, offset, pixels, room: *room });
    }
    *room -= pixels;
    Ok(())
}

/// `CLEARCODEC_RESIDUAL_DATA` (2.2.4.1.1.1), which may end before the bitmap does.
pub(super) fn residual(
    reader: FieldReader<'_>,
    target: &mut ImageMut<'_>,
    scratch: &mut [Pixel; SCRATCH],
) -> Result<(), Error> {
    let mut room = target.size().area();
    let (field, mut rest) = ("CLEARCODEC_RGB_RUN_SEGMENT", reader.rest());
    let end = reader.offset() + rest.len();
    Raster::paint(target, scratch, |raster| {
        while !rest.is_empty() {
            let offset = end - rest.len();
            let (color, run);
            (color, run, rest) = match *rest {
                [blue, green, red, run @ ..=254, ref rest @ ..] => {
                    ([blue, green, red], run.into(), rest)
                }
                _ => {
                    let mut reader = FieldReader::at(rest, offset);
                    (reader.array(field)?, run_length(&mut reader)?, reader.rest())
                }
            };
            take(&mut room, run.into(), field, offset)?;
            raster.repeat(from_triplet(color), run as usize);
        }
        Ok(())
    })
}

/// `CLEARCODEC_SUBCODEC_RLEX` (2.2.4.1.1.3.1.1), which must fill its rectangle.
pub(super) fn rlex(
    mut reader: FieldReader<'_>,
    target: &mut ImageMut<'_>,
    scratch: &mut [Pixel; SCRATCH],
) -> Result<(), Error> {
    let start = reader.offset();
    let colors = usize::from(reader.u8("paletteCount")?);
    reader.require((1..=MAX_PALETTE_COLORS).contains(&colors), "1 to 127")?;
    let mut palette = [0; MAX_PALETTE_COLORS + STEP];
    from_triplets(reader.bytes("paletteEntries", colors * size_of::<Triplet>())?, &mut palette);
    let index_bits = stop_index_bits(colors);

    let area = target.size().area();
    let mut room = area;
    let mut rest = reader.rest();
    let end = reader.offset() + rest.len();
    let suite_of = |packed: u8| {
        let packed = usize::from(packed);
        let (stop, depth) = (packed & ((1 << index_bits) - 1), packed >> index_bits);
        (stop < colors && depth <= stop).then(|| (stop - depth, depth + 1))
    };
    Raster::paint(target, scratch, |raster| -> Result<(), Error> {
        while !rest.is_empty() {
            let offset = end - rest.len();
            let (first, length, run);
            ((first, length), run, rest) = if let [packed, run @ ..=254, ref rest @ ..] = *rest
                && let Some(suite) = suite_of(packed)
            {
                (suite, run.into(), rest)
            } else {
                let mut reader = FieldReader::at(rest, offset);
                let suite = suite_of(reader.u8("stopIndex and suiteDepth")?);
                let suite = suite.ok_or_else(|| reader.invalid("a suite within the palette"))?;
                (suite, run_length(&mut reader)?, reader.rest())
            };
            let pixels = u64::from(run) + length as u64;
            take(&mut room, pixels, "CLEARCODEC_SUBCODEC_RLEX_SEGMENT", offset)?;
            raster.repeat(palette[first], run as usize);
            raster.copy(&palette[first..], length);
        }
        Ok(())
    })?;
    if room > 0 {
        let (field, pixels) = ("bitmapData", area - room);
        return Err(Error::WrongPixelCount { field, offset: start, pixels, room: area });
    }
    Ok(())
}
