//! H.264 in the RDP graphics pipeline (MS-RDPEGFX): AVC420, AVC444 and AVC444v2.
//!
//! This crate does all that surrounds H.264: the metablock, the two views of AVC444, and colour.
//! The codec itself is an [`H264Decoder`] or [`H264Encoder`]: your own, or with the `openh264`
//! feature Cisco's OpenH264, compiled from C++ and assembly. The `rust-h264` feature adds a
//! decoder in Rust. H.264 patents are the user's concern.
//!
//! A decoder of your own, here one that finds the same grey picture in any data:
//!
//! ```
//! use rdpgfx_avc::pixels::{ImageBuf, PixelFormat, Point, Rect, Size};
//! use rdpgfx_avc::{Codec, Decoder, Error, H264Decoder, Yuv420};
//!
//! struct Grey;
//!
//! impl H264Decoder for Grey {
//!     fn decode(&mut self, _: &[u8], present: &mut dyn FnMut(&Yuv420<'_>)) -> Result<(), Error> {
//!         let planes: [&[u8]; 3] = [&[99; 256], &[128; 64], &[128; 64]];
//!         present(&Yuv420::new(Size::new(16, 16), planes, [16, 8, 8])?);
//!         Ok(())
//!     }
//!
//!     fn reset(&mut self) {}
//! }
//!
//! // One rectangle of 8x4 with its QP and quality, then the start of a key frame.
//! let data = [1, 0, 0, 0, 0, 0, 0, 0, 8, 0, 4, 0, 20, 100, 0, 0, 1, 0x65, 0x88];
//! let mut surface = ImageBuf::new(Size::new(16, 16), PixelFormat::Bgrx)?;
//! let mut decoder = Decoder::new(Box::new(Grey));
//! let damage = decoder.decode(Codec::Avc420, &data, &mut surface.view_mut())?;
//! assert_eq!(damage, [Rect::new(0, 0, 8, 4)]);
//! assert_eq!(surface.view().pixel(Point::ORIGIN).map(|color| color.green), Some(100));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Both ways, with the `openh264` feature:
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
#[doc(hidden)]
pub mod bt709;
mod codec;
mod decoder;
mod encoder;
mod error;
mod h264;
#[cfg(feature = "openh264")]
pub mod openh264;
#[cfg(feature = "rust-h264")]
pub mod rust_h264;
mod saved;
#[cfg(any(feature = "openh264", feature = "rust-h264"))]
mod software;
mod stream;
mod yuv;

pub use codec::Codec;
pub use decoder::Decoder;
pub use encoder::{Encoder, EncoderOptions};
pub use error::Error;
pub use h264::{H264Decoder, H264Encoder, H264Features, H264Input, PictureSettings, RateControl};
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
pub use stream::{BitmapStream, RegionRect, View};
pub use yuv::{Nv12, Yuv420};
#[doc(hidden)]
pub use {decoder::SavedDecoder, saved::SavedCodec};
