//! Writing the bit stream of one segment, with unencoded runs wherever they are cheaper.

use std::ops::Range;

use rdpgfx_bits::MsbWriter;

use super::codes::{Code, LITERALS, MAX_LENGTH, RUN_COUNT_BITS, distance_code, length_code};
use crate::lz::Coder;

/// What it takes to start an unencoded run: distance zero, the count, and on average half a byte.
const RUN_BITS: i32 = 10 + RUN_COUNT_BITS as i32 + 4;
const MAX_RUN: usize = (1 << RUN_COUNT_BITS) - 1;

const NO_CODE: Code = (0, 0);

/// A match, or literals if it has no distance.
#[derive(Clone, Copy)]
struct Piece {
    distance_code: Code,
    length: u16,
    /// The bits that it takes beyond eight for each of its bytes.
    excess: i32,
}

/// Collects a segment's pieces, since whether a run pays depends on what comes after its start.
#[derive(Default)]
pub(super) struct SegmentWriter {
    pieces: Vec<Piece>,
    stream: Vec<u8>,
}

impl Coder for SegmentWriter {
    const MIN_LENGTH: usize = 3;

    #[inline(always)]
    fn max_length(&self) -> usize {
        MAX_LENGTH
    }

    #[inline(always)]
    fn literal_bits(&self, byte: u8) -> u32 {
        LITERALS[usize::from(byte)].1
    }

    #[inline(always)]
    fn match_bits(&self, distance: usize, length: usize) -> u32 {
        distance_code(distance).1 + length_code(length).1
    }

    #[inline(always)]
    fn write_literals(&mut self, bytes: &[u8]) {
        let bits = bytes.iter().map(|&byte| self.literal_bits(byte)).sum();
        self.push(NO_CODE, bytes.len(), bits);
    }

    #[inline(always)]
    fn write_match(&mut self, distance: usize, length: usize) {
        let code = distance_code(distance);
        self.push(code, length, code.1 + length_code(length).1);
    }
}

impl SegmentWriter {
    #[inline(always)]
    fn push(&mut self, distance_code: Code, length: usize, bits: u32) {
        let excess = bits as i32 - 8 * length as i32;
        self.pieces.push(Piece { distance_code, length: length as u16, excess });
    }

    /// The stream and trailer for the pieces of `data`, if that is shorter than `data`.
    pub(super) fn finish(&mut self, mut data: &[u8]) -> Option<&[u8]> {
        let room = data.len().saturating_sub(2);
        if self.stream.len() <= room {
            self.stream.resize(room + 1, 0);
        }
        let mut writer = MsbWriter::new(&mut self.stream[..room]);
        let mut pieces = &self.pieces[..];
        while !pieces.is_empty() {
            let run = first_run(pieces);
            for piece in &pieces[..run.start] {
                let bytes;
                (bytes, data) = data.split_at(piece.length.into());
                write_piece(&mut writer, piece, bytes);
            }
            let bytes;
            (bytes, data) = data
                .split_at(pieces[run.clone()].iter().map(|piece| usize::from(piece.length)).sum());
            for part in bytes.chunks(MAX_RUN) {
                let (code, bits) = distance_code(0);
                writer.write(
                    u64::from(code) << RUN_COUNT_BITS | part.len() as u64,
                    bits + RUN_COUNT_BITS,
                );
                writer.aligned_bytes(part);
            }
            pieces = &pieces[run.end..];
        }
        self.pieces.clear();
        let unused_bits = writer.bit_position().wrapping_neg() % 8;
        let length = writer.finish().filter(|&length| length > 0)?;
        self.stream[length] = unused_bits as u8;
        Some(&self.stream[..=length])
    }
}

/// The first pieces that are cheaper as one unencoded run, or an empty range at the end.
///
/// A run takes in weak matches as long as leaving it for them and starting another costs more.
fn first_run(pieces: &[Piece]) -> Range<usize> {
    let (mut run, mut saving, mut best_saving) = (0..0, 0, 0);
    for (index, piece) in pieces.iter().enumerate() {
        saving += piece.excess;
        if saving > best_saving {
            (run.end, best_saving) = (index + 1, saving);
        } else if best_saving > RUN_BITS && best_saving - saving > RUN_BITS {
            break;
        } else if saving <= 0 {
            (run.start, saving, best_saving) = (index + 1, 0, 0);
        }
    }
    if best_saving > RUN_BITS { run } else { pieces.len()..pieces.len() }
}

#[inline(always)]
fn write_piece(writer: &mut MsbWriter<'_>, piece: &Piece, bytes: &[u8]) {
    let mut write = |(code, bits): (u32, u32)| writer.write(code.into(), bits);
    if piece.distance_code == NO_CODE {
        bytes.iter().for_each(|&byte| write(LITERALS[usize::from(byte)]));
    } else {
        write(piece.distance_code);
        write(length_code(bytes.len()));
    }
}
