//! A picture, and what its caller knows about it.

use rdpgfx_pixels::{Image, Point, Rect};

/// Pixels that were at `from` in the last picture, and are now at `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Where they were.
    pub from: Rect,
    /// Where their top left corner is now.
    pub to: Point,
}

impl Move {
    /// A scroll, or a window that has been dragged.
    pub const fn new(from: Rect, to: Point) -> Self {
        Self { from, to }
    }

    pub(crate) fn destination(self) -> Rect {
        Rect::at(self.to, self.from.size())
    }
}

/// An image with optional hints, all in the image's own coordinates.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Picture<'a> {
    pub(crate) image: Image<'a>,
    pub(crate) damage: Option<&'a [Rect]>,
    pub(crate) moves: &'a [Move],
    pub(crate) video: &'a [Rect],
}

impl<'a> Picture<'a> {
    /// `image`, which is searched all over for changes. Alpha is ignored.
    pub fn new(image: Image<'a>) -> Self {
        Self { image, damage: None, moves: &[], video: &[] }
    }

    /// Only `damage` is searched for changes since the last picture. It may be too large, but a
    /// change outside it can be missed.
    pub fn damage(self, damage: &'a [Rect]) -> Self {
        Self { damage: Some(damage), ..self }
    }

    /// Offsets to try before searching. They are checked against the pixels, so a wrong one costs
    /// only time. They do not count as damage.
    pub fn moves(self, moves: &'a [Move]) -> Self {
        Self { moves, ..self }
    }

    /// Where video is playing: whatever changes there is coded as video from its first frame, text
    /// included, and made sharp when it stops.
    pub fn video(self, video: &'a [Rect]) -> Self {
        Self { video, ..self }
    }
}

/// One monitor's part of a picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MonitorPicture<'a> {
    pub(crate) picture: &'a Picture<'a>,
    /// Where the monitor lies in that.
    pub(crate) rect: Rect,
}

impl MonitorPicture<'_> {
    /// What lies of `rects` on the monitor, counted from its corner.
    pub(crate) fn clip(self, rects: &[Rect]) -> impl Iterator<Item = Rect> {
        let monitor = self.rect;
        rects
            .iter()
            .filter_map(move |rect| Some(rect.intersection(monitor)?.relative_to(monitor.origin())))
    }
}
