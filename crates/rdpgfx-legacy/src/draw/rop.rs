//! Raster operations (MS-RDPEGDI 2.2.2.2.1.1.1.6 and 2.2.2.2.1.1.1.7).

use crate::depth::{OPAQUE, Pixel};

/// A ternary raster operation. Its code is its truth table: bit `4P + 2S + D` is the result for
/// those bits of the pattern, the source and the destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rop3(pub(crate) u8);

impl Rop3 {
    pub(crate) const NOP: Self = Self(0xAA);
    pub(crate) const SRCCOPY: Self = Self(0xCC);
    pub(crate) const PATCOPY: Self = Self(0xF0);

    /// The same operation as a binary one, with the pen for the pattern. A binary code, less one,
    /// is a truth table too, with the result in bit `2P + D`.
    pub(crate) fn from_rop2(code: u8) -> Self {
        let table = code.wrapping_sub(1);
        Self(((table & 0b0011) * 0b0101) | ((table & 0b1100) * 0b1_0100))
    }

    pub(crate) fn uses_pattern(self) -> bool {
        self.0 >> 4 != self.0 & 0x0F
    }

    pub(crate) fn uses_source(self) -> bool {
        (self.0 >> 2) & 0x33 != self.0 & 0x33
    }

    pub(crate) fn uses_destination(self) -> bool {
        (self.0 >> 1) & 0x55 != self.0 & 0x55
    }

    /// The fourth byte takes no part.
    #[inline(always)]
    pub(crate) fn apply(self, pattern: Pixel, source: Pixel, destination: Pixel) -> Pixel {
        let select =
            |by: Pixel, clear: u32, set: u32| clear ^ (u32::from_le_bytes(by) & (clear ^ set));
        let row = |bit: u8| u32::from((self.0 >> bit) & 1).wrapping_neg();
        let by_destination = |bit| select(destination, row(bit), row(bit + 1));
        let by_source = |bit| select(source, by_destination(bit), by_destination(bit + 2));
        (select(pattern, by_source(0), by_source(4)) | OPAQUE).to_le_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ternary_operation_turns_the_three_operands_into_its_code() {
        for code in 0..=255 {
            assert_eq!(Rop3(code).apply([0xF0; 4], [0xCC; 4], [0xAA; 4]), [code, code, code, 255]);
        }
    }

    #[test]
    fn the_binary_operations_are_those_that_the_specification_names() {
        let pen = 0xF0_u8;
        let screen = 0xAA_u8;
        let expected = [
            0,
            !(screen | pen),
            screen & !pen,
            !pen,
            pen & !screen,
            !screen,
            screen ^ pen,
            !(screen & pen),
            screen & pen,
            !(screen ^ pen),
            screen,
            screen | !pen,
            pen,
            pen | !screen,
            screen | pen,
            0xFF,
        ];
        for (code, expected) in (1..).zip(expected) {
            assert_eq!(Rop3::from_rop2(code), Rop3(expected), "{code}");
        }
    }
}
