//! RDP's bitmap codecs: Planar, NSCodec, Alpha, interleaved RLE and uncompressed pixels.
//!
//! None of these streams states its size, so the target's size is the bitmap's: crop a surface to
//! the destination rectangle first. Every bitmap stands alone, and a decoder keeps only scratch
//! memory between calls. After an error the target is as it was, and the decoder is ready for the
//! next bitmap. Bytes after a complete bitmap are ignored, unless a codec says otherwise.
//!
//! The encoders append one bitmap to a `Vec`, which is as it was after an error.
//!
//! ```
//! use rdpgfx_bitmap::{RowOrder, nsc};
//! use rdpgfx_bitmap::pixels::{Color, ImageBuf, PixelFormat, Point, Size};
//!
//! // Three planes of one byte each: luma 100, orange chroma 20, green chroma 0.
//! let data = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 100, 20, 0];
//! let mut image = ImageBuf::new(Size::new(1, 1), PixelFormat::Bgrx)?;
//! nsc::Decoder::new().decode(&data, RowOrder::TopDown, &mut image.view_mut())?;
//! assert_eq!(image.view().pixel(Point::new(0, 0)), Some(Color::rgb(120, 100, 80)));
//!
//! let mut coded = Vec::new();
//! nsc::Encoder::default().encode(&image.view(), RowOrder::TopDown, &mut coded)?;
//! assert_eq!(coded[20..], [100, 5, 0]); // Colour loss level 3 drops two more bits.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

pub mod alpha;
pub mod nsc;
pub mod planar;
pub mod rle;
pub mod uncompressed;

mod color_loss;
mod error;
mod planes;
mod row_order;

pub use color_loss::ColorLoss;
pub use error::Error;
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
pub use row_order::RowOrder;

/// The most pixels across or down that an encoder takes: RDP states sizes in 16 bits.
const MAX_SIDE: u32 = u16::MAX as u32;
