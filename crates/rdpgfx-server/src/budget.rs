//! Rate control: pricing the plans of all monitors, and fitting them to what the link can take.
//!
//! Exact pixels are never cut or held back for a photograph's sake. What moves gets the quality at
//! which each of its frames takes the link for one frame's time, and waits while the link is busy,
//! so no queue builds up in front of a keystroke.

use std::time::Duration;

use rdpgfx_pixels::Quality;

use crate::plan::{PerRoute, Plan, Route};
use crate::{Codec, ServerOptions};

/// What can wait is sent only if the link will be free within this many seconds.
pub(crate) const ROOM: f32 = 0.035;
/// But it waits no longer than this, however busy other changes keep the link.
const PATIENCE: Duration = Duration::from_millis(300);
/// The seconds of the link that a new photograph may take, and that a batch of refinements may.
const STILL_TIME: f32 = 0.25;
const REFINEMENT_TIME: f32 = 0.06;
/// The share of a moving frame's bytes that refinements add to it.
const REFINEMENT_SHARE: f32 = 0.15;
/// The frame times to aim for. Progressive predicts no motion, so it needs larger frames.
const H264_PERIOD: f32 = 1.0 / 30.0;
const PROGRESSIVE_PERIOD: f32 = 1.0 / 22.0;
const LONGEST_PERIOD: f32 = 0.2;
/// Leaves a little of the link for acknowledgements' jitter and for typing.
const UTILISATION: f32 = 0.95;

/// Moving pictures do not last long enough to be seen in full detail.
const MOVING_DISCOUNT: u8 = 16;
/// Below this, blotches cost more than the bytes save.
const LEAST_QUALITY: f32 = 10.0;
/// The quality at which a tile's `detail` is its bytes, and the points that halve those.
const DETAIL_QUALITY: f32 = 74.0;
const POINTS_PER_HALVING: f32 = 13.0;
/// A tile's header and empty streams, before ZGFX and after.
const TILE_BYTES: f32 = 36.0;
const COMPRESSED_TILE_BYTES: f32 = 14.0;
/// A moving picture's quality ignores a wish this near, and otherwise follows by this much a frame.
const HYSTERESIS: f32 = 3.0;

/// A link that is limited.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub(crate) bytes_per_second: f32,
    /// The seconds until it has carried what it was given.
    pub(crate) backlog: f32,
}

/// The tiles of one route, on all monitors.
#[derive(Clone, Copy, Debug, Default)]
struct Load {
    tiles: f32,
    detail: f32,
}

#[derive(Debug)]
pub(crate) struct RateControl {
    /// Each route's real bytes for each that its detail foretold.
    gain: PerRoute<f32>,
    /// The quality of the last frame of an animation that is still going on.
    moving_quality: Option<f32>,
    /// The seconds between the pictures of what moves, smoothed, and when the last came.
    period: f32,
    moved_at: Duration,
    /// Since when tiles have been postponed.
    waiting_since: Option<Duration>,
}

impl Default for RateControl {
    fn default() -> Self {
        Self {
            gain: PerRoute([1.0; 4]),
            moving_quality: None,
            period: H264_PERIOD,
            moved_at: Duration::ZERO,
            waiting_since: None,
        }
    }
}

impl RateControl {
    /// Sets the plans' qualities, and postpones what does not fit. `now` does not count the time for
    /// which pictures were deferred.
    pub(crate) fn fit(
        &mut self,
        plans: &mut [Plan],
        options: &ServerOptions,
        allowance: Option<Allowance>,
        now: Duration,
    ) {
        let best = options.photo_quality();
        let mut quality = PerRoute([best; 4]);
        quality[Route::Animation] = whole(f32::from(best.get().saturating_sub(MOVING_DISCOUNT)));
        quality[Route::Video] = options.quality;
        let mut fade_step = fade_step(options.quality);
        if let Some(link) = allowance {
            self.note_motion(plans, now);
            // A caller that names a bitrate means it to be used.
            if options.bitrate.is_some() {
                quality[Route::Animation] = best;
            }
            let command_bytes: f32 = plans.iter().map(|plan| plan.command_bytes).sum();
            if command_bytes > link.bytes_per_second * STILL_TIME {
                fade_step = fade_step.saturating_mul(2);
            }
            let is_patient = self.waiting_since.is_none_or(|since| now < since + PATIENCE);
            if link.backlog > ROOM && is_patient {
                let tiles = plans.iter_mut().flat_map(|plan| &mut plan.tiles);
                for tile in tiles.filter(|tile| tile.route != Route::Still) {
                    tile.is_postponed = true;
                    self.waiting_since.get_or_insert(now);
                }
            } else {
                self.waiting_since = None;
            }
            let busy = link.backlog + command_bytes / link.bytes_per_second;
            self.share(plans, options, link.bytes_per_second, busy, &mut quality);
        }
        for plan in plans {
            plan.quality = quality;
            plan.fade_step = fade_step;
        }
    }

