//! Arrays inside PDUs, without allocation.

use std::{fmt, iter::FusedIterator, slice};

use nom::Parser;
use nom::combinator::recognize;
use nom::multi::fold;
use rdpgfx_bits::FieldWriter;
use rdpgfx_bits::parse::{FieldParser, Input, Parsed, u16};

use crate::layout::{Layout, Name, Wire, Written, at_most};

/// What a [`List`] can hold. It cannot be implemented outside this crate.
pub trait Element<'a>: Wire<'a> {}

impl<'a, T: Wire<'a>> Element<'a> for T {}

/// An array in a PDU: a view of parsed bytes or, for writing, of the caller's slice.
///
/// ```
/// use rdpgfx_pdu::{CacheSlot, List};
///
/// let list = List::new(&[CacheSlot(6), CacheSlot(9)]);
/// assert_eq!(list.iter().last(), Some(CacheSlot(9)));
/// ```
#[derive(Clone, Copy)]
pub struct List<'a, T>(Source<'a, T>);

#[derive(Clone, Copy, Debug)]
enum Source<'a, T> {
    Slice(&'a [T]),
    /// `count` elements that are known to parse.
    Wire {
        bytes: &'a [u8],
        count: usize,
    },
}

impl<'a, T: Element<'a>> List<'a, T> {
    /// A list of these elements.
    pub const fn new(elements: &'a [T]) -> Self {
        Self(Source::Slice(elements))
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        match self.0 {
            Source::Slice(elements) => elements.len(),
            Source::Wire { count, .. } => count,
        }
    }

    /// Whether there is no element.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The elements, by value.
    pub fn iter(&self) -> Elements<'a, T> {
        Elements(self.0)
    }

    /// Checks `count` elements, and keeps only their bytes.
    #[inline]
    pub(crate) fn parser(count: usize, field: Name) -> impl FieldParser<'a, Self> {
        let elements = fold(count, move |input| T::parse(input, field), || (), |(), _| ());
        recognize(elements)
            .map(move |list: Input<'a>| Self(Source::Wire { bytes: list.rest(), count }))
    }

    pub(crate) fn write(self, out: &mut Vec<u8>, field: Name) -> Written {
        self.iter().try_for_each(|element| element.write(out, field))
    }
}

impl<'a, T: Element<'a>> Default for List<'a, T> {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl<'a, T: Element<'a>> From<&'a [T]> for List<'a, T> {
    fn from(elements: &'a [T]) -> Self {
        Self::new(elements)
    }
}

impl<'a, T: Element<'a>, const N: usize> From<&'a [T; N]> for List<'a, T> {
    fn from(elements: &'a [T; N]) -> Self {
        Self::new(elements)
    }
}

impl<'a, T: Element<'a>> From<&'a T> for List<'a, T> {
    fn from(element: &'a T) -> Self {
        Self::new(slice::from_ref(element))
    }
}

impl<'a, T: Element<'a>> IntoIterator for List<'a, T> {
    type Item = T;
    type IntoIter = Elements<'a, T>;

    fn into_iter(self) -> Elements<'a, T> {
        self.iter()
    }
}

impl<'a, T: Element<'a>> IntoIterator for &List<'a, T> {
    type Item = T;
    type IntoIter = Elements<'a, T>;

    fn into_iter(self) -> Elements<'a, T> {
        self.iter()
    }
}

impl<'a, T: Element<'a> + PartialEq> PartialEq for List<'a, T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<'a, T: Element<'a> + Eq> Eq for List<'a, T> {}

impl<'a, T: Element<'a> + fmt::Debug> fmt::Debug for List<'a, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

/// An iterator over a [`List`].
#[derive(Clone, Debug)]
pub struct Elements<'a, T>(Source<'a, T>);

impl<'a, T: Element<'a>> Iterator for Elements<'a, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        match &mut self.0 {
            Source::Slice(elements) => elements.split_off_first().copied(),
            Source::Wire { bytes, count } => {
                *count = count.checked_sub(1)?;
                let (input, element) = T::parse(Input::new(bytes), "").ok()?;
                *bytes = input.rest();
                Some(element)
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = List(self.0).len();
        (count, Some(count))
    }
}

impl<'a, T: Element<'a>> ExactSizeIterator for Elements<'a, T> {}
impl<'a, T: Element<'a>> FusedIterator for Elements<'a, T> {}

/// A 16-bit count, then that many elements.
pub(crate) struct Counted(pub(crate) Name, pub(crate) Name);

impl<'a, T: Element<'a>> Layout<'a, List<'a, T>> for Counted {
    #[inline]
    fn parse(self, input: Input<'a>) -> Parsed<'a, List<'a, T>> {
        u16(self.0).flat_map(|count| List::parser(count.into(), self.1)).parse(input)
    }

    fn write(self, list: List<'a, T>, out: &mut Vec<u8>) -> Written {
        out.put_u16(at_most(u16::MAX, list.len() as u64, self.0)?);
        list.write(out, self.1)
    }
}
