//! The tokens of MS-RDPEGFX 3.1.9.1.2.4.

/// A number and its length in bits.
pub(super) type Code = (u32, u32);

/// The literals with codes of 5, 6, 7 and 8 bits. Each group's codes count up from its first.
const SHORT_LITERALS: [(Code, &[u8]); 4] = [
    ((0b11000, 5), &[0x00, 0x01]),
    ((0b110100, 6), &[0x02, 0x03, 0xFF]),
    ((0b1101110, 7), &[4, 5, 6, 7, 8, 9, 10, 11, 0x3A, 0x3B, 0x3C, 0x3D, 0x3E, 0x3F, 0x40, 0x80]),
    ((0b11111100, 8), &[0x0C, 0x38, 0x39, 0x66]),
];

/// Each class of distances: its prefix, and the bits of value after that. Each class starts where
/// the one before ends.
const DISTANCE_CLASSES: [(Code, u32); 11] = [
    ((0b10001, 5), 5),
    ((0b10010, 5), 7),
    ((0b10011, 5), 9),
    ((0b10100, 5), 10),
    ((0b10101, 5), 12),
    ((0b101100, 6), 14),
    ((0b101101, 6), 15),
    ((0b1011100, 7), 18),
    ((0b1011101, 7), 20),
    ((0b10111100, 8), 20),
    ((0b10111101, 8), 21),
];

pub(super) const MAX_LENGTH: usize = 65_535;
/// Distance zero starts an unencoded run, whose count has this many bits.
pub(super) const RUN_COUNT_BITS: u32 = 15;
/// The longest literal or prefix.
pub(super) const TOKEN_BITS: u32 = 9;

/// The code of each literal.
pub(super) static LITERALS: [Code; 256] = {
    let mut codes = [(0, TOKEN_BITS); 256];
    let mut index = 0;
    while index < codes.len() {
        codes[index].0 = index as u32;
        index += 1;
    }
    let mut group = 0;
    while group < SHORT_LITERALS.len() {
        let ((first, bits), bytes) = SHORT_LITERALS[group];
        let mut index = 0;
        while index < bytes.len() {
            codes[bytes[index] as usize] = (first + index as u32, bits);
            index += 1;
        }
        group += 1;
    }
    codes
};

#[derive(Clone, Copy)]
struct DistanceClass {
    first: u32,
    /// Added to a distance, gives its code.
    to_code: u32,
    bits: u32,
}

const CLASSES: [DistanceClass; DISTANCE_CLASSES.len()] = {
    let mut classes = [DistanceClass { first: 0, to_code: 0, bits: 0 }; _];
    let (mut index, mut first) = (0, 0);
    while index < DISTANCE_CLASSES.len() {
        let ((prefix, prefix_bits), value_bits) = DISTANCE_CLASSES[index];
        let to_code = (prefix << value_bits) - first;
        classes[index] = DistanceClass { first, to_code, bits: prefix_bits + value_bits };
        first += 1 << value_bits;
        index += 1;
    }
    classes
};

/// The classes of the least and the greatest distance with each bit length. None has a third.
static OCTAVES: [[DistanceClass; 2]; 32] = {
    let mut octaves = [[CLASSES[0]; 2]; 32];
    let (mut octave, mut class) = (0, 0);
    while octave < octaves.len() {
        octaves[octave][0] = CLASSES[class];
        if class + 1 < CLASSES.len() && CLASSES[class + 1].first.ilog2() == octave as u32 {
            class += 1;
        }
        octaves[octave][1] = CLASSES[class];
        octave += 1;
    }
    octaves
};

#[inline(always)]
pub(super) fn distance_code(distance: usize) -> Code {
    let distance = distance as u32;
    let octave = &OCTAVES[(distance | 1).ilog2() as usize];
    let class = octave[usize::from(distance >= octave[1].first)];
    (distance + class.to_code, class.bits)
}

/// 3 is `0`. Otherwise the top bit is replaced by a unary count: 13, `1101`, is `110` `101`.
#[inline(always)]
pub(super) fn length_code(length: usize) -> Code {
    let bits = (length | 2).ilog2();
    let code = (((1 << bits) - 2) << bits) + (length as u32 ^ 1 << bits);
    if length == 3 { (0, 1) } else { (code, 2 * bits) }
}

/// What the next [`TOKEN_BITS`] bits start with.
#[derive(Clone, Copy)]
pub(super) enum Token {
    Literal {
        bits: u8,
        byte: u8,
    },
    /// Taking `to_code` from the next `bits` bits gives the distance.
    Distance {
        bits: u8,
        to_code: u32,
    },
    Undefined,
}

pub(super) static TOKENS: [Token; 1 << TOKEN_BITS] = {
    const fn enter(tokens: &mut [Token], (code, bits): Code, token: Token) {
        let mut index = code << (TOKEN_BITS - bits);
        while index >> (TOKEN_BITS - bits) == code {
            tokens[index as usize] = token;
            index += 1;
        }
    }

    let mut tokens = [Token::Undefined; _];
    let mut index = 0;
    while index < LITERALS.len() {
        // The long form of a short literal is reserved, but can mean only one thing.
        let (code, byte) = (LITERALS[index], index as u8);
        tokens[index] = Token::Literal { bits: TOKEN_BITS as u8, byte };
        enter(&mut tokens, code, Token::Literal { bits: code.1 as u8, byte });
        index += 1;
    }
    let mut index = 0;
    while index < CLASSES.len() {
        let DistanceClass { to_code, bits, .. } = CLASSES[index];
        enter(
            &mut tokens,
            DISTANCE_CLASSES[index].0,
            Token::Distance { bits: bits as u8, to_code },
        );
        index += 1;
    }
    tokens
};