    fn note_motion(&mut self, plans: &[Plan], now: Duration) {
        if !plans.iter().any(|plan| plan.is_moving) {
            return;
        }
        let gap = now.saturating_sub(std::mem::replace(&mut self.moved_at, now)).as_secs_f32();
        if gap <= LONGEST_PERIOD {
            self.period += (gap - self.period) / 8.0;
        } else {
            self.moving_quality = None;
        }
    }

    /// Divides the link among the routes, when it is `busy` for so many seconds already.
    fn share(
        &mut self,
        plans: &mut [Plan],
        options: &ServerOptions,
        rate: f32,
        busy: f32,
        quality: &mut PerRoute<Quality>,
    ) {
        let frame_bytes = |least_period: f32| rate * self.period.max(least_period) * UTILISATION;
        let (h264_bytes, progressive_bytes) =
            (frame_bytes(H264_PERIOD), frame_bytes(PROGRESSIVE_PERIOD));
        if options.codec != Codec::Auto {
            let area = |plan: &Plan| plan.rects.iter().map(|rect| rect.area() as f32).sum::<f32>();
            let total: f32 = plans.iter().map(area).sum();
            for plan in plans.iter_mut().filter(|plan| !plan.is_refinement) {
                let bytes =
                    if plan.is_moving { h264_bytes } else { h264_bytes.max(rate * STILL_TIME) };
                plan.picture_bytes = Some((bytes * area(plan) / total) as usize);
            }
            return;
        }

        let [still, animation, video] =
            [Route::Still, Route::Animation, Route::Video].map(|route| load(plans, route));
        let is_moving = plans.iter().any(|plan| plan.is_moving);
        let time = if is_moving { 0.0 } else { STILL_TIME - busy };
        let wish = self.quality_for(Route::Still, still, (rate * time).max(progressive_bytes));
        quality[Route::Still] = quality[Route::Still].min(whole(wish));

        let moving = animation.detail + video.detail;
        if animation.tiles > 0.0 {
            let bytes = progressive_bytes * animation.detail / moving;
            let wish = self.quality_for(Route::Animation, animation, bytes);
            let steady = self.steady(wish).min(quality[Route::Animation].get().into());
            self.moving_quality = Some(steady);
            quality[Route::Animation] = whole(steady);
        }
        for plan in plans.iter_mut() {
            let own = load(std::slice::from_ref(plan), Route::Video);
            plan.picture_bytes =
                (own.tiles > 0.0).then(|| (h264_bytes * own.detail / moving) as usize);
        }

        let mut left =
            if moving > 0.0 { h264_bytes * REFINEMENT_SHARE } else { rate * REFINEMENT_TIME };
        let factor = self.gain[Route::Refinement] * scale(quality[Route::Refinement]);
        let tiles = plans.iter_mut().flat_map(|plan| &mut plan.tiles);
        for tile in tiles.filter(|tile| tile.route == Route::Refinement) {
            // The first always goes, so that a still screen converges at any bitrate.
            tile.is_postponed |= left <= 0.0;
            left -= COMPRESSED_TILE_BYTES + tile.detail * factor;
        }
    }

    /// The quality at which `load` takes about `bytes`.
    fn quality_for(&self, route: Route, load: Load, bytes: f32) -> f32 {
        let for_detail = (bytes - load.tiles * COMPRESSED_TILE_BYTES).max(1.0);
        let halvings = (load.detail.max(1.0) * self.gain[route] / for_detail).log2();
        (DETAIL_QUALITY - halvings * POINTS_PER_HALVING).max(LEAST_QUALITY)
    }

