//! Compressing packets in one format.

use crate::flags::{Flags, Format};
use crate::mppc::{self, Window};
use crate::{Error, Level, ncrush, xcrush};

/// Compresses the packets that go one way on one connection.
///
/// ```
/// use rdpgfx_bulk::{Compressor, Decompressor, Format, Level};
///
/// let packet = b"tick, tock, ".repeat(20);
/// let mut payload = Vec::new();
/// let flags = Compressor::new(Format::Mppc64k, Level::Default).compress(&packet, &mut payload)?;
/// assert!(payload.len() < 20);
/// assert_eq!(Decompressor::new().decompress(flags, &payload)?, packet);
/// # Ok::<(), rdpgfx_bulk::Error>(())
/// ```
#[derive(Debug)]
pub struct Compressor {
    format: Format,
    engine: Engine,
}

#[derive(Debug)]
enum Engine {
    Mppc(Box<mppc::Compressor>),
    Ncrush(Box<ncrush::Compressor>),
    Xcrush(Box<xcrush::Compressor>),
}

impl Compressor {
    /// A compressor with an empty history.
    pub fn new(format: Format, level: Level) -> Self {
        let engine = match format {
            Format::Mppc8k => Engine::Mppc(mppc::Compressor::new(Window::Small, level).into()),
            Format::Mppc64k => Engine::Mppc(mppc::Compressor::new(Window::Large, level).into()),
            Format::Ncrush => Engine::Ncrush(ncrush::Compressor::new(level).into()),
            Format::Xcrush => Engine::Xcrush(xcrush::Compressor::new(level).into()),
        };
        Self { format, engine }
    }

    /// Appends the payload for `packet` to `out`, and returns the flags to send with it. Every
    /// payload must reach the receiver, in order.
    ///
    /// A packet that does not shrink, or is longer than [`Format::max_packet_length`], goes out as
    /// it is. Only XCRUSH can add to a packet: two bytes, which put it in the history all the same.
    ///
    /// # Errors
    /// None in the present formats, which can all send a packet uncompressed.
    pub fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<Flags, Error> {
        if packet.len() > self.format.max_packet_length() {
            out.extend_from_slice(packet);
            return Ok(Flags::new(self.format));
        }
        match &mut self.engine {
            Engine::Mppc(engine) => {
                Ok(engine.compress(packet, packet.len().saturating_sub(1), out))
            }
            Engine::Ncrush(engine) => engine.compress(packet, out),
            Engine::Xcrush(engine) => Ok(engine.compress(packet, out)),
        }
    }

    /// Forgets the history. The next compressed packet tells the receiver to do the same, which
    /// also brings back a receiver that has lost its own.
    pub fn reset(&mut self) {
        match &mut self.engine {
            Engine::Mppc(engine) => engine.reset(),
            Engine::Ncrush(engine) => engine.reset(),
            Engine::Xcrush(engine) => engine.reset(),
        }
    }
}
