//! Telling interface from photographs.
//!
//! The verdict depends on the picture alone, not on how the screen came to show it.

use rdpgfx_pixels::{Image, InstructionSet, Point, Rect, Size};

use super::boundary::{self, Sides};
use super::content::{Content, Kind};
use super::mask::Part;
use super::shown::Shown;
use crate::blocks::{BLOCK, Blocks, each, tiles};

/// Fewer joined blocks than this are an icon, which is worth its exact pixels.
const PHOTO_BLOCKS: usize = 20;

#[derive(Debug)]
pub(super) struct Classifier {
    /// For a shaded block: whether it belongs to a photograph, and in which frame that was found.
    verdicts: Blocks<(bool, u64)>,
    frame: u64,
    patch: Vec<Point>,
}

/// The classifier at work on one picture.
pub(super) struct Survey<'a> {
    classifier: &'a mut Classifier,
    pub(super) shown: &'a mut Shown,
    image: Image<'a>,
    set: InstructionSet,
}

impl Classifier {
    pub(super) fn new(size: Size) -> Self {
        Self { verdicts: Blocks::new(size, (false, 0)), frame: 0, patch: Vec::new() }
    }

    pub(super) fn survey<'a>(
        &'a mut self,
        shown: &'a mut Shown,
        image: Image<'a>,
        set: InstructionSet,
    ) -> Survey<'a> {
        self.frame += 1;
        Survey { classifier: self, shown, image, set }
    }
}

impl Survey<'_> {
    #[inline]
    pub(super) fn content(&mut self, block: Point) -> Content {
        self.shown.content[block].unwrap_or_else(|| {
            let content =
                Content::measure(self.set, &self.image, self.shown.content.pixels_of(block));
            *self.shown.content[block].insert(content)
        })
    }

    /// The pixels of `block` that belong to a photograph.
    pub(super) fn photo_part(&mut self, block: Point) -> Part {
        let content = self.content(block);
        let own = Rect::new(block.x, block.y, 1, 1);
        let whole = Part::of(self.image.bounds(), block);
        let last = Point::new(
            self.shown.content.bounds().width - 1,
            self.shown.content.bounds().height - 1,
        );
        // Beyond the surface's edge, the blocks at the edge go on.
        let columns = [block.x.saturating_sub(1), block.x, last.x.min(block.x + 1)];
        let rows = [block.y.saturating_sub(1), block.y, last.y.min(block.y + 1)];
        let mut around = [[false; 3]; 3];
        for (row, y) in around.iter_mut().zip(rows) {
            for (is_photo, x) in row.iter_mut().zip(columns) {
                *is_photo = self.is_in_photo(Point::new(x, y));
            }
        }
        let is_photo = around[1][1];
        let neighbours =
            around.as_flattened().iter().filter(|&&it| it).count() - usize::from(is_photo);
        // The plain stretches of a smooth picture come free with it, and would cost a hole in it.
        let is_whole = match content.kind {
            Kind::Solid => neighbours >= 4 && self.is_smooth(self.shown.content.around(own)),
            _ if is_photo => neighbours == 8 || !content.has_line,
            Kind::Text => false,
            _ => !content.has_line && (neighbours >= 3 || self.is_in_smooth_photo(own)),
        };
        if is_whole {
            return whole;
        }
        if content.kind == Kind::Solid || neighbours == 0 && !is_photo {
            return Part::default();
        }
        let is_hole =
            content.kind != Kind::Text && neighbours >= if content.has_edge { 6 } else { 3 };
        boundary::photo_part(&self.image, block, Sides::of(around), is_photo || is_hole)
    }

    fn is_smooth(&mut self, blocks: Rect) -> bool {
        each(blocks).all(|block| !self.content(block).has_line)
    }

    /// Whether the tile of `block` has no line in it, and some photograph.
    fn is_in_smooth_photo(&mut self, block: Rect) -> bool {
        let tile = tiles(block, self.shown.content.bounds()).next().unwrap_or(block);
        self.is_smooth(tile) && each(tile).any(|other| self.is_in_photo(other))
    }

    /// Whether `part` of a block at a moving window's edge is the photograph beside that. The move
    /// shows where the window ends, even if it has no line there.
    pub(super) fn is_uncovered_photo(&mut self, block: Point, part: Part) -> bool {
        let mut around = each(self.shown.content.around(Rect::new(block.x, block.y, 1, 1)));
        (2 * BLOCK..BLOCK * BLOCK).contains(&part.area())
            && around.any(|neighbour| self.is_in_photo(neighbour))
            && boundary::is_busy(&self.image, block, part)
    }

    /// Whether `start` is one of enough shaded blocks that touch.
    #[inline]
    fn is_in_photo(&mut self, start: Point) -> bool {
        self.content(start).kind == Kind::Shaded
            && self.verdict(start).unwrap_or_else(|| self.flood(start))
    }

    fn verdict(&self, block: Point) -> Option<bool> {
        let (is_photo, frame) = self.classifier.verdicts[block];
        (frame == self.classifier.frame).then_some(is_photo)
    }

    fn flood(&mut self, start: Point) -> bool {
        // On a tiny surface, all that there is must do.
        let enough = PHOTO_BLOCKS.min(self.shown.content.all().len());
        let mut patch = std::mem::take(&mut self.classifier.patch);
        patch.clear();
        patch.push(start);
        let mut next = 0;
        let is_photo = 'flood: loop {
            let Some(&Point { x, y }) = patch.get(next).filter(|_| patch.len() < enough) else {
                break patch.len() >= enough;
            };
            for neighbour in each(self.shown.content.around(Rect::new(x, y, 1, 1))) {
                if self.verdict(neighbour) == Some(true) {
                    break 'flood true;
                }
                if self.content(neighbour).kind == Kind::Shaded && !patch.contains(&neighbour) {
                    patch.push(neighbour);
                }
            }
            next += 1;
        };
        for &block in &patch {
            let verdict = (is_photo, self.classifier.frame);
            let (was_photo, _) = std::mem::replace(&mut self.classifier.verdicts[block], verdict);
            // What is left of a photograph may be too small to count as one.
            if was_photo && !is_photo {
                self.shown.review(self.shown.content.around(Rect::new(block.x, block.y, 1, 1)));
            }
        }
        self.classifier.patch = patch;
        is_photo
    }
}
