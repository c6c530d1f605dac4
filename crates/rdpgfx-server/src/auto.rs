//! The automatic encoder's decisions, for one surface.
//!
//! Each step takes pixels off the next one's hands: moves, the cache, then exact coding for
//! interface and lossy coding for photographs. [`Shown`] knows which of the client's pixels have
//! loss. Once those are still they are reviewed, and brought to what a fresh encoder would send.

mod boundary;
mod cache;
mod changed;
mod classify;
mod content;
mod delta;
mod exact;
mod fade;
mod mask;
mod routes;
mod shown;
mod steps;
mod work;

use std::time::Duration;

use rdpgfx_pixels::{Image, PaddedImage, Point, Quality, Rect, Size};

pub(crate) use self::cache::TileCache;
use self::changed::ChangedTiles;
use self::classify::Classifier;
use self::exact::ExactPlanner;
use self::routes::Router;
use self::shown::Shown;
use self::work::Work;
use crate::ServerOptions;
use crate::blocks::{Blocks, each, tiles, touching};
use crate::changes::Change;
use crate::plan::{LossyTile, Plan, Route};

/// Changes further apart than this are separate events, not an animation.
pub(crate) const ANIMATION_GAP: Duration = Duration::from_millis(200);

/// What one frame is decided from, and the plan that is being made of it.
#[derive(Debug)]
pub(crate) struct Frame<'a> {
    pub(crate) image: &'a Image<'a>,
    pub(crate) reference: &'a mut PaddedImage,
    pub(crate) changes: &'a mut Blocks<Change>,
    /// It has its moves already, and those have been made in `reference`.
    pub(crate) plan: &'a mut Plan,
    pub(crate) options: &'a ServerOptions,
    pub(crate) now: Duration,
}

#[derive(Debug)]
pub(crate) struct Auto {
    shown: Shown,
    changed: ChangedTiles,
    classifier: Classifier,
    router: Router,
    exact: ExactPlanner,
    work: Blocks<Work>,
    /// Holds all blocks that have work.
    area: Rect,
    /// Pixels to take into the reference.
    taken: Vec<Rect>,
}

impl Auto {
    pub(crate) fn new(size: Size) -> Self {
        Self {
            shown: Shown::new(size),
            changed: ChangedTiles::default(),
            classifier: Classifier::new(size),
            router: Router::default(),
            exact: ExactPlanner::new(size),
            work: Blocks::new(size, Work::default()),
            area: Rect::default(),
            taken: Vec::new(),
        }
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.shown.to_review.is_empty()
    }

    pub(crate) fn review_all(&mut self) {
        self.shown.review(self.work.bounds());
    }

    /// Completes the frame's plan, and takes all into the reference that cannot be postponed.
    pub(crate) fn decide(
        &mut self,
        mut frame: Frame<'_>,
        cache: &mut TileCache,
        video: impl Iterator<Item = Rect>,
        allows_video: bool,
    ) {
        let Self { shown, changed, classifier, router, work, .. } = self;
        work.fill(self.area, Work::default());
        for &moved in &frame.plan.moves {
            shown.follow(moved, frame.now);
        }
        changed.find(&mut frame, shown, cache, router.is_fading());

        let survey = &mut classifier.survey(shown, *frame.image, frame.options.set);
        self.area = router.route(&mut frame, &changed.tiles, survey, work, (video, allows_video));
        self.take_changes(&mut frame);
        self.list_lossy_tiles(frame.plan);
        if !self.area.is_empty() {
            let reference = &frame.reference.view();
            self.exact.plan(reference, &mut self.work, self.area, &mut self.shown, frame.plan);
        }
    }

