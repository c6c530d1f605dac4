//! The PDUs of RDP's graphics pipeline (MS-RDPEGFX 2.2.1 to 2.2.3), parsed and written.
//!
//! Nothing here keeps state. Parsing borrows from the message and does not allocate; writing
//! appends to the caller's buffer. A server's messages travel inside ZGFX, which is not this
//! crate's job: parse them after decompression, and compress them after writing.
//!
//! ```
//! use rdpgfx_pdu::{Color, Rect, ServerPdu, SolidFill, SurfaceId};
//!
//! let rects = [Rect::new(0, 0, 640, 480)];
//! let fill = SolidFill { surface: SurfaceId(1), color: Color::BLACK, rects: (&rects).into() };
//! let mut message = Vec::new();
//! ServerPdu::from(fill).write(&mut message)?;
//!
//! for entry in ServerPdu::parse_all(&message) {
//!     assert_eq!((entry.offset, entry.length), (0, 24));
//!     assert_eq!(entry.pdu?, ServerPdu::SolidFill(fill));
//! }
//! # Ok::<(), rdpgfx_pdu::Error>(())
//! ```
//!
//! # What parsing tolerates
//!
//! The header's flags, reserved fields, padding, and bytes after a PDU's last field are ignored.
//! Unknown PDUs, codecs and capability sets are kept as they came. Rectangles may be empty, but
//! not inside out. Whatever depends on the session, such as whether a surface exists or a cache
//! slot is in range, is for the receiver to check.
//!
//! The structures mirror fixed wire layouts, so their fields are public and complete.

#![forbid(unsafe_code)]

#[macro_use]
mod declare;

mod capabilities;
mod client;
mod error;
mod framing;
mod layout;
mod list;
mod server;
mod values;

pub use capabilities::{CacheLimits, Capabilities, CapabilityFlags, CapabilitySet, Version};
pub use client::{
    CacheEntryMetadata, CacheImportOffer, CapsAdvertise, ClientPdu, FrameAcknowledge,
    QoeFrameAcknowledge,
};
pub use error::Error;
pub use framing::{Entry, HEADER_LENGTH, Pdus, UnknownPdu};
pub use list::{Element, Elements, List};
pub use rdpgfx_bits::FieldError;
pub use rdpgfx_pixels as pixels;
pub use rdpgfx_pixels::{Color, Point, Rect, Size};
pub use server::{
    CacheImportReply, CacheToSurface, CapsConfirm, CreateSurface, DeleteEncodingContext,
    DeleteSurface, EndFrame, EvictCacheEntry, MapSurfaceToOutput, MapSurfaceToScaledOutput,
    MapSurfaceToScaledWindow, MapSurfaceToWindow, Monitor, ResetGraphics, ServerPdu, SolidFill,
    StartFrame, SurfaceToCache, SurfaceToSurface, WireToSurface1, WireToSurface2,
};
pub use values::{
    CacheKey, CacheSlot, CodecContextId, CodecId, FrameId, MonitorFlags, Point16, QueueDepth,
    SurfaceFormat, SurfaceId, Timestamp, WindowId,
};
