//! Delta and run-length encoding of one plane (MS-RDPEGDI 3.1.9.2).
//!
//! The segments are the fewest bytes that a row can take. A run saves at least three values and
//! adds at most one control byte, so every run is taken. Sending one of its values raw costs a
//! byte and saves at most one, so every run is taken whole.

use fearless_simd::{Simd, dispatch};
use rdpgfx_pixels::InstructionSet;

use crate::planes::{Scratch, WORD, equal_to_next};

/// The most that either half of a control byte counts (2.2.2.5.1.2).
const NIBBLE: usize = 15;
const SHORTEST_RUN: usize = 3;
/// The longest run of a segment without raw values.
const LONGEST_RUN: usize = 47;
/// Rows are coded in bands of about this many samples, which stay in the first-level cache.
const BAND: usize = 8192;

/// Memory for one band.
#[derive(Clone, Debug, Default)]
pub(super) struct Shrinker {
    deltas: Scratch,
    coded: Scratch,
}

impl Shrinker {
    /// Appends the segments of `plane`, which has rows of `width` values.
    pub(super) fn shrink(
        &mut self,
        set: InstructionSet,
        plane: &[u8],
        width: usize,
        out: &mut Vec<u8>,
    ) {
        let band = BAND.next_multiple_of(width).min(plane.len());
        // At worst each value has a control byte of its own.
        let (values, coded) = (self.deltas.take(band), self.coded.take(2 * band));
        for start in (0..plane.len()).step_by(band) {
            let length = band.min(plane.len() - start);
            set.vectorize(
                #[inline(always)]
                || deltas(&plane[..start + length], start, width, values),
            );
            let written = match set.level() {
                Some(level) => dispatch!(level, simd => vector(simd, values, length, width, coded)),
                None => plain(values, length, width, coded),
            };
            out.extend_from_slice(&coded[..written]);
        }
    }
}

/// From `start` on, each sample less the one above, with the sign in the low bit. The first row
/// stays as it is.
#[inline(always)]
fn deltas(plane: &[u8], start: usize, width: usize, values: &mut [u8]) {
    let from = start.max(width);
    let (first_row, values) = values.split_at_mut(from - start);
    first_row.copy_from_slice(&plane[start..from]);
    for ((value, sample), above) in
        values.iter_mut().zip(&plane[from..]).zip(&plane[from - width..])
    {
        let delta = sample.wrapping_sub(*above) as i8;
        *value = ((delta << 1) ^ (delta >> 7)) as u8;
    }
}

fn plain(values: &[u8], length: usize, width: usize, coded: &mut [u8]) -> usize {
    let mut writer = Writer { values, coded, read: 0, written: 0 };
    let mut at = 0;
    for row in values[..length].chunks_exact(width) {
        for (index, equal) in row.chunk_by(|a, b| a == b).enumerate() {
            // A row starts as if after a zero.
            let run = equal.len() - usize::from(index > 0 || equal[0] != 0);
            at += equal.len();
            if run >= SHORTEST_RUN {
                writer.segments(at - run, at);
            }
        }
        writer.finish_row(at);
    }
    writer.written
}

#[inline(always)]
fn vector<S: Simd>(simd: S, values: &[u8], length: usize, width: usize, coded: &mut [u8]) -> usize {
    let mut writer = Writer { values, coded, read: 0, written: 0 };
    for row in (0..length).step_by(width) {
        let end = row + width;
        let (mut carry, mut before) = (u64::from(values[row] == 0), 0);
        let (mut in_run, mut run_start) = (false, 0);
        let mut base = row;
        while base < end {
            let pairs = equal_to_next(simd, &values[base..]);
            let repeats = pairs << 1 | carry;
            // Set from the third value of a run to its last.
            let sure = repeats & (repeats << 1 | before >> 63) & (repeats << 2 | before >> 62);
            let mut edges = sure ^ (sure << 1 | u64::from(in_run));
            if end - base < WORD {
                edges &= (1 << (end - base)) - 1;
            }
            while edges != 0 {
                let at = base + edges.trailing_zeros() as usize;
                if in_run {
                    writer.segments(run_start, at);
                } else {
                    run_start = at + 1 - SHORTEST_RUN;
                }
                (in_run, edges) = (!in_run, edges & (edges - 1));
            }
            (carry, before, base) = (pairs >> 63, repeats, base + WORD);
        }
        if in_run {
            writer.segments(run_start, end);
        }
        writer.finish_row(end);
    }
    writer.written
}

struct Writer<'a> {
    values: &'a [u8],
    coded: &'a mut [u8],
    read: usize,
    written: usize,
}

impl Writer<'_> {
    /// Raw values up to `run_start`, then a run up to `end`.
    #[inline(always)]
    fn segments(&mut self, run_start: usize, end: usize) {
        while run_start - self.read > NIBBLE {
            self.short_segment(NIBBLE, 0);
        }
        let (raw, mut run) = (run_start - self.read, end - run_start);
        if raw > 0 {
            let part = first_part(run, NIBBLE);
            self.short_segment(raw, part);
            run -= part;
        }
        while run > 0 {
            let part = first_part(run, LONGEST_RUN);
            // A run of 16 or more has its two halves exchanged.
            self.coded[self.written] = (part as u8).rotate_left(if part > NIBBLE { 4 } else { 0 });
            (self.written, run) = (self.written + 1, run - part);
        }
        self.read = end;
    }

    #[inline(always)]
    fn finish_row(&mut self, end: usize) {
        self.segments(end, end);
    }

    /// Copies 16 values whatever `raw` is, which takes one vector.
    #[inline(always)]
    fn short_segment(&mut self, raw: usize, run: usize) {
        let segment = &mut self.coded[self.written..self.written + 17];
        segment[0] = (raw << 4 | run) as u8;
        segment[1..].copy_from_slice(&self.values[self.read..self.read + 16]);
        (self.read, self.written) = (self.read + raw, self.written + 1 + raw);
    }
}

/// The most of `run`, up to `longest`, that leaves nothing or enough for another run.
#[inline(always)]
fn first_part(run: usize, longest: usize) -> usize {
    if run <= longest { run } else { longest.min(run - SHORTEST_RUN) }
}