    fn take_changes(&mut self, frame: &mut Frame<'_>) {
        let can_wait = |work: Work| work.is_held || work.route().is_some_and(can_wait);
        self.taken.clone_from(&self.changed.recalled);
        for tile in &self.changed.tiles {
            if !self.work.rows(tile.hull).flatten().any(|&work| can_wait(work)) {
                self.taken.push(self.work.pixels(tile.hull));
                frame.changes.fill(tile.hull, Change::None);
                continue;
            }
            for (block, ..) in tile.changes() {
                let work = self.work[block];
                if can_wait(work) {
                    self.taken.extend(work.exact.without(work.photo).map(|part| part.rect(block)));
                } else {
                    self.taken.push(self.work.pixels_of(block));
                }
                frame.changes[block] =
                    if can_wait(work) { Change::Suspected } else { Change::None };
            }
        }
        take(frame.image, &self.taken, frame.reference);
    }

    fn list_lossy_tiles(&self, plan: &mut Plan) {
        for blocks in tiles(self.area, self.work.bounds()) {
            let routes = self.work.rows(blocks).flatten().filter_map(|work| work.route());
            let used = routes.fold(0, |used, route| used | 1 << route as u8);
            for route in Route::ALL.into_iter().filter(|&route| used & 1 << route as u8 != 0) {
                let (start, mut detail) = (plan.rects.len(), 0);
                for block in each(blocks) {
                    let Some((part, _)) = self.work[block].lossy.filter(|lossy| lossy.1 == route)
                    else {
                        continue;
                    };
                    detail += part.area()
                        * self.shown.content[block].map_or(1, |it| u32::from(it.detail));
                    push_joined(&mut plan.rects, start, part.rect(block));
                }
                let (rects, detail) = (start..plan.rects.len(), detail as f32 / 256.0);
                plan.tiles.push(LossyTile { blocks, route, rects, detail, is_postponed: false });
            }
        }
    }

    /// Takes into the reference what fitted, and rounds a fade's colours there.
    pub(crate) fn prepare(
        &mut self,
        image: &Image<'_>,
        reference: &mut PaddedImage,
        changes: &mut Blocks<Change>,
        plan: &Plan,
        options: &ServerOptions,
    ) {
        self.taken.clear();
        for tile in plan.tiles.iter().filter(|tile| can_wait(tile.route) && !tile.is_postponed) {
            self.taken.extend(&plan.rects[tile.rects.clone()]);
            for block in
                each(tile.blocks).filter(|&block| self.work[block].route() == Some(tile.route))
            {
                changes[block] = Change::None;
            }
        }
        take(image, &self.taken, reference);
        for &rect in &plan.fading {
            fade::posterise(options.set, image, rect, plan.fade_step, &mut reference.view_mut());
        }
    }

    /// Notes the loss with which `plan` has been sent. H.264 painted `video`, at a quality that is
    /// its encoder's secret.
    pub(crate) fn finish(
        &mut self,
        image: &Image<'_>,
        reference: &mut PaddedImage,
        plan: &Plan,
        video: &[Rect],
        best: Quality,
    ) {
        take(image, &plan.fading, reference);
        for &rect in plan.fading.iter().chain(video) {
            self.shown.paint_with_loss(rect, Quality::MIN);
            self.shown.review(touching(rect));
        }
        for tile in &plan.tiles {
            let quality = plan.quality[tile.route];
            for &rect in &plan.rects[tile.rects.clone()] {
                if !tile.is_postponed && tile.route != Route::Video {
                    self.shown.paint_with_loss(rect, quality);
                }
                if tile.is_postponed || quality < best || can_wait(tile.route) {
                    self.shown.review(touching(rect));
                }
            }
        }
    }
}

/// Whether the route's new pixels may be left for a later frame.
fn can_wait(route: Route) -> bool {
    matches!(route, Route::Animation | Route::Video)
}

fn take(image: &Image<'_>, rects: &[Rect], reference: &mut PaddedImage) {
    reference.view_mut().copy_parts_from(image, Point::ORIGIN, rects.iter().copied());
}

/// Adds `rect` to those from `start` on, as a part of the last where they make a rectangle.
fn push_joined(rects: &mut Vec<Rect>, start: usize, mut rect: Rect) {
    while let Some(&last) =
        rects[start..].last().filter(|last| last.hull(rect).area() == last.area() + rect.area())
    {
        rect = last.hull(rect);
        rects.pop();
    }
    rects.push(rect);
}
