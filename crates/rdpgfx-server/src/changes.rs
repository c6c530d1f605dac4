//! Comparing pictures whose bytes are in the same order. The fourth byte is never looked at.

use rdpgfx_pixels::{Image, InstructionSet, Rect, jobs};

use crate::blocks::{BLOCK, Blocks};

pub(crate) type Pixel = [u8; 4];

/// Comparing this many blocks takes about as long as waking a thread.
const BLOCKS_PER_THREAD: usize = 1024;

/// What is known of a block since the last frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    #[default]
    None,
    /// To be compared.
    Suspected,
    Found,
    /// The client's pixels are not the reference's: a new surface, or a refresh.
    Unknown,
}

impl Change {
    pub(crate) fn is_certain(self) -> bool {
        self >= Self::Found
    }
}

#[inline(always)]
pub(crate) fn color(pixel: Pixel) -> u32 {
    u32::from_le_bytes(pixel) & 0x00FF_FFFF
}

#[inline(always)]
pub(crate) fn differ(first: &[Pixel], second: &[Pixel]) -> bool {
    let bits = |(a, b): (&Pixel, &Pixel)| u32::from_le_bytes(*a) ^ u32::from_le_bytes(*b);
    first.iter().zip(second).map(bits).fold(0, |any, bits| any | bits) << 8 != 0
}

/// The same, and faster for the usual length, a block's width.
#[inline(always)]
pub(crate) fn differ_in_block(first: &[Pixel], second: &[Pixel]) -> bool {
    match (<&[_; BLOCK as usize]>::try_from(first), <&[_; BLOCK as usize]>::try_from(second)) {
        (Ok(first), Ok(second)) => differ(first, second),
        _ => differ(first, second),
    }
}

/// Whether `rect` is of one colour.
pub(crate) fn is_flat(image: &Image<'_>, rect: Rect) -> bool {
    let Ok(image) = image.crop(rect) else { return false };
    let Some(first) = image.rows().next() else { return true };
    !differ(first, &first[1..]) && image.rows().all(|row| !differ(row, first))
}

/// Settles every suspected block, by comparing `new` and `old` in it.
pub(crate) fn find(
    set: InstructionSet,
    new: &Image<'_>,
    old: &Image<'_>,
    changes: &mut Blocks<Change>,
) {
    let suspected = changes.rows(changes.bounds()).flatten().filter(|&&c| c == Change::Suspected);
    let threads = suspected.count() / BLOCKS_PER_THREAD;
    let strips = (0..).step_by(BLOCK as usize).zip(changes.rows_mut());
    let strips = strips.filter(|(_, row)| row.contains(&Change::Suspected));
    jobs::for_each(strips, threads, |(top, changes)| {
        set.vectorize(
            #[inline(always)]
            || find_in_strip(new, old, top, changes),
        );
    });
}

#[inline(always)]
fn find_in_strip(new: &Image<'_>, old: &Image<'_>, top: u32, changes: &mut [Change]) {
    for y in top..(top + BLOCK).min(new.size().height) {
        let (new, new_rest) = new.row(y).as_chunks::<{ BLOCK as usize }>();
        let (old, old_rest) = old.row(y).as_chunks::<{ BLOCK as usize }>();
        for ((new, old), change) in new.iter().zip(old).zip(&mut *changes) {
            if *change == Change::Suspected && differ(new, old) {
                *change = Change::Found;
            }
        }
        if changes.get(new.len()) == Some(&Change::Suspected) && differ(new_rest, old_rest) {
            changes[new.len()] = Change::Found;
        }
    }
    changes
        .iter_mut()
        .filter(|change| **change == Change::Suspected)
        .for_each(|c| *c = Change::None);
}

/// The smallest rectangle that holds every difference within `rect`.
pub(crate) fn tighten(new: &Image<'_>, old: &Image<'_>, rect: Rect) -> Option<Rect> {
    let (new, old) = (new.crop(rect).ok()?, old.crop(rect).ok()?);
    let rows = || new.rows().zip(old.rows());
    let top = rows().position(|(new, old)| differ(new, old))?;
    let bottom = rows().rposition(|(new, old)| differ(new, old))? + 1;
    let (mut left, mut right) = (rect.width as usize, 0);
    for (new, old) in rows().take(bottom).skip(top) {
        let differs = |(a, b): (&Pixel, &Pixel)| color(*a) != color(*b);
        left = new[..left].iter().zip(old).position(differs).unwrap_or(left);
        right +=
            new[right..].iter().zip(&old[right..]).rposition(differs).map_or(0, |last| last + 1);
    }
    Some(
        Rect::from_edges(left as u32, top as u32, right as u32, bottom as u32)
            .offset_by(rect.origin()),
    )
}
