//! What one monitor is to be sent in one frame: a plain value, with no pixels and no PDUs.

use std::ops::{Index, IndexMut, Range};

use rdpgfx_pdu::{CacheKey, CacheSlot};
use rdpgfx_pixels::{Color, Point, Quality, Rect};

use crate::Move;

/// One step that keeps pixels as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Store {
        rect: Rect,
        key: CacheKey,
        slot: CacheSlot,
    },
    Recall {
        slot: CacheSlot,
        place: Point,
    },
    Fill {
        rect: Rect,
        color: Color,
    },
    /// ClearCodec.
    Bitmap(Rect),
    /// The same for what scrolling has uncovered, which is sent in whole lines of text.
    Strip(Rect),
}

/// Why pixels are sent with loss, which decides their quality and whether they can wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    /// New, and likely to last.
    Still,
    /// Will be replaced within a frame or two.
    Animation,
    /// The same, as H.264.
    Video,
    /// At rest, and short of its quality.
    Refinement,
}

impl Route {
    pub(crate) const ALL: [Self; 4] = [Self::Still, Self::Animation, Self::Refinement, Self::Video];
}

/// A value for each route.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerRoute<T>(pub(crate) [T; 4]);

impl<T> Index<Route> for PerRoute<T> {
    type Output = T;

    fn index(&self, route: Route) -> &T {
        &self.0[route as usize]
    }
}

impl<T> IndexMut<Route> for PerRoute<T> {
    fn index_mut(&mut self, route: Route) -> &mut T {
        &mut self.0[route as usize]
    }
}

/// The pixels of one tile that take one route.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LossyTile {
    /// In columns and rows of blocks.
    pub(crate) blocks: Rect,
    pub(crate) route: Route,
    /// Its part of [`Plan::rects`].
    pub(crate) rects: Range<usize>,
    /// How much detail it has, in about the bytes that takes at the default quality.
    pub(crate) detail: f32,
    /// It does not fit this frame.
    pub(crate) is_postponed: bool,
}

/// In the order in which it is sent.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(crate) moves: Vec<Move>,
    pub(crate) commands: Vec<Command>,
    /// About what the commands take after ZGFX.
    pub(crate) command_bytes: f32,
    /// Blocks of a fade, whose bitmaps go out with their colours rounded.
    pub(crate) fading: Vec<Rect>,
    /// The multiple of levels that they are rounded to.
    pub(crate) fade_step: u8,
    pub(crate) tiles: Vec<LossyTile>,
    /// The tiles' pixels or, if the options name one codec, all that has changed.
    pub(crate) rects: Vec<Rect>,
    pub(crate) quality: PerRoute<Quality>,
    /// The bytes that an H.264 picture should keep to, on a link that is limited.
    pub(crate) picture_bytes: Option<usize>,
    /// Some of the pixels with loss also changed in the picture before.
    pub(crate) is_moving: bool,
    /// With one codec: nothing has changed, and `rects` are to get their full quality.
    pub(crate) is_refinement: bool,
}

impl Plan {
    pub(crate) fn clear(&mut self) {
        self.moves.clear();
        self.commands.clear();
        self.command_bytes = 0.0;
        self.fading.clear();
        self.tiles.clear();
        self.rects.clear();
        self.picture_bytes = None;
        self.is_moving = false;
        self.is_refinement = false;
    }

    /// The tiles that go out by `route`.
    pub(crate) fn tiles(&self, route: Route) -> impl Iterator<Item = &LossyTile> {
        self.tiles.iter().filter(move |tile| tile.route == route && !tile.is_postponed)
    }

    pub(crate) fn rects(&self, route: Route) -> impl Iterator<Item = Rect> {
        self.tiles(route).flat_map(|tile| self.rects[tile.rects.clone()].iter().copied())
    }
}
