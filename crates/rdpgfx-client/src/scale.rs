//! Placing a surface on the output or in a window, with bilinear scaling where the sizes differ.

use rdpgfx_pixels::{Image, ImageMut, Point, Rect, Size};

use crate::limits::copy_work;

/// Columns whose taps are worked out at a time, so that they fit on the stack.
const STRIP: usize = 256;

/// The top left `source` pixels of a surface, stretched over `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    pub(crate) source: Size,
    pub(crate) target: Rect,
}

impl Placement {
    pub(crate) fn is_scaled(self) -> bool {
        self.source != self.target.size()
    }

    /// The pixels within `clip` that depend on `changed` pixels of the surface.
    fn project(self, changed: Rect, clip: Rect) -> Option<Rect> {
        let mut rect = changed.intersection(self.source.bounds())?;
        if self.is_scaled() {
            let (left, right) = reach(rect.x, rect.right(), self.source.width, self.target.width);
            let (top, bottom) =
                reach(rect.y, rect.bottom(), self.source.height, self.target.height);
            rect = Rect::from_edges(left, top, right, bottom);
        }
        rect.offset_by(self.target.origin()).intersection(clip)
    }

    /// What to draw for `changed`: its rectangles, or their hull if that is no more work.
    pub(crate) fn project_all(
        self,
        changed: &[Rect],
        clip: Rect,
    ) -> impl Iterator<Item = Rect> + Clone + Sync {
        let rects = changed.iter().filter_map(move |&rect| self.project(rect, clip));
        let hull = rects.clone().fold(Rect::default(), Rect::hull);
        let area = rects.clone().map(Rect::area).fold(0, u64::saturating_add);
        let whole = (area > 0 && area >= hull.area()).then_some(hull);
        rects.take(if whole.is_some() { 0 } else { usize::MAX }).chain(whole)
    }

    /// The work of drawing `changed`, leaving out any scaling.
    pub(crate) fn work(self, changed: &[Rect], clip: Rect) -> u64 {
        let work = self.project_all(changed, clip).map(|rect| copy_work(rect.size()));
        work.fold(0, u64::saturating_add)
    }

    /// Draws `rects`, which lie within the target.
    pub(crate) fn draw(
        self,
        surface: &Image<'_>,
        rects: impl Iterator<Item = Rect> + Clone + Sync,
        into: &mut ImageMut<'_>,
    ) {
        if self.is_scaled() {
            rects.for_each(|rect| self.draw_scaled(surface, rect, into));
        } else {
            into.copy_parts_from(surface, self.target.origin(), rects);
        }
    }

    /// A pixel does not depend on which rectangle it is drawn with, so updates leave no seams.
    fn draw_scaled(self, surface: &Image<'_>, rect: Rect, into: &mut ImageMut<'_>) {
        let part = rect.relative_to(self.target.origin());
        for skip in (0..rect.width).step_by(STRIP) {
            let size = Size::new((rect.width - skip).min(STRIP as u32), rect.height);
            if let Ok(strip) = into.crop(Rect::at(Point::new(rect.x + skip, rect.y), size)) {
                self.scale_strip(surface, Point::new(part.x + skip, part.y), strip);
            }
        }
    }

    fn scale_strip(self, surface: &Image<'_>, corner: Point, mut strip: ImageMut<'_>) {
        let mut columns = [Tap::default(); STRIP];
        for (step, tap) in (0..strip.size().width).zip(&mut columns) {
            *tap = Tap::new(corner.x + step, self.source.width, self.target.width);
        }
        let (from, into) = (surface.format(), strip.format());
        for (step, row) in (0..strip.size().height).zip(strip.rows_mut()) {
            let rows = Tap::new(corner.y + step, self.source.height, self.target.height);
            let (upper, lower) = (surface.row(rows.first), surface.row(rows.second));
            for (pixel, tap) in row.iter_mut().zip(&columns) {
                let along = |row: &[[u8; 4]]| {
                    tap.mix(spread(row[tap.first as usize]), spread(row[tap.second as usize]))
                };
                *pixel = into.pack(from.unpack(gather(rows.mix(along(upper), along(lower)))));
            }
        }
    }
}

/// The target pixels whose taps can touch source pixels `start..end`.
fn reach(start: u32, end: u32, source: u32, target: u32) -> (u32, u32) {
    let (source, target) = (u64::from(source), u64::from(target));
    let first = u64::from(start.saturating_sub(1)) * target / source;
    let last = ((u64::from(end) + 1) * target).div_ceil(source).min(target);
    (first as u32, last as u32)
}

/// The two source pixels around a target pixel's centre, and the second's share of 256.
#[derive(Clone, Copy, Default)]
struct Tap {
    first: u32,
    second: u32,
    share: u32,
}

/// The low byte of each 16-bit lane.
const LANES: u64 = 0x00FF_00FF_00FF_00FF;

impl Tap {
    fn new(index: u32, source: u32, target: u32) -> Self {
        let centre = (2 * u64::from(index) + 1) * u64::from(source) * 128 / u64::from(target);
        let position = centre.saturating_sub(128) as u32;
        let first = position >> 8;
        Self { first, second: (first + 1).min(source - 1), share: position & 0xFF }
    }

    #[inline]
    fn mix(self, first: u64, second: u64) -> u64 {
        const HALF: u64 = 0x0080_0080_0080_0080;
        let share = u64::from(self.share);
        (first * (256 - share) + second * share + HALF) >> 8 & LANES
    }
}

/// Gives each channel a 16-bit lane, so that one multiplication serves all four.
#[inline]
fn spread(pixel: [u8; 4]) -> u64 {
    let pixel = u64::from(u32::from_le_bytes(pixel));
    (pixel | pixel << 24) & LANES
}

#[inline]
fn gather(lanes: u64) -> [u8; 4] {
    ((lanes | lanes >> 24) as u32).to_le_bytes()
}
