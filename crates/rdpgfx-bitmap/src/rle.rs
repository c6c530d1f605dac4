//! Interleaved RLE (MS-RDPBCGR 2.2.9.1.1.3.1.2.4 and 3.1.9), for bitmaps of up to 24 bits a pixel.

mod decoder;
mod depth;
mod encoder;
mod expand;
mod order;
mod palette;
mod shrink;

pub use decoder::Decoder;
pub use depth::Depth;
pub use encoder::Encoder;

/// Decodes a stream of 32-bit pixels, as nine-grid bitmaps have, to `values` in rows of `width`.
#[doc(hidden)]
pub fn expand_32bpp(data: &[u8], width: usize, values: &mut [u32]) -> Result<(), crate::Error> {
    expand::expand::<4>(data, u32::MAX, width, values)
}
