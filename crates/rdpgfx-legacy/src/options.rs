//! What the connection has agreed on, and the limits.

use crate::Codec;

/// The settings of a [`Screen`](crate::Screen).
#[derive(Clone, Debug)]
#[must_use]
pub struct ScreenOptions {
    pub(crate) max_pixels: u64,
    pub(crate) max_waiting_bytes: usize,
    codecs: Vec<(u8, Codec)>,
}

impl Default for ScreenOptions {
    fn default() -> Self {
        Self { max_pixels: 8192 * 8192, max_waiting_bytes: 256 << 20, codecs: Vec::new() }
    }
}

impl ScreenOptions {
    /// Refuses a screen of more pixels. The default is 8192 × 8192.
    pub fn max_pixels(self, max_pixels: u64) -> Self {
        Self { max_pixels, ..self }
    }

    /// Bounds the updates that wait to be run. The default is 256 MiB.
    pub fn max_waiting_bytes(self, max_waiting_bytes: usize) -> Self {
        Self { max_waiting_bytes, ..self }
    }

    /// Names the codec that the client gave this `codecID` (MS-RDPBCGR 2.2.7.2.10.1.1). Zero is
    /// always [`Codec::Uncompressed`].
    pub fn surface_codec(mut self, id: u8, codec: Codec) -> Self {
        self.codecs.push((id, codec));
        self
    }

    pub(crate) fn codec_of(&self, id: u8) -> Codec {
        if id == 0 {
            return Codec::Uncompressed;
        }
        self.codecs.iter().rfind(|named| named.0 == id).map_or(Codec::Unknown, |named| named.1)
    }
}
