//! The decoder: blocks in, pixels out.

mod tile;

use rdpgfx_pixels::tile::paint_each;
use rdpgfx_pixels::{Damage, ImageMut, InstructionSet, Rect, Region, Size};
use rdpgfx_snapshot::save_fields;

use self::tile::PendingTile;
use crate::wire::{Block, Blocks, Order, Tileset};
use crate::{Error, QuantTable};

/// Decodes one RemoteFX stream into the caller's pixels.
///
/// It keeps no picture of its own: only the headers, and 32 KB of scratch for each thread.
#[derive(Debug, Default)]
pub struct Decoder {
    set: InstructionSet,
    order: Order,
    channel_size: Option<Size>,
    frames: u64,
    region: Region,
    tables: Vec<QuantTable>,
    tiles: Vec<PendingTile>,
    damage: Damage,
}

save_fields!(Decoder {
    saved: region;
    cloned: set, order, channel_size, frames;
    default: tables, tiles, damage;
});

impl Decoder {
    /// A decoder that awaits the header messages.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses `set` rather than the best instruction set.
    #[must_use]
    pub fn with_instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    /// Decodes any number of whole blocks into `target`, and returns what was painted.
    ///
    /// The corner of `target` is the origin of the tiles, so crop a surface to the destination
    /// that came with `data`. Regions are clipped to it. Alpha is left as it is.
    ///
    /// # Errors
    /// Decoding stops at the first bad block. What came before it is painted, and so is every
    /// sound tile of a bad tileset: see [`damage`](Self::damage). The headers stay in force, and
    /// the next call may go on with this frame or start another.
    pub fn decode(&mut self, data: &[u8], target: &mut ImageMut<'_>) -> Result<&[Rect], Error> {
        self.damage.clear();
        self.decode_blocks(data, target).inspect_err(|_| self.order.lose_place())?;
        Ok(self.damage.rects())
    }

    /// Like [`decode`](Self::decode), for blocks cut from a stream. They need no headers, and a
    /// lone TS_RFX_TILESET, as in 4.2.4.1, needs no frame around it: `target` is its region.
    #[doc(hidden)]
    pub fn decode_excerpt(
        &mut self,
        data: &[u8],
        target: &mut ImageMut<'_>,
    ) -> Result<&[Rect], Error> {
        let first = Blocks::new(data).next();
        if !matches!(first, Some(Ok(Block::Sync))) {
            self.order = Order::joined(matches!(first, Some(Ok(Block::Tileset(_)))));
            self.channel_size = Some(target.size());
            self.region.set([target.bounds()]);
        }
        self.decode(data, target)
    }

    /// Rectangles that cover what the last call painted, whether or not it failed.
    pub fn damage(&self) -> &[Rect] {
        self.damage.rects()
    }

    /// How many frames have ended.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The size that the stream's headers give.
    pub fn channel_size(&self) -> Option<Size> {
        self.channel_size
    }

    /// Awaits a new stream, keeping the memory.
    pub fn reset(&mut self) {
        (self.order, self.channel_size, self.frames) = Default::default();
        self.damage.clear();
    }

    fn decode_blocks(&mut self, data: &[u8], target: &mut ImageMut<'_>) -> Result<(), Error> {
        let mut blocks = Blocks::new(data);
        loop {
            let offset = blocks.offset();
            let Some(block) = blocks.next().transpose()? else { return Ok(()) };
            self.order.accept(&block).map_err(|expected| Error::OutOfOrder {
                block: block.name(),
                offset,
                expected,
            })?;
            match block {
                Block::Channels(size) => self.channel_size = Some(size),
                Block::Region(rects) => {
                    // 2.2.2.3.3: no rectangle at all stands for the whole channel.
                    let whole = self.channel_size.filter(|_| rects.len() == 0).map(Size::bounds);
                    let rects = rects.chain(whole);
                    self.region.set(rects.filter_map(|rect| rect.intersection(target.bounds())));
                }
                Block::Tileset(tileset) => self.decode_tileset(&tileset, data, target)?,
                Block::FrameEnd => self.frames += 1,
                _ => {}
            }
        }
    }

    fn decode_tileset(
        &mut self,
        tileset: &Tileset<'_>,
        data: &[u8],
        target: &mut ImageMut<'_>,
    ) -> Result<(), Error> {
        let mut outcome = self.collect_tiles(tileset, target.size());
        self.tables.clear();
        self.tables.extend(tileset.quant_tables());
        let (set, entropy, region) = (self.set, tileset.entropy(), &self.region);
        paint_each(target, &mut self.tiles, PendingTile::index, |tile, pixels| {
            tile.paint(set, entropy, &self.tables, data, region, pixels);
        });
        for tile in &self.tiles {
            match tile.outcome() {
                Ok(()) => self.damage.extend(region.clip(tile.index().rect())),
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        outcome
    }

    /// Lists the sound tiles that will show, in reading order. Returns the first fault.
    fn collect_tiles(&mut self, tileset: &Tileset<'_>, surface: Size) -> Result<(), Error> {
        self.tiles.clear();
        let mut outcome = Ok(());
        for tile in tileset.tiles() {
            outcome = outcome.and(tile.and_then(|tile| {
                let (offset, rect) = (tile.offset, tile.rect());
                if rect.intersection(surface.bounds()).is_none() {
                    return Err(Error::TileOutsideSurface { offset, tile: rect, surface });
                }
                if self.region.clip(rect).next().is_some() {
                    self.tiles.push(PendingTile::new(&tile));
                }
                Ok(())
            }));
        }
        // A tile that comes twice is painted in the order sent, so that the later one shows.
        self.tiles.sort_unstable_by_key(PendingTile::paint_order);
        outcome
    }
}
