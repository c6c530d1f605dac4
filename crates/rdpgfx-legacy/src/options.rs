//! What the connection has agreed on, and the limits.

use crate::Codec;

/// The settings of a [`Screen`](crate::Screen).
#[derive(Clone, Debug)]
#[must_use]
pub struct ScreenOptions {
    pub(crate) max_pixels: u64,
    pub(crate) max_waiting_bytes: usize,
    pub(crate) max_cache_memory: u64,
    pub(crate) max_update_work: u64,
    pub(crate) max_work_per_byte: u64,
    pub(crate) max_work_per_second: u64,
    pub(crate) reports_orders: bool,
    codecs: Vec<(u8, Codec)>,
}

impl Default for ScreenOptions {
    fn default() -> Self {
        Self {
            max_pixels: 8192 * 8192,
            max_waiting_bytes: 256 << 20,
            max_cache_memory: 256 << 20,
            max_update_work: 1 << 30,
            max_work_per_byte: 1 << 21,
            max_work_per_second: 1 << 30,
            reports_orders: false,
            codecs: Vec::new(),
        }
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

    /// Bounds the bytes of cached and offscreen bitmaps together. The default is 256 MiB.
    pub fn max_cache_memory(self, max_cache_memory: u64) -> Self {
        Self { max_cache_memory, ..self }
    }

    /// Bounds the work of one update, counted in pixels copied. The default is 2³⁰.
    pub fn max_update_work(self, max_update_work: u64) -> Self {
        Self { max_update_work, ..self }
    }

    /// The work that each byte received pays for. The default is 2²¹; `u64::MAX` lifts the limit.
    pub fn max_work_per_byte(self, max_work_per_byte: u64) -> Self {
        Self { max_work_per_byte, ..self }
    }

    /// The work that each second of [`advance_time`](crate::Screen::advance_time) pays for. The
    /// default is 2³⁰.
    pub fn max_work_per_second(self, max_work_per_second: u64) -> Self {
        Self { max_work_per_second, ..self }
    }

    /// Whether each drawing order gives an [`Event::Order`](crate::Event::Order). By default none does.
    pub fn report_orders(self, reports_orders: bool) -> Self {
        Self { reports_orders, ..self }
    }

    /// Names the codec that the client gave this `codecID` (MS-RDPBCGR 2.2.7.2.10.1.1). Zero is
    /// always [`Codec::Uncompressed`].
    pub fn surface_codec(mut self, id: u8, codec: Codec) -> Self {
        self.name_codec(id, codec);
        self
    }

    pub(crate) fn name_codec(&mut self, id: u8, codec: Codec) {
        self.codecs.retain(|named| named.0 != id);
        self.codecs.push((id, codec));
    }

    pub(crate) fn codec_of(&self, id: u8) -> Codec {
        if id == 0 {
            return Codec::Uncompressed;
        }
        self.codecs.iter().rfind(|named| named.0 == id).map_or(Codec::Unknown, |named| named.1)
    }
}