    /// Follows `wish` slowly, so that the picture does not pulse. Pacing makes up the difference.
    fn steady(&self, wish: f32) -> f32 {
        let last = self.moving_quality.unwrap_or(wish);
        match wish - last {
            // The link has collapsed, and frames must keep coming.
            change if change < -POINTS_PER_HALVING => wish,
            change if change.abs() > HYSTERESIS => last + HYSTERESIS.copysign(change),
            _ => last,
        }
    }

    /// Corrects the prices by the `bytes` of Progressive that each route of `plan` took.
    pub(crate) fn learn(&mut self, plan: &Plan, bytes: PerRoute<usize>) {
        /// Less detail than this says little about the rest.
        const TELLING_DETAIL: f32 = 2000.0;
        for route in Route::ALL.into_iter().filter(|&route| bytes[route] > 0) {
            let Load { tiles, detail } = load(std::slice::from_ref(plan), route);
            let real = (bytes[route] as f32 - tiles * TILE_BYTES).max(tiles);
            let gain = real / (detail * scale(plan.quality[route]));
            let weight = 0.4 * detail / (detail + TELLING_DETAIL);
            self.gain[route] *= (gain / self.gain[route]).powf(weight);
            // New content is not priced as cheaply as the wallpaper that a window last uncovered.
            let least = if route == Route::Animation { 0.02 } else { 0.5 };
            self.gain[route] = self.gain[route].clamp(least, 20.0);
        }
    }
}

fn load(plans: &[Plan], route: Route) -> Load {
    let tiles = plans.iter().flat_map(|plan| plan.tiles(route));
    tiles.fold(Load::default(), |sum, tile| Load {
        tiles: sum.tiles + 1.0,
        detail: sum.detail + tile.detail,
    })
}

/// The bytes at `quality` for each unit of detail.
fn scale(quality: Quality) -> f32 {
    ((f32::from(quality.get()) - DETAIL_QUALITY) / POINTS_PER_HALVING).exp2()
}

fn whole(quality: f32) -> Quality {
    Quality::new(quality as u8).unwrap_or(Quality::MAX)
}

/// From 1 at the best quality, to 6 at the default, 25 at 60 and 48 at the most.
fn fade_step(quality: Quality) -> u8 {
    (u32::from(Quality::MAX.get() - quality.get()).pow(2) / 64).clamp(1, 48) as u8
}

#[cfg(test)]
mod tests {
    use rdpgfx_pixels::Rect;

    use super::*;
    use crate::plan::LossyTile;

    fn plan(route: Route, tiles: usize) -> Plan {
        let blocks = Rect::new(0, 0, 4, 4);
        let tile = LossyTile { blocks, route, rects: 0..0, detail: 1000.0, is_postponed: false };
        Plan { tiles: vec![tile; tiles], ..Plan::default() }
    }

    fn fit(plans: &mut [Plan], backlog: f32) {
        let link = Allowance { bytes_per_second: 250_000.0, backlog };
        RateControl::default().fit(plans, &ServerOptions::default(), Some(link), Duration::ZERO);
    }

    #[test]
    fn two_monitors_get_what_one_with_both_their_tiles_would() {
        let mut one = [plan(Route::Animation, 80)];
        let mut two = [plan(Route::Animation, 40), plan(Route::Animation, 40)];
        let mut half = [plan(Route::Animation, 40)];
        [&mut one[..], &mut two, &mut half].into_iter().for_each(|plans| fit(plans, 0.0));
        assert_eq!(two[1].quality, one[0].quality);
        assert!(half[0].quality[Route::Animation] > one[0].quality[Route::Animation]);
    }

    #[test]
    fn a_busy_link_postpones_all_but_new_photographs() {
        let mut plans = Route::ALL.map(|route| plan(route, 1));
        fit(&mut plans, 0.08);
        assert_eq!(plans.map(|plan| plan.tiles[0].is_postponed), [false, true, true, true]);
    }
}
