//! Run-length encoding of one plane (MS-RDPNSC 3.1.8.1.1).

use fearless_simd::{Simd, dispatch};
use rdpgfx_pixels::InstructionSet;

use super::{END_DATA, LONG_RUN};
use crate::planes::{LANES, SLACK, Scratch, WORD, equal_to_next};

/// The segments of `plane`, up to its [`SLACK`], or the plane itself if they would be no shorter.
pub(super) fn shrink<'a>(set: InstructionSet, plane: &'a [u8], room: &'a mut Scratch) -> &'a [u8] {
    let length = plane.len() - SLACK;
    let end = length.saturating_sub(END_DATA);
    // At worst every two values become three bytes.
    let mut writer = Writer { plane, coded: room.take(length + length / 2), read: 0, written: 0 };
    match set.level() {
        Some(level) => dispatch!(level, simd => vector(simd, &mut writer, end)),
        None => plain(&mut writer, end),
    }
    writer.literals(length);
    if writer.written < length { &writer.coded[..writer.written] } else { &plane[..length] }
}

fn plain(writer: &mut Writer<'_>, end: usize) {
    let mut at = 0;
    for run in writer.plane[..end].chunk_by(|a, b| a == b) {
        if run.len() > 1 {
            writer.literals(at);
            writer.run(at + run.len());
        }
        at += run.len();
    }
}

#[inline(always)]
fn vector<S: Simd>(simd: S, writer: &mut Writer<'_>, end: usize) {
    let mut in_run = false;
    for base in (0..end).step_by(WORD) {
        let mut pairs = equal_to_next(simd, &writer.plane[base..]);
        if end - base <= WORD {
            pairs &= (1 << (end - base - 1)) - 1;
        }
        let mut edges = pairs ^ (pairs << 1 | u64::from(in_run));
        while edges != 0 {
            let at = base + edges.trailing_zeros() as usize;
            if in_run {
                writer.run(at + 1);
            } else {
                writer.literals(at);
            }
            (in_run, edges) = (!in_run, edges & (edges - 1));
        }
    }
}

/// Each method codes the values from `read` to its `end`.
struct Writer<'a> {
    plane: &'a [u8],
    coded: &'a mut [u8],
    read: usize,
    written: usize,
}

impl Writer<'_> {
    #[inline(always)]
    fn literals(&mut self, end: usize) {
        let (from, to) = (&self.plane[self.read..], &mut self.coded[self.written..]);
        let count = end - self.read;
        to[..LANES].copy_from_slice(&from[..LANES]);
        if count > LANES {
            to[..count].copy_from_slice(&from[..count]);
        }
        (self.read, self.written) = (end, self.written + count);
    }

    #[inline(always)]
    fn run(&mut self, end: usize) {
        let (value, length) = (self.plane[self.read], end - self.read);
        let short = u8::try_from(length).ok();
        let segment = &mut self.coded[self.written..][..7];
        segment[..3].copy_from_slice(&[value, value, short.map_or(LONG_RUN, |run| run - 2)]);
        segment[3..].copy_from_slice(&(length as u32).to_le_bytes());
        (self.read, self.written) = (end, self.written + if short.is_some() { 3 } else { 7 });
    }
}
