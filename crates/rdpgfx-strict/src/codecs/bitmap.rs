//! Uncompressed bitmaps, Planar and Alpha.

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::Size;

use super::{Parsed, require_end, run_length, take_run};
use crate::Rule;
use crate::finding::{Log, require};

const COLOR_LOSS_LEVEL: u8 = 0x07;
const CHROMA_SUBSAMPLING: u8 = 0x08;
const RUN_LENGTH: u8 = 0x10;
const NO_ALPHA: u8 = 0x20;

pub(super) fn uncompressed(data: &[u8], size: Size, log: &mut Log) {
    let found = data.len() as u64;
    let expected = 4 * size.area();
    require!(
        log,
        found == expected,
        UncompressedLength,
        "{size} takes {expected} bytes, not {found}"
    );
}

/// `RDP6_BITMAP_STREAM` (MS-RDPEGDI 2.2.2.5.1).
pub(super) fn planar(mut reader: FieldReader<'_>, size: Size, log: &mut Log) -> Parsed {
    let header = reader.u8("FormatHeader")?;
    let is_ycocg = header & COLOR_LOSS_LEVEL != 0;
    let is_subsampled = header & CHROMA_SUBSAMPLING != 0;
    let has_alpha = header & NO_ALPHA == 0;
    reader.require(is_ycocg || !is_subsampled, "a colour loss level with chroma subsampling")?;
    require!(log, !(is_ycocg && has_alpha), PlanarColor, "YCoCg planes come with an alpha plane");

    let half = Size::new(size.width.div_ceil(2), size.height.div_ceil(2));
    let chroma = if is_subsampled { half } else { size };
    let planes = has_alpha.then_some(size).into_iter().chain([size, chroma, chroma]);
    for plane in planes.filter(|plane| !plane.is_empty()) {
        if header & RUN_LENGTH == 0 {
            reader.bytes("a raw plane", plane.area() as usize)?;
        } else {
            (0..plane.height).try_for_each(|_| scan_line(&mut reader, plane.width.into()))?;
        }
    }
    if header & RUN_LENGTH == 0 {
        reader.u8("Pad")?;
    }
    require_end(&reader, Rule::PlanarMalformed, "the planes", log);
    Ok(())
}

/// The `RDP6_RLE_SEGMENT`s of one row (MS-RDPEGDI 2.2.2.5.1.2).
fn scan_line(reader: &mut FieldReader<'_>, mut room: u64) -> Parsed {
    while room > 0 {
        let control = reader.u8("controlByte")?;
        reader.require(control != 0, "not zero")?;
        let (raw, run) = match (control >> 4, control & 0xF) {
            (extra, sixteens @ (1 | 2)) => (0, 16 * sixteens + extra),
            counts => counts,
        };
        take_run(reader, &mut room, (raw + run).into())?;
        reader.bytes("rawValues", raw.into())?;
    }
    Ok(())
}

/// `ALPHACODEC_BITMAP_STREAM` (2.2.4.3).
pub(super) fn alpha(mut reader: FieldReader<'_>, size: Size, log: &mut Log) -> Parsed {
    let signature = reader.u16("alphaSig")?;
    reader.require(signature == 0x414C, "0x414c")?;
    let mut room = size.area();
    if reader.u16("compressed")? == 0 {
        reader.bytes("segments", room as usize)?;
    } else {
        while room > 0 {
            reader.u8("runValue")?;
            let run = run_length(&mut reader, log)?;
            take_run(&reader, &mut room, run)?;
        }
    }
    require_end(&reader, Rule::AlphaMalformed, "the last pixel", log);
    Ok(())
}
