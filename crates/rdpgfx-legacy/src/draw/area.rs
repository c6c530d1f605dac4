//! Rectangles as orders give them, which may lie partly outside their surface.

use rdpgfx_orders::Bounds;
use rdpgfx_pixels::{Rect, Size};

/// The right and bottom edges are exclusive. An area is empty if its edges meet or cross.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub(crate) left: i32,
    pub(crate) top: i32,
    pub(crate) right: i32,
    pub(crate) bottom: i32,
}

impl Area {
    pub(crate) fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { left: x, top: y, right: x.saturating_add(width), bottom: y.saturating_add(height) }
    }

    /// An area of this size, with its corner at `x` and `y`.
    pub(crate) fn at(x: i32, y: i32, size: Size) -> Self {
        let side = |length| i32::try_from(length).unwrap_or(i32::MAX);
        Self::new(x, y, side(size.width), side(size.height))
    }

    pub(crate) fn exclusive(Bounds { left, top, right, bottom }: Bounds) -> Self {
        Self { left: left.into(), top: top.into(), right: right.into(), bottom: bottom.into() }
    }

    pub(crate) fn inclusive(bounds: Bounds) -> Self {
        let area = Self::exclusive(bounds);
        Self { right: area.right + 1, bottom: area.bottom + 1, ..area }
    }

    pub(crate) fn width(self) -> i32 {
        self.right.saturating_sub(self.left).max(0)
    }

    pub(crate) fn height(self) -> i32 {
        self.bottom.saturating_sub(self.top).max(0)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    /// The smallest area that holds both. `other` must not be empty.
    pub(crate) fn hull(self, other: Self) -> Self {
        if self.is_empty() {
            return other;
        }
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    /// The area must have been clipped to a surface.
    pub(crate) fn rect(self) -> Rect {
        Rect::new(self.left as u32, self.top as u32, self.width() as u32, self.height() as u32)
    }
}

impl From<rdpgfx_orders::Rect> for Area {
    fn from(rect: rdpgfx_orders::Rect) -> Self {
        Self::new(rect.left.into(), rect.top.into(), rect.width.into(), rect.height.into())
    }
}
