//! `nom` parsers for little-endian fields, whose failures name the field and its offset.
//!
//! These are the leaves. `nom`'s own combinators join them: tuples for a structure, `flat_map` for
//! what a length measures, `and_then` to look inside it, and `fold` or `fill` for a counted list.
//! None allocates. Loops over runs and pixels use [`FieldReader`](crate::FieldReader) instead.
//!
//! ```
//! use nom::{Parser, sequence::preceded};
//! use rdpgfx_bits::parse::{Input, bytes, u8, u16};
//!
//! let name = || u8("length").flat_map(|length| bytes("name", length.into()));
//! let record = || preceded(u16("magic").tag(0xCAFE, "0xcafe"), name());
//! assert_eq!(Input::new(b"\xFE\xCA\x02hi").read(record()), Ok(&b"hi"[..]));
//! let error = Input::new(b"\xFE\xCA\x03hi").read(record()).unwrap_err();
//! assert_eq!((error.field(), error.offset()), ("name", 3));
//! ```

use std::iter::{Copied, Enumerate};
use std::marker::PhantomData;
use std::slice;

use nom::bytes::complete::take;
use nom::error::{ErrorKind, FromExternalError, ParseError};
use nom::number::complete::{le_u8, le_u16, le_u32, le_u64};
use nom::{IResult, Needed, OutputMode, PResult, Parser};

use crate::FieldError;

/// Bytes that know where they lie in the outermost input.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Input<'a> {
    /// Starts at offset zero.
    #[inline]
    pub fn new(data: &'a [u8]) -> Self {
        Self::at(data, 0)
    }

    /// `data`, which lies at `offset` in some larger input.
    #[inline]
    pub fn at(data: &'a [u8], offset: usize) -> Self {
        Self { rest: data, offset }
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

    /// Runs `parser` and moves past what it read. After an error nothing has moved.
    #[inline]
    pub fn read<T>(&mut self, mut parser: impl FieldParser<'a, T>) -> Result<T, FieldError> {
        match parser.parse_complete(*self) {
            Ok((rest, value)) => {
                *self = rest;
                Ok(value)
            }
            Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => Err(fault.0),
            Err(nom::Err::Incomplete(_)) => Err(Fault::from_error_kind(*self, ErrorKind::Eof).0),
        }
    }

    #[inline]
    fn truncated(self, field: &'static str, needed: usize) -> nom::Err<Fault> {
        let available = self.rest.len();
        let error = FieldError::Truncated { field, offset: self.offset, needed, available };
        nom::Err::Error(Fault(error))
    }
}

impl<'a> nom::Input for Input<'a> {
    type Item = u8;
    type Iter = Copied<slice::Iter<'a, u8>>;
    type IterIndices = Enumerate<Self::Iter>;

    #[inline]
    fn input_len(&self) -> usize {
        self.rest.len()
    }

    #[inline]
    fn take(&self, index: usize) -> Self {
        Self::at(&self.rest[..index], self.offset)
    }

    #[inline]
    fn take_from(&self, index: usize) -> Self {
        Self::at(&self.rest[index..], self.offset + index)
    }

    #[inline]
    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(u8) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    #[inline]
    fn iter_elements(&self) -> Self::Iter {
        self.rest.iter().copied()
    }

    #[inline]
    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    #[inline]
    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        nom::Input::slice_index(&self.rest, count)
    }
}

impl nom::Offset for Input<'_> {
    #[inline]
    fn offset(&self, second: &Self) -> usize {
        second.offset - self.offset
    }
}

/// A [`FieldError`] on its way through `nom`, which so stays out of that type's interface.
#[derive(Debug)]
pub struct Fault(FieldError);

impl ParseError<Input<'_>> for Fault {
    /// Only for a combinator that fails by itself, with no field to blame.
    #[cold]
    fn from_error_kind(input: Input<'_>, _: ErrorKind) -> Self {
        Self(FieldError::Invalid {
            field: "the byte",
            offset: input.offset,
            value: input.rest.first().map_or(0, |&byte| byte.into()),
            expected: "the start of a whole structure",
        })
    }

    /// The innermost field is the one to name.
    #[inline]
    fn append(_: Input<'_>, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

/// A number that a check refused. `nom` supplies its offset.
struct Refused {
    field: &'static str,
    value: u64,
    expected: &'static str,
}

impl FromExternalError<Input<'_>, Refused> for Fault {
    #[inline]
    fn from_external_error(input: Input<'_>, _: ErrorKind, refused: Refused) -> Self {
        let Refused { field, value, expected } = refused;
        Self(FieldError::Invalid { field, offset: input.offset, value, expected })
    }
}

/// What is left of the input and a `T`, or the field at fault.
pub type Parsed<'a, T> = IResult<Input<'a>, T, Fault>;

