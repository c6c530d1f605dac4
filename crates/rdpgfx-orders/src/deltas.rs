//! Delta-encoded points and rectangles (MS-RDPEGDI 2.2.2.2.1.1.1.4 and 2.2.2.2.1.1.1.5).

use std::fmt;
use std::ops::Deref;

use nom::Parser;
use nom::combinator::cond;
use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{Input, bytes, nested, u16};

use crate::fields::{Fields, Point, Rect, Updated};
use crate::numbers::packed_delta;

/// A count and a coded list. Either may change without the other, so the bytes are kept.
#[derive(Clone, Default, PartialEq, Eq)]
struct CodedList {
    count: u8,
    bytes: Vec<u8>,
}

impl CodedList {
    /// Takes the bytes that were `sent`, if any, and visits each entry's `N` components. One whose
    /// zero bit is set is `None`. A fault in bytes sent earlier is reported from the order's `end`.
    fn decode<const N: usize>(
        &mut self,
        sent: Option<Input<'_>>,
        end: usize,
        mut visit: impl FnMut([Option<i16>; N]),
    ) -> Result<(), FieldError> {
        if let Some(sent) = sent {
            sent.rest().clone_into(&mut self.bytes);
        }
        let mut input = sent.unwrap_or(Input::at(&self.bytes, end));
        let count = usize::from(self.count);
        let zero_bits = input.read(bytes("zeroBits", (count * N).div_ceil(8)))?;
        for entry in 0..count {
            let mut components = [None; N];
            for (bit, component) in (entry * N..).zip(&mut components) {
                let present = zero_bits[bit / 8] & (0x80 >> (bit % 8)) == 0;
                *component = input.read(cond(present, packed_delta("CodedDeltaList")))?;
            }
            visit(components);
        }
        Ok(())
    }
}

macro_rules! delta_list {
    ($(#[$doc:meta])* $name:ident of $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Default, PartialEq, Eq)]
        pub struct $name {
            coded: CodedList,
            items: Vec<$item>,
        }

        impl Deref for $name {
            type Target = [$item];

            fn deref(&self) -> &[$item] {
                &self.items
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.items.fmt(formatter)
            }
        }
    };
}

delta_list! {
    /// Up to 255 rectangles, with their deltas already added up.
    DeltaRects of Rect
}

delta_list! {
    /// Up to 255 steps, each from the point before.
    DeltaPoints of Point
}

impl Fields<'_> {
    pub(crate) fn delta_rects(&mut self, list: &mut DeltaRects) -> Updated {
        self.byte(&mut list.coded.count, "nDeltaEntries")?;
        let sent =
            self.next(u16("cbData").flat_map(|size| nested("CodedDeltaList", size.into())))?;
        list.items.clear();
        let mut rect = Rect::default();
        list.coded.decode(sent, self.input.offset(), |[left, top, width, height]| {
            rect.left = rect.left.wrapping_add(left.unwrap_or(0));
            rect.top = rect.top.wrapping_add(top.unwrap_or(0));
            rect.width = width.unwrap_or(rect.width);
            rect.height = height.unwrap_or(rect.height);
            list.items.push(rect);
        })
    }

    pub(crate) fn delta_points(&mut self, list: &mut DeltaPoints) -> Updated {
        self.byte(&mut list.coded.count, "NumDeltaEntries")?;
        let sent = self.variable1("CodedDeltaList")?;
        list.items.clear();
        list.coded.decode(sent, self.input.offset(), |[x, y]| {
            list.items.push(Point { x: x.unwrap_or(0), y: y.unwrap_or(0) });
        })
    }
}
