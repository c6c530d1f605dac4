//! Compressing packets: MS-RDPEGDI 3.1.8.1.2 and 3.1.8.1.4.3.

use rdpgfx_bits::LsbWriter;

use super::codes::{
    Code, END_OF_STREAM, FIRST_CACHED, MAX_MATCH_LENGTH, SYMBOL_CODES, distance_code, length_code,
};
use super::{HISTORY_LENGTH, KEPT_BY_SLIDE, MAX_PACKET_LENGTH};
use crate::lz::{Coder, Matcher};
use crate::{Error, Flags, Format, Level};

const COMPRESSED: Flags = Flags::new(Format::Ncrush).with_compressed();

/// FreeRDP refuses a shorter compressed packet.
const MIN_PAYLOAD_LENGTH: usize = 4;

/// Packets are added to the history up to here, which is as far as FreeRDP's compressor fills it.
const FILL_LIMIT: usize = 65_528;

/// The sending end.
#[derive(Debug)]
pub(crate) struct Compressor {
    level: Level,
    history: Vec<u8>,
    matcher: Matcher,
    /// Tries a packet that needs a flush, so that the history survives if it does not shrink.
    spare_matcher: Option<Matcher>,
    cache: OffsetCache,
    /// For the next compressed packet, since no other may tell of a slide (3.1.8.1.2).
    next_flags: Flags,
}

impl Compressor {
    pub(crate) fn new(level: Level) -> Self {
        Self {
            level,
            history: Vec::with_capacity(HISTORY_LENGTH),
            matcher: new_matcher(level),
            spare_matcher: None,
            cache: OffsetCache::default(),
            next_flags: COMPRESSED,
        }
    }

    /// Appends the payload to `out`: the packet itself, if it is too long or does not shrink.
    pub(crate) fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<Flags, Error> {
        let flags = if packet.len() <= MIN_PAYLOAD_LENGTH || packet.len() > MAX_PACKET_LENGTH {
            None
        } else if self.history.len().min(KEPT_BY_SLIDE) + packet.len() <= FILL_LIMIT {
            self.compress_with_history(packet, out)
        } else {
            self.compress_afresh(packet, out)
        };
        Ok(flags.unwrap_or_else(|| {
            out.extend_from_slice(packet);
            Flags::new(Format::Ncrush)
        }))
    }

    pub(crate) fn reset(&mut self) {
        self.history.clear();
        self.matcher.reset();
        self.cache = OffsetCache::default();
        self.next_flags = COMPRESSED.with_flushed();
    }

    fn compress_with_history(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Option<Flags> {
        if self.history.len() + packet.len() > FILL_LIMIT {
            let dropped = self.history.len() - KEPT_BY_SLIDE;
            self.history.drain(..dropped);
            self.matcher.slide(dropped);
            self.next_flags = COMPRESSED.with_at_front();
        }
        let start = self.history.len();
        self.history.extend_from_slice(packet);
        let Some(cache) = encode(&mut self.matcher, &self.history, start, self.cache, out) else {
            // The receiver keeps an uncompressed packet out of its history.
            self.history.truncate(start);
            return None;
        };
        self.cache = cache;
        Some(std::mem::replace(&mut self.next_flags, COMPRESSED))
    }

    fn compress_afresh(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Option<Flags> {
        let matcher = self.spare_matcher.get_or_insert_with(|| new_matcher(self.level));
        matcher.reset();
        self.cache = encode(matcher, packet, 0, OffsetCache::default(), out)?;
        std::mem::swap(matcher, &mut self.matcher);
        self.history.clear();
        self.history.extend_from_slice(packet);
        self.next_flags = COMPRESSED;
        Some(COMPRESSED.with_flushed())
    }
}

fn new_matcher(level: Level) -> Matcher {
    Matcher::with_cached_distances(level, HISTORY_LENGTH - 1)
}

/// Appends the code of `history[start..]`, if that is shorter, and returns the cache after it.
fn encode(
    matcher: &mut Matcher,
    history: &[u8],
    start: usize,
    cache: OffsetCache,
    out: &mut Vec<u8>,
) -> Option<OffsetCache> {
    let before = out.len();
    out.resize(before + history.len() - start - 1, 0);
    let mut coder = SymbolWriter { writer: LsbWriter::new(&mut out[before..]), cache };
    matcher.parse(history, start, &mut coder);
    coder.write([SYMBOL_CODES[END_OF_STREAM]]);
    let SymbolWriter { writer, cache } = coder;
    let length = writer.finish();
    out.truncate(before + length.map_or(0, |length| length.max(MIN_PAYLOAD_LENGTH)));
    length.map(|_| cache)
}

/// The last four distances, the newest first. Unused entries are zero, and come last.
#[derive(Clone, Copy, Debug, Default)]
struct OffsetCache([u32; 4]);

impl OffsetCache {
    #[inline(always)]
    fn find(&self, distance: usize) -> Option<usize> {
        self.0.iter().position(|&cached| cached as usize == distance)
    }
}

struct SymbolWriter<'a> {
    writer: LsbWriter<'a>,
    cache: OffsetCache,
}

impl SymbolWriter<'_> {
    /// Four literals, or the two halves of a match, fit in one write.
    #[inline(always)]
    fn write<const N: usize>(&mut self, codes: [Code; N]) {
        let (value, bits) = codes.iter().fold((0, 0), |(value, bits), code| {
            (value | u64::from(code.value) << bits, bits + code.bits)
        });
        self.writer.write(value, bits);
    }
}

impl Coder for SymbolWriter<'_> {
    const MIN_LENGTH: usize = 2;

    fn max_length(&self) -> usize {
        MAX_MATCH_LENGTH
    }

    #[inline(always)]
    fn literal_bits(&self, byte: u8) -> u32 {
        SYMBOL_CODES[usize::from(byte)].bits
    }

    #[inline(always)]
    fn match_bits(&self, distance: usize, length: usize) -> u32 {
        let code = match self.cache.find(distance) {
            Some(index) => SYMBOL_CODES[FIRST_CACHED + index],
            None => distance_code(distance),
        };
        code.bits + length_code(length).bits
    }

    #[inline(always)]
    fn cached_distances(&self) -> &[u32] {
        match &self.cache.0 {
            [.., 0] => &self.cache.0[..self.cache.find(0).unwrap_or(0)],
            full => full,
        }
    }

    #[inline]
    fn write_literals(&mut self, bytes: &[u8]) {
        let code = |byte| SYMBOL_CODES[usize::from(byte)];
        let (fours, rest) = bytes.as_chunks::<4>();
        fours.iter().for_each(|four| self.write(four.map(code)));
        rest.iter().for_each(|&byte| self.write([code(byte)]));
    }

    #[inline]
    fn write_match(&mut self, distance: usize, length: usize) {
        let code = match self.cache.find(distance) {
            Some(index) => {
                self.cache.0.swap(0, index);
                SYMBOL_CODES[FIRST_CACHED + index]
            }
            None => {
                let [first, second, third, _] = self.cache.0;
                self.cache.0 = [distance as u32, first, second, third];
                distance_code(distance)
            }
        };
        self.write([code, length_code(length)]);
    }
}
