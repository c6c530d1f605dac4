//! Turning the tiles of a region into `TS_RFX_TILE` blocks (MS-RDPRFX 3.1.8.1).

use std::cell::RefCell;
use std::ops::Range;

use rdpgfx_entropy::rlgr;
use rdpgfx_pixels::tile::{FixedPoint, TILES_PER_THREAD, TileIndex};
use rdpgfx_pixels::{Image, Rect, Region, jobs, ycbcr};
use rdpgfx_wavelet::{QuantTable, Transform, Wavelet};

use crate::wire::write;
use crate::{EncoderOptions, Error};

/// Tiles that one job encodes into one buffer.
const BATCH: usize = 4;
const MAX_COMPONENT_LENGTH: usize = u16::MAX as usize;

/// The blocks of one frame's tiles, in reading order.
#[derive(Debug, Default)]
pub(super) struct EncodedTiles {
    /// Each tile, and where its block lies in its batch. The range is empty if it failed.
    tiles: Vec<(TileIndex, Range<usize>)>,
    batches: Vec<Vec<u8>>,
    tables: Vec<QuantTable>,
}

impl EncodedTiles {
    pub(super) fn encode(
        &mut self,
        image: &Image<'_>,
        region: &Region,
        options: &EncoderOptions,
    ) -> Result<(), Error> {
        self.tables.clear();
        let table_indices = QuantTable::indices_in(options.tables, &mut self.tables);

        let touched = region.rects().iter().flat_map(|&rect| TileIndex::covering(rect));
        self.tiles.clear();
        self.tiles.extend(touched.map(|index| (index, 0..0)));
        self.tiles.sort_unstable_by_key(|(index, _)| *index);
        self.tiles.dedup();

        let batch_count = self.tiles.len().div_ceil(BATCH).max(self.batches.len());
        self.batches.resize_with(batch_count, Vec::new);
        let threads = self.tiles.len() / TILES_PER_THREAD;
        let batches = self.tiles.chunks_mut(BATCH).zip(&mut self.batches);
        jobs::for_each(batches, threads, |(tiles, out)| {
            out.clear();
            for (index, range) in tiles {
                let start = out.len();
                encode_tile(image, *index, options, table_indices, out);
                *range = start..out.len();
            }
        });
        match self.tiles.iter().find(|(_, range)| range.is_empty()) {
            Some((index, _)) => Err(Error::TileTooLarge { tile: index.rect() }),
            None => Ok(()),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tiles.len()
    }

    pub(super) fn rect(&self, at: usize) -> Rect {
        self.tiles[at].0.rect()
    }

    pub(super) fn block(&self, at: usize) -> &[u8] {
        &self.batches[at / BATCH][self.tiles[at].1.clone()]
    }

    /// The distinct quant tables, as the blocks index them.
    pub(super) fn tables(&self) -> &[QuantTable] {
        &self.tables
    }
}

/// Appends the tile's block, or nothing if a component outgrows its length field.
fn encode_tile(
    image: &Image<'_>,
    index: TileIndex,
    options: &EncoderOptions,
    table_indices: [u8; 3],
    out: &mut Vec<u8>,
) -> Option<()> {
    thread_local!(static STREAMS: RefCell<Vec<u8>> = RefCell::new(vec![0; 3 * MAX_COMPONENT_LENGTH]));

    let pixels = image.crop(index.rect().intersection(image.bounds())?).ok()?;
    let transform = Transform::new(options.set, Wavelet::Classic, FixedPoint::Q5);
    STREAMS.with_borrow_mut(|streams| {
        let (mut lengths, mut end) = ([0; 3], 0);
        ycbcr::with_planes(|planes, coefficients| {
            ycbcr::from_pixels(options.set, &pixels, FixedPoint::Q5, planes);
            for ((plane, table), length) in planes.iter().zip(options.tables).zip(&mut lengths) {
                transform.forward(plane, table, coefficients);
                Wavelet::Classic.encode_ll3(coefficients);
                let room = &mut streams[end..end + MAX_COMPONENT_LENGTH];
                *length =
                    rlgr::encode(options.set, options.entropy, coefficients, room).ok()? as u16;
                end += usize::from(*length);
            }
            Some(())
        })?;
        write::tile(out, index, table_indices, lengths, &streams[..end]);
        Some(())
    })
}
