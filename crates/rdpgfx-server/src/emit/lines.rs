//! Lines of text that scrolling has cut.
//!
//! ClearCodec caches whole columns of a line, so a line cut at some height finds none of them, and
//! costs several times as much as a whole one. A cut that lies inside the picture is moved out to
//! the line's edge. One at the edge of the scrolling area cannot be: there the hidden part is made
//! up from lines on the screen that start alike, and the whole is drawn off screen and copied in.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use rdpgfx_pixels::{Image, ImageBuf, Point, Rect, Size};

use crate::Error;
use crate::changes::{Pixel, color, differ};

/// The tallest line that one band holds.
const MAX_HEIGHT: u32 = 52;
/// How many whole lines the hidden parts are taken from.
const MODEL_LINES: usize = 24;

/// The side of a strip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Top,
    Bottom,
}

/// Some columns of a picture, with rows counted toward one side.
#[derive(Clone, Copy)]
struct Page<'a> {
    image: Image<'a>,
    side: Side,
}

impl<'a> Page<'a> {
    fn new(image: &Image<'a>, strip: Rect, side: Side) -> Option<Self> {
        Some(Self {
            image: image.crop(Rect { y: 0, height: image.size().height, ..strip }).ok()?,
            side,
        })
    }

    /// Turns a row of the picture into one of the page, and back.
    fn flip(&self, y: u32) -> u32 {
        if self.side == Side::Top { self.image.size().height - 1 - y } else { y }
    }

    /// The page's row just past `strip`.
    fn end_of(&self, strip: Rect) -> u32 {
        self.flip(if self.side == Side::Top { strip.y } else { strip.bottom() - 1 }) + 1
    }

    /// Rows `start..end` of the page, as a part of the picture that is as wide as `strip`.
    fn rect(&self, strip: Rect, start: u32, end: u32) -> Rect {
        Rect { y: self.flip(start).min(self.flip(end - 1)), height: end - start, ..strip }
    }

    fn row(&self, y: u32) -> &'a [Pixel] {
        self.image.row(self.flip(y))
    }

    fn is_blank(&self, y: u32) -> bool {
        !differ(self.row(y), &self.row(y)[1..])
    }

    /// The first row of the line that ends before `end`.
    fn line_start(&self, end: u32) -> Option<u32> {
        (end.saturating_sub(MAX_HEIGHT + 1)..end)
            .rfind(|&y| self.is_blank(y))
            .map(|blank| blank + 1)
    }

    /// The line's first row with more than a rare tall letter, by which lines are set side by side.
    fn anchor(&self, start: u32, end: u32) -> u32 {
        let edges = |y| self.row(y).windows(2).filter(|pair| pair[0] != pair[1]).count();
        (start..end).find(|&y| edges(y) * 25 >= self.row(y).len()).unwrap_or(start)
    }

    fn hash_columns(&self, start: u32, height: u32, hashes: &mut Vec<u64>) {
        let first = hashes.len();
        hashes.resize(first + self.row(start).len(), 0);
        for y in start..start + height {
            for (hash, &pixel) in hashes[first..].iter_mut().zip(self.row(y)) {
                *hash = hash.rotate_left(7).wrapping_add(hash.wrapping_shl(29))
                    ^ u64::from(color(pixel));
            }
        }
    }
}

/// `strip`, with each side moved out to the end of the line that it cuts, if that is near.
pub(super) fn take_in_whole_lines(image: &Image<'_>, mut strip: Rect) -> Rect {
    for side in [Side::Top, Side::Bottom] {
        let Some(page) = Page::new(image, strip, side) else { continue };
        let end = page.end_of(strip);
        let blank =
            (end - 1..(end + MAX_HEIGHT / 2).min(image.size().height)).find(|&y| page.is_blank(y));
        strip = blank.map_or(strip, |blank| strip.hull(page.rect(strip, end - 1, blank + 1)));
    }
    strip
}

/// A cut line made whole.
#[derive(Debug)]
pub(super) struct Completed<'a> {
    pub(super) line: Image<'a>,
    /// The part of `line` that is real, and where that belongs.
    pub(super) real: Rect,
    pub(super) place: Rect,
}

/// For keys that are hashes already, but for their top bits.
#[derive(Default)]
struct Spread(u64);

