//! Adding a pass to a tile.

use rdpgfx_entropy::passes::Streams;
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::SparsePlane;
use rdpgfx_snapshot::{Memo, Save, Snapshot, Store};
use rdpgfx_wavelet::{Band, Samples};

use crate::Error;
use crate::component::{BadUpgrade, Component, Components};
use crate::wire::{BitPositions, DATA_FIELDS, Pass, PassComponent, PassKind, RAW_FIELDS};

#[derive(Debug)]
pub(super) struct Tile {
    pub(super) components: Components,
    /// The frame in which the tile last came.
    pub(super) frame: u64,
    /// Of `components`.
    saved: Memo<Components>,
}

impl Save for Tile {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let components = self.saved.get_or_save(|| self.components.save(store))?;
        let frame = self.frame;
        Some(store.snapshot(0, move || {
            Ok(Self { components: components.restore()?, frame, saved: Memo::NONE })
        }))
    }
}

/// Adds `pass` to the tile in `slot`. A difference tile that has no predecessor adds to zeros.
pub(super) fn apply(
    slot: &mut Option<Box<Tile>>,
    set: InstructionSet,
    pass: &Pass,
    data: &[u8],
) -> Result<(), Error> {
    if let Some(tile) = slot {
        tile.saved = Memo::NONE;
    }
    if pass.kind == PassKind::Upgrade {
        return upgrade(slot.as_deref_mut(), set, pass, data);
    }
    let blank =
        || Box::new(const { Tile { components: Components::BLANK, frame: 0, saved: Memo::NONE } });
    let tile = &mut slot.get_or_insert_with(blank).components;
    tile.wavelet = pass.wavelet;
    for ((held, new), field) in tile.planes.iter_mut().zip(&pass.components).zip(DATA_FIELDS) {
        let offset = new.coded.start;
        first_pass(held, set, pass, new, data)
            .map_err(|_| Error::CoefficientsCutShort { field, offset })?;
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
    let decode = |values: &mut SparsePlane| {
        // Differences are delta-coded too, whatever 3.1.8.1.2 suggests.
        rlgr::decode_sparse(set, Entropy::Rlgr1, &data[new.coded.clone()], values)
            .map(|()| pass.wavelet.decode_ll3(values.open(pass.wavelet.range(Band::Ll3).start)))
    };
    held.table = new.table;
    if pass.kind == PassKind::Original && new.positions == [0; 10] {
        (held.positions, held.signs) = (new.positions, None);
        return decode(&mut held.coefficients);
    }
    Samples::with(|_, values| {
        decode(values)?;
        held.apply_first_pass(
            set,
            pass.wavelet,
            pass.kind,
            new.positions,
            (values, values.start()),
        );
        Ok(())
    })
}

/// 3.3.8.2.1.2.
fn upgrade(
    tile: Option<&mut Tile>,
    set: InstructionSet,
    pass: &Pass,
    data: &[u8],
) -> Result<(), Error> {
    let out_of_order = || Error::UpgradeOutOfOrder { offset: pass.offset, tile: pass.index.rect() };
    let Components { planes, wavelet } = &mut tile.ok_or_else(out_of_order)?.components;
    for ((held, new), field) in planes.iter_mut().zip(&pass.components).zip(RAW_FIELDS) {
        let positions = positions_under(held, new).ok_or_else(out_of_order)?;
        let streams = Streams { srl: &data[new.coded.clone()], raw: &data[new.raw.clone()] };
        held.apply_upgrade(set, *wavelet, positions, streams).map_err(|fault| match fault {
            BadUpgrade::Coarser => out_of_order(),
            BadUpgrade::RawBitsMissing => {
                Error::CoefficientsCutShort { field, offset: new.raw.start }
            }
        })?;
    }
    Ok(())
}

/// An upgrade's bit positions under the table of the first pass, should it name another.
fn positions_under(held: &Component, new: &PassComponent) -> Option<BitPositions> {
    let mut positions = new.positions;
    for (position, band) in positions.iter_mut().zip(Band::ALL) {
        *position = (*position + new.table.factor(band)).checked_sub(held.table.factor(band))?;
    }
    Some(positions)
}
