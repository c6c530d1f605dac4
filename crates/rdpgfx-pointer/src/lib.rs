//! RDP's mouse pointer: every pointer update of MS-RDPBCGR 2.2.9.1, in both directions.
//!
//! A server gives each [`Shape`] to an [`Encoder`], which picks an update that the client takes
//! and keeps track of the client's cache. A client gives each update to a [`Decoder`], and then
//! draws its [`Pointer`] or hands [`Shape::to_rgba`] to the window system.
//!
//! ```
//! use rdpgfx_pointer::pixels::{Color, ImageBuf, PixelFormat, Point, Size};
//! use rdpgfx_pointer::{Decoder, Encoder, EncoderOptions, Pixel, Shape};
//!
//! // A text cursor: a bar that inverts what is under it.
//! let bar = Shape::from_fn(Size::new(1, 16), Point::new(0, 8), |_| Pixel::INVERT)?;
//! let mut encoder = Encoder::new(EncoderOptions::default().pointer_cache_size(25));
//! let mut update = Vec::new();
//! let code = encoder.encode(&bar, &mut update)?;
//!
//! let mut decoder = Decoder::new();
//! decoder.receive_fast_path(code.into(), &update)?;
//! decoder.move_to(Point::new(20, 20));
//! let mut screen = ImageBuf::new(Size::new(64, 48), PixelFormat::Bgrx)?;
//! decoder.pointer().draw(&mut screen.view_mut());
//! assert_eq!(screen.view().pixel(Point::new(20, 12)), Some(Color::rgb(255, 255, 255)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where the specification is silent or wrong
//!
//! - At 1 bit per pixel, Windows sends both masks from the top down. All others run bottom up.
//! - At 32 bits a pixel is blue, green, red and alpha, and Windows multiplies the colours by the
//!   alpha. A shape with a translucent colour above its alpha is taken as not multiplied.
//! - A shape with translucent pixels ignores its AND mask. One whose alpha is all zero has none.
//! - The AND mask may be missing, and a hotspot outside the shape counts as zero.
//!
//! The specification has no worked example. No real stream has confirmed 4, 8, 15 or 16 bits per
//! pixel, or the Large Pointer Update.

#![forbid(unsafe_code)]

mod decoder;
mod depth;
mod encoder;
mod error;
mod masks;
mod options;
mod pointer;
mod shape;
mod wire;

pub use decoder::Decoder;
pub use depth::Depth;
pub use encoder::Encoder;
pub use error::Error;
pub use options::EncoderOptions;
pub use pointer::{Appearance, Pointer};
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
pub use shape::{Pixel, Shape};
pub use wire::UpdateCode;