impl Hasher for Spread {
    fn finish(&self) -> u64 {
        self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash << 8 | u64::from(byte));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}

#[derive(Debug, Default)]
pub(super) struct Completer {
    /// Each model's rows on the page, from where the cut line would start.
    models: Vec<(u32, u32)>,
    /// Of the visible part of each column: the cut line's, then each model's.
    hashes: Vec<u64>,
    /// The first model column with each pair of hashes, and with each single one.
    places: HashMap<u64, usize, BuildHasherDefault<Spread>>,
    line: ImageBuf,
}

impl Completer {
    /// Completes the line that `side` of `strip` cuts, if nearly all its columns have a model.
    pub(super) fn complete(
        &mut self,
        image: &Image<'_>,
        strip: Rect,
        side: Side,
    ) -> Result<Option<Completed<'_>>, Error> {
        let Some(page) = Page::new(image, strip, side) else { return Ok(None) };
        let end = page.end_of(strip);
        let Some(start) =
            page.line_start(end).filter(|&start| start < end && end - start <= strip.height)
        else {
            return Ok(None);
        };
        let (visible, width) = (end - start, strip.width as usize);
        self.find_models(&page, start, end);
        let Some(height) = self.models.iter().map(|(start, end)| end - start).max() else {
            return Ok(None);
        };

        self.hashes.clear();
        for start in std::iter::once(start).chain(self.models.iter().map(|model| model.0)) {
            page.hash_columns(start, visible, &mut self.hashes);
        }
        let pair = |hashes: &[u64], at: usize| {
            hashes[at].rotate_left(33).wrapping_add(!*hashes.get(at + 1).unwrap_or(&0))
        };
        self.places.clear();
        for at in width..self.hashes.len() {
            self.places.entry(pair(&self.hashes, at)).or_insert(at);
            self.places.entry(self.hashes[at]).or_insert(at);
        }

        self.line.reset(Size::new(strip.width, height), image.format())?;
        let line = &mut self.line.view_mut();
        let row_of = |y: u32| if side == Side::Top { height - 1 - y } else { y };
        for y in 0..height {
            let blank = start - 1;
            line.row_mut(row_of(y)).copy_from_slice(page.row(if y < visible {
                start + y
            } else {
                blank
            }));
        }
        let (mut next, mut missing) = (0, 0);
        for x in 0..width {
            // Going on in the same model makes whole letters, whose columns ZGFX has seen in a row.
            let goes_on =
                (next >= width && self.hashes.get(next) == Some(&self.hashes[x])).then_some(next);
            let found = || {
                self.places
                    .get(&pair(&self.hashes, x))
                    .or(self.places.get(&self.hashes[x]))
                    .copied()
            };
            let Some(at) = goes_on.or_else(found) else {
                missing += 1;
                continue;
            };
            let (start, end) = self.models[at / width - 1];
            (visible..end - start)
                .for_each(|y| line.row_mut(row_of(y))[x] = page.row(start + y)[at % width]);
            next = at + 1;
        }
        let real = Rect::at(
            Point::new(0, row_of(0).min(row_of(visible - 1))),
            Size::new(strip.width, visible),
        );
        let place = page.rect(strip, start, end);
        Ok((missing * 4 < width).then(|| Completed { line: self.line.view(), real, place }))
    }

    /// The whole lines before the cut one that reach further than it does.
    fn find_models(&mut self, page: &Page<'_>, cut_start: u32, cut_end: u32) {
        let above_anchor = page.anchor(cut_start, cut_end) - cut_start;
        self.models.clear();
        let mut before = cut_start;
        for _ in 0..MODEL_LINES {
            let last = (before.saturating_sub(MAX_HEIGHT)..before).rfind(|&y| !page.is_blank(y));
            let Some((start, end)) = last.and_then(|last| Some((page.line_start(last)?, last + 1)))
            else {
                break;
            };
            let aligned = page.anchor(start, end).checked_sub(above_anchor);
            let reaches =
                |start: &u32| (cut_end - cut_start + 1..=MAX_HEIGHT).contains(&(end - start));
            // A sliver of a line may be too thin to show its anchor: its top is the other guess.
            let guesses = aligned.into_iter().chain((aligned != Some(start)).then_some(start));
            self.models.extend(guesses.filter(reaches).map(|start| (start, end)));
            before = start;
        }
    }
}
