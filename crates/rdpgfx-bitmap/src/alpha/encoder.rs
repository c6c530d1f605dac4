//! The fourth byte of each pixel to `ALPHACODEC_BITMAP_STREAM`.

use rdpgfx_pixels::Image;

use super::SIGNATURE;
use crate::Error;

/// Appends the alpha of `image`, as runs if they are shorter than the values.
///
/// A format without alpha is opaque. After an error `out` is as it was.
pub fn encode(image: &Image<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
    Error::check_size(image.size())?;
    let area = image.size().width as usize * image.size().height as usize;
    let opaque = if image.format().has_alpha() { 0 } else { u8::MAX };
    let alpha = |pixel: &[u8; 4]| pixel[3] | opaque;
    out.extend(SIGNATURE.to_le_bytes());
    let start = out.len();
    out.extend(1u16.to_le_bytes());
    let limit = out.len() + area;

    let (mut value, mut length) = (alpha(&image.row(0)[0]), 0);
    for row in image.rows() {
        for run in row.chunk_by(|a, b| alpha(a) == alpha(b)) {
            if alpha(&run[0]) != value {
                write_segment(value, length, out);
                (value, length) = (alpha(&run[0]), 0);
            }
            length += run.len() as u32;
        }
        if out.len() >= limit {
            break;
        }
    }
    write_segment(value, length, out);
    if out.len() >= limit {
        out.truncate(start);
        out.extend(0u16.to_le_bytes());
        image.rows().for_each(|row| out.extend(row.iter().map(alpha)));
    }
    Ok(())
}

/// A `CLEARCODEC_ALPHA_RLE_SEGMENT` (2.2.4.3.1).
fn write_segment(value: u8, length: u32, out: &mut Vec<u8>) {
    out.extend([value, length.min(0xFF) as u8]);
    if length >= 0xFF {
        out.extend((length.min(0xFFFF) as u16).to_le_bytes());
    }
    if length >= 0xFFFF {
        out.extend(length.to_le_bytes());
    }
}
