//! Bit readers and writers for the rdpgfx codecs, and the error that names a bad field.
//!
//! The bit readers and writers never fail in the middle of a hot loop. A reader yields zeros past
//! the end and a writer drops what does not fit; each is asked once, afterwards, whether that
//! happened.
//!
//! ```
//! use rdpgfx_bits::{MsbReader, MsbWriter};
//!
//! let mut buffer = [0; 2];
//! let mut writer = MsbWriter::new(&mut buffer);
//! writer.write(0b101, 3);
//! writer.write(0x3F, 6);
//! assert_eq!(writer.finish(), Some(2));
//!
//! let mut reader = MsbReader::new(&buffer);
//! assert_eq!(reader.read(3), 0b101);
//! assert_eq!(reader.read(6), 0x3F);
//! assert!(!reader.overran());
//! ```

#![forbid(unsafe_code)]

#[cfg(feature = "fields")]
mod fields;
// Shared by the codec crates, and no part of the stable interface.
#[cfg(feature = "fields")]
#[doc(hidden)]
pub mod parse;
mod reader;
mod writer;

#[cfg(feature = "fields")]
pub use fields::FieldError;
// Shared by the codec crates, and no part of the stable interface.
#[cfg(feature = "fields")]
#[doc(hidden)]
pub use fields::{FieldReader, FieldWriter};
pub use reader::{BitReader, LsbReader, MsbReader};
pub use writer::{BitWriter, LsbWriter, MsbWriter};

/// The most bits that one refill guarantees, and that one write takes.
pub const MAX_BITS: u32 = 56;

/// Marks the branch that calls it as rare, so that the hot loop around it stays straight.
#[doc(hidden)]
#[cold]
#[inline(always)]
pub fn rarely() {}

/// The eight bytes from `position`. No slice is long enough for the mask to matter; it shows the
/// compiler that the end cannot overflow, which leaves one comparison in place of two.
#[inline(always)]
fn word_at(position: usize) -> std::ops::Range<usize> {
    let start = position & isize::MAX as usize;
    start..start + 8
}
