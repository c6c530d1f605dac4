//! The two fixed Huffman codes, and what their symbols mean: MS-RDPEGDI 3.1.8.1.4.1 and 3.1.8.1.4.2.

/// Symbols below this one are literals.
pub(super) const END_OF_STREAM: usize = 256;
/// The first of 32 symbols for ranges of distances (copy-offsets).
pub(super) const FIRST_DISTANCE: usize = 257;
/// The first of four symbols for the entries of the offset cache.
pub(super) const FIRST_CACHED: usize = 289;

/// The length symbol that can hold any length. The next one means the same.
pub(super) const ANY_LENGTH: usize = 28;
pub(super) const MAX_MATCH_LENGTH: usize = length_range(ANY_LENGTH).end() - 1;

/// `HuffCodeLEC`: literals, the end of the stream, and distances.
pub(super) static SYMBOL_CODES: [Code; 293] = canonical_codes(SYMBOL_BITS);
/// `HuffCodeL`: lengths of matches.
pub(super) static LENGTH_CODES: [Code; 32] = canonical_codes(LENGTH_BITS);

/// `HuffLengthLEC`, table 1.
#[rustfmt::skip]
const SYMBOL_BITS: [u8; 293] = [
     6,  6,  6,  7,  7,  7,  7,  7,  7,  7,  7,  8,  8,  8,  8,  8,
     8,  8,  9,  8,  9,  9,  9,  9,  8,  8,  9,  9,  9,  9,  9,  9,
     8,  9,  9, 10,  9,  9,  9,  9,  9,  9,  9, 10,  9, 10, 10, 10,
     9,  9, 10,  9, 10,  9, 10,  9,  9,  9, 10, 10,  9, 10,  9,  9,
     8,  9,  9,  9,  9, 10, 10, 10,  9,  9, 10, 10, 10, 10, 10, 10,
     9,  9, 10, 10, 10, 10, 10, 10, 10,  9, 10, 10, 10, 10, 10, 10,
     8, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10,
     9, 10, 10, 10, 10, 10, 10, 10,  9, 10, 10, 10, 10, 10, 10,  9,
     7,  9,  9, 10,  9, 10, 10, 10,  9, 10, 10, 10, 10, 10, 10, 10,
     9, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10,
    10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 13, 10, 10, 10, 10,
    10, 10, 11, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10,
     9, 10, 10, 10, 10, 10,  9, 10, 10, 10, 10, 10,  9, 10, 10, 10,
     9, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10,
     9, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10,  9, 10,
     8,  9,  9, 10,  9, 10, 10, 10,  9, 10, 10, 10,  9,  9,  8,  7,
    13, 13,  7,  7, 10,  7,  7,  6,  6,  6,  6,  5,  6,  6,  6,  5,
     6,  5,  6,  6,  6,  6,  6,  6,  6,  6,  6,  6,  6,  6,  6,  6,
     8,  5,  6,  7,  7,
];

/// `HuffLengthL`, table 4.
#[rustfmt::skip]
const LENGTH_BITS: [u8; 32] = [
     4,  2,  3,  4,  3,  4,  4,  5,  4,  5,  5,  6,  6,  7,  7,  8,
     7,  8,  8,  9,  9,  8,  9,  9,  9,  9,  9,  9,  9,  9,  9,  9,
];

/// `LoMBitsLUT`, table 6. The last two length symbols have codes, but no meaning.
#[rustfmt::skip]
pub(super) const LENGTH_EXTRA_BITS: [u8; 30] = [
     0,  0,  0,  0,  0,  0,  0,  0,  1,  1,  1,  1,  2,  2,  2,  2,
     3,  3,  3,  3,  4,  4,  4,  4,  6,  6,  8,  8, 14, 14,
];

/// Bits as they are sent: the lowest first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Code {
    pub(super) value: u32,
    pub(super) bits: u32,
}

impl Code {
    pub(super) const EMPTY: Self = Self { value: 0, bits: 0 };

    /// This code, then the extra bits that pick `number` out of `range`.
    pub(super) const fn with_extra(self, range: Range, number: usize) -> Self {
        let extra = (number - range.base) as u32;
        Self { value: self.value | extra << self.bits, bits: self.bits + range.extra_bits }
    }
}

/// The distances or lengths that one symbol stands for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub(super) base: usize,
    pub(super) extra_bits: u32,
}

impl Range {
    pub(super) const fn end(self) -> usize {
        self.base + (1 << self.extra_bits)
    }
}

/// Table 3, whose bases are one higher: two ranges for each power of two.
pub(super) const fn distance_range(index: usize) -> Range {
    let extra_bits = (index / 2).saturating_sub(1);
    Range { base: (index - 2 * extra_bits) << extra_bits, extra_bits: extra_bits as u32 }
}

/// The code of a distance that is not taken from the cache.
#[inline(always)]
pub(super) fn distance_code(distance: usize) -> Code {
    // The top two bits choose the range: 11 is 0b10_11, so range 2 * 2 + 0b10 and extra bits 0b11.
    let extra_bits = (distance | 2).ilog2() - 1;
    let top = distance >> extra_bits;
    let range = Range { base: top << extra_bits, extra_bits };
    SYMBOL_CODES[FIRST_DISTANCE + 2 * extra_bits as usize + top].with_extra(range, distance)
}

/// Table 6: up to [`ANY_LENGTH`], each range starts where the one before it ends.
pub(super) const fn length_range(symbol: usize) -> Range {
    let base = if symbol == 0 || symbol >= ANY_LENGTH { 2 } else { length_range(symbol - 1).end() };
    Range { base, extra_bits: LENGTH_EXTRA_BITS[symbol] as u32 }
}

/// The shortest code of a length from 2 to [`MAX_MATCH_LENGTH`].
#[inline(always)]
pub(super) fn length_code(length: usize) -> Code {
    const COUNT: usize = length_range(ANY_LENGTH - 1).end();
    static SHORT: [Code; COUNT] = {
        let mut codes = [Code::EMPTY; COUNT];
        let (mut symbol, mut length) = (0, 2);
        while length < COUNT {
            let range = length_range(symbol);
            codes[length] = LENGTH_CODES[symbol].with_extra(range, length);
            length += 1;
            symbol += (length == range.end()) as usize;
        }
        codes
    };
    match SHORT.get(length) {
        Some(&code) => code,
        None => LENGTH_CODES[ANY_LENGTH].with_extra(const { length_range(ANY_LENGTH) }, length),
    }
}

/// Numbers the symbols in order of code length, and mirrors each number.
const fn canonical_codes<const N: usize>(lengths: [u8; N]) -> [Code; N] {
    let mut codes = [Code::EMPTY; N];
    let (mut next, mut bits) = (0u32, 1);
    while bits < u16::BITS {
        let mut symbol = 0;
        while symbol < N {
            if lengths[symbol] as u32 == bits {
                codes[symbol] = Code { value: next.reverse_bits() >> (u32::BITS - bits), bits };
                next += 1;
            }
            symbol += 1;
        }
        next *= 2;
        bits += 1;
    }
    codes
}
