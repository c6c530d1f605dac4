//! Expanding packets: MS-RDPEGDI 3.1.8.1.3 and 3.1.8.1.4.4.

use std::hint::select_unpredictable;

use rdpgfx_bits::{LsbReader, rarely};

use super::codes::{
    Code, END_OF_STREAM, FIRST_CACHED, FIRST_DISTANCE, LENGTH_CODES, LENGTH_EXTRA_BITS, Range,
    SYMBOL_CODES, distance_range, length_range,
};
use super::{HISTORY_LENGTH, KEPT_BY_SLIDE};
use crate::copy::{COPY_SLACK, copy_match};
use crate::{Error, Flags};

/// Matches up to this length are one move of fixed size.
const SHORT_MATCH: usize = 16;

/// What the two length codes without a meaning decode to.
const UNDEFINED_LENGTH: u16 = u16::MAX;

type History = [u8; HISTORY_LENGTH + COPY_SLACK];

/// The receiving end. After an error, compressed packets get [`Error::HistoryLost`] until a flush.
#[derive(Clone)]
pub(crate) struct Decompressor {
    /// What lies at or after `position` is never read, so nothing has to be cleared.
    history: Box<History>,
    position: usize,
    cache: OffsetCache,
    lost: bool,
}

impl std::fmt::Debug for Decompressor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Decompressor").field("lost", &self.lost).finish_non_exhaustive()
    }
}

impl Decompressor {
    pub(crate) fn new() -> Self {
        let history = Box::new([0; size_of::<History>()]);
        Self { history, position: 0, cache: OffsetCache::EMPTY, lost: false }
    }

    pub(crate) fn decompress<'a>(
        &'a mut self,
        flags: Flags,
        payload: &'a [u8],
    ) -> Result<&'a [u8], Error> {
        if flags.is_flushed() {
            (self.position, self.cache, self.lost) = (0, OffsetCache::EMPTY, false);
        } else if flags.is_at_front() && !self.lost {
            self.slide().inspect_err(|_| self.lost = true)?;
        }
        if !flags.is_compressed() {
            return Ok(payload);
        }
        if self.lost {
            return Err(Error::HistoryLost);
        }
        let start = self.position;
        self.expand(payload).inspect_err(|_| self.lost = true)?;
        Ok(&self.history[start..self.position])
    }

    fn slide(&mut self) -> Result<(), Error> {
        let dropped = self.position.checked_sub(KEPT_BY_SLIDE).ok_or(Error::Invalid {
            field: "HistoryOffset",
            offset: 0,
            value: self.position as u64,
            expected: "at least 32768 when PACKET_AT_FRONT slides the history",
        })?;
        self.history.copy_within(dropped..self.position, 0);
        self.position = KEPT_BY_SLIDE;
        Ok(())
    }

    #[inline(never)]
    fn expand(&mut self, payload: &[u8]) -> Result<(), Error> {
        let history = &mut *self.history;
        let (mut position, mut cache) = (self.position, self.cache);
        let mut reader = LsbReader::new(payload);
        reader.refill();
        // No round takes more than 45 bits, so the next symbol can be looked up before the refill.
        let mut symbol = Entry::symbol(&reader);
        let stop = loop {
            if position > HISTORY_LENGTH {
                break Stop::Full;
            }
            reader.refill();
            if symbol.kind == Kind::Literal {
                for _ in 0..4 {
                    history[position] = symbol.base as u8;
                    position += 1;
                    reader.consume(symbol.bits.into());
                    symbol = Entry::symbol(&reader);
                    if symbol.kind != Kind::Literal {
                        break;
                    }
                }
                continue;
            }
            if symbol.kind == Kind::Rare {
                rarely();
                let Some((index, bits)) = long_symbol(reader.window()) else {
                    break Stop::Undefined;
                };
                reader.consume(bits);
                match u8::try_from(index) {
                    Ok(literal) => history[position] = literal,
                    Err(_) if index == END_OF_STREAM => break Stop::End,
                    Err(_) => break Stop::ZeroDistance,
                }
                position += 1;
                symbol = Entry::symbol(&reader);
                continue;
            }

            let distance = cache.resolve(symbol.kind, symbol.take(&mut reader));
            let length = LENGTHS[reader.window() as usize % LENGTHS.len()].take(&mut reader);
            symbol = Entry::symbol(&reader);
            if length <= SHORT_MATCH && length <= distance && distance <= position {
                // This may run into the slack, which the next round notices.
                let from = position - distance;
                history.copy_within(from..from + SHORT_MATCH, position);
            } else if let Err(stop) = copy_any_match(history, position, distance, length) {
                break stop;
            }
            position += length;
        };

        let offset = reader.bit_position().saturating_sub(1) / 8;
        match stop {
            _ if reader.overran() => Err(Error::MissingEndSymbol { offset: payload.len() }),
            Stop::End if position <= HISTORY_LENGTH => {
                (self.position, self.cache) = (position, cache);
                Ok(())
            }
            Stop::End | Stop::Full => {
                Err(Error::OutputTooLong { offset, limit: HISTORY_LENGTH - self.position })
            }
            Stop::Undefined => Err(Error::UndefinedCode { offset }),
            Stop::ZeroDistance => Err(Error::Invalid {
                field: "CopyOffset",
                offset,
                value: 0,
                expected: "at least 1, and no empty entry of the offset cache",
            }),
        }
    }
}

