//! Choosing each block's work: exact or lossy, now or later, and at what kind of quality.

use std::time::Duration;

use rdpgfx_pixels::{Point, Rect};

use super::changed::ChangedTile;
use super::classify::Survey;
use super::content::Kind;
use super::mask::{Mask, Part};
use super::shown::ANIMATION_STREAK;
use super::work::Work;
use super::{ANIMATION_GAP, Frame, fade};
use crate::blocks::{Blocks, each, touching};
use crate::changes::Change;
use crate::plan::Route;

/// From this many changes in a row, in this many blocks, an animation is a video.
const VIDEO_STREAK: u8 = 5;
const VIDEO_BLOCKS: usize = 80;
/// A photograph that keeps changing by no more levels than this waits until it stops. That is
/// less than its coding noise: the fringe of a window's shadow, or the grain of a still scene.
const UNSEEN: u8 = 3;
/// How many pixels a window's shadow may reach.
const SHADOW: u32 = 128;

#[derive(Debug, Default)]
pub(super) struct Router {
    /// When a frame of a fade was last seen, and since when such frames have been skipped.
    faded_at: Option<Duration>,
    held_since: Option<Duration>,
    /// The pixels of the blocks that may be part of one.
    faint: Vec<Rect>,
    /// In blocks: where things have moved, and where the caller has a video.
    moved: Vec<Rect>,
    video: Vec<Rect>,
}

fn contains(rects: &[Rect], block: Point) -> bool {
    rects.iter().any(|rect| rect.contains(Rect::new(block.x, block.y, 1, 1)))
}

impl Router {
    pub(super) fn is_fading(&self) -> bool {
        self.faded_at.is_some()
    }

    /// Fills in `work`, and returns the hull of the blocks that have any.
    pub(super) fn route(
        &mut self,
        frame: &mut Frame<'_>,
        tiles: &[ChangedTile],
        survey: &mut Survey<'_>,
        work: &mut Blocks<Work>,
        (video, allows_video): (impl Iterator<Item = Rect>, bool),
    ) -> Rect {
        if frame.options.lossless {
            for (block, delta, _) in tiles.iter().flat_map(ChangedTile::changes) {
                work[block].exact = delta.part;
            }
        } else {
            self.video.clear();
            self.video.extend(video.map(touching));
            self.note_moves(frame);
            self.classify(frame, tiles, survey, work);
            hold_unseen_changes(frame, tiles, survey, work);
            spread_animations(frame, tiles, survey, work);
            self.route_fade(frame, tiles, survey, work);
            if allows_video {
                self.find_video(tiles, survey, work);
            }
        }
        let changed = tiles.iter().map(|tile| tile.hull).fold(Rect::default(), Rect::hull);
        changed.hull(review(frame, survey, work))
    }

    /// The margin around each move takes in a window's shadow.
    fn note_moves(&mut self, frame: &Frame<'_>) {
        self.moved.clear();
        for moved in &frame.plan.moves {
            let hull = moved.from.hull(moved.destination());
            let (left, top) = (hull.x.saturating_sub(SHADOW), hull.y.saturating_sub(SHADOW));
            self.moved.push(touching(Rect::from_edges(
                left,
                top,
                hull.right() + SHADOW,
                hull.bottom() + SHADOW,
            )));
        }
    }

    fn classify(
        &self,
        frame: &mut Frame<'_>,
        tiles: &[ChangedTile],
        survey: &mut Survey<'_>,
        work: &mut Blocks<Work>,
    ) {
        for tile in tiles {
            // Their neighbours' changes may have changed what they are a part of.
            survey.shown.review(work.around(tile.hull));
        }
        for (block, delta, _) in tiles.iter().flat_map(ChangedTile::changes) {
            let is_near_move = contains(&self.moved, block);
            if is_near_move {
                survey.shown.history[block].note_move(frame.now);
            }
            let history = survey.shown.history[block];
            // A block that has only been waiting may have come to rest meanwhile.
            let is_changing =
                frame.changes[block] != Change::Unknown && history.is_changing(frame.now);
            let is_video = is_changing && contains(&self.video, block);
            let is_animation = is_video || is_changing && history.streak >= ANIMATION_STREAK;
            let is_moving = is_animation || is_changing && history.streak > 1;
            let mut photo = if is_video {
                Part::of(frame.image.bounds(), block)
            } else {
                survey.photo_part(block)
            };
            let is_guess =
                is_near_move && photo.is_empty() && survey.is_uncovered_photo(block, delta.part);
            if is_guess {
                photo = delta.part;
            }
            work[block] = Work::new(
                delta.part,
                photo,
                if is_animation { Route::Animation } else { Route::Still },
            );
            frame.plan.is_moving |= is_moving && work[block].lossy.is_some();
            if is_animation || !is_near_move {
                widen(&mut work[block], survey.shown.loss[block].mask);
            }
            let rest = survey.shown.loss[block].mask.without(delta.part);
            survey.shown.history[block].needs_review &= !rest.is_empty();
            if is_guess {
                survey.shown.review_block(block);
            }
        }
    }

