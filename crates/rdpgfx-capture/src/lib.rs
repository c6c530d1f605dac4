//! Recordings and packet captures of RDP graphics, read as streams of messages.
//!
//! A [`Reader`] tells a file's [`Kind`] from its content and lends one [`Message`] at a time, so
//! its memory follows the longest message and not the file. It decodes no pixels and expands
//! only a session's bulk compression. [`RecordReader`] and [`write_record`] handle plain files of
//! packets.
//!
//! [`Reader::with_options`] also reads pcap and pcapng files of RDP connections, from a pipe too,
//! and decrypts them with the [`Keys`] that it is given. A [`Capture`] does so for a file, which it
//! can read twice. What cannot be decoded is an [`Obstacle`], whose message names the cause and
//! the remedy. Every kind may be gzipped.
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
mod foreign;
mod gzip;
mod kind;
mod message;
mod network;
mod options;
mod pcap;
mod pushed;
mod reader;
mod records;
mod rfx;
mod stored;
mod surface;
mod window;

pub use error::Error;
pub use kind::Kind;
pub use message::{
    Bitmap, BitmapCodec, BulkPacket, Capabilities, Connection, Content, Ending, FrameId, Message,
    Orders, PointerKind, PointerUpdate, SurfaceBits, SurfaceCodec, SurfaceCodecId,
};
pub use network::{Capture, Obstacle};
pub use options::ReaderOptions;
#[doc(hidden)]
pub use pushed::PushedReader;
pub use rdpgfx_bulk as bulk;
pub use rdpgfx_decrypt as decrypt;
pub use rdpgfx_decrypt::Keys;
pub use rdpgfx_pixels as pixels;
pub use reader::Reader;
pub use records::{Record, RecordReader, write_record};
pub use stored::StoredMessage;

/// The longest block or record that a [`Reader`] takes: 256 MiB, twice an uncompressed 8K screen.
///
/// Memory grows only as bytes really arrive, so a length that lies reserves nothing.
pub const MAX_MESSAGE_LENGTH: usize = 256 << 20;
