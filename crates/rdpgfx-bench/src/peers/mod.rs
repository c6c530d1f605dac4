//! Each implementation behind the same small traits, so that a suite treats them alike.
//!
//! FreeRDP and IronRDP are black boxes: only their public interfaces are used.

pub(crate) mod freerdp;
pub(crate) mod ironrdp;
pub(crate) mod ours;

use anyhow::Result;
use rdpgfx_pixels::{Image, ImageBuf, Point, Rect};

/// A decoder of a picture codec.
pub(crate) trait Decode: Send {
    /// Gets ready for a new stream, keeping its buffers.
    fn reset(&mut self) -> Result<()>;

    /// Paints one message into `frame`, with the message's corner at `origin`.
    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()>;
}

/// An encoder of a picture codec.
pub(crate) trait Encode: Send {
    /// Appends what it takes to show the `damage` of `picture`.
    fn encode(&mut self, picture: &Image<'_>, damage: &[Rect], out: &mut Vec<u8>) -> Result<()>;
}

/// A bulk decompressor. A record is one of a `.gfx` or `.bulk` file, without its length.
pub(crate) trait Decompress: Send {
    /// Gets ready for a new stream, keeping its buffers.
    fn reset(&mut self) -> Result<()>;

    /// Lends the packet that `record` expands to.
    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]>;
}

/// A bulk compressor.
pub(crate) trait Compress: Send {
    /// Gets ready for a new stream.
    fn reset(&mut self) -> Result<()>;

    /// Appends the record for `packet`.
    fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<()>;
}

/// Starts the peers, and names their versions.
pub(crate) fn start() -> Result<String> {
    let (current, older) = (freerdp::start()?, freerdp::describe_version2());
    Ok(format!(
        "FreeRDP {current} with SIMD, FreeRDP {older} for MPPC, NCRUSH and XCRUSH, {}",
        ironrdp::VERSION
    ))
}
