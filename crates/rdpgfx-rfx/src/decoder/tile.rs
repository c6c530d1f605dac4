//! One tile, from its bytes to the destination's rows while it is in the first-level cache
//! (MS-RDPRFX 3.1.8.2).

use std::ops::Range;

use rdpgfx_entropy::rlgr;
use rdpgfx_pixels::tile::{FixedPoint, TileIndex, TilePixels};
use rdpgfx_pixels::{InstructionSet, Region};
use rdpgfx_wavelet::{Band, QuantTable, Samples, Transform, Wavelet};

use crate::wire::Tile;
use crate::{Entropy, Error};

/// A tile that holds ranges of the input, not slices, so that the list of them can be reused.
#[derive(Debug)]
pub(super) struct PendingTile {
    index: TileIndex,
    table_indices: [u8; 3],
    components: [Range<usize>; 3],
    cut_short: Option<usize>,
}

impl PendingTile {
    pub(super) fn new(tile: &Tile<'_>) -> Self {
        let mut end = tile.data_offset;
        let components = tile.components().map(|component| {
            end += component.len();
            end - component.len()..end
        });
        Self { index: tile.index, table_indices: tile.table_indices, components, cut_short: None }
    }

    pub(super) fn index(&self) -> TileIndex {
        self.index
    }

    pub(super) fn paint_order(&self) -> (TileIndex, usize) {
        (self.index, self.components[0].start)
    }

    /// Paints the part of the tile that lies in `region`, or nothing if its data is cut short.
    pub(super) fn paint(
        &mut self,
        set: InstructionSet,
        entropy: Entropy,
        tables: &[QuantTable],
        data: &[u8],
        region: &Region,
        pixels: TilePixels<'_, '_>,
    ) {
        let transform = Transform::new(set, Wavelet::Classic, FixedPoint::Q5);
        let ll3 = Wavelet::Classic.range(Band::Ll3);
        Samples::with(|samples, coefficients| {
            for (component, range) in self.components.iter().enumerate() {
                if rlgr::decode_sparse(set, entropy, &data[range.clone()], coefficients).is_err() {
                    self.cut_short = Some(component);
                    return;
                }
                Wavelet::Classic.decode_ll3(coefficients.open(ll3.start));
                let table = tables[usize::from(self.table_indices[component])];
                samples.reconstruct(transform, component, coefficients, table);
            }
            pixels.draw(|pixels| samples.paint(transform, self.index, region, pixels));
        });
    }

    pub(super) fn outcome(&self) -> Result<(), Error> {
        let Some(component) = self.cut_short else { return Ok(()) };
        let (field, offset) = (Tile::COMPONENTS[component], self.components[component].start);
        Err(Error::CoefficientsCutShort { field, offset })
    }
}
