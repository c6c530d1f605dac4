//! H.264 in the RDP graphics pipeline (MS-RDPEGFX): AVC420, AVC444 and AVC444v2.
//!
//! This crate does all that surrounds H.264: the metablock, the two views of AVC444, and colour.
//! The codec itself is an [`H264Decoder`] or [`H264Encoder`]: your own, or with the `openh264`
//! feature Cisco's OpenH264, compiled from C++ and assembly. H.264 patents are the user's concern.
//!
//! ```
//! # #[cfg(feature = "openh264")] {
//! use rdpgfx_avc::{Codec, Decoder, Encoder, EncoderOptions, openh264};
//! use rdpgfx_avc::pixels::{Color, Difference, ImageBuf, PixelFormat, Rect, Size};
//!
//! let size = Size::new(100, 60);
//! let mut screen = ImageBuf::new(size, PixelFormat::Bgrx)?;
//! screen.view_mut().fill(Rect::new(16, 16, 32, 32), Color::rgb(0, 120, 215));
//!
//! let options = EncoderOptions::default().codec(Codec::Avc444);
//! let mut encoder = Encoder::new(Box::new(openh264::Encoder::new()?), options);
//! let mut data = Vec::new();
//! encoder.encode(&screen.view(), &[size.bounds()], &mut data)?;
//!
//! let mut surface = ImageBuf::new(size, PixelFormat::Bgrx)?;
//! let mut decoder = Decoder::new(Box::new(openh264::Decoder::new()?));
//! assert_eq!(decoder.decode(Codec::Avc444, &data, &mut surface.view_mut())?, [size.bounds()]);
//! assert!(Difference::between(&screen.view(), &surface.view())?.psnr() > 35.0);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod annex_b;
mod codec;
mod decoder;
mod encoder;
mod error;
mod h264;
#[cfg(feature = "openh264")]
pub mod openh264;
mod stream;
mod yuv;

pub use codec::Codec;
pub use decoder::Decoder;
pub use encoder::{Encoder, EncoderOptions};
pub use error::Error;
pub use h264::{H264Decoder, H264Encoder, PictureSettings};
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
pub use stream::{BitmapStream, RegionRect, View};
pub use yuv::Yuv420;
