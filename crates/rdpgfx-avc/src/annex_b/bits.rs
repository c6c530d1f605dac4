//! The bits of a NAL unit's payload, read and written (7.2, 7.4.1, 9.1).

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
    bytes: Unescaped<'a>,
    byte: u8,
    position: usize,
}

impl<'a> Bits<'a> {
    pub(crate) fn new(payload: &'a [u8]) -> Self {
        Self { bytes: Unescaped::new(payload), byte: 0, position: 0 }
    }

    /// The number of bits read.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn flag(&mut self) -> Result<bool, Refusal> {
        if self.position.is_multiple_of(8) {
            self.byte = self.bytes.next().ok_or(Refusal::Damaged)?;
        }
        let bit = self.byte >> (7 - self.position % 8) & 1;
        self.position += 1;
        Ok(bit == 1)
    }

    pub(crate) fn number(&mut self, bits: u32) -> Result<u32, Refusal> {
        (0..bits).try_fold(0, |value, _| Ok(value << 1 | u32::from(self.flag()?)))
    }

    /// `ue(v)`. A signed code has the same length, so this also skips those.
    pub(crate) fn golomb(&mut self) -> Result<u32, Refusal> {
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
#[derive(Default)]
pub(crate) struct Writer {
    bytes: Vec<u8>,
    /// The bits of the last byte that are not written yet.
    free: u32,
}

impl Writer {
    pub(crate) fn flag(&mut self, bit: bool) {
        if self.free == 0 {
            self.bytes.push(0);
            self.free = 8;
        }
        self.free -= 1;
        let last = self.bytes.len() - 1;
        self.bytes[last] |= u8::from(bit) << self.free;
    }

    /// The low `bits` of `value`.
    pub(crate) fn number(&mut self, bits: u32, value: u32) {
        (0..bits).rev().for_each(|at| self.flag(value >> at & 1 == 1));
    }

    /// `ue(v)`. Zero is also the `se(v)` for zero.
    pub(crate) fn golomb(&mut self, value: u32) {
        let zeros = (value + 1).ilog2();
        self.number(zeros, 0);
        self.number(zeros + 1, value + 1);
    }

    /// Pads with zeros to a whole byte, then adds `bytes`.
    pub(crate) fn aligned(&mut self, bytes: &[u8]) {
        self.free = 0;
        self.bytes.extend_from_slice(bytes);
    }

    /// Adds the stop bit, and appends the whole as a NAL unit.
    pub(crate) fn finish(mut self, header: u8, out: &mut Vec<u8>) {
        self.flag(true);
        write_unit(header, &self.bytes, out);
    }
}
