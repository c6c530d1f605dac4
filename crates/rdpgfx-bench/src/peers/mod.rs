//! Each implementation behind the same small traits, so that a suite treats them alike.
//!
//! FreeRDP and IronRDP are black boxes: only their public interfaces are used.

pub(crate) mod freerdp;
pub(crate) mod ironrdp;
mod ours;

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

/// Starts the peers, and names their versions.
pub(crate) fn start() -> Result<String> {
    Ok(format!("FreeRDP {} with SIMD, {}", freerdp::start()?, ironrdp::VERSION))
}
