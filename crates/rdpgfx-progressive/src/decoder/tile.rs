//! One tile: its passes added up, and its pixels.

use rdpgfx_entropy::passes::{self, Streams};
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pixels::tile::{TileIndex, with_scratch};
use rdpgfx_pixels::{ImageMut, InstructionSet, Region, ycbcr};
use rdpgfx_wavelet::{Band, Transform, Wavelet};

use crate::Error;
use crate::component::{Component, fixed_point};
use crate::wire::{BitPositions, DATA_FIELDS, Pass, PassComponent, PassKind, RAW_FIELDS};

#[derive(Debug, Default)]
pub(super) struct Tile {
    components: [Component; 3],
    wavelet: Wavelet,
    /// The frame in which the tile last came.
    pub(super) frame: u64,
}

/// Adds `pass` to the tile in `slot`. A difference tile that has no predecessor adds to zeros.
pub(super) fn apply(
    slot: &mut Option<Box<Tile>>,
    set: InstructionSet,
    pass: &Pass,
    data: &[u8],
) -> Result<(), Error> {
    let out_of_order = Error::UpgradeOutOfOrder { offset: pass.offset, tile: pass.index.rect() };
    if pass.kind == PassKind::Upgrade && slot.is_none() {
        return Err(out_of_order);
    }
    let tile = slot.get_or_insert_default();
    for (at, (held, new)) in tile.components.iter_mut().zip(&pass.components).enumerate() {
        let (outcome, field, offset) = if pass.kind == PassKind::Upgrade {
            let positions = positions_under(held, new).ok_or_else(|| out_of_order.clone())?;
            let bands =
                held.upgrade_bands(tile.wavelet, positions).ok_or_else(|| out_of_order.clone())?;
            held.positions = positions;
            let streams = Streams { srl: &data[new.coded.clone()], raw: &data[new.raw.clone()] };
            let outcome = held.signs.as_mut().map_or(Ok(()), |signs| {
                passes::upgrade(set, streams, &bands, signs, &mut held.coefficients)
            });
            (outcome, RAW_FIELDS[at], new.raw.start)
        } else {
            tile.wavelet = pass.wavelet;
            (first_pass(held, set, pass, new, data), DATA_FIELDS[at], new.coded.start)
        };
        outcome.map_err(|_| Error::CoefficientsCutShort { field, offset })?;
    }
    Ok(())
}

/// 3.3.8.2.1.1.
fn first_pass(
    held: &mut Component,
    set: InstructionSet,
    pass: &Pass,
    new: &PassComponent,
    data: &[u8],
) -> Result<(), rdpgfx_entropy::Error> {
    let decode = |values: &mut _| {
        rlgr::decode(set, Entropy::Rlgr1, &data[new.coded.clone()], values)?;
        // Differences are delta-coded too, whatever 3.1.8.1.2 suggests.
        pass.wavelet.decode_ll3(values);
        Ok(Component::signs_after(set, pass.wavelet, values, new.positions))
    };
    (held.table, held.positions) = (new.table, new.positions);
    if pass.kind == PassKind::Original && new.positions == [0; 10] {
        held.signs = decode(&mut held.coefficients)?;
        return Ok(());
    }
    with_scratch(|_, values| {
        held.signs = decode(values)?;
        if pass.kind == PassKind::Original {
            held.coefficients.fill(0);
        }
        held.add(set, pass.wavelet, values);
        Ok(())
    })
}

/// An upgrade's bit positions under the table of the first pass, should it name another.
fn positions_under(held: &Component, new: &PassComponent) -> Option<BitPositions> {
    let mut positions = new.positions;
    for (position, band) in positions.iter_mut().zip(Band::ALL) {
        *position = (*position + new.table.factor(band)).checked_sub(held.table.factor(band))?;
    }
    Some(positions)
}

impl Tile {
    /// Paints the part of the tile that lies in `region`.
    pub(super) fn paint(
        &self,
        set: InstructionSet,
        index: TileIndex,
        region: &Region,
        pixels: &mut ImageMut<'_>,
    ) {
        let rect = index.rect();
        if region.clip(rect).next().is_none() {
            return;
        }
        let fixed_point = fixed_point(self.wavelet);
        let transform = Transform::new(set, self.wavelet, fixed_point);
        with_scratch(|planes, _| {
            for (component, plane) in self.components.iter().zip(&mut *planes) {
                transform.inverse(&component.coefficients, component.table, plane);
            }
            for area in region.clip(rect) {
                ycbcr::to_pixels(set, planes, fixed_point, area.relative_to(rect.origin()), pixels);
            }
        });
    }
}
