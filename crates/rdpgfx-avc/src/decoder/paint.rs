//! Painting regions in strips, which stay in the cache and can go to other threads.

use fearless_simd::dispatch;
use rdpgfx_pixels::{ImageMut, InstructionSet, Point, Rect, Region, jobs};

use super::views::Views;
use super::{plain, vector};

const STRIP_HEIGHT: u32 = 32;

/// Less than this is painted in about the time that waking a thread takes.
const PIXELS_PER_THREAD: u64 = 1 << 18;

/// Paints `region`, which lies inside both `views` and `target`, but may skip what lies in `later`.
pub(super) fn paint(
    set: InstructionSet,
    views: &Views<'_>,
    region: &Region,
    later: &Region,
    target: &mut ImageMut<'_>,
) {
    if region.rects() == later.rects() {
        return;
    }
    let area: u64 = region.rects().iter().map(|rect| rect.area()).sum();
    let threads = (area / PIXELS_PER_THREAD) as usize;
    jobs::for_each(target.strips(STRIP_HEIGHT).enumerate(), threads, |(index, mut strip)| {
        let corner = Point::new(0, index as u32 * STRIP_HEIGHT);
        for rect in region.clip(Rect::at(corner, strip.size())) {
            let covered = later.clip(rect).map(Rect::area).sum::<u64>() == rect.area();
            if !covered && let Ok(mut part) = strip.crop(rect.relative_to(corner)) {
                paint_rect(set, views, rect.origin(), &mut part);
            }
        }
    });
}

fn paint_rect(set: InstructionSet, views: &Views<'_>, origin: Point, target: &mut ImageMut<'_>) {
    match set.level() {
        Some(level) if vector::suits(views) => {
            dispatch!(level, simd => vector::paint(simd, views, origin, target));
        }
        _ => plain::paint(views, origin, target),
    }
}
