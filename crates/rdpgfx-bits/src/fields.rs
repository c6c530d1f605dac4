//! Little-endian fields that know their name and offset.

use nom::bytes::complete::take;
use nom::number::complete::{le_u8, le_u16, le_u32, le_u64};
use nom::{IResult, Parser};

use crate::parse::{Input, block_body};

/// A field that is missing or holds a value that its specification forbids.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldError {
    /// The input, or the structure that encloses the field, ends too soon.
    #[error("{field} at offset {offset} is cut short: it needs {needed} bytes, {available} remain")]
    #[non_exhaustive]
    Truncated {
        /// The field's name in the specification.
        field: &'static str,
        /// Where the field starts.
        offset: usize,
        /// The field's length.
        needed: usize,
        /// The bytes left.
        available: usize,
    },
    /// The field holds a forbidden value.
    #[error("{field} at offset {offset} is {value} ({value:#x}): expected {expected}")]
    #[non_exhaustive]
    Invalid {
        /// The field's name in the specification.
        field: &'static str,
        /// Where the field starts.
        offset: usize,
        /// What the field holds.
        value: u64,
        /// What it may hold, in words.
        expected: &'static str,
    },
}

impl FieldError {
    /// The name of the field at fault.
    pub fn field(&self) -> &'static str {
        let (Self::Truncated { field, .. } | Self::Invalid { field, .. }) = self;
        field
    }

    /// Where that field starts, in bytes from the start of the outermost input.
    pub fn offset(&self) -> usize {
        let (Self::Truncated { offset, .. } | Self::Invalid { offset, .. }) = self;
        *offset
    }
}

/// Reads fields in order, so that every failure names its field and offset.
///
/// ```
/// use rdpgfx_bits::FieldReader;
///
/// let mut reader = FieldReader::new(&[0x01, 0x20, 0x00]);
/// reader.u8("ctxId")?;
/// let size = reader.u16("tileSize")?;
/// let error = reader.require(size == 64, "64").unwrap_err();
/// assert_eq!(error.to_string(), "tileSize at offset 1 is 32 (0x20): expected 64");
/// # Ok::<(), rdpgfx_bits::FieldError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FieldReader<'a> {
    rest: &'a [u8],
    offset: usize,
    last: LastNumber,
}

#[derive(Clone, Copy, Debug, Default)]
struct LastNumber {
    field: &'static str,
    offset: usize,
    value: u64,
}

macro_rules! numbers {
    ($($name:ident by $parser:ident),*) => {$(
        #[doc = concat!("Reads a `", stringify!($name), "`.")]
        #[inline]
        pub fn $name(&mut self, field: &'static str) -> Result<$name, FieldError> {
            let offset = self.offset;
            let value = self.parse(field, size_of::<$name>(), $parser)?;
            self.last = LastNumber { field, offset, value: value.into() };
            Ok(value)
        }
    )*};
}

impl<'a> FieldReader<'a> {
    /// Starts at offset zero.
    #[inline]
    pub fn new(data: &'a [u8]) -> Self {
        Self::at(data, 0)
    }

    /// Reads `data`, which lies at `offset` in some larger input.
    #[inline]
    pub fn at(data: &'a [u8], offset: usize) -> Self {
        Self { rest: data, offset, last: LastNumber::default() }
    }