/// Any `nom` parser from an [`Input`] to a `T`.
pub trait FieldParser<'a, T>: Parser<Input<'a>, Output = T, Error = Fault> {}

impl<'a, T, P: Parser<Input<'a>, Output = T, Error = Fault>> FieldParser<'a, T> for P {}

/// The parser of a named number.
#[derive(Clone, Copy, Debug)]
pub struct Number<T> {
    field: &'static str,
    kind: PhantomData<T>,
}

macro_rules! numbers {
    ($($name:ident by $parser:ident),*) => {$(
        #[doc = concat!("A `", stringify!($name), "`.")]
        #[inline]
        pub const fn $name(field: &'static str) -> Number<$name> {
            Number { field, kind: PhantomData }
        }

        impl<'a> Parser<Input<'a>> for Number<$name> {
            type Output = $name;
            type Error = Fault;

            #[inline]
            fn process<M: OutputMode>(&mut self, input: Input<'a>) -> PResult<M, Input<'a>, $name, Fault> {
                let length = size_of::<$name>();
                let mut number = |input: Input<'a>| match $parser::<_, ()>(input.rest) {
                    Ok((rest, value)) => Ok((Input::at(rest, input.offset + length), value)),
                    Err(_) => Err(input.truncated(self.field, length)),
                };
                number.process::<M>(input)
            }
        }
    )*};
}
numbers!(u8 by le_u8, u16 by le_u16, u32 by le_u32, u64 by le_u64);

impl<'a, T: Copy + PartialEq + Into<u64>> Number<T>
where
    Self: FieldParser<'a, T>,
{
    /// What `convert` makes of the number. Its error says in words what was expected.
    #[inline]
    pub fn try_map<U>(
        self,
        mut convert: impl FnMut(T) -> Result<U, &'static str>,
    ) -> impl FieldParser<'a, U> {
        let field = self.field;
        self.map_res(move |value| {
            convert(value).map_err(|expected| Refused { field, value: value.into(), expected })
        })
    }

    /// The number, if it is `valid`.
    #[inline]
    pub fn verify(
        self,
        valid: impl Fn(T) -> bool,
        expected: &'static str,
    ) -> impl FieldParser<'a, T> {
        self.try_map(move |value| if valid(value) { Ok(value) } else { Err(expected) })
    }

    /// The number, if it is `tag`.
    #[inline]
    pub fn tag(self, tag: T, expected: &'static str) -> impl FieldParser<'a, T> {
        self.verify(move |value| value == tag, expected)
    }
}

/// The next `count` bytes, as an input of their own. Offsets carry on.
#[inline]
pub fn nested<'a>(field: &'static str, count: usize) -> impl FieldParser<'a, Input<'a>> {
    move |input: Input<'a>| {
        take::<_, _, ()>(count)(input).map_err(|_| input.truncated(field, count))
    }
}

/// The next `count` bytes.
#[inline]
pub fn bytes<'a>(field: &'static str, count: usize) -> impl FieldParser<'a, &'a [u8]> {
    nested(field, count).map(|input| input.rest)
}

/// The body of a RemoteFX or Progressive block. Its `blockLen` also counts itself and the 16-bit
/// type before it.
#[inline]
pub fn block_body(input: Input<'_>) -> Parsed<'_, Input<'_>> {
    u32("blockLen")
        .try_map(|length| length.checked_sub(6).ok_or("at least 6"))
        .flat_map(|length| nested("the block's body", length as usize))
        .parse(input)
}

#[cfg(test)]
mod tests {
    use nom::combinator::recognize;
    use nom::multi::fold;

    use super::*;

    #[test]
    fn a_refused_number_inside_a_block_has_the_offset_of_the_whole_input() {
        let mut input = Input::new(&[1, 0, 9, 0, 0, 0, 7, 32, 0]);
        let body = block_body.and_then((u8("ctxId"), u16("tileSize").tag(64, "64")));
        let error = input.read((u16("blockType"), body)).unwrap_err();
        assert_eq!(error.to_string(), "tileSize at offset 7 is 32 (0x20): expected 64");
        assert_eq!(input.offset(), 0);
    }

    #[test]
    fn a_counted_list_blames_the_element_that_is_cut_short() {
        let items = |count| recognize(fold(usize::from(count), u16("item"), || (), |(), _| ()));
        let read = |data| Input::new(data).read(u8("count").flat_map(items)).map(|list| list.rest);
        assert_eq!(read(&[0, 9]), Ok(&[][..]));
        assert_eq!(read(&[1, 2, 3, 4, 5]), Ok(&[2, 3][..]));
        assert_eq!(
            read(&[2, 2, 3, 4]),
            Err(FieldError::Truncated { field: "item", offset: 3, needed: 2, available: 1 })
        );
    }
}
