//! ClearCodec's third layer: `CLEARCODEC_SUBCODECS_DATA` (2.2.4.1.1.3).

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::Size;

use super::{Parsed, require_end, run_length, take_run};
use crate::Rule;
use crate::finding::{Log, require};

/// The last bytes of a run-length coded NSCodec plane, which are raw (MS-RDPNSC 2.2.2.1).
const END_DATA: u64 = 4;

pub(super) fn check(mut reader: FieldReader<'_>, bitmap: Size, log: &mut Log) -> Parsed {
    while !reader.is_empty() {
        let left = u32::from(reader.u16("xStart")?);
        let top = u32::from(reader.u16("yStart")?);
        let width = u32::from(reader.u16("width")?);
        reader.require(left + width <= bitmap.width, "a subcodec within the bitmap")?;
        let height = u32::from(reader.u16("height")?);
        reader.require(top + height <= bitmap.height, "a subcodec within the bitmap")?;
        let size = Size::new(width, height);
        let length = reader.u32("bitmapDataByteCount")?;
        let fits = u64::from(length) <= 3 * size.area();
        require!(log, fits, ClearSubcodecSize, "a subcodec of {size} takes {length} bytes");
        let codec = reader.u8("subCodecId")?;
        reader.require(codec <= 2, "0, 1 or 2")?;
        let mut data = reader.nested("bitmapData", length as usize)?;
        match codec {
            0 => drop(data.bytes("the raw pixels", (3 * size.area()) as usize)?),
            1 => nscodec(&mut data, size)?,
            _ => rlex(&mut data, size, log)?,
        }
        require_end(&data, Rule::ClearMalformed, "a subcodec's last pixel", log);
    }
    Ok(())
}

/// `CLEARCODEC_SUBCODEC_RLEX` (2.2.4.1.1.3.1.1).
fn rlex(reader: &mut FieldReader<'_>, size: Size, log: &mut Log) -> Parsed {
    let colors = reader.u8("paletteCount")?;
    reader.require((1..=127).contains(&colors), "1 to 127")?;
    reader.bytes("paletteEntries", 3 * usize::from(colors))?;
    // The formula has no value for one colour, where Windows uses one bit.
    let index_bits = ((colors - 1) | 1).ilog2() + 1;
    let mut room = size.area();
    while room > 0 {
        let packed = reader.u8("stopIndex and suiteDepth")?;
        let stop = packed & ((1 << index_bits) - 1);
        let depth = packed >> index_bits;
        reader.require(stop < colors && depth <= stop, "a suite within the palette")?;
        let run = run_length(reader, log)?;
        take_run(reader, &mut room, run + u64::from(depth) + 1)?;
    }
    Ok(())
}

/// `NSCODEC_BITMAP_STREAM` (MS-RDPNSC 2.2.2).
fn nscodec(reader: &mut FieldReader<'_>, size: Size) -> Parsed {
    let mut counts = reader.nested("the planes' byte counts", 16)?;
    let loss = reader.u8("ColorLossLevel")?;
    reader.require((1..=7).contains(&loss), "1 to 7")?;
    let subsampling = reader.u8("ChromaSubsamplingLevel")?;
    reader.require(subsampling <= 1, "0 or 1")?;
    reader.u16("Reserved")?;
    let padded = Size::new(size.width.next_multiple_of(8), size.height);
    let half = Size::new(padded.width / 2, size.height.div_ceil(2));
    let (luma, chroma) = if subsampling == 1 { (padded, half) } else { (size, size) };
    for (field, plane, least) in [
        ("LumaPlaneByteCount", luma, 1),
        ("OrangeChromaPlaneByteCount", chroma, 1),
        ("GreenChromaPlaneByteCount", chroma, 1),
        ("AlphaPlaneByteCount", size, 0),
    ] {
        let length = u64::from(counts.u32(field)?);
        counts.require((least..=plane.area()).contains(&length), "1 to the raw plane's size")?;
        let data = reader.nested("a plane", length as usize)?;
        if (1..plane.area()).contains(&length) {
            let is_exact = nscodec_runs(data, plane.area())?;
            counts.require(is_exact, "the length of the plane's segments")?;
        }
    }
    Ok(())
}

/// Whether the segments, and the raw bytes after them, end where the data does.
fn nscodec_runs(mut reader: FieldReader<'_>, samples: u64) -> Parsed<bool> {
    let mut room = samples.saturating_sub(END_DATA);
    while room > 0 {
        let value = reader.u8("RunValue")?;
        let mut run = 1;
        if room > 1 && reader.rest().first() == Some(&value) {
            reader.u8("RunConfirm")?;
            run = match reader.u8("RunLengthFactor1")? {
                u8::MAX => reader.u32("RunLengthFactor2")?.into(),
                short => u64::from(short) + 2,
            };
        }
        take_run(&reader, &mut room, run)?;
    }
    Ok(reader.rest().len() as u64 == END_DATA)
}
