//! The RemoteFX Progressive codec (MS-RDPEGFX 2.2.4.2, 3.2.8.1 and 3.3.8.2).
//!
//! It extends RemoteFX with tiles that arrive in several passes, each sharper than the last, and
//! with tiles that carry only their difference from the tile before. So a decoder keeps the
//! coefficients of every tile, and there is one for each surface.
//!
//! ```
//! use rdpgfx_pixels::{ImageBuf, PixelFormat, Size};
//! use rdpgfx_progressive::Decoder;
//!
//! let mut surface = ImageBuf::new(Size::new(1024, 768), PixelFormat::Bgrx)?;
//! let mut decoder = Decoder::new();
//! # let payloads: [&[u8]; 1] = [b"\xC1\xCC\x0C\0\0\0\0\0\0\0\0\0\xC2\xCC\x06\0\0\0"];
//! for payload in payloads {
//!     let damage = decoder.decode(payload, &mut surface.view_mut())?;
//!     println!("repaint {damage:?}");
//! }
//! decoder.end_frame();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod component;
mod decoder;
mod error;
mod grid;
mod wire;

pub use decoder::Decoder;
pub use error::Error;
pub use rdpgfx_bits::FieldError;
