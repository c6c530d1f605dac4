//! Each implementation behind the same small traits, so that a suite treats them alike.
//!
//! FreeRDP, IronRDP and x264 are black boxes: only their public interfaces are used.

pub(crate) mod dynamic;
pub(crate) mod freerdp;
pub(crate) mod ironrdp;
pub(crate) mod ours;
pub(crate) mod x264;

use anyhow::{Context, Result};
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

/// How to read a payload that holds one whole bitmap.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BitmapCodec {
    Planar {
        bottom_up: bool,
    },
    Nsc {
        bottom_up: bool,
    },
    /// Always bottom-up, at 8 bits with [`PALETTE`], or at 15, 16 or 24.
    Interleaved {
        bits: u32,
    },
    Progressive,
}

/// Red, green and blue of 256 different colours.
pub(crate) static PALETTE: [[u8; 3]; 256] = {
    let mut colors = [[0; 3]; 256];
    let mut index = 0;
    while index < 256 {
        colors[index] = [index as u8, (index * 7) as u8, (index * 29 + 3) as u8];
        index += 1;
    }
    colors
};

/// Borrows the composed output at the end of a frame.
pub(crate) type FrameSink<'a> = dyn FnMut(Image<'_>) -> Result<()> + 'a;

/// A whole client of the graphics pipeline.
pub(crate) trait Play: Send {
    /// Starts a new connection, with an output buffer that already has the last one's size.
    fn reconnect(&mut self) -> Result<()>;

    /// Runs one message of the channel, and composes the output at each END_FRAME in it.
    fn receive(&mut self, message: &[u8], sink: &mut FrameSink<'_>) -> Result<()>;

    /// The output as last composed.
    fn output(&self) -> Result<Image<'_>>;

    /// Runs a whole recording.
    fn play(&mut self, messages: &[Vec<u8>], sink: &mut FrameSink<'_>) -> Result<()> {
        messages.iter().enumerate().try_for_each(|(index, message)| {
            self.receive(message, sink).with_context(|| format!("message {index}"))
        })
    }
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
    let current = freerdp::start()?;
    let older = freerdp::describe_version2();
    Ok(format!(
        "FreeRDP {current} with SIMD, FreeRDP {older} for MPPC, NCRUSH and XCRUSH, {}",
        ironrdp::VERSION
    ))
}
