//! The bits of a NAL unit's payload, read and written (7.2, 7.4.1, 9.1).

use std::io;

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};

use super::Refusal;

/// The bytes of `payload` without its emulation prevention bytes.
#[derive(Clone)]
pub(crate) struct Unescaped<'a> {
    rest: &'a [u8],
    zeros: u8,
}

impl<'a> Unescaped<'a> {
    pub(crate) fn new(payload: &'a [u8]) -> Self {
        Self { rest: payload, zeros: 0 }
    }
}

impl Iterator for Unescaped<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        if self.zeros >= 2 && matches!(self.rest, [3, 0..=3, ..]) {
            self.rest = &self.rest[1..];
            self.zeros = 0;
        }
        let byte = *self.rest.split_off_first()?;
        self.zeros = if byte == 0 { self.zeros.saturating_add(1) } else { 0 };
        Some(byte)
    }
}

impl io::Read for Unescaped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        for (slot, byte) in buffer.iter_mut().zip(self) {
            *slot = byte;
            count += 1;
        }
        Ok(count)
    }
}

/// Appends a NAL unit, with its start code and emulation prevention bytes.
pub(crate) fn write_unit(header: u8, bytes: &[u8], out: &mut Vec<u8>) {
    out.extend([0, 0, 0, 1, header]);
    for &byte in bytes {
        if byte <= 3 && out.ends_with(&[0, 0]) {
            out.push(3);
        }
        out.push(byte);
    }
}

/// Reads a payload.
#[derive(Clone)]
pub(crate) struct Bits<'a> {
    reader: BitReader<Unescaped<'a>, BigEndian>,
    position: usize,
}

impl<'a> Bits<'a> {
    pub(crate) fn new(payload: &'a [u8]) -> Self {
        Self { reader: BitReader::new(Unescaped::new(payload)), position: 0 }
    }

    /// The number of bits read.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn flag(&mut self) -> Result<bool, Refusal> {
        self.position += 1;
        self.reader.read_bit().map_err(|_| Refusal::Damaged)
    }

    pub(crate) fn number(&mut self, bits: u32) -> Result<u32, Refusal> {
        self.position += bits as usize;
        self.reader.read_var(bits).map_err(|_| Refusal::Damaged)
    }

    /// `ue(v)`. A signed code has the same length, so this also skips those.
    pub(crate) fn golomb(&mut self) -> Result<u32, Refusal> {
        // Not `read_unary`, which would follow a run of zeros of any length.
        for zeros in 0..32 {
            if self.flag()? {
                return Ok((1 << zeros) - 1 + self.number(zeros)?);
            }
        }
        Err(Refusal::Damaged)
    }

    /// `ue(v)` up to `most`, or the code of an `se(v)` within half of that either way.
    pub(crate) fn golomb_up_to(&mut self, most: u32) -> Result<u32, Refusal> {
        Some(self.golomb()?).filter(|&value| value <= most).ok_or(Refusal::Damaged)
    }

    pub(crate) fn skip_golombs(&mut self, count: u32) -> Result<(), Refusal> {
        (0..count).try_for_each(|_| self.golomb().map(drop))
    }

    /// `more_rbsp_data`: whether anything comes before the stop bit.
    pub(crate) fn has_more(&self) -> bool {
        let mut rest = self.clone();
        std::iter::from_fn(|| rest.flag().ok()).skip(1).any(|bit| bit)
    }

    /// 7.3.2.1.1.1: six lists of 16 scales, then lists of 64. Each ends early at a scale of zero.
    pub(crate) fn skip_scaling_lists(&mut self, count: usize) -> Result<(), Refusal> {
        for list in 0..count {
            if !self.flag()? {
                continue;
            }
            let mut scale = 8_u8;
            for _ in 0..if list < 6 { 16 } else { 64 } {
                let code = self.golomb_up_to(256)?;
                let step = code.div_ceil(2) as u8;
                scale = scale.wrapping_add(if code % 2 == 1 { step } else { step.wrapping_neg() });
                if scale == 0 {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Writes a payload.
pub(crate) struct Writer(BitWriter<Vec<u8>, BigEndian>);

const INFALLIBLE: &str = "a Vec takes any write";

impl Default for Writer {
    fn default() -> Self {
        Self(BitWriter::new(Vec::new()))
    }
}

impl Writer {
    pub(crate) fn flag(&mut self, bit: bool) {
        self.0.write_bit(bit).expect(INFALLIBLE);
    }

    /// The low `bits` of `value`.
    pub(crate) fn number(&mut self, bits: u32, value: u32) {
        self.0.write_var(bits, u64::from(value) & ((1 << bits) - 1)).expect(INFALLIBLE);
    }

    /// `ue(v)`. Zero is also the `se(v)` for zero.
    pub(crate) fn golomb(&mut self, value: u32) {
        let zeros = (value + 1).ilog2();
        self.number(zeros, 0);
        self.number(zeros + 1, value + 1);
    }

    /// Pads with zeros to a whole byte, then adds `bytes`.
    pub(crate) fn aligned(&mut self, bytes: &[u8]) {
        self.0.aligned_writer().expect(INFALLIBLE).extend_from_slice(bytes);
    }

    /// Adds the stop bit, and appends the whole as a NAL unit.
    pub(crate) fn finish(mut self, header: u8, out: &mut Vec<u8>) {
        self.flag(true);
        write_unit(header, self.0.aligned_writer().expect(INFALLIBLE), out);
    }
}
