//! The list of rectangles that a decoder has painted.

use crate::Rect;

/// Beyond this many, presenting rectangles one by one costs more than presenting their hull.
const MAX_RECTS: usize = 1024;

/// Collects painted rectangles in bounded memory. They may overlap, and once there are very many
/// they give way to their hull, so the list covers at least what was painted.
#[derive(Clone, Debug, Default)]
pub struct Damage(Vec<Rect>);

impl Damage {
    /// Adds `rect`, joining it to the one before where the two form a rectangle.
    pub fn add(&mut self, mut rect: Rect) {
        if rect.is_empty() {
            return;
        }
        while let Some(&last) = self.0.last() {
            let hull = last.hull(rect);
            let common = last.intersection(rect).map_or(0, Rect::area);
            if hull.area() - last.area() != rect.area() - common {
                break;
            }
            self.0.pop();
            rect = hull;
        }
        if self.0.len() == MAX_RECTS {
            rect = self.0.drain(..).fold(rect, Rect::hull);
        }
        self.0.push(rect);
    }

    /// Becomes empty.
    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The rectangles.
    #[inline]
    pub fn rects(&self) -> &[Rect] {
        &self.0
    }
}

impl Extend<Rect> for Damage {
    fn extend<I: IntoIterator<Item = Rect>>(&mut self, rects: I) {
        rects.into_iter().for_each(|rect| self.add(rect));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_of_tiles_becomes_one_rectangle() {
        let mut damage = Damage::default();
        damage.extend((0..12).map(|index| Rect::new(index % 4 * 8, index / 4 * 8, 8, 8)));
        assert_eq!(damage.rects(), [Rect::new(0, 0, 32, 24)]);
    }

    #[test]
    fn scattered_pixels_stay_covered_in_a_bounded_list() {
        let pixels = (0..5000).map(|index| Rect::new(index * 2, index % 7, 1, 1));
        let mut damage = Damage::default();
        damage.extend(pixels.clone());
        assert!(damage.rects().len() <= MAX_RECTS);
        assert!(pixels.into_iter().all(|pixel| damage.rects().iter().any(|r| r.contains(pixel))));
    }
}
