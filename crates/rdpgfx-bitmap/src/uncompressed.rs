//! Uncompressed pixels of four bytes each (MS-RDPEGFX 2.2.2.1).

use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, ImageMut, PixelFormat, Point, Size};

use crate::{Error, RowOrder};

/// Copies rows without padding, in the format `source`, onto the whole target.
///
/// The target's alpha changes only if both formats have alpha. After an error the target is
/// untouched.
pub fn decode(
    data: &[u8],
    source: PixelFormat,
    order: RowOrder,
    target: &mut ImageMut<'_>,
) -> Result<(), Error> {
    let Size { width, height } = target.size();
    let stride = width as usize * BYTES_PER_PIXEL;
    let data = FieldReader::new(data).bytes("bitmapData", stride * height as usize)?;
    if data.is_empty() {
        return Ok(());
    }
    let rows_at_once = if order == RowOrder::TopDown { height } else { 1 };
    for (index, rows) in (0..).zip(data.chunks_exact(stride * rows_at_once as usize)) {
        let rows = Image::new(rows, Size::new(width, rows_at_once), stride, source)
            .expect("the chunk holds exactly these rows");
        let corner = Point::new(0, order.row(index, height));
        if source.has_alpha() {
            target.copy_from(&rows, corner);
        } else {
            target.copy_color_from(&rows, corner);
        }
    }
    Ok(())
}

/// Appends rows without padding, in RDP's order: blue, green, red, alpha.
///
/// A format without alpha is opaque. After an error `out` is as it was.
pub fn encode(image: &Image<'_>, order: RowOrder, out: &mut Vec<u8>) -> Result<(), Error> {
    Error::check_size(image.size())?;
    let (format, Size { width, height }) = (image.format(), image.size());
    let opaque = if format.has_alpha() { 0 } else { 0xFF00_0000 };
    out.reserve(width as usize * height as usize * BYTES_PER_PIXEL);
    for row in order.rows(image) {
        let words = row.iter().map(|pixel| u32::from_le_bytes(*pixel) | opaque);
        if format.is_red_first() {
            let exchange = |word: u32| word & 0xFF00_FF00 | (word & 0x00FF_00FF).rotate_left(16);
            out.extend(words.map(exchange).flat_map(u32::to_le_bytes));
        } else {
            out.extend(words.flat_map(u32::to_le_bytes));
        }
    }
    Ok(())
}
