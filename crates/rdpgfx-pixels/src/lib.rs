//! Image views, rectangles and colours for the rdpgfx codecs.
//!
//! Decoders write into an [`ImageMut`] and encoders read from an [`Image`]. Both borrow the
//! caller's buffer, whatever its stride and [`PixelFormat`]. [`ImageBuf`] owns one.
//!
//! ```
//! use rdpgfx_pixels::{Color, ImageMut, PixelFormat, Point, Rect, Size};
//!
//! let mut buffer = vec![0; 64 * 10];
//! let mut image = ImageMut::new(&mut buffer, Size::new(10, 10), 64, PixelFormat::Bgrx)?;
//! image.fill(Rect::new(2, 2, 4, 4), Color::rgb(255, 0, 0));
//! assert_eq!(image.view().pixel(Point::new(3, 3)), Some(Color::rgb(255, 0, 0)));
//! # Ok::<(), rdpgfx_pixels::Error>(())
//! ```

#![forbid(unsafe_code)]

mod buffer;
mod damage;
mod difference;
mod error;
mod format;
mod geometry;
mod image;
mod instruction_set;
mod padded;
mod paint;
mod quality;
mod region;

// Shared by the codec crates, and no part of the stable interface.
#[doc(hidden)]
pub mod jobs;
#[doc(hidden)]
pub mod tile;
#[doc(hidden)]
pub mod vector;
#[doc(hidden)]
pub mod ycbcr;

pub use buffer::ImageBuf;
#[doc(hidden)]
pub use damage::Damage;
pub use difference::Difference;
pub use error::Error;
pub use format::{BYTES_PER_PIXEL, Color, PixelFormat};
pub use geometry::{Point, Rect, Size};
pub use image::{Image, ImageMut};
pub use instruction_set::InstructionSet;
#[doc(hidden)]
pub use padded::PaddedImage;
pub use quality::Quality;
#[doc(hidden)]
pub use region::Region;
