//! Expanding a match.

/// The bytes past a match's end that [`copy_match`] may overwrite.
pub(crate) const COPY_SLACK: usize = 32;

/// Repeats `length` bytes from `distance` (at least 1) before `position`. The two may overlap.
///
/// Most matches are short, and one fixed-size move is quicker than a call that measures them, so
/// `buffer` needs [`COPY_SLACK`] bytes after the match whose content does not matter.
#[inline(always)]
pub(crate) fn copy_match(buffer: &mut [u8], position: usize, distance: usize, length: usize) {
    let from = position - distance;
    if length <= COPY_SLACK && length <= distance {
        buffer.copy_within(from..from + COPY_SLACK, position);
    } else {
        copy_match_exactly(buffer, position, distance, length);
    }
}

/// Like [`copy_match`], but writes nothing past the match.
pub(crate) fn copy_match_exactly(
    buffer: &mut [u8],
    position: usize,
    distance: usize,
    length: usize,
) {
    let from = position - distance;
    if distance == 1 {
        let byte = buffer[from];
        return buffer[position..position + length].fill(byte);
    }
    // What has been copied extends the pattern, so each step can be twice as long.
    let mut done = 0;
    while done < length {
        let step = (distance + done).min(length - done);
        buffer.copy_within(from..from + step, position + done);
        done += step;
    }
}
