//! Pixel values to compression orders (MS-RDPBCGR 3.1.9).
//!
//! At each pixel the order that saves most over a colour image is taken, if any saves.

use super::order::{Header, Kind, LONGEST};

/// The pixels whose mask bytes cost as much as leaving a mask image for a run and coming back.
const WORTH_A_RUN: usize = 24;

/// Appends the orders for `values`, whose pixels take `BYTES` each. `changes` holds each value
/// XOR its background: the pixel a row before, or black.
pub(super) fn shrink<const BYTES: usize>(
    values: &[u32],
    changes: &[u32],
    width: usize,
    white: u32,
    out: &mut Vec<u8>,
) {
    let mut coder =
        Coder::<BYTES> { values, changes, width, white, foreground: white, previous: None, out };
    let (mut at, mut coded) = (0, 0);
    while at < values.len() {
        if at == width || at > coded {
            coder.previous = None;
        }
        let best = coder.best_order(at);
        // Breaking a colour image costs it a second header.
        if best.saving > isize::from(at > coded) {
            coder.color_image(coded, at);
            coder.write(best.kind, at, best.length);
            at += best.length;
            coded = at;
        } else {
            at += 1;
        }
    }
    coder.color_image(coded, at);
}

#[derive(Clone, Copy)]
struct Choice {
    kind: Kind,
    length: usize,
    saving: isize,
}

struct Coder<'a, const BYTES: usize> {
    values: &'a [u32],
    changes: &'a [u32],
    width: usize,
    white: u32,
    foreground: u32,
    /// The order that ends at the current pixel, unless the first line ends there too.
    previous: Option<Kind>,
    out: &'a mut Vec<u8>,
}

impl<const BYTES: usize> Coder<'_, BYTES> {
    fn best_order(&self, at: usize) -> Choice {
        let mut best = Choice { kind: Kind::ColorImage, length: 1, saving: 0 };
        let mut offer = |kind, length: usize, payload: usize| {
            let most = (length * BYTES) as isize - payload as isize;
            if most - 1 > best.saving {
                let saving = most - Header::new(kind, length).bytes().len() as isize;
                if saving > best.saving {
                    best = Choice { kind, length, saving };
                }
            }
        };
        let end = self.values.len().min(at + LONGEST);
        let values = &self.values[at..end];
        // An order that starts on the first line would keep its black background past the line.
        let changes = &self.changes[at..if at < self.width { self.width } else { end }];

        // A background run that follows another starts with a foreground pixel.
        let lead = if self.previous == Some(Kind::BackgroundRun) { self.foreground } else { 0 };
        if changes[0] == lead {
            offer(Kind::BackgroundRun, 1 + run_of(0, &changes[1..]), 0);
        }
        if changes[0] == self.foreground {
            offer(Kind::ForegroundRun, run_of(changes[0], changes), 0);
        }
        offer(Kind::ColorRun, run_of(values[0], values), BYTES);
        if changes[0] != 0 {
            offer(Kind::SetForegroundRun, run_of(changes[0], changes), BYTES);
        }
        if let [first, second, ..] = *values {
            let pairs = values.as_chunks().0.iter().take_while(|pair| **pair == [first, second]);
            offer(
                Kind::DitheredRun,
                if first == second { 0 } else { 2 * pairs.count() },
                2 * BYTES,
            );
        }
        if let Some(foreground) = first_change(changes) {
            let length = mask_length(changes, foreground);
            if foreground != self.foreground {
                offer(Kind::SetMaskImage, length, BYTES + length.div_ceil(8));
            } else if let (8, mask @ (0x03 | 0x05)) = (length, mask_byte(&changes[..length])) {
                offer(Kind::FixedMask(mask), 8, 0);
            } else {
                offer(Kind::MaskImage, length, length.div_ceil(8));
            }
        }
        if values[0] == 0 {
            offer(Kind::Black, 1, 0);
        } else if values[0] == self.white {
            offer(Kind::White, 1, 0);
        }
        best
    }

    fn color_image(&mut self, start: usize, end: usize) {
        for at in (start..end).step_by(LONGEST) {
            self.write(Kind::ColorImage, at, LONGEST.min(end - at));
        }
    }

    fn write(&mut self, kind: Kind, at: usize, length: usize) {
        let (values, changes) = (&self.values[at..][..length], &self.changes[at..][..length]);
        self.out.extend_from_slice(Header::new(kind, length).bytes());
        let pixels = match kind {
            Kind::SetForegroundRun | Kind::SetMaskImage => {
                self.foreground = first_change(changes).unwrap_or(self.foreground);
                &[self.foreground]
            }
            Kind::ColorRun => &values[..1],
            Kind::DitheredRun => &values[..2],
            Kind::ColorImage => values,
            _ => &[],
        };
        pixels.iter().for_each(|pixel| self.out.extend_from_slice(&pixel.to_le_bytes()[..BYTES]));
        if matches!(kind, Kind::MaskImage | Kind::SetMaskImage) {
            self.out.extend(changes.chunks(8).map(mask_byte));
        }
        self.previous = Some(kind);
    }
}

fn run_of(value: u32, values: &[u32]) -> usize {
    values.iter().take_while(|other| **other == value).count()
}

/// The foreground of a mask image that would start here.
fn first_change(changes: &[u32]) -> Option<u32> {
    changes.iter().take(8).copied().find(|change| *change != 0)
}

/// The pixels up to another colour or a long run. The last mask byte is filled if it can be.
fn mask_length(changes: &[u32], foreground: u32) -> usize {
    let mut run_start = 0;
    for (at, &change) in changes.iter().enumerate() {
        if change != 0 && change != foreground {
            return at;
        }
        if change != changes[run_start] {
            run_start = at;
        } else if at - run_start >= WORTH_A_RUN {
            return run_start.next_multiple_of(8);
        }
    }
    changes.len()
}

/// The mask of the first eight pixels, lowest bit first.
fn mask_byte(changes: &[u32]) -> u8 {
    changes.iter().take(8).rev().fold(0, |mask, change| mask << 1 | u8::from(*change != 0))
}