    /// Holds or rounds the blocks of a fade, if there is one.
    fn route_fade(
        &mut self,
        frame: &mut Frame<'_>,
        tiles: &[ChangedTile],
        survey: &Survey<'_>,
        work: &mut Blocks<Work>,
    ) {
        let now = frame.now;
        self.faded_at = self.faded_at.filter(|&at| now <= at + ANIMATION_GAP);
        let held_since = self.held_since.take().unwrap_or(now);
        self.faint.clear();
        let (mut faint_novel, mut other_novel) = (0, 0);
        for (block, delta, content) in tiles.iter().flat_map(ChangedTile::changes) {
            if !work[block].photo.is_empty() {
                continue;
            }
            if delta.largest <= fade::FAINT && survey.shown.history[block].is_changing(now) {
                self.faint.push(work.pixels_of(block));
                faint_novel += u32::from(content.novel);
            } else {
                other_novel += u32::from(content.novel);
            }
        }
        if faint_novel < fade::LEAST_NOVEL.max(4 * other_novel) || !frame.plan.moves.is_empty() {
            return;
        }
        // One change alone may be no fade at all, so it waits only if that cannot be seen.
        let share = if self.is_fading() { 1.0 } else { 0.25 };
        // A frame that has only been waiting is probably the last, and will soon be sent exactly.
        let is_new = |rect: &Rect| survey.shown.history[touching(*rect).origin()].has_changed(now);
        let is_held = (now <= held_since + fade::LONGEST_HOLD || !self.faint.iter().any(is_new))
            && other_novel <= faint_novel / 16
            && fade::error(frame.image, &frame.reference.view(), &self.faint)
                < share * fade::tolerance(frame.options.quality, faint_novel, self.faint.len());
        let goes_on = self.is_fading();
        for &rect in &self.faint {
            let block = touching(rect).origin();
            if is_held {
                work[block] = Work { is_held, ..Work::default() };
            } else if goes_on
                && survey.shown.content[block].is_some_and(|it| it.kind != Kind::Solid)
            {
                work[block].exact = Part::of(rect, block);
                frame.plan.fading.push(rect);
            }
        }
        self.faded_at = Some(now);
        self.held_since = is_held.then_some(held_since);
    }

    fn find_video(&self, tiles: &[ChangedTile], survey: &Survey<'_>, work: &mut Blocks<Work>) {
        let blocks = || tiles.iter().flat_map(ChangedTile::changes).map(|(block, ..)| block);
        let is_video = |&block: &Point| {
            work[block].route() == Some(Route::Animation)
                && (survey.shown.history[block].streak >= VIDEO_STREAK
                    || contains(&self.video, block))
        };
        if blocks().filter(is_video).count() < if self.video.is_empty() { VIDEO_BLOCKS } else { 1 }
        {
            return;
        }
        for block in blocks() {
            if let Some((_, route @ Route::Animation)) = &mut work[block].lossy {
                *route = Route::Video;
            }
        }
    }
}

/// Takes in the photograph's pixels that have loss anyway, so that the region's edges are straight.
fn widen(work: &mut Work, loss: Mask) {
    if let Some((part, _)) = &mut work.lossy {
        *part = loss.within(work.photo).union(Mask::of(*part)).hull();
    }
}

/// Tile by tile, since holding single blocks would only make the region ragged.
fn hold_unseen_changes(
    frame: &Frame<'_>,
    tiles: &[ChangedTile],
    survey: &Survey<'_>,
    work: &mut Blocks<Work>,
) {
    for tile in tiles {
        let can_wait = tile.changes().all(|(block, delta, _)| {
            let history = survey.shown.history[block];
            delta.largest <= UNSEEN
                && work[block].exact.is_empty()
                && history.streak > 1
                && history.is_changing(frame.now)
        });
        for (block, ..) in tile.changes().filter(|_| can_wait) {
            work[block] = Work { photo: work[block].photo, is_held: true, ..Work::default() };
        }
    }
}

/// In a tile that is largely a moving picture, whatever else changes along with it is a part of that
/// picture: its sky, its shadows, its subtitles.
fn spread_animations(
    frame: &Frame<'_>,
    tiles: &[ChangedTile],
    survey: &Survey<'_>,
    work: &mut Blocks<Work>,
) {
    for tile in tiles {
        let moving =
            work.rows(tile.hull).flatten().filter(|work| work.route() == Some(Route::Animation));
        if (moving.count() as u64) * 4 < tile.hull.area() {
            continue;
        }
        for (block, delta, _) in tile.changes() {
            let is_known = frame.changes[block] != Change::Unknown;
            if is_known
                && survey.shown.history[block].streak >= ANIMATION_STREAK
                && !work[block].exact.is_empty()
            {
                work[block] = Work::new(delta.part, delta.part, Route::Animation);
            }
        }
    }
}

/// Gives work to the blocks that have come to rest with loss that they should not have, and returns
/// their hull.
fn review(frame: &Frame<'_>, survey: &mut Survey<'_>, work: &mut Blocks<Work>) -> Rect {
    let (mut area, mut waiting) = (Rect::default(), Rect::default());
    for block in each(std::mem::take(&mut survey.shown.to_review)) {
        let (history, own) = (survey.shown.history[block], Rect::new(block.x, block.y, 1, 1));
        if !history.needs_review {
            continue;
        }
        if frame.changes[block] != Change::None || history.is_changing(frame.now) {
            waiting = waiting.hull(own);
            continue;
        }
        let loss = survey.shown.loss[block];
        if !loss.mask.is_empty() {
            let photo = survey.photo_part(block);
            let is_coarse = loss.quality < frame.options.photo_quality();
            let coarse =
                Some(loss.mask.within(photo).hull()).filter(|part| is_coarse && !part.is_empty());
            let exact = loss.mask.without(photo).hull();
            if coarse.is_some() || !exact.is_empty() {
                work[block] = Work {
                    photo,
                    exact,
                    lossy: coarse.map(|part| (part, Route::Refinement)),
                    is_held: false,
                };
                area = area.hull(own);
            }
        }
        survey.shown.history[block].needs_review = false;
    }
    let shown = &mut *survey.shown;
    // Classifying may have asked for reviews of blocks that had their turn later, or earlier.
    shown.to_review = waiting.hull(shown.history.hull_of(shown.to_review, |it| it.needs_review));
    area
}
