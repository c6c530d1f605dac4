//! RDP bulk compression, both ways: ZGFX, NCRUSH, XCRUSH and MPPC.
//!
//! | Format | Used by | Take |
//! |---|---|---|
//! | ZGFX (RDP 8.0) | The graphics channel and other dynamic channels | [`zgfx`] |
//! | XCRUSH (6.1), NCRUSH (6.0), MPPC (5.0 and 4.0) | Fast-path, slow-path and static channels | [`Compressor`] and [`Decompressor`] |
//!
//! Each side of a connection keeps a history, so packets must be expanded in the order that they
//! were compressed. A decompressor expands into its history and lends a slice of it.
//!
//! ```
//! use rdpgfx_bulk::{Compressor, Decompressor, Format, Level};
//!
//! let plain = b"for whom the bell tolls, the bell tolls for thee; ".repeat(10);
//! let mut payload = Vec::new();
//! let flags = Compressor::new(Format::Xcrush, Level::Default).compress(&plain, &mut payload)?;
//! assert!(payload.len() < plain.len());
//! assert_eq!(Decompressor::new().decompress(flags, &payload)?, plain);
//! # Ok::<(), rdpgfx_bulk::Error>(())
//! ```

#![forbid(unsafe_code)]

mod copy;
mod error;
mod flags;
mod level;
mod lz;
mod mppc;
mod ncrush;
mod packet;
mod xcrush;
pub mod zgfx;

pub use error::Error;
pub use flags::{Flags, Format};
pub use level::Level;
pub use packet::{Compressor, Decompressor};
