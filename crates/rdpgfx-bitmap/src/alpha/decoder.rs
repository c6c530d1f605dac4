//! `ALPHACODEC_BITMAP_STREAM` to the fourth byte of each pixel.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::ImageMut;

use super::SIGNATURE;
use crate::Error;

/// Sets the alpha of every pixel of `target`, and leaves its colour as it is.
///
/// If the target's format has no alpha, the stream is only checked: to give such a surface alpha,
/// [`reinterpret`](ImageMut::reinterpret) it first. After an error the target is untouched.
pub fn decode(data: &[u8], target: &mut ImageMut<'_>) -> Result<(), Error> {
    let mut reader = FieldReader::new(data);
    let signature = reader.u16("alphaSig")?;
    reader.require(signature == SIGNATURE, "0x414c")?;
    let compressed = reader.u16("compressed")? != 0;
    let width = target.size().width as usize;
    let area = width * target.size().height as usize;
    if compressed {
        check_segments(reader.clone(), area)?;
    } else {
        reader.clone().bytes("segments", area)?;
    }
    if area == 0 || !target.format().has_alpha() {
        return Ok(());
    }
    if compressed {
        return paint_segments(reader, target);
    }
    for (pixels, values) in target.rows_mut().zip(reader.rest().chunks(width)) {
        pixels.iter_mut().zip(values).for_each(|(pixel, &value)| set_alpha(pixel, value));
    }
    Ok(())
}

/// A value and its run length (2.2.4.3.1).
#[inline]
fn segment(reader: &mut FieldReader<'_>) -> Result<(u8, usize), FieldError> {
    let value = reader.u8("runValue")?;
    let length = match reader.u8("runLengthFactor1")? {
        u8::MAX => match reader.u16("runLengthFactor2")? {
            u16::MAX => reader.u32("runLengthFactor3")? as usize,
            length => length.into(),
        },
        length => length.into(),
    };
    Ok((value, length))
}

fn check_segments(mut reader: FieldReader<'_>, mut room: usize) -> Result<(), Error> {
    while room > 0 {
        let offset = reader.offset();
        let (_, length) = segment(&mut reader)?;
        Error::check_run("CLEARCODEC_ALPHA_RLE_SEGMENT", offset, length, room)?;
        room -= length;
    }
    Ok(())
}

fn paint_segments(mut reader: FieldReader<'_>, target: &mut ImageMut<'_>) -> Result<(), Error> {
    let (mut value, mut left) = (0, 0);
    for mut row in target.rows_mut() {
        while !row.is_empty() {
            if left == 0 {
                (value, left) = segment(&mut reader)?;
            }
            let (run, rest) = row.split_at_mut(left.min(row.len()));
            run.iter_mut().for_each(|pixel| set_alpha(pixel, value));
            (row, left) = (rest, left - run.len());
        }
    }
    Ok(())
}

/// Writes the whole pixel, which the compiler can vectorise where it cannot a lone byte.
#[inline(always)]
fn set_alpha(pixel: &mut [u8; 4], alpha: u8) {
    *pixel = (u32::from_le_bytes(*pixel) & 0x00FF_FFFF | u32::from(alpha) << 24).to_le_bytes();
}
