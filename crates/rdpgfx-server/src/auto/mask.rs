//! Sets of pixels within one block.

use rdpgfx_pixels::{Point, Rect};

use crate::blocks::BLOCK;

const SIDE: u8 = BLOCK as u8;

/// A rectangle within a block, counted from its corner. The default is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Part {
    pub(super) left: u8,
    pub(super) top: u8,
    pub(super) right: u8,
    pub(super) bottom: u8,
}

impl Part {
    /// What lies of `rect`, in the surface's coordinates, in `block`.
    pub(super) fn of(rect: Rect, block: Point) -> Self {
        let within = |edge: u32, start: u32| edge.saturating_sub(start * BLOCK).min(BLOCK) as u8;
        Self {
            left: within(rect.x, block.x),
            top: within(rect.y, block.y),
            right: within(rect.right(), block.x),
            bottom: within(rect.bottom(), block.y),
        }
        .or_empty()
    }

    /// The smallest part that holds these columns and rows, each a bit.
    #[inline(always)]
    pub(super) fn spanning(columns: u16, rows: u16) -> Self {
        Self {
            left: columns.trailing_zeros() as u8,
            top: rows.trailing_zeros() as u8,
            right: SIDE - columns.leading_zeros() as u8,
            bottom: SIDE - rows.leading_zeros() as u8,
        }
        .or_empty()
    }

    pub(super) fn or_empty(self) -> Self {
        if self.left < self.right && self.top < self.bottom { self } else { Self::default() }
    }

    pub(super) fn is_empty(self) -> bool {
        self.right == 0
    }

    pub(super) fn area(self) -> u32 {
        u32::from(self.right - self.left) * u32::from(self.bottom - self.top)
    }

    /// Its pixels on the surface.
    pub(super) fn rect(self, block: Point) -> Rect {
        let own = Rect::from_edges(
            self.left.into(),
            self.top.into(),
            self.right.into(),
            self.bottom.into(),
        );
        own.offset_by(Point::new(block.x * BLOCK, block.y * BLOCK))
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
        .or_empty()
    }

    /// What is left of it above, below, left and right of `hole`.
    pub(super) fn without(self, hole: Self) -> impl Iterator<Item = Self> {
        let hole = self.intersection(hole);
        let parts = [
            Self { bottom: hole.top, ..self },
            Self { top: hole.bottom.max(self.top), ..self },
            Self { left: self.left, right: hole.left, ..hole },
            Self { left: hole.right, right: self.right, ..hole },
        ];
        parts.into_iter().map(Self::or_empty).filter(|part| !part.is_empty())
    }
}

/// A bit for each pixel of a block, the leftmost lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Mask([u16; BLOCK as usize]);

impl Mask {
    pub(super) fn of(part: Part) -> Self {
        let row = ((1_u32 << part.right) - (1 << part.left)) as u16;
        Self(std::array::from_fn(|y| {
            if (part.top..part.bottom).contains(&(y as u8)) { row } else { 0 }
        }))
    }

    /// The block-sized window at `corner` on four masks: the upper two, then the lower two.
    pub(super) fn window(
        [upper_left, upper_right, lower_left, lower_right]: [Self; 4],
        corner: Point,
    ) -> Self {
        Self(std::array::from_fn(|y| {
            let y = y + corner.y as usize;
            let (left, right) =
                if y < SIDE.into() { (upper_left, upper_right) } else { (lower_left, lower_right) };
            let y = y % usize::from(SIDE);
            ((u32::from(right.0[y]) << SIDE | u32::from(left.0[y])) >> corner.x) as u16
        }))
    }

    pub(super) fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub(super) fn hull(self) -> Part {
        let rows =
            self.0.iter().enumerate().fold(0, |rows, (y, &row)| rows | u16::from(row != 0) << y);
        Part::spanning(self.0.iter().fold(0, |columns, row| columns | row), rows)
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|y| self.0[y] | other.0[y]))
    }

    pub(super) fn within(self, part: Part) -> Self {
        let part = Self::of(part);
        Self(std::array::from_fn(|y| self.0[y] & part.0[y]))
    }

    pub(super) fn without(self, part: Part) -> Self {
        let part = Self::of(part);
        Self(std::array::from_fn(|y| self.0[y] & !part.0[y]))
    }
}
