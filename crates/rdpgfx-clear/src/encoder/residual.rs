//! The first layer: `CLEARCODEC_RESIDUAL_DATA` (2.2.4.1.1.1).

use rdpgfx_pixels::{Image, Rect};

use super::edges::{Mask, WORD, bits_within};
use super::tile::{NO_COLOR, Rgb, rgb, triplet};

/// `runLengthFactor1` to `runLengthFactor3`.
#[inline(always)]
pub(super) fn put_run_length(length: u32, out: &mut Vec<u8>) {
    if length < u8::MAX.into() {
        out.push(length as u8);
    } else if length < u16::MAX.into() {
        out.push(u8::MAX);
        out.extend((length as u16).to_le_bytes());
    } else {
        out.extend([u8::MAX; 3]);
        out.extend(length.to_le_bytes());
    }
}

/// Runs pass straight under whatever another layer covers. They fill the bitmap or are absent.
#[derive(Default)]
pub(super) struct Residual {
    data: Vec<u8>,
    /// The open run's colour, and its first pixel.
    color: Rgb,
    start: u32,
    end: u32,
    max_run_length: u32,
}

impl Residual {
    pub(super) fn begin(&mut self, max_run_length: u32) {
        self.max_run_length = max_run_length;
        self.data.clear();
        (self.color, self.start) = (NO_COLOR, 0);
    }

    pub(super) fn extend(&mut self, image: &Image<'_>, slab: Rect, across: &Mask, covered: &Mask) {
        for y in slab.y..slab.bottom() {
            let row = image.row(y);
            let mut carry = 1;
            for (index, (&across, &covered)) in (0..).zip(across.row(y).iter().zip(covered.row(y)))
            {
                let after_cover = covered << 1 | carry;
                carry = covered >> (WORD - 1);
                let mut starts =
                    (across | after_cover) & !covered & bits_within(index, &(0..slab.width));
                while starts != 0 {
                    let x = index * WORD + starts.trailing_zeros();
                    let color = rgb(row[x as usize], image.format());
                    if color != self.color {
                        self.close_run(y * slab.width + x);
                        self.color = color;
                    }
                    starts &= starts - 1;
                }
            }
        }
        self.end = slab.bottom() * slab.width;
    }

    pub(super) fn is_present(&self) -> bool {
        self.color != NO_COLOR
    }

    /// Lays black under a bitmap that the other layers cover.
    pub(super) fn ensure_present(&mut self) {
        if !self.is_present() {
            self.color = 0;
        }
    }

    pub(super) fn finish(&mut self) -> &[u8] {
        self.close_run(self.end);
        &self.data
    }

    fn close_run(&mut self, end: u32) {
        while self.is_present() && self.start < end {
            let length = (end - self.start).min(self.max_run_length);
            self.data.extend(triplet(self.color));
            put_run_length(length, &mut self.data);
            self.start += length;
        }
    }
}
