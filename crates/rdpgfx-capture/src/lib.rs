//! Recordings and packet captures of RDP graphics, read as streams of messages.
//!
//! A [`Reader`] tells a file's [`Kind`] from its content and lends one [`Message`] at a time, so
//! its memory follows the longest message and not the file. It decodes no pixels and expands
//! only a session's bulk compression. [`RecordReader`] and [`write_record`] handle plain files of
//! packets.
//!
//! A [`Capture`] gives the same messages from a pcap or pcapng file of RDP connections. What it
//! cannot decode is an [`Obstacle`], whose message names the cause and the remedy.
//!
//! ```
//! use rdpgfx_capture::{Content, Kind, Reader};
//!
//! let sync = [0xC0, 0xCC, 12, 0, 0, 0, 0xCA, 0xAC, 0xCC, 0xCA, 0x00, 0x01];
//! let mut reader = Reader::new(&sync[..])?;
//! assert_eq!(reader.kind(), Kind::Rfx);
//! while let Some(message) = reader.next_message()? {
//!     assert_eq!((message.offset, message.content), (0, Content::RfxBlock(&sync)));
//! }
//! # Ok::<(), rdpgfx_capture::Error>(())
//! ```

#![forbid(unsafe_code)]

mod dump;
mod error;
mod kind;
mod message;
mod network;
mod pcap;
mod reader;
mod records;
mod rfx;
mod stored;
mod surface;
mod window;

pub use error::Error;
pub use kind::Kind;
pub use message::{
    Bitmap, BitmapCodec, BulkPacket, Capabilities, Connection, Content, FrameId, Message, Orders,
    PointerKind, PointerUpdate, SurfaceBits, SurfaceCodec, SurfaceCodecId,
};
pub use network::{Capture, Obstacle};
pub use rdpgfx_bulk as bulk;
pub use rdpgfx_pixels as pixels;
#[doc(hidden)]
pub use reader::PushedReader;
pub use reader::Reader;
pub use records::{Record, RecordReader, write_record};
pub use stored::StoredMessage;

/// The longest block or record that a [`Reader`] takes: 256 MiB, twice an uncompressed 8K screen.
///
/// Memory grows only as bytes really arrive, so a length that lies reserves nothing.
pub const MAX_MESSAGE_LENGTH: usize = 256 << 20;
