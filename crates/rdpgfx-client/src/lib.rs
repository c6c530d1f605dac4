//! The client of RDP's graphics pipeline (MS-RDPEGFX): the channel's bytes in; pixels, damage,
//! events and replies out. It touches no socket, file or clock.
//!
//! ```
//! use std::time::Duration;
//!
//! use rdpgfx_client::{Client, ClientOptions, Event};
//! use rdpgfx_client::pixels::{Color, ImageBuf, Point};
//! # use rdpgfx_pdu::*;
//! # let (surface, size, red) = (SurfaceId(0), Size::new(8, 8), Color::rgb(255, 0, 0));
//! # let mut message = vec![0xE0, 0x04];
//! # for pdu in [
//! #     ServerPdu::from(ResetGraphics { size, monitors: List::default() }),
//! #     CreateSurface { surface, size, format: SurfaceFormat::Xrgb }.into(),
//! #     MapSurfaceToOutput { surface, origin: Point::ORIGIN }.into(),
//! #     SolidFill { surface, color: red, rects: (&size.bounds()).into() }.into(),
//! #     EndFrame { frame: FrameId(1) }.into(),
//! # ] { pdu.write(&mut message)?; }
//! # let send = |_: &[u8]| ();
//!
//! let mut client = Client::new(ClientOptions::default());
//! let mut screen = ImageBuf::default();
//! while let Some(message) = client.next_message() {
//!     send(message); // The capabilities, once the channel opens.
//! }
//!
//! // For each message of the channel:
//! client.receive(&message, Duration::ZERO)?;
//! while let Some(event) = client.next_event() {
//!     if let Event::FrameEnded { .. } = event? {
//!         let changed = client.compose_resized(&mut screen)?;
//!         assert_eq!(changed, [screen.size().bounds()]);
//!     }
//! }
//! while let Some(message) = client.next_message() {
//!     send(message);
//! }
//! assert_eq!(screen.view().pixel(Point::new(3, 3)), Some(Color::rgb(255, 0, 0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! H.264 needs a decoder: your own through [`ClientOptions::h264`], or with the `openh264` feature
//! `ClientOptions::openh264`, or with the `rust-h264` feature `ClientOptions::rust_h264`.

#![forbid(unsafe_code)]

mod cache;
mod client;
mod codecs;
mod error;
mod event;
mod graphics;
mod h264;
mod inbox;
mod limits;
mod options;
mod output;
mod persistent;
mod replies;
mod scale;
mod session;
mod surface;
mod surfaces;
mod tile_work;
mod work_rate;

pub use client::Client;
pub use error::{Error, Fault};
pub use event::{Event, PduReport};
pub use limits::{Limit, Limits};
pub use options::{Acknowledgement, CacheSize, ClientOptions};
pub use persistent::{CacheFileError, PersistentCache};
pub use rdpgfx_avc as avc;
pub use rdpgfx_pdu as pdu;
pub use rdpgfx_pdu::{
    CacheKey, CacheSlot, Capabilities, CodecId, FrameId, Monitor, SurfaceId, Timestamp, Version,
    WindowId,
};
pub use rdpgfx_pixels as pixels;
pub use surface::{Mapping, Surface};
