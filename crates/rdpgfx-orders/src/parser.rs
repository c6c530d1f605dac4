//! The headers of the three classes of order, and the walk through an update.

use nom::Parser as _;
use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{Input, bytes, nested, u8, u16};

use crate::alternate::{
    self, CreateNineGridBitmap, CreateOffscreenBitmap, FrameAction, StreamBitmapFirst,
    StreamBitmapNext,
};
use crate::error::Error;
use crate::fields::{Bounds, Fields};
use crate::glyph::{CacheGlyph, GLYPH_ORDER_REV2};
use crate::kind::OrderKind;
use crate::primary::{History, Primary, PrimaryType};
use crate::secondary::{BitmapEncoding, CacheBitmap, CacheBrush, CacheColorTable};

// `controlFlags` (MS-RDPEGDI 2.2.2.2.1.1.2).
const STANDARD: u8 = 0x01;
const SECONDARY: u8 = 0x02;
const BOUNDS: u8 = 0x04;
const TYPE_CHANGE: u8 = 0x08;
const DELTA_COORDINATES: u8 = 0x10;
const ZERO_BOUNDS_DELTAS: u8 = 0x20;

/// One order of any class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order<'a> {
    /// An order that draws.
    Primary {
        /// What to draw.
        order: Primary<'a>,
        /// The rectangle to clip it to, inclusive.
        bounds: Option<Bounds>,
    },
    /// Caches a bitmap.
    CacheBitmap(CacheBitmap<'a>),
    /// Caches a palette.
    CacheColorTable(CacheColorTable<'a>),
    /// Caches glyphs.
    CacheGlyph(CacheGlyph<'a>),
    /// Caches a brush.
    CacheBrush(CacheBrush<'a>),
    /// Sends later drawing to this offscreen bitmap, or with `None` to the screen.
    SwitchSurface(Option<u16>),
    /// Creates an offscreen bitmap.
    CreateOffscreenBitmap(CreateOffscreenBitmap<'a>),
    /// Starts a nine-grid's bitmap.
    StreamBitmapFirst(StreamBitmapFirst<'a>),
    /// Continues it.
    StreamBitmapNext(StreamBitmapNext<'a>),
    /// Caches it.
    CreateNineGridBitmap(CreateNineGridBitmap),
    /// Starts or ends a frame.
    FrameMarker(FrameAction),
    /// A GDI+, window, desktop composition or unknown secondary order, stepped over.
    Skipped {
        /// Its type.
        kind: OrderKind,
        /// What its length field measures.
        data: &'a [u8],
    },
}

impl Order<'_> {
    /// The order's type.
    pub fn kind(&self) -> OrderKind {
        match self {
            Self::Primary { order, .. } => order.kind(),
            Self::CacheBitmap(CacheBitmap { revision: 1, .. }) => OrderKind::CacheBitmapRev1,
            Self::CacheBitmap(CacheBitmap { revision: 2, .. }) => OrderKind::CacheBitmapRev2,
            Self::CacheBitmap(_) => OrderKind::CacheBitmapRev3,
            Self::CacheColorTable(_) => OrderKind::CacheColorTable,
            Self::CacheGlyph(glyphs) if glyphs.revision_2 => OrderKind::CacheGlyphRev2,
            Self::CacheGlyph(_) => OrderKind::CacheGlyphRev1,
            Self::CacheBrush(_) => OrderKind::CacheBrush,
            Self::SwitchSurface(_) => OrderKind::SwitchSurface,
            Self::CreateOffscreenBitmap(_) => OrderKind::CreateOffscreenBitmap,
            Self::StreamBitmapFirst(_) => OrderKind::StreamBitmapFirst,
            Self::StreamBitmapNext(_) => OrderKind::StreamBitmapNext,
            Self::CreateNineGridBitmap(_) => OrderKind::CreateNineGridBitmap,
            Self::FrameMarker(_) => OrderKind::FrameMarker,
            Self::Skipped { kind, .. } => *kind,
        }
    }
}

/// The history of one connection's primary orders (3.2.1.1).
#[derive(Clone, Debug)]
pub struct Parser {
    order_type: PrimaryType,
    bounds: Bounds,
    history: Box<History>,
}

impl Default for Parser {
    fn default() -> Self {
        Self::new()
    }
}

impl Parser {
    /// The state at the start of a connection, and after each reactivation.
    pub fn new() -> Self {
        Self { order_type: PrimaryType::PatBlt, bounds: Bounds::default(), history: Box::default() }
    }

    /// Walks an update, given its `orderData` and `numberOrders`.
    pub fn orders<'a>(&'a mut self, data: &'a [u8], count: u16) -> Orders<'a> {
        Orders { parser: self, input: Input::new(data), remaining: count }
    }

    #[inline]
    fn primary(&mut self, input: &mut Input<'_>, control: u8) -> Result<Order<'_>, Error> {
        if control & TYPE_CHANGE != 0 {
            self.order_type = PrimaryType::parse(input).map_err(in_header)?;
        }
        let in_order = within(self.order_type.kind());
        // The top two bits count the zero bytes dropped from the end of `fieldFlags`.
        let flag_bytes = self.order_type.flag_bytes().saturating_sub(control >> 6);
        let flags = input.read(bytes("fieldFlags", flag_bytes.into())).map_err(&in_order)?;
        if control & (BOUNDS | ZERO_BOUNDS_DELTAS) == BOUNDS {
            self.bounds.update(input).map_err(&in_order)?;
        }
        let mut fields = Fields {
            input: *input,
            present: flags.iter().rfold(0, |flags, &byte| flags << 8 | u32::from(byte)),
            delta_coordinates: control & DELTA_COORDINATES != 0,
        };
        let order = self.history.update(self.order_type, &mut fields).map_err(&in_order)?;
        *input = fields.input;
        Ok(Order::Primary { order, bounds: (control & BOUNDS != 0).then_some(self.bounds) })
    }
}

/// The orders of one update. It is no `Iterator`, because each order borrows the history.
#[derive(Debug)]
pub struct Orders<'a> {
    parser: &'a mut Parser,
    input: Input<'a>,
    remaining: u16,
}

impl Orders<'_> {
    /// The next order, or `None` after the last.
    ///
    /// # Errors
    ///
    /// A bad order ends the update, since a primary order has no length to find the next one by.
    /// The history keeps the fields read before the fault, and the parser can take the next update.
    pub fn next_order(&mut self) -> Result<Option<Order<'_>>, Error> {
        let Some(remaining) = self.remaining.checked_sub(1) else { return Ok(None) };
        self.remaining = 0;
        let start = self.input;
        let control = self.input.read(u8("controlFlags")).map_err(in_header)?;
        let order = match (control & STANDARD != 0, control & SECONDARY != 0) {
            (true, false) => self.parser.primary(&mut self.input, control)?,
            (true, true) => secondary(&mut self.input)?,
            (false, _) => {
                self.input = start;
                alternate_secondary(&mut self.input)?
            }
        };
        self.remaining = remaining;
        Ok(Some(order))
    }

    /// How many bytes of the update have been read.
    pub fn offset(&self) -> usize {
        self.input.offset()
    }
}

fn in_header(cause: FieldError) -> Error {
    Error { kind: None, cause }
}

fn within(kind: OrderKind) -> impl Fn(FieldError) -> Error {
    move |cause| Error { kind: Some(kind), cause }
}

/// 2.2.2.2.1.2.1.1.
fn secondary<'a>(input: &mut Input<'a>) -> Result<Order<'a>, Error> {
    // `orderLength` is signed, and 13 less than the order with its header of 6.
    let length = u16("orderLength").try_map(|length| match length.cast_signed() {
        -7..0 => Ok(usize::from(length.wrapping_add(7))),
        _ => Ok(usize::from(length) + 7),
    });
    let length = input.read(length).map_err(in_header)?;
    let flags_at = *input;
    let (flags, code) = input.read((u16("extraFlags"), u8("orderType"))).map_err(in_header)?;
    let kind = match code {
        0 | 2 => OrderKind::CacheBitmapRev1,
        1 => OrderKind::CacheColorTable,
        3 if flags & GLYPH_ORDER_REV2 == 0 => OrderKind::CacheGlyphRev1,
        3 => OrderKind::CacheGlyphRev2,
        4 | 5 => OrderKind::CacheBitmapRev2,
        7 => OrderKind::CacheBrush,
        8 => OrderKind::CacheBitmapRev3,
        _ => OrderKind::UnknownSecondary,
    };
    let encoding = match code {
        2 | 5 => BitmapEncoding::Compressed,
        _ => BitmapEncoding::Uncompressed,
    };
    let body = input.read(nested("the order's body", length)).map_err(within(kind))?;
    let order = match kind {
        OrderKind::CacheBitmapRev1 => {
            CacheBitmap::revision_1(body, flags, encoding).map(Order::CacheBitmap)
        }
        OrderKind::CacheBitmapRev2 => {
            CacheBitmap::revision_2(body, flags_at, encoding).map(Order::CacheBitmap)
        }
        OrderKind::CacheBitmapRev3 => CacheBitmap::revision_3(body, flags).map(Order::CacheBitmap),
        OrderKind::CacheColorTable => CacheColorTable::parse(body).map(Order::CacheColorTable),
        OrderKind::CacheGlyphRev1 | OrderKind::CacheGlyphRev2 => {
            CacheGlyph::parse(body, flags).map(Order::CacheGlyph)
        }
        OrderKind::CacheBrush => CacheBrush::parse(body).map(Order::CacheBrush),
        _ => Ok(Order::Skipped { kind, data: body.rest() }),
    };
    order.map_err(within(kind))
}

/// The alternate secondary orders, by their `orderType` (2.2.2.2.1.3.1.1).
const ALTERNATE_KINDS: [OrderKind; 14] = [
    OrderKind::SwitchSurface,
    OrderKind::CreateOffscreenBitmap,
    OrderKind::StreamBitmapFirst,
    OrderKind::StreamBitmapNext,
    OrderKind::CreateNineGridBitmap,
    OrderKind::GdiPlusFirst,
    OrderKind::GdiPlusNext,
    OrderKind::GdiPlusEnd,
    OrderKind::GdiPlusCacheFirst,
    OrderKind::GdiPlusCacheNext,
    OrderKind::GdiPlusCacheEnd,
    OrderKind::Window,
    OrderKind::DesktopComposition,
    OrderKind::FrameMarker,
];

fn alternate_secondary<'a>(input: &mut Input<'a>) -> Result<Order<'a>, Error> {
    let header = u8("controlFlags").try_map(|control| match control & SECONDARY {
        0 => Err("TS_STANDARD, TS_SECONDARY or both"),
        _ => ALTERNATE_KINDS.get(usize::from(control >> 2)).ok_or("an orderType up to 13"),
    });
    let kind = *input.read(header).map_err(in_header)?;
    let skipped = |data| Order::Skipped { kind, data };
    let order = match kind {
        OrderKind::SwitchSurface => {
            input.read(u16("bitmapId").map(|id| Order::SwitchSurface((id != 0xFFFF).then_some(id))))
        }
        OrderKind::CreateOffscreenBitmap => {
            CreateOffscreenBitmap::parse(input).map(Order::CreateOffscreenBitmap)
        }
        OrderKind::StreamBitmapFirst => {
            StreamBitmapFirst::parse(input).map(Order::StreamBitmapFirst)
        }
        OrderKind::StreamBitmapNext => StreamBitmapNext::parse(input).map(Order::StreamBitmapNext),
        OrderKind::CreateNineGridBitmap => {
            CreateNineGridBitmap::parse(input).map(Order::CreateNineGridBitmap)
        }
        OrderKind::GdiPlusFirst | OrderKind::GdiPlusEnd => {
            alternate::gdi_plus(input, 1, 8).map(skipped)
        }
        OrderKind::GdiPlusNext => alternate::gdi_plus(input, 1, 0).map(skipped),
        OrderKind::GdiPlusCacheFirst | OrderKind::GdiPlusCacheEnd => {
            alternate::gdi_plus(input, 5, 4).map(skipped)
        }
        OrderKind::GdiPlusCacheNext => alternate::gdi_plus(input, 5, 0).map(skipped),
        OrderKind::Window => alternate::window(input).map(skipped),
        OrderKind::DesktopComposition => alternate::desktop_composition(input).map(skipped),
        _ => FrameAction::parse(input).map(Order::FrameMarker),
    };
    order.map_err(within(kind))
}