/// Why the decoding loop ended.
enum Stop {
    End,
    Full,
    Undefined,
    ZeroDistance,
}

#[cold]
#[inline(never)]
fn copy_any_match(
    history: &mut History,
    position: usize,
    distance: usize,
    length: usize,
) -> Result<(), Stop> {
    if length == UNDEFINED_LENGTH.into() {
        return Err(Stop::Undefined);
    } else if distance == 0 {
        return Err(Stop::ZeroDistance);
    } else if position + length > HISTORY_LENGTH {
        return Err(Stop::Full);
    }
    // The whole history is valid from the outset (3.1.8.1.1), so a match may wrap round to its
    // unused end, which holds zeros.
    let zeros = length.min(distance.saturating_sub(position));
    if zeros > 0 {
        history[position..position + zeros].fill(0);
    }
    if zeros < length {
        copy_match(history, position + zeros, distance, length - zeros);
    }
    Ok(())
}

/// The last four distances, 16 bits each, the newest lowest. One word updates without a branch.
#[derive(Clone, Copy)]
struct OffsetCache(u64);

impl OffsetCache {
    const EMPTY: Self = Self(0);

    /// A new distance pushes the oldest out; a cached one changes places with the newest.
    #[inline(always)]
    fn resolve(&mut self, kind: Kind, number: usize) -> usize {
        let shift = number % 4 * 16;
        let difference = (self.0 ^ self.0 >> shift) & 0xffff;
        let swapped = self.0 ^ difference ^ difference << shift;
        self.0 = select_unpredictable(kind == Kind::Cached, swapped, self.0 << 16 | number as u64);
        usize::from(self.0 as u16)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Literal,
    /// A distance or a length.
    Number,
    /// An index into the offset cache.
    Cached,
    /// A code that is longer than the table's index, or undefined.
    Rare,
}

/// What the next bits of the stream mean.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Entry {
    /// Of the code and its extra bits together.
    bits: u8,
    code_bits: u8,
    kind: Kind,
    base: u16,
    extra_mask: u16,
}

impl Entry {
    const RARE: Self = Self { bits: 0, code_bits: 0, kind: Kind::Rare, base: 0, extra_mask: 0 };

    #[inline(always)]
    fn symbol(reader: &LsbReader<'_>) -> &'static Self {
        &SYMBOLS[reader.window() as usize % SYMBOLS.len()]
    }

    /// Consumes the code and its extra bits, and returns the number that they stand for.
    #[inline(always)]
    fn take(&self, reader: &mut LsbReader<'_>) -> usize {
        let extra = (reader.window() >> self.code_bits) as u16 & self.extra_mask;
        reader.consume(self.bits.into());
        usize::from(self.base) + usize::from(extra)
    }
}

/// Only four codes are longer than this, and all start with as many ones.
const SYMBOL_INDEX_BITS: u32 = 10;

static SYMBOLS: [Entry; 1 << SYMBOL_INDEX_BITS] = {
    let mut table = [Entry::RARE; 1 << SYMBOL_INDEX_BITS];
    let mut symbol = 0;
    while symbol < SYMBOL_CODES.len() {
        let (kind, range) = match symbol {
            ..FIRST_DISTANCE => (Kind::Literal, Range { base: symbol, extra_bits: 0 }),
            FIRST_CACHED.. => (Kind::Cached, Range { base: symbol - FIRST_CACHED, extra_bits: 0 }),
            _ => (Kind::Number, distance_range(symbol - FIRST_DISTANCE)),
        };
        if SYMBOL_CODES[symbol].bits <= SYMBOL_INDEX_BITS {
            enter(&mut table, SYMBOL_CODES[symbol], kind, range);
        }
        symbol += 1;
    }
    table
};

static LENGTHS: [Entry; 512] = {
    let mut table = [Entry { bits: 9, base: UNDEFINED_LENGTH, ..Entry::RARE }; 512];
    let mut symbol = 0;
    while symbol < LENGTH_EXTRA_BITS.len() {
        enter(&mut table, LENGTH_CODES[symbol], Kind::Number, length_range(symbol));
        symbol += 1;
    }
    table
};

/// Fills every entry whose index starts with `code`.
const fn enter(table: &mut [Entry], code: Code, kind: Kind, range: Range) {
    let mut index = code.value as usize;
    while index < table.len() {
        table[index] = Entry {
            bits: (code.bits + range.extra_bits) as u8,
            code_bits: code.bits as u8,
            kind,
            base: range.base as u16,
            extra_mask: (1 << range.extra_bits) - 1,
        };
        index += 1 << code.bits;
    }
}

/// The symbol and the length of a code that [`SYMBOLS`] does not hold.
fn long_symbol(window: u64) -> Option<(usize, u32)> {
    const LONG_SYMBOLS: [usize; 4] = [END_OF_STREAM, 0xb2, 0xab, FIRST_DISTANCE];
    LONG_SYMBOLS.into_iter().find_map(|symbol| {
        let Code { value, bits } = SYMBOL_CODES[symbol];
        (window as u32 & ((1 << bits) - 1) == value).then_some((symbol, bits))
    })
}
