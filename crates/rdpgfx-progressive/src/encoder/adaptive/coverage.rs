//! Which pixels of a tile show, and which coefficients those depend on.

use std::ops::Range;

use rdpgfx_pixels::tile::{self, Plane};
use rdpgfx_pixels::{Rect, Region};
use rdpgfx_wavelet::Band;

use super::WAVELET;
use crate::component::fixed_point;

const SIDE: usize = tile::SIDE as usize;
/// The low-pass results along a side of the first level.
const MOST_ROWS: usize = SIDE / 2 + 1;

/// A bit for each pixel, the leftmost lowest.
pub(in crate::encoder) struct Coverage([u64; SIDE]);

impl Coverage {
    pub(in crate::encoder) fn of(region: &Region, tile: Rect) -> Self {
        let mut rows = [0; SIDE];
        for part in region.clip(tile).map(|part| part.relative_to(tile.origin())) {
            let bits = u64::MAX >> (tile::SIDE - part.width) << part.x;
            rows[part.y as usize..part.bottom() as usize].iter_mut().for_each(|row| *row |= bits);
        }
        Self(rows)
    }

    pub(super) fn is_whole(&self) -> bool {
        self.0 == [u64::MAX; SIDE]
    }

    /// Makes each hidden sample repeat the nearest in its row that shows, or else the nearest row.
    pub(super) fn pad(&self, plane: &mut Plane) {
        let rows = plane.as_chunks_mut::<SIDE>().0;
        let mut filled_rows = 0;
        for (y, (row, &shown)) in rows.iter_mut().zip(&self.0).enumerate() {
            fill_gaps(row, shown);
            filled_rows |= u64::from(shown != 0) << y;
        }
        fill_gaps(rows, filled_rows);
    }

    /// Copies the samples that show onto `held`, whose own are kept to a picture's range so that
    /// the transform cannot overflow.
    pub(super) fn overlay(&self, shown: &Plane, held: &mut Plane) {
        const LIMIT: i16 = 144 << fixed_point(WAVELET).bits();
        held.iter_mut().for_each(|sample| *sample = (*sample).clamp(-LIMIT, LIMIT));
        let rows = shown.as_chunks::<SIDE>().0.iter().zip(held.as_chunks_mut::<SIDE>().0);
        for ((shown, held), &bits) in rows.zip(&self.0) {
            runs(bits).for_each(|run| held[run.clone()].copy_from_slice(&shown[run]));
        }
    }
}

/// The runs of set bits, from the lowest.
pub(super) fn runs(mut bits: u64) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = (bits != 0).then(|| bits.trailing_zeros())?;
        let end = start + (bits >> start).trailing_ones();
        bits &= u64::MAX.unbounded_shl(end);
        Some(start as usize..end as usize)
    })
}

fn fill_gaps<T: Copy>(items: &mut [T], known: u64) {
    for gap in runs(!known).filter(|_| known != 0) {
        let before = items[gap.start.checked_sub(1).unwrap_or(gap.end)];
        let after = items.get(gap.end).copied().unwrap_or(before);
        let middle = gap.start.midpoint(gap.end);
        items[gap.start..middle].fill(before);
        items[middle..gap.end].fill(after);
    }
}

/// For each band, a bit for each coefficient that no shown pixel depends on.
pub(super) struct Support {
    unused: [[u64; MOST_ROWS]; 10],
}

/// One level's bands: HL, LH, HH and LL.
fn level(rows: &[u64]) -> [[u64; MOST_ROWS]; 4] {
    let [mut hl, mut lh, mut hh, mut ll] = [[0; MOST_ROWS]; 4];
    let any = |range: Range<usize>| {
        rows.iter().take(range.end).skip(range.start).fold(0, |any, row| any | row)
    };
    for n in 0..=rows.len() / 2 {
        // Synthesis spreads L[n] over samples 2n-1 to 2n+1, and H[n] over 2n-1 to 2n+3.
        let first = (2 * n).saturating_sub(1);
        (ll[n], hl[n]) = low_and_high(any(first..2 * n + 2));
        (lh[n], hh[n]) = low_and_high(any(first..2 * n + 4));
    }
    [hl, lh, hh, ll]
}

/// The same along a row.
fn low_and_high(samples: u64) -> (u64, u64) {
    let (even, odd) = (even_bits(samples), even_bits(samples >> 1));
    let low = even | odd | odd << 1;
    (low, low | low >> 1)
}

/// Packs bits 0, 2, 4 and so on side by side.
fn even_bits(bits: u64) -> u64 {
    const MASKS: [u64; 5] = [
        0x3333_3333_3333_3333,
        0x0F0F_0F0F_0F0F_0F0F,
        0x00FF_00FF_00FF_00FF,
        0x0000_FFFF_0000_FFFF,
        0x0000_0000_FFFF_FFFF,
    ];
    let halve = |bits: u64, (step, mask)| (bits | bits >> (1 << step)) & mask;
    MASKS.into_iter().enumerate().fold(bits & 0x5555_5555_5555_5555, halve)
}

impl Support {
    pub(super) fn of(coverage: &Coverage) -> Self {
        let [hl1, lh1, hh1, ll1] = level(&coverage.0);
        let [hl2, lh2, hh2, ll2] = level(&ll1);
        let [hl3, lh3, hh3, ll3] = level(&ll2[..MOST_ROWS / 2 + 1]);
        let used = [hl1, lh1, hh1, hl2, lh2, hh2, hl3, lh3, hh3, ll3];
        Self { unused: used.map(|band| band.map(|row| !row)) }
    }

    /// The places in `band` that no shown pixel depends on.
    pub(super) fn unused(&self, band: Band) -> impl Iterator<Item = Range<usize>> {
        const WIDTHS: [usize; 10] = [31, 33, 31, 16, 17, 16, 8, 9, 8, 9];
        let width = WIDTHS[band as usize];
        let rows = WAVELET.range(band).step_by(width).zip(&self.unused[band as usize]);
        rows.flat_map(move |(start, &bits)| {
            runs(bits & !(u64::MAX << width)).map(move |run| start + run.start..start + run.end)
        })
    }
}

#[cfg(test)]
mod tests {
    use rdpgfx_pixels::InstructionSet;
    use rdpgfx_wavelet::{QuantTable, Transform};

    use super::*;

    #[test]
    fn no_shown_pixel_depends_on_an_unused_coefficient() {
        let transform = Transform::new(InstructionSet::PLAIN, WAVELET, fixed_point(WAVELET));
        let tile = Rect::new(0, 0, 64, 64);
        for (x, y, width, height) in [(0, 0, 1, 1), (63, 63, 1, 1), (5, 31, 30, 2), (62, 0, 1, 64)]
        {
            let shown = Rect::new(x, y, width, height);
            let support = Support::of(&Coverage::of(&Region::from_iter([shown]), tile));
            let (mut coefficients, mut samples) = (Plane::ZERO, Plane::ZERO);
            for unused in Band::ALL.into_iter().flat_map(|band| support.unused(band)) {
                unused.for_each(|at| coefficients[at] = 3 + at as i16 % 7);
            }
            assert!(coefficients.iter().filter(|&&value| value != 0).count() > 3000);
            transform.inverse(&coefficients, QuantTable::default(), &mut samples);
            for row in samples.chunks(SIDE).skip(y as usize).take(height as usize) {
                assert!(row[x as usize..][..width as usize].iter().all(|&sample| sample == 0));
            }
        }
    }
}
