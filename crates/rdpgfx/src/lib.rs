//! The graphics half of RDP in safe Rust, in both directions.
//!
//! This crate gathers the others under one name. The pixel types that every codec shares are at
//! the top, and each part is a module behind a feature of the same name.
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `client` | yes | The graphics pipeline's client: channel bytes in, pixels and replies out |
//! | `server` | yes | The graphics pipeline's server: pictures in, channel bytes out |
//! | `avc` | yes | AVC420, AVC444 and AVC444v2, around an H.264 codec of the caller's |
//! | `openh264` | | That codec, as OpenH264 built from source |
//! | `rust-h264` | | An H.264 decoder in Rust |
//! | `pdu` | yes | The graphics pipeline's PDUs, parsed and written |
//! | `progressive` | yes | RemoteFX Progressive: encoder and decoder |
//! | `clear` | yes | ClearCodec: encoder and decoder |
//! | `bitmap` | yes | Planar, NSCodec, Alpha, interleaved RLE and uncompressed bitmaps, both ways |
//! | `rfx` | yes | RemoteFX: encoder, decoder and capabilities |
//! | `bulk` | yes | Bulk compression, both ways: ZGFX, NCRUSH, XCRUSH and MPPC |
//! | `parallel` | yes | Large updates shared among the threads of the caller's rayon pool |
//! | `capture` | | Recordings and network captures, read as streams of messages |
//! | `legacy` | | The screen outside the graphics channel: bitmap updates and surface commands |
//! | `orders` | | GDI drawing orders, parsed |
//! | `player` | | Any recording's bytes in, timed frames out |
//! | `pointer` | | The mouse pointer: its updates both ways, their cache, and drawing it |
//! | `scene` | | A moving desktop to try an encoder on |
//! | `video` | | Frames and the pointer as an MP4 video, by OpenH264 |
//! | `image` | | The `picture` module: PNG, BMP, JPEG and PNM files |
//!
//! ```
//! use rdpgfx::{Color, Difference, ImageBuf, PixelFormat, Rect, Size};
//!
//! let mut server = ImageBuf::new(Size::new(640, 480), PixelFormat::Bgrx)?;
//! let mut client = server.clone();
//! server.view_mut().fill(Rect::new(100, 100, 200, 50), Color::rgb(0, 120, 215));
//! assert_eq!(Difference::between(&server.view(), &client.view())?.largest(), 215);
//!
//! # #[cfg(feature = "rfx")] {
//! use rdpgfx::rfx::{Decoder, Encoder, EncoderOptions};
//!
//! let mut message = Vec::new();
//! Encoder::new(EncoderOptions::default()).encode_changes(&server.view(), &mut message)?;
//! Decoder::new().decode(&message, &mut client.view_mut())?;
//! assert!(Difference::between(&server.view(), &client.view())?.psnr() > 40.0);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

#[cfg(feature = "image")]
pub mod picture;

#[cfg(feature = "avc")]
pub use rdpgfx_avc as avc;
#[cfg(feature = "bitmap")]
pub use rdpgfx_bitmap as bitmap;
#[cfg(feature = "bulk")]
pub use rdpgfx_bulk as bulk;
#[cfg(feature = "capture")]
pub use rdpgfx_capture as capture;
#[cfg(feature = "clear")]
pub use rdpgfx_clear as clear;
#[cfg(feature = "client")]
pub use rdpgfx_client as client;
#[cfg(feature = "legacy")]
pub use rdpgfx_legacy as legacy;
#[cfg(feature = "orders")]
pub use rdpgfx_orders as orders;
#[cfg(feature = "pdu")]
pub use rdpgfx_pdu as pdu;
pub use rdpgfx_pixels::{
    BYTES_PER_PIXEL, Color, Difference, Error as PixelError, Image, ImageBuf, ImageMut,
    InstructionSet, PixelFormat, Point, Quality, Rect, Size,
};
#[cfg(feature = "player")]
pub use rdpgfx_player as player;
#[cfg(feature = "pointer")]
pub use rdpgfx_pointer as pointer;
#[cfg(feature = "progressive")]
pub use rdpgfx_progressive as progressive;
#[cfg(feature = "rfx")]
pub use rdpgfx_rfx as rfx;
#[cfg(feature = "scene")]
pub use rdpgfx_scene as scene;
#[cfg(feature = "server")]
pub use rdpgfx_server as server;
#[cfg(feature = "strict")]
pub use rdpgfx_strict as strict;
#[cfg(feature = "video")]
pub use rdpgfx_video as video;
