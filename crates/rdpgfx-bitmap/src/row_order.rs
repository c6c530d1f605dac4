//! Which way up a stream is.

use rdpgfx_pixels::Image;

/// The order of the rows in a stream. The protocol that carries the bitmap decides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RowOrder {
    /// The top row comes first, as in the graphics pipeline (MS-RDPEGFX).
    TopDown,
    /// The bottom row comes first, as in bitmap updates and surface commands (MS-RDPBCGR).
    BottomUp,
}

impl RowOrder {
    /// The picture's row for the stream's row `index`, and the other way round.
    #[inline(always)]
    pub(crate) fn row(self, index: u32, height: u32) -> u32 {
        match self {
            Self::TopDown => index,
            Self::BottomUp => height - 1 - index,
        }
    }

    /// The rows of `image` in the stream's order.
    #[inline(always)]
    pub(crate) fn rows<'a>(self, image: &Image<'a>) -> impl Iterator<Item = &'a [[u8; 4]]> {
        let height = image.size().height;
        (0..height).map(move |index| image.row(self.row(index, height)))
    }
}
