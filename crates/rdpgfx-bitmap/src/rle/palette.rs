//! Colours to the nearest entries of a palette.

use rdpgfx_pixels::Color;

const SLOT_BITS: u32 = 10;

#[derive(Clone)]
pub(super) struct Palette {
    colors: [Color; 256],
    /// Recent answers, by a hash of the colour.
    recent: [Option<(Color, u8)>; 1 << SLOT_BITS],
}

impl Palette {
    pub(super) fn new(colors: &[Color; 256]) -> Self {
        Self { colors: *colors, recent: [None; _] }
    }

    /// The first entry with the least squared distance from `color`.
    #[inline]
    pub(super) fn nearest(&mut self, color: Color) -> u8 {
        let key = u32::from_le_bytes([color.red, color.green, color.blue, 0]);
        let slot = (key.wrapping_mul(0x9E37_79B1) >> (u32::BITS - SLOT_BITS)) as usize;
        match self.recent[slot] {
            Some((known, index)) if known == color => index,
            _ => self.recent[slot].insert((color, self.search(color))).1,
        }
    }

    fn search(&self, color: Color) -> u8 {
        let square = |a: u8, b: u8| u32::from(a.abs_diff(b)).pow(2);
        let ranks = self.colors.iter().enumerate().map(|(index, entry)| {
            let distance = square(entry.red, color.red)
                + square(entry.green, color.green)
                + square(entry.blue, color.blue);
            distance << 8 | index as u32
        });
        ranks.fold(u32::MAX, u32::min) as u8
    }
}