    #[inline]
    fn parse<T>(
        &mut self,
        field: &'static str,
        needed: usize,
        parser: impl FnOnce(&'a [u8]) -> IResult<&'a [u8], T, ()>,
    ) -> Result<T, FieldError> {
        let Ok((rest, value)) = parser(self.rest) else {
            let (offset, available) = (self.offset, self.rest.len());
            return Err(FieldError::Truncated { field, offset, needed, available });
        };
        self.rest = rest;
        self.offset += needed;
        Ok(value)
    }

    numbers!(u8 by le_u8, u16 by le_u16, u32 by le_u32, u64 by le_u64);

    /// Borrows the next `count` bytes.
    #[inline]
    pub fn bytes(&mut self, field: &'static str, count: usize) -> Result<&'a [u8], FieldError> {
        self.parse(field, count, |input| take(count).parse(input))
    }

    /// Copies the next `N` bytes.
    #[inline]
    pub fn array<const N: usize>(&mut self, field: &'static str) -> Result<[u8; N], FieldError> {
        let mut array = [0; N];
        array.copy_from_slice(self.bytes(field, N)?);
        Ok(array)
    }

    /// Splits off the next `count` bytes as a reader of their own. Offsets carry on.
    #[inline]
    pub fn nested(&mut self, field: &'static str, count: usize) -> Result<Self, FieldError> {
        let offset = self.offset;
        Ok(Self::at(self.bytes(field, count)?, offset))
    }

    /// After a 16-bit block type, reads the 32-bit `blockLen`, which counts both, and splits off the
    /// rest of the block: the framing of RemoteFX and of Progressive.
    #[inline]
    pub fn block_body(&mut self) -> Result<Self, FieldError> {
        let mut input = Input::at(self.rest, self.offset);
        let body = input.read(block_body)?;
        self.rest = input.rest();
        self.offset = input.offset();
        Ok(Self::at(body.rest(), body.offset()))
    }

    /// The error that blames the number read last.
    #[inline]
    pub fn invalid(&self, expected: &'static str) -> FieldError {
        let LastNumber { field, offset, value } = self.last;
        FieldError::Invalid { field, offset, value, expected }
    }

    /// Blames the number read last unless `valid` holds.
    #[inline]
    pub fn require(&self, valid: bool, expected: &'static str) -> Result<(), FieldError> {
        if valid { Ok(()) } else { Err(self.invalid(expected)) }
    }

    /// The offset of the next field.
    #[inline]
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The bytes not yet read.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Whether every byte has been read.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }
}

/// Appends little-endian fields to a `Vec<u8>`.
pub trait FieldWriter {
    /// Appends a `u16`.
    fn put_u16(&mut self, value: u16);
    /// Appends a `u32`.
    fn put_u32(&mut self, value: u32);
    /// Appends a `u64`.
    fn put_u64(&mut self, value: u64);
    /// Overwrites the `u32` at `offset`: a length that is known only after what it measures.
    fn patch_u32(&mut self, offset: usize, value: u32);
    /// Appends a block of the kind that [`FieldReader::block_body`] reads, around what `body` appends.
    fn put_block(&mut self, kind: u16, body: impl FnOnce(&mut Self));
}

impl FieldWriter for Vec<u8> {
    #[inline]
    fn put_u16(&mut self, value: u16) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn put_u32(&mut self, value: u32) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn put_u64(&mut self, value: u64) {
        self.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn patch_u32(&mut self, offset: usize, value: u32) {
        self[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
    }

    #[inline]
    fn put_block(&mut self, kind: u16, body: impl FnOnce(&mut Self)) {
        let start = self.len();
        self.put_u16(kind);
        self.put_u32(0);
        body(self);
        self.patch_u32(start + 2, (self.len() - start) as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nested_reader_reports_offsets_of_the_whole_input() {
        let mut outer = FieldReader::new(&[1, 0, 2, 3, 4, 5]);
        assert_eq!(outer.u16("type"), Ok(1));
        let mut inner = outer.nested("body", 3).unwrap();
        assert_eq!(inner.u16("first"), Ok(0x0302));
        assert_eq!(
            inner.u16("second"),
            Err(FieldError::Truncated { field: "second", offset: 4, needed: 2, available: 1 })
        );
        assert_eq!(outer.rest(), [5]);
    }

    #[test]
    fn a_length_can_be_patched_in() {
        let mut out = vec![9];
        out.put_u32(0);
        out.put_u16(0x0102);
        out.patch_u32(1, 7);
        assert_eq!(out, [9, 7, 0, 0, 0, 2, 1]);
    }
}
