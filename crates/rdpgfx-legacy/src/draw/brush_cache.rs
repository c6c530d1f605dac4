//! The brush caches (MS-RDPEGDI 3.1.1.1.4), and the brush that an order's fields describe.

use std::array;

use rdpgfx_orders::{Brush, CacheBrush};
use rdpgfx_snapshot::save_fields;

use super::brush::{HATCHES, HOLE, Mask, Paint, Tile, colorize};
use super::rop::Rop3;
use crate::cache::Slots;
use crate::depth::{Depth, Pixel};
use crate::{Cache, Fault};

const BS_SOLID: u8 = 0;
const BS_NULL: u8 = 1;
pub(super) const BS_HATCHED: u8 = 2;
pub(super) const BS_PATTERN: u8 = 3;
const TS_CACHED_BRUSH: u8 = 0x80;
const CACHED_MONO: u8 = TS_CACHED_BRUSH | 1;

#[derive(Debug)]
pub(super) struct BrushCache {
    mono: Slots<Mask>,
    color: Slots<Tile>,
}

save_fields!(BrushCache { saved: mono, color; });

impl BrushCache {
    pub(super) fn new() -> Self {
        Self { mono: Slots::new(Cache::Brush, 64), color: Slots::new(Cache::Brush, 64) }
    }

    pub(super) fn store(&mut self, order: &CacheBrush<'_>, session: Depth) -> Result<(), Fault> {
        let index = order.cache_index.into();
        let depth = match Depth::of(order.bits_per_pixel.into()) {
            Some(Depth::Bits16) if session == Depth::Bits15 => session,
            Some(depth) => depth,
            None => {
                *self.mono.slot(index)? = Some(array::from_fn(|y| order.data[7 - y]));
                return Ok(());
            }
        };
        let length = usize::from(order.bits_per_pixel / 8);
        let pixel = |place: usize| {
            // A compressed brush has two bits for each pixel, and then four colours.
            let start = match order.compressed {
                true => {
                    16 + length * usize::from((order.data[place / 4] >> (6 - place % 4 * 2)) & 3)
                }
                false => length * place,
            };
            let bytes = order.data[start..][..length].iter();
            depth.pixel(bytes.rfold(0, |value, &byte| value << 8 | u32::from(byte)))
        };
        *self.color.slot(index)? =
            Some(array::from_fn(|y| array::from_fn(|x| pixel((7 - y) * 8 + x))));
        Ok(())
    }

    /// With a `back` whose fourth byte is [`HOLE`], the background is transparent.
    pub(super) fn paint(
        &self,
        brush: &Brush,
        back: Pixel,
        fore: Pixel,
        rop: Rop3,
    ) -> Result<Paint, Fault> {
        let bad = |expected| Fault::BadOrder { expected };
        let tile = match brush.style {
            _ if !rop.uses_pattern() && back[3] != HOLE => return Ok(Paint::without_brush(rop)),
            BS_SOLID => return Ok(Paint::solid(fore, rop)),
            BS_NULL => return Ok(Paint::without_brush(Rop3::NOP)),
            BS_HATCHED => {
                let hatch = HATCHES.get(usize::from(brush.hatch));
                colorize(*hatch.ok_or(bad("a BrushHatch from 0 to 5"))?, back, fore)
            }
            BS_PATTERN => {
                // The specification has BrushHatch at the bottom. FreeRDP, whose pictures we match,
                // starts with it: the same pattern, one row lower.
                let rows =
                    array::from_fn(|y| if y == 0 { brush.hatch } else { brush.extra[7 - y] });
                colorize(rows, back, fore)
            }
            CACHED_MONO => colorize(*self.mono.get(brush.hatch.into())?, back, fore),
            TS_CACHED_BRUSH.. => *self.color.get(brush.hatch.into())?,
            _ => return Err(bad("a BrushStyle from 0 to 3, or a cached brush")),
        };
        Ok(Paint::tiled(&tile, brush.origin_x.into(), brush.origin_y.into(), rop))
    }
}
