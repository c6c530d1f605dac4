//! The largest values in recordings of Windows Server 2016 and 2022. The format allows more, but
//! nothing shows that Microsoft's clients take it.

use rdpgfx_pixels::Size;

/// The greatest width and the greatest height of a bitmap from Windows.
pub const MAX_PROVEN_SIZE: Size = Size::new(1024, 654);
/// The most pixels in a bitmap from Windows.
pub const MAX_PROVEN_AREA: u64 = 127_908;

pub(crate) const MAX_GLYPH_SIDE: u32 = 32;
pub(crate) const MAX_PALETTE_COLORS: u32 = 63;
/// A longer run would need `runLengthFactor3`.
pub(crate) const MAX_RUN_LENGTH: u32 = u16::MAX as u32 - 1;

/// Whether `size` is within both [`MAX_PROVEN_SIZE`] and [`MAX_PROVEN_AREA`].
#[must_use]
pub fn is_proven_size(size: Size) -> bool {
    MAX_PROVEN_SIZE.bounds().contains(size.bounds()) && size.area() <= MAX_PROVEN_AREA
}
