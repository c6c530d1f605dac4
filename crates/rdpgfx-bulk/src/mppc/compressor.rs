//! Compressing with MPPC: MS-RDPBCGR 3.1.8.2.

use std::fmt;

use rdpgfx_bits::{MAX_BITS, MsbWriter};

use super::{Window, literal_code, match_code};
use crate::Level;
use crate::flags::Flags;
use crate::lz::{Coder, Matcher};

/// A shorter packet has no byte to gain.
const MIN_PACKET_LENGTH: usize = 4;

pub(crate) struct Compressor {
    window: Window,
    /// The whole ring as it was at the last rewind, if there was one, then the packets since.
    laps: Vec<u8>,
    /// Where the current lap starts in `laps`.
    lap_start: usize,
    matcher: Matcher,
    /// What the next compressed packet has to tell the receiver. FreeRDP overlooks these flags on
    /// an uncompressed packet inside XCRUSH, so they wait.
    pending: Flags,
}

impl Compressor {
    pub(crate) fn new(window: Window, level: Level) -> Self {
        Self {
            window,
            laps: Vec::with_capacity(2 * window.size()),
            lap_start: 0,
            matcher: Matcher::new(level, window.size() - 1),
            pending: Flags::new(window.format()).with_at_front(),
        }
    }

    /// Appends `packet` to `out`: compressed if that takes at most `limit` bytes, or else as it is.
    pub(crate) fn compress(&mut self, packet: &[u8], limit: usize, out: &mut Vec<u8>) -> Flags {
        let plain = Flags::new(self.window.format());
        let lengths = MIN_PACKET_LENGTH..=self.window.max_packet_length();
        if lengths.contains(&packet.len()) && self.try_compress(packet, limit, out) {
            return std::mem::replace(&mut self.pending, plain).with_compressed();
        }
        out.extend_from_slice(packet);
        plain
    }

    pub(crate) fn reset(&mut self) {
        self.laps.clear();
        self.lap_start = 0;
        self.matcher.reset();
        self.pending = self.pending.with_flushed().with_at_front();
    }

    fn try_compress(&mut self, packet: &[u8], limit: usize, out: &mut Vec<u8>) -> bool {
        if self.laps.len() - self.lap_start + packet.len() > self.window.max_packet_length() {
            self.rewind();
        }
        let (start, out_start) = (self.laps.len(), out.len());
        self.laps.extend_from_slice(packet);
        out.resize(out_start + limit, 0);
        let mut coder = Writer {
            bits: MsbWriter::new(&mut out[out_start..]),
            limit,
            overflowed: false,
            window: self.window,
            lap: &self.laps[self.lap_start..],
            position: start - self.lap_start,
        };
        self.matcher.parse(&self.laps, start, &mut coder);
        let length = coder.bits.finish().filter(|_| !coder.overflowed);
        out.truncate(out_start + length.unwrap_or(0));
        if length.is_none() {
            // The specification flushes here. Taking the packet back keeps the history instead.
            self.laps.truncate(start);
        }
        length.is_some()
    }

    /// Completes the current lap with what the receiver's ring holds there, and starts another.
    fn rewind(&mut self) {
        let size = self.window.size();
        if self.lap_start == 0 {
            self.laps.resize(size, 0);
        } else {
            self.laps.copy_within(size.., 0);
            self.laps.truncate(size);
            self.matcher.slide(size);
        }
        self.lap_start = size;
        self.pending = self.pending.with_at_front();
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("window", &self.window).finish_non_exhaustive()
    }
}

struct Writer<'a> {
    bits: MsbWriter<'a>,
    /// The bytes that `bits` has room for.
    limit: usize,
    /// Whether literals were left out because the packet could no longer fit.
    overflowed: bool,
    window: Window,
    lap: &'a [u8],
    /// The next byte of `lap` to write.
    position: usize,
}

impl Writer<'_> {
    /// Writes a match, or its bytes if it is too short to be one.
    fn write_part(&mut self, distance: usize, length: usize) {
        if length < Self::MIN_LENGTH {
            return self.write_literals(&self.lap[self.position..][..length]);
        }
        let code = match_code(self.window, distance, length);
        self.bits.write(code.value, code.bits);
        self.position += length;
    }
}

impl Coder for Writer<'_> {
    const MIN_LENGTH: usize = 3;

    fn max_length(&self) -> usize {
        self.window.size() - 1
    }

    #[inline(always)]
    fn literal_bits(&self, byte: u8) -> u32 {
        literal_code(byte).bits
    }

    #[inline(always)]
    fn match_bits(&self, distance: usize, length: usize) -> u32 {
        match_code(self.window, distance, length).bits
    }

    #[inline]
    fn write_literals(&mut self, bytes: &[u8]) {
        self.position += bytes.len();
        self.overflowed |= self.bits.bit_position() / 8 + bytes.len() > self.limit;
        if self.overflowed {
            return;
        }
        for group in bytes.chunks(MAX_BITS as usize / 9) {
            let (mut value, mut bits) = (0, 0);
            for &byte in group {
                let code = literal_code(byte);
                (value, bits) = (value << code.bits | code.value, bits + code.bits);
            }
            self.bits.write(value, bits);
        }
    }

    #[inline]
    fn write_match(&mut self, distance: usize, mut length: usize) {
        // The specification's copy loop does not wrap, so no source may run over the ring's end.
        let before_end = distance.wrapping_sub(self.position);
        if (1..length).contains(&before_end) {
            self.write_part(distance, before_end);
            length -= before_end;
        }
        self.write_part(distance, length);
    }
}
