//! The size of the video, and how a screen lies in it.

use rdpgfx_pixels::Size;

/// The largest video, either way up. A larger screen is reduced by a whole factor.
pub const MAX_SIZE: Size = Size::new(3840, 2160);
/// OpenH264 takes no less than a macroblock.
const MIN_SIDE: u32 = 16;

/// A screen lies in the top left corner of the canvas, so that its pixels and macroblocks stay in
/// place when the canvas grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) screen: Size,
    /// Even both ways, as 4:2:0 needs.
    pub(crate) canvas: Size,
    /// How many of the screen's pixels, each way, make one of the canvas.
    pub(crate) reduction: u32,
}

impl Layout {
    /// Grows `canvas` to hold `screen`, which is reduced only as far as the limit demands.
    pub(crate) fn new(screen: Size, canvas: Size) -> Self {
        let mut reduction = 1;
        loop {
            let side = |screen: u32, canvas: u32| {
                (screen.div_ceil(reduction).saturating_add(1) & !1).max(canvas).max(MIN_SIDE)
            };
            let width = side(screen.width, canvas.width);
            let height = side(screen.height, canvas.height);
            if width.max(height) <= MAX_SIZE.width && width.min(height) <= MAX_SIZE.height {
                return Self { screen, canvas: Size::new(width, height), reduction };
            }
            reduction += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_canvas_grows_within_the_limit() {
        let cases = [
            ([1, 1], [0, 0], [16, 16], 1),
            ([1365, 767], [0, 0], [1366, 768], 1),
            ([800, 1200], [1024, 768], [1024, 1200], 1),
            ([3840, 2160], [0, 0], [3840, 2160], 1),
            ([2160, 3840], [0, 0], [2160, 3840], 1),
            ([5760, 1080], [1920, 1080], [2880, 1080], 2),
            ([1440, 2560], [2560, 1440], [2560, 1440], 2),
            ([8192, 8192], [0, 0], [2048, 2048], 4),
        ];
        let size = |[width, height]: [u32; 2]| Size::new(width, height);
        for (screen, before, canvas, reduction) in cases {
            let layout = Layout::new(size(screen), size(before));
            assert_eq!((layout.canvas, layout.reduction), (size(canvas), reduction), "{screen:?}");
        }
    }
}
