//! The codes for literals, copy-offsets and lengths: MS-RDPBCGR 3.1.8.4.

use crate::flags::Format;

/// The size of the history, which also decides the copy-offset codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Window {
    /// RDP 4.0.
    Small,
    /// RDP 5.0.
    Large,
}

/// The copy-offsets from `base` up: a prefix, then `value_bits` bits to add to `base`.
#[derive(Clone, Copy)]
pub(super) struct OffsetClass {
    pub(super) prefix: u32,
    pub(super) prefix_bits: u32,
    pub(super) value_bits: u32,
    pub(super) base: u32,
}

const fn class(prefix: u32, value_bits: u32, base: u32) -> OffsetClass {
    OffsetClass { prefix, prefix_bits: prefix.ilog2() + 1, value_bits, base }
}

const SMALL_OFFSETS: [OffsetClass; 3] =
    [class(0b1111, 6, 0), class(0b1110, 8, 64), class(0b110, 13, 320)];
const LARGE_OFFSETS: [OffsetClass; 4] =
    [class(0b11111, 6, 0), class(0b11110, 8, 64), class(0b1110, 11, 320), class(0b110, 16, 2368)];

impl Window {
    pub(crate) const fn size(self) -> usize {
        match self {
            Self::Small => 8192,
            Self::Large => 65536,
        }
    }

    /// A packet must be smaller than the history (3.1.8.1).
    pub(crate) const fn max_packet_length(self) -> usize {
        self.size() - 1
    }

    pub(super) const fn format(self) -> Format {
        match self {
            Self::Small => Format::Mppc8k,
            Self::Large => Format::Mppc64k,
        }
    }

    pub(super) const fn offset_classes(self) -> &'static [OffsetClass] {
        match self {
            Self::Small => &SMALL_OFFSETS,
            Self::Large => &LARGE_OFFSETS,
        }
    }
}

/// The low `bits` bits of `value`.
#[derive(Clone, Copy)]
pub(crate) struct Code {
    pub(crate) value: u64,
    pub(crate) bits: u32,
}

/// A byte below 0x80 as it is; any other as `10` and its low seven bits.
#[inline(always)]
pub(crate) fn literal_code(byte: u8) -> Code {
    Code { value: u64::from(byte) + u64::from(byte & 0x80), bits: 8 + u32::from(byte >> 7) }
}

/// A copy-offset and a length of at least 3: 49 bits at the most.
#[inline(always)]
pub(crate) fn match_code(window: Window, distance: usize, length: usize) -> Code {
    let index = usize::from(distance >= 64)
        + usize::from(distance >= 320)
        + usize::from(distance >= 2368 && window == Window::Large);
    let class = window.offset_classes()[index];
    let offset = u64::from(class.prefix << class.value_bits | (distance as u32 - class.base));
    // 120 is 1_111000 in binary: as many bits of prefix as follow its top bit, 111110, then those.
    let width = (length | 1).ilog2();
    let (value, bits) = match length {
        3 => (0, 1),
        _ => (((1 << width) - 2) << width | (length as u64 ^ 1 << width), 2 * width),
    };
    Code { value: offset << bits | value, bits: class.prefix_bits + class.value_bits + bits }
}
