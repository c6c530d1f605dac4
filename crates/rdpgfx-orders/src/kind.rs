//! The types of order, for counting and for messages.

use std::fmt;

macro_rules! kinds {
    ($($name:ident,)*) => {
        /// The type of an order of any class.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum OrderKind {
            $(#[doc = concat!("The ", stringify!($name), " order.")] $name,)*
        }

        impl OrderKind {
            /// Every type. `kind as usize` is its place here.
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// The name, as one word: `"MemBlt"`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }
        }
    };
}

kinds! {
    DstBlt,
    MultiDstBlt,
    PatBlt,
    MultiPatBlt,
    OpaqueRect,
    MultiOpaqueRect,
    ScrBlt,
    MultiScrBlt,
    MemBlt,
    Mem3Blt,
    LineTo,
    SaveBitmap,
    GlyphIndex,
    FastIndex,
    FastGlyph,
    PolygonSC,
    PolygonCB,
    Polyline,
    EllipseSC,
    EllipseCB,
    DrawNineGrid,
    MultiDrawNineGrid,
    CacheBitmapRev1,
    CacheBitmapRev2,
    CacheBitmapRev3,
    CacheColorTable,
    CacheGlyphRev1,
    CacheGlyphRev2,
    CacheBrush,
    UnknownSecondary,
    SwitchSurface,
    CreateOffscreenBitmap,
    StreamBitmapFirst,
    StreamBitmapNext,
    CreateNineGridBitmap,
    FrameMarker,
    GdiPlusFirst,
    GdiPlusNext,
    GdiPlusEnd,
    GdiPlusCacheFirst,
    GdiPlusCacheNext,
    GdiPlusCacheEnd,
    Window,
    DesktopComposition,
}

impl fmt::Display for OrderKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
