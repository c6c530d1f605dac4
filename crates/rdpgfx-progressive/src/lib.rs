//! The RemoteFX Progressive codec (MS-RDPEGFX 2.2.4.2, 3.2.8.1 and 3.3.8.2).
//!
//! It extends RemoteFX with tiles that arrive in several passes, each sharper than the last, and
//! with tiles that carry only their difference from the tile before. So both sides keep the
//! coefficients of every tile, and each surface has its own encoder and decoder.
//!
//! ```
//! use rdpgfx_progressive::pixels::{Color, Difference, ImageBuf, PixelFormat, Rect, Size};
//! use rdpgfx_progressive::{Decoder, Encoder, EncoderOptions, Ladder};
//!
//! let mut screen = ImageBuf::new(Size::new(200, 100), PixelFormat::Bgrx)?;
//! let (mut shown, all) = (screen.clone(), [screen.size().bounds()]);
//! screen.view_mut().fill(Rect::new(20, 20, 90, 40), Color::rgb(0, 120, 215));
//!
//! let mut encoder = Encoder::new(EncoderOptions::default().ladder(Ladder::default()));
//! let (mut decoder, mut payload) = (Decoder::new(), Vec::new());
//! encoder.encode(&screen.view(), &all, &mut payload)?;
//! while !payload.is_empty() {
//!     decoder.decode(&payload, &mut shown.view_mut())?;
//!     decoder.end_frame();
//!     payload.clear();
//!     encoder.refine(&all, 2000, &mut payload)?;
//! }
//! assert!(Difference::between(&screen.view(), &shown.view())?.psnr() > 40.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod component;
mod decoder;
mod encoder;
mod error;
mod grid;
mod wire;

pub use decoder::Decoder;
pub use encoder::{Encoder, EncoderOptions, Ladder, Rung};
pub use error::Error;
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_wavelet::{Band, Error as QuantError, QuantTable, Wavelet};
#[doc(hidden)]
pub use wire::parse::Workload;
