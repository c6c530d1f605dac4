//! RDP's GDI drawing orders (MS-RDPEGDI 2.2.2), parsed.
//!
//! A primary order sends only the fields that changed, so one [`Parser`] must see every order of a
//! connection. Parsed orders borrow from the update or from the parser, and once the parser's few
//! lists have grown, parsing does not allocate. Nothing here touches pixels.
//!
//! ```
//! use rdpgfx_orders::{Order, Parser, Primary};
//!
//! let mut parser = Parser::new();
//! // A DstBlt, then the same again five pixels to the right.
//! let mut orders = parser.orders(b"\x09\x00\x0C\x48\x00\x37\x01\x11\x01\x05", 2);
//! let mut painted = Vec::new();
//! while let Some(order) = orders.next_order()? {
//!     if let Order::Primary { order: Primary::DstBlt(blt), .. } = order {
//!         painted.push((blt.rect.left, blt.rect.width));
//!     }
//! }
//! assert_eq!(painted, [(0, 72), (5, 72)]);
//! # Ok::<(), rdpgfx_orders::Error>(())
//! ```

#![forbid(unsafe_code)]

mod alternate;
mod deltas;
mod error;
mod fields;
mod glyph;
mod kind;
mod numbers;
mod parser;
mod primary;
mod secondary;

pub use alternate::{
    CreateNineGridBitmap, CreateOffscreenBitmap, FrameAction, StreamBitmapFirst, StreamBitmapNext,
};
pub use deltas::{DeltaPoints, DeltaRects};
pub use error::Error;
pub use fields::{Bounds, Brush, Color, FillMode, Point, Rect, SaveOperation};
pub use glyph::{CacheGlyph, Glyph, GlyphField};
pub use kind::OrderKind;
pub use parser::{Order, Orders, Parser};
pub use primary::*;
pub use rdpgfx_bits::FieldError;
pub use secondary::{BitmapEncoding, CacheBitmap, CacheBrush, CacheColorTable, WAITING_LIST_INDEX};
