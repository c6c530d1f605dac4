//! The field encoding of primary orders (MS-RDPEGDI 2.2.2.2.1.1), and the types of their fields.

use nom::Parser;
use rdpgfx_bits::FieldError;
use rdpgfx_bits::parse::{FieldParser, Input, nested, u8, u16, u32};

use crate::numbers::{array, i8, i16};

/// A position, or a step between two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    /// Rightwards.
    pub x: i16,
    /// Downwards.
    pub y: i16,
}

/// A rectangle by its corner and size. Any of the four may be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// The first column.
    pub left: i16,
    /// The first row.
    pub top: i16,
    /// The number of columns.
    pub width: i16,
    /// The number of rows.
    pub height: i16,
}

/// A rectangle by its sides. Whether it includes `right` and `bottom` depends on the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// The left side.
    pub left: i16,
    /// The top side.
    pub top: i16,
    /// The right side.
    pub right: i16,
    /// The bottom side.
    pub bottom: i16,
}

impl Bounds {
    fn sides_mut(&mut self) -> [&mut i16; 4] {
        [&mut self.left, &mut self.top, &mut self.right, &mut self.bottom]
    }

    /// Applies an order's `bounds` field. A side's delta flag wins over its absolute one.
    pub(crate) fn update(&mut self, input: &mut Input<'_>) -> Result<(), FieldError> {
        let flags = input.read(u8("bounds"))?;
        for (index, side) in self.sides_mut().into_iter().enumerate() {
            if flags & (0x10 << index) != 0 {
                *side = side.wrapping_add(input.read(i8("bounds"))?.into());
            } else if flags & (1 << index) != 0 {
                *side = input.read(i16("bounds"))?;
            }
        }
        Ok(())
    }
}

/// A colour as sent: red, green and blue at 24 and 32 bpp, a little-endian pixel at 15 and 16, and
/// a palette index in the first byte at 8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Color(pub [u8; 3]);

/// The five brush fields (2.2.2.2.1.1.2.3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Brush {
    /// The column where the pattern is anchored.
    pub origin_x: i8,
    /// The row where the pattern is anchored.
    pub origin_y: i8,
    /// 0 solid, 1 hollow, 2 hatched or 3 pattern; or 0x80 and the format of a cached brush.
    pub style: u8,
    /// The hatch, the cache entry, or the pattern's bottom row.
    pub hatch: u8,
    /// The pattern's other rows, from the bottom up.
    pub extra: [u8; 7],
}

/// Which points a shape covers (2.2.2.2.1.1.1.9).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FillMode {
    /// An ellipse's outline alone.
    #[default]
    NoFill,
    /// Those with an odd number of edges to one side.
    Alternate,
    /// Those that the outline winds around.
    Winding,
}

/// What a SaveBitmap order does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SaveOperation {
    /// Copies from the screen.
    #[default]
    Save,
    /// Copies back to it.
    Restore,
}

pub(crate) type Updated = Result<(), FieldError>;

/// Reads the fields that an order sends over the last values of those fields.
pub(crate) struct Fields<'a> {
    pub(crate) input: Input<'a>,
    /// What is left of `fieldFlags`. The lowest bit is the next field's.
    pub(crate) present: u32,
    pub(crate) delta_coordinates: bool,
}

impl<'a> Fields<'a> {
    /// The next field, if it was sent.
    #[inline(always)]
    pub(crate) fn next<T>(
        &mut self,
        parser: impl FieldParser<'a, T>,
    ) -> Result<Option<T>, FieldError> {
        let present = self.present & 1 != 0;
        self.present >>= 1;
        if present { self.input.read(parser).map(Some) } else { Ok(None) }
    }

