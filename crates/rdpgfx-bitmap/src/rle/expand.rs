//! Compression orders to pixel values (MS-RDPBCGR 3.1.9).

use rdpgfx_bits::{FieldError, FieldReader};

use super::order::{self, Kind};
use crate::Error;

/// Fills `values`, in rows of `width`, from a stream whose pixels take `BYTES` each.
pub(super) fn expand<const BYTES: usize>(
    data: &[u8],
    white: u32,
    width: usize,
    values: &mut [u32],
) -> Result<(), Error> {
    let mut reader = FieldReader::new(data);
    let (mut at, mut foreground) = (0, white);
    let (mut first_line, mut after_background_run) = (true, false);
    while at < values.len() {
        if first_line && at >= width {
            (first_line, after_background_run) = (false, false);
        }
        let offset = reader.offset();
        let (kind, length) = order::read(&mut reader)?;
        Error::check_run("the order", offset, length, values.len() - at)?;
        if matches!(kind, Kind::SetForegroundRun | Kind::SetMaskImage) {
            foreground = pixel::<BYTES>(&mut reader)?;
        }
        // An order that starts on the first line has a black background to its very end.
        let run = Run { values: &mut values[..at + length], at, width, first_line };
        match kind {
            Kind::BackgroundRun => {
                // Two of them in a row would be one, so the pair stands for a pixel between them.
                if after_background_run {
                    run.over_background(|index| if index == 0 { foreground } else { 0 });
                } else {
                    run.over_background(|_| 0);
                }
            }
            Kind::ForegroundRun | Kind::SetForegroundRun => run.over_background(|_| foreground),
            Kind::MaskImage | Kind::SetMaskImage => {
                run.masked(reader.bytes("bitmask", length.div_ceil(8))?, foreground);
            }
            Kind::FixedMask(mask) => run.masked(&[mask], foreground),
            Kind::DitheredRun => {
                let pair = [pixel::<BYTES>(&mut reader)?, pixel::<BYTES>(&mut reader)?];
                run.pixels().as_chunks_mut().0.fill(pair);
            }
            Kind::ColorRun => run.pixels().fill(pixel::<BYTES>(&mut reader)?),
            Kind::ColorImage => {
                let pixels = reader.bytes("pixels", length * BYTES)?.as_chunks::<BYTES>().0;
                run.pixels().iter_mut().zip(pixels).for_each(|(out, bytes)| *out = value(*bytes));
            }
            Kind::White => run.pixels().fill(white),
            Kind::Black => run.pixels().fill(0),
        }
        after_background_run = kind == Kind::BackgroundRun;
        at += length;
    }
    Ok(())
}

/// The pixels of one order, from `at` on, with all that came before them.
struct Run<'a> {
    values: &'a mut [u32],
    at: usize,
    width: usize,
    first_line: bool,
}

impl<'a> Run<'a> {
    #[inline(always)]
    fn pixels(self) -> &'a mut [u32] {
        &mut self.values[self.at..]
    }

    /// Sets each pixel to the one a row before it, XOR `change` of its index in the run.
    #[inline(always)]
    fn over_background(self, change: impl Fn(usize) -> u32) {
        if self.first_line {
            self.pixels().iter_mut().enumerate().for_each(|(index, out)| *out = change(index));
            return;
        }
        let mut start = self.at;
        while start < self.values.len() {
            let (before, run) = self.values[start - self.width..].split_at_mut(self.width);
            for (index, (out, above)) in run.iter_mut().zip(&*before).enumerate() {
                *out = above ^ change(start - self.at + index);
            }
            start += self.width;
        }
    }

    #[inline(always)]
    fn masked(self, mask: &[u8], foreground: u32) {
        if self.first_line || self.width < 8 {
            return self.over_background(|index| {
                u32::from(mask[index / 8] >> (index % 8) & 1) * foreground
            });
        }
        // A byte of the mask at a time, which the compiler turns into vector code.
        for (start, &bits) in (self.at..).step_by(8).zip(mask) {
            let (before, run) = self.values.split_at_mut(start);
            let above = &before[start - self.width..][..8];
            let pixel = |index: usize| {
                above[index] ^ if u32::from(bits) & (1 << index) != 0 { foreground } else { 0 }
            };
            match run.first_chunk_mut::<8>() {
                Some(group) => *group = std::array::from_fn(pixel),
                None => run.iter_mut().enumerate().for_each(|(index, out)| *out = pixel(index)),
            }
        }
    }
}

#[inline(always)]
fn pixel<const BYTES: usize>(reader: &mut FieldReader<'_>) -> Result<u32, FieldError> {
    reader.array::<BYTES>("pixel").map(value)
}

#[inline(always)]
fn value<const BYTES: usize>(bytes: [u8; BYTES]) -> u32 {
    let mut word = [0; 4];
    word[..BYTES].copy_from_slice(&bytes);
    u32::from_le_bytes(word)
}
