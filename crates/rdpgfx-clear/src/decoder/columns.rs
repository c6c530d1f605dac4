//! Turns V-bars, which are columns, into the target's rows.

use fearless_simd::{dispatch, prelude::*, u32x4};
use rdpgfx_pixels::{ImageMut, InstructionSet};

use super::pixel::{Pixel, write_row};
use crate::wire::MAX_BAND_HEIGHT;

/// The V-bars that are gathered before any is written: four cache lines of each row.
pub(super) const GROUP: usize = 64;
/// The side of the squares that are transposed. It divides both sides of a group.
const SQUARE: usize = 4;

pub(super) type Column = [Pixel; MAX_BAND_HEIGHT];

/// Writes `count` columns from `left` on, as far down as `band` reaches.
pub(super) fn write(
    set: InstructionSet,
    columns: &[Column; GROUP],
    count: usize,
    band: &mut ImageMut<'_>,
    left: usize,
) {
    match set.level() {
        Some(level) => dispatch!(level, simd => write_vector(simd, columns, count, band, left)),
        None => write_plain(&columns[..count], band, left),
    }
}

fn write_plain(columns: &[Column], band: &mut ImageMut<'_>, left: usize) {
    let format = band.format();
    for (y, row) in band.rows_mut().enumerate() {
        for (x, column) in (left..).zip(columns) {
            write_row(&column[y..=y], &mut row[x..], format);
        }
    }
}

#[inline(always)]
fn write_vector<S: Simd>(
    simd: S,
    columns: &[Column; GROUP],
    count: usize,
    band: &mut ImageMut<'_>,
    left: usize,
) {
    let (format, height) = (band.format(), band.size().height as usize);
    let squares = &columns.as_chunks::<SQUARE>().0[..count.div_ceil(SQUARE)];
    let mut strip = [[[0; SQUARE]; GROUP / SQUARE]; SQUARE];
    for top in (0..height.min(MAX_BAND_HEIGHT)).step_by(SQUARE) {
        for (x, [a, b, c, d]) in squares.iter().enumerate() {
            let a = u32x4::from_slice(simd, &a[top..top + SQUARE]);
            let b = u32x4::from_slice(simd, &b[top..top + SQUARE]);
            let c = u32x4::from_slice(simd, &c[top..top + SQUARE]);
            let d = u32x4::from_slice(simd, &d[top..top + SQUARE]);
            let (upper_ac, upper_bd) = (a.zip_low(c), b.zip_low(d));
            let (lower_ac, lower_bd) = (a.zip_high(c), b.zip_high(d));
            strip[0][x] = *upper_ac.zip_low(upper_bd);
            strip[1][x] = *upper_ac.zip_high(upper_bd);
            strip[2][x] = *lower_ac.zip_low(lower_bd);
            strip[3][x] = *lower_ac.zip_high(lower_bd);
        }
        for (y, pixels) in (top..height).zip(&strip) {
            let row = &mut band.row_mut(y as u32)[left..left + count];
            write_row(pixels.as_flattened(), row, format);
        }
    }
}
