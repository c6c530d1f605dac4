//! The RemoteFX codec (MS-RDPRFX): capabilities, encoder and decoder.
//!
//! ```
//! use rdpgfx_rfx::pixels::{Color, Difference, ImageBuf, PixelFormat, Rect, Size};
//! use rdpgfx_rfx::{Decoder, Encoder, EncoderOptions};
//!
//! let mut screen = ImageBuf::new(Size::new(200, 100), PixelFormat::Bgrx)?;
//! screen.view_mut().fill(Rect::new(20, 20, 90, 40), Color::rgb(0, 120, 215));
//!
//! let mut bytes = Vec::new();
//! Encoder::new(EncoderOptions::default()).encode_changes(&screen.view(), &mut bytes)?;
//!
//! let mut shown = ImageBuf::new(screen.size(), PixelFormat::Rgbx)?;
//! let mut decoder = Decoder::new();
//! let damage = decoder.decode(&bytes, &mut shown.view_mut())?;
//! assert_eq!(damage, [screen.size().bounds()]);
//! assert!(Difference::between(&screen.view(), &shown.view())?.psnr() > 40.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

pub mod ack;
pub mod caps;
mod decoder;
mod encoder;
mod error;
pub mod wire;

pub use decoder::Decoder;
pub use encoder::{Encoder, EncoderOptions};
pub use error::Error;
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_entropy::rlgr::Entropy;
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_wavelet::{Band, Error as QuantError, QuantTable};
pub use wire::Mode;
