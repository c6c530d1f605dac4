//! Sets of pixels, as rectangles that do not overlap.

use std::fmt;

use crate::Rect;

/// A set of pixels, held as rectangles that do not overlap.
///
/// The rectangles form bands, top to bottom. Those of one band share their top and bottom edges,
/// run from left to right and do not touch. A region keeps its memory from one use to the next.
#[derive(Clone, Default)]
pub struct Region {
    rects: Vec<Rect>,
    edges: Vec<HorizontalEdge>,
    columns: Vec<u32>,
    /// For each of `columns`, how many more rectangles cover the sweep line right of it than left.
    steps: Vec<i64>,
}

/// Where a rectangle enters (+1) or leaves (-1) the sweep line.
#[derive(Clone, Copy)]
struct HorizontalEdge {
    y: u32,
    left: u32,
    right: u32,
    change: i8,
}

impl Region {
    /// The empty region.
    pub fn new() -> Self {
        Self::default()
    }

    /// Becomes the union of `rects`.
    ///
    /// Time and memory grow with distinct columns times distinct rows, so however many rectangles
    /// there are, clipping them to a surface bounds both by that surface's pixel count.
    pub fn set(&mut self, rects: impl IntoIterator<Item = Rect>) {
        self.rects.clear();
        self.edges.clear();
        self.columns.clear();
        for rect in rects {
            let (left, right) = (rect.x, rect.right());
            if left < right && rect.y < rect.bottom() {
                self.edges.push(HorizontalEdge { y: rect.y, left, right, change: 1 });
                self.edges.push(HorizontalEdge { y: rect.bottom(), left, right, change: -1 });
                self.columns.extend([left, right]);
            }
        }
        self.edges.sort_unstable_by_key(|edge| edge.y);
        self.columns.sort_unstable();
        self.columns.dedup();
        self.steps.clear();
        self.steps.resize(self.columns.len(), 0);

        let mut last_band = 0;
        for index in 1..self.edges.len() {
            let (edge, next_y) = (self.edges[index - 1], self.edges[index].y);
            for (x, change) in [(edge.left, edge.change), (edge.right, -edge.change)] {
                self.steps[self.columns.partition_point(|&column| column < x)] += i64::from(change);
            }
            if next_y > edge.y {
                last_band = self.push_band(edge.y, next_y, last_band);
            }
        }
    }

    /// Adds what the sweep line covers, and returns where the lowest band now starts.
    fn push_band(&mut self, top: u32, bottom: u32, last_band: usize) -> usize {
        let band = self.rects.len();
        let (mut depth, mut left) = (0, 0);
        for (&x, &step) in self.columns.iter().zip(&self.steps).filter(|(_, step)| **step != 0) {
            if depth == 0 {
                left = x;
            }
            depth += step;
            if depth == 0 {
                self.rects.push(Rect::from_edges(left, top, x, bottom));
            }
        }

        let (above, new) = self.rects[last_band..].split_at_mut(band - last_band);
        let continues = |(a, b): (&Rect, &Rect)| (a.x, a.width, a.bottom()) == (b.x, b.width, top);
        if above.len() != new.len() || !above.iter().zip(&*new).all(continues) {
            return band;
        }
        above.iter_mut().for_each(|rect| rect.height += bottom - top);
        self.rects.truncate(band);
        last_band
    }

    /// Becomes empty.
    pub fn clear(&mut self) {
        self.rects.clear();
    }

    /// The rectangles, in bands.
    #[inline]
    pub fn rects(&self) -> &[Rect] {
        &self.rects
    }

    /// Whether there is no pixel.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rects.is_empty()
    }

    /// The parts of the region that lie inside `window`.
    pub fn clip(&self, window: Rect) -> impl Iterator<Item = Rect> + Clone + '_ {
        let mut rest = &self.rects[self.rects.partition_point(|rect| rect.bottom() <= window.y)..];
        let bands = std::iter::from_fn(move || {
            let top = rest.first().filter(|first| first.y < window.bottom())?.y;
            let band;
            (band, rest) = rest.split_at(rest.partition_point(|rect| rect.y == top));
            Some(&band[band.partition_point(|rect| rect.right() <= window.x)..])
        });
        bands.flat_map(move |band| band.iter().map_while(move |rect| rect.intersection(window)))
    }
}

impl FromIterator<Rect> for Region {
    fn from_iter<I: IntoIterator<Item = Rect>>(rects: I) -> Self {
        let mut region = Self::new();
        region.set(rects);
        region
    }
}

impl fmt::Debug for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Region").field(&self.rects).finish()
    }
}