    #[inline(always)]
    fn set<T>(&mut self, value: &mut T, parser: impl FieldParser<'a, T>) -> Updated {
        if let Some(sent) = self.next(parser)? {
            *value = sent;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn byte(&mut self, value: &mut u8, name: &'static str) -> Updated {
        self.set(value, u8(name))
    }

    pub(crate) fn boolean(&mut self, value: &mut bool, name: &'static str) -> Updated {
        self.set(value, u8(name).map(|byte| byte != 0))
    }

    #[inline]
    pub(crate) fn word(&mut self, value: &mut u16, name: &'static str) -> Updated {
        self.set(value, u16(name))
    }

    pub(crate) fn double_word(&mut self, value: &mut u32, name: &'static str) -> Updated {
        self.set(value, u32(name))
    }

    #[inline]
    fn coordinate(&mut self, value: &mut i16, name: &'static str) -> Updated {
        if self.delta_coordinates {
            let last = *value;
            self.set(value, i8(name).map(|delta: i8| last.wrapping_add(delta.into())))
        } else {
            self.set(value, i16(name))
        }
    }

    #[inline]
    pub(crate) fn point(&mut self, point: &mut Point, names: [&'static str; 2]) -> Updated {
        self.coordinate(&mut point.x, names[0])?;
        self.coordinate(&mut point.y, names[1])
    }

    #[inline]
    pub(crate) fn rect(&mut self, rect: &mut Rect) -> Updated {
        self.coordinate(&mut rect.left, "nLeftRect")?;
        self.coordinate(&mut rect.top, "nTopRect")?;
        self.coordinate(&mut rect.width, "nWidth")?;
        self.coordinate(&mut rect.height, "nHeight")
    }

    pub(crate) fn sides(&mut self, bounds: &mut Bounds, names: [&'static str; 4]) -> Updated {
        let mut sides = bounds.sides_mut().into_iter().zip(names);
        sides.try_for_each(|(side, name)| self.coordinate(side, name))
    }

    /// GlyphIndex's coordinates are never deltas.
    pub(crate) fn absolute_sides(
        &mut self,
        bounds: &mut Bounds,
        names: [&'static str; 4],
    ) -> Updated {
        let mut sides = bounds.sides_mut().into_iter().zip(names);
        sides.try_for_each(|(side, name)| self.set(side, i16(name)))
    }

    pub(crate) fn absolute_point(
        &mut self,
        point: &mut Point,
        names: [&'static str; 2],
    ) -> Updated {
        self.set(&mut point.x, i16(names[0]))?;
        self.set(&mut point.y, i16(names[1]))
    }

    pub(crate) fn color(&mut self, color: &mut Color, name: &'static str) -> Updated {
        self.set(&mut color.0, array(name))
    }

    /// The opaque rectangles send each byte of their colour as a field.
    pub(crate) fn color_components(&mut self, color: &mut Color) -> Updated {
        self.byte(&mut color.0[0], "RedOrPaletteIndex")?;
        self.byte(&mut color.0[1], "Green")?;
        self.byte(&mut color.0[2], "Blue")
    }

    pub(crate) fn brush(&mut self, brush: &mut Brush) -> Updated {
        self.set(&mut brush.origin_x, i8("BrushOrgX"))?;
        self.set(&mut brush.origin_y, i8("BrushOrgY"))?;
        self.byte(&mut brush.style, "BrushStyle")?;
        self.byte(&mut brush.hatch, "BrushHatch")?;
        self.set(&mut brush.extra, array("BrushExtra"))
    }

    pub(crate) fn fill_mode(&mut self, mode: &mut FillMode) -> Updated {
        let parser = u8("FillMode").try_map(|mode| match mode {
            0 => Ok(FillMode::NoFill),
            1 => Ok(FillMode::Alternate),
            2 => Ok(FillMode::Winding),
            _ => Err("0, 1 or 2"),
        });
        self.set(mode, parser)
    }

    pub(crate) fn save_operation(&mut self, operation: &mut SaveOperation) -> Updated {
        let parser = u8("Operation").try_map(|operation| match operation {
            0 => Ok(SaveOperation::Save),
            1 => Ok(SaveOperation::Restore),
            _ => Err("0 or 1"),
        });
        self.set(operation, parser)
    }

    /// A field of up to 255 bytes (2.2.2.2.1.1.1.2).
    pub(crate) fn variable1(
        &mut self,
        name: &'static str,
    ) -> Result<Option<Input<'a>>, FieldError> {
        self.next(u8("cbData").flat_map(|length| nested(name, length.into())))
    }

    pub(crate) fn variable_bytes(&mut self, data: &mut Vec<u8>) -> Updated {
        if let Some(sent) = self.variable1("VariableBytes")? {
            sent.rest().clone_into(data);
        }
        Ok(())
    }
}
