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
