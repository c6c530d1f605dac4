//! ClearCodec (MS-RDPEGFX 2.2.4.1), which Windows uses for text and interface graphics.
//!
//! A payload paints up to three layers: runs of colour, bands of cached columns ("V-bars"), and
//! rectangles in other codecs. Small bitmaps ("glyphs") are cached whole. The caches belong to the
//! channel, so one [`Decoder`] or [`Encoder`] serves all of its surfaces.
//!
//! ```
//! use rdpgfx_clear::{Decoder, Encoder, EncoderOptions};
//! use rdpgfx_clear::pixels::{Color, ImageBuf, PixelFormat, Point, Rect, Size};
//!
//! let mut decoder = Decoder::new();
//! let mut surface = ImageBuf::new(Size::new(64, 64), PixelFormat::Bgrx)?;
//!
//! // A run of six red pixels, kept as glyph 7. Then that glyph again, in another shape.
//! let first = [1, 0, 7, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 6];
//! decoder.decode(&first, &mut surface.view_mut().crop(Rect::new(0, 0, 3, 2))?)?;
//! decoder.decode(&[3, 1, 7, 0], &mut surface.view_mut().crop(Rect::new(10, 10, 1, 6))?)?;
//! assert_eq!(surface.view().pixel(Point::new(10, 15)), Some(Color::rgb(255, 0, 0)));
//!
//! // The whole surface, through the encoder and back.
//! let mut payload = Vec::new();
//! Encoder::new(EncoderOptions::default()).encode(&surface.view(), &mut payload)?;
//! let mut copy = ImageBuf::new(surface.size(), PixelFormat::Bgrx)?;
//! Decoder::new().decode(&payload, &mut copy.view_mut())?;
//! assert_eq!(copy.view().pixel(Point::new(10, 15)), Some(Color::rgb(255, 0, 0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod decoder;
mod encoder;
mod error;
mod proven;
mod wire;

#[doc(hidden)]
pub use decoder::Coverage;
pub use decoder::Decoder;
pub use encoder::{Encoder, EncoderOptions};
pub use error::Error;
pub use proven::{MAX_PROVEN_AREA, MAX_PROVEN_SIZE, is_proven_size};
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
