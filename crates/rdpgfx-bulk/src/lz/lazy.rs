//! Taking the match that saves most, unless a byte later there is a better one.

use super::index::HASHED;
use super::{Coder, Match, Parser};

/// What a byte is taken to cost if no match covers it now. It is less than a literal, because a
/// later match often does.
const BITS_PER_BYTE: i32 = 6;

impl<C: Coder, const WAYS: usize> Parser<'_, C, WAYS> {
    pub(super) fn lazy(mut self) {
        let end = self.history.len();
        let mut position = self.literals_from;
        while position + HASHED <= end {
            let Some((mut found, mut worth)) = self.best_at(position, 0) else {
                position = self.after_miss(position);
                continue;
            };
            while found.length < self.effort.lazy_below && position + HASHED < end {
                let wait = self.coder.literal_bits(self.history[position]) as i32 - BITS_PER_BYTE;
                match self.best_at(position + 1, found.length) {
                    Some(later) if later.1 - wait > worth => (found, worth) = later,
                    _ => break,
                }
                position += 1;
            }
            position = self.write(position, found);
        }
        self.write_literals(end);
    }

    /// The match of most worth at `position`, if it is cheaper than its bytes as literals.
    #[inline(always)]
    fn best_at(&mut self, position: usize, shortest: usize) -> Option<(Match, i32)> {
        let coder = &*self.coder;
        let (mut best, mut best_worth) = (Match::default(), i32::MIN);
        self.search.matches(position, (shortest, self.effort.enough), coder, |found| {
            let bits = coder.match_bits(found.distance, found.length) as i32;
            let worth = found.length as i32 * BITS_PER_BYTE - bits;
            if worth > best_worth {
                (best, best_worth) = (found, worth);
            }
        });
        // No literal takes under 5 bits, so only weak matches need their bytes priced.
        if best.length == 0 || best_worth > best.length as i32 * (BITS_PER_BYTE - 5) {
            return (best.length > 0).then_some((best, best_worth));
        }
        let literals = self.history[position..][..best.length].iter();
        let saving: i32 =
            literals.map(|&byte| coder.literal_bits(byte) as i32 - BITS_PER_BYTE).sum();
        (saving + best_worth > 0).then_some((best, best_worth))
    }
}
