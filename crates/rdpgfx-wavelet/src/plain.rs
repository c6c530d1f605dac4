//! The plain twin of the transform: one line of samples at a time.

use crate::lifting::{Quantiser, even_sample, extrapolate, high_pass, low_pass, odd_sample};
use crate::{Band, Wavelet};

const SIDE: usize = 64;

/// The working square. After each forward level, low-pass results lie left of and above the
/// high-pass ones, as in figure 7 of MS-RDPRFX.
type Square = [[i16; SIDE]; SIDE];

/// One inverse step on a row or a column, into `out`, which is as long as both inputs together.
pub fn inverse_line(low: &[i16], high: &[i16], out: &mut [i16]) {
    // With two more low results than high, a last high result of zero was dropped.
    let dropped = low.len() == high.len() + 2;
    let high = |n: usize| match high.get(n) {
        Some(&value) => value,
        None if dropped => 0,
        None => high[high.len() - 1],
    };
    let even = |n: usize| {
        let n = n.min(low.len() - 1);
        even_sample(low[n], high(n.saturating_sub(1)), high(n))
    };
    for (index, sample) in out.iter_mut().enumerate() {
        let n = index / 2;
        *sample = if index % 2 == 0 { even(n) } else { odd_sample(high(n), even(n), even(n + 1)) };
    }
}

fn forward_line(line: &[i16], low: &mut [i16], high: &mut [i16]) {
    let dropped = low.len() == high.len() + 2;
    let last = line.len() - 1;
    let sample = |index: usize| match line.get(index) {
        Some(&value) => value,
        None if dropped => extrapolate(line[last - 1], line[last]),
        None => line[last - 1],
    };
    for (n, result) in high.iter_mut().enumerate() {
        *result = high_pass(sample(2 * n + 1), sample(2 * n), sample(2 * n + 2));
    }
    let beyond = if dropped { 0 } else { high[high.len() - 1] };
    let high = |n: usize| high.get(n).copied().unwrap_or(beyond);
    for (n, result) in low.iter_mut().enumerate() {
        *result = low_pass(sample(2 * n), high(n.saturating_sub(1)), high(n));
    }
}

/// Calls `visit` with the band, the index among the coefficients, and the cell, for every cell.
fn each_cell(wavelet: Wavelet, square: &mut Square, mut visit: impl FnMut(Band, usize, &mut i16)) {
    for band in Band::ALL {
        let level = wavelet.level((band as usize / 3 + 1).min(3));
        let (low, high) = (0..level.low, level.low..level.side());
        let (columns, rows) = match level.bands.iter().position(|&other| other == band) {
            Some(0) => (high, low),
            Some(1) => (low, high),
            Some(_) => (high.clone(), high),
            None => (low.clone(), low),
        };
        let cells = square[rows].iter_mut().flat_map(|row| &mut row[columns.clone()]);
        wavelet.range(band).zip(cells).for_each(|(index, cell)| visit(band, index, cell));
    }
}

/// Applies `step` to each of the first `side` rows, and leaves the results as columns.
fn rows_to_columns(square: &mut Square, side: usize, step: impl Fn(&[i16], &mut [i16])) {
    let source = *square;
    for (y, row) in source[..side].iter().enumerate() {
        let mut line = [0; SIDE];
        step(&row[..side], &mut line[..side]);
        square.iter_mut().zip(&line[..side]).for_each(|(row, &value)| row[y] = value);
    }
}

pub(crate) fn inverse(
    wavelet: Wavelet,
    coefficients: &[i16; 4096],
    shifts: &[u32; 10],
    samples: &mut [i16; 4096],
) {
    let mut square = [[0; SIDE]; SIDE];
    each_cell(wavelet, &mut square, |band, index, cell| {
        *cell = coefficients[index] << shifts[band as usize];
    });
    for level in [3, 2, 1].map(|number| wavelet.level(number)) {
        let step = |line: &[i16], out: &mut [i16]| {
            inverse_line(&line[..level.low], &line[level.low..], out);
        };
        rows_to_columns(&mut square, level.side(), step);
        rows_to_columns(&mut square, level.side(), step);
    }
    samples.copy_from_slice(square.as_flattened());
}

pub(crate) fn forward(
    wavelet: Wavelet,
    samples: &[i16; 4096],
    quantisers: &[Quantiser; 10],
    coefficients: &mut [i16; 4096],
) {
    let mut square = [[0; SIDE]; SIDE];
    square.as_flattened_mut().copy_from_slice(samples);
    for level in [1, 2, 3].map(|number| wavelet.level(number)) {
        let step = |line: &[i16], out: &mut [i16]| {
            let (low, high) = out.split_at_mut(level.low);
            forward_line(line, low, high);
        };
        let unchanged = |line: &[i16], out: &mut [i16]| out.copy_from_slice(line);
        // Columns go first (3.1.8.1.4), so the square is turned before and after.
        rows_to_columns(&mut square, level.side(), unchanged);
        rows_to_columns(&mut square, level.side(), step);
        rows_to_columns(&mut square, level.side(), step);
        rows_to_columns(&mut square, level.side(), unchanged);
    }
    each_cell(wavelet, &mut square, |band, index, cell| {
        coefficients[index] = quantisers[band as usize].apply(*cell);
    });
}
