//! RemoteFX inside the graphics channel (MS-RDPRFX 2.2.2).

use rdpgfx_pixels::Size;
use rdpgfx_rfx::Mode;
use rdpgfx_rfx::wire::{Block, Blocks, Order, Tileset};

use super::is_whole_component;
use crate::Rule;
use crate::finding::{Log, require};

#[derive(Default)]
pub(super) struct RemoteFx {
    order: Order,
    mode: Mode,
    /// Whether a context has come since the last frame.
    has_fresh_headers: bool,
}

impl RemoteFx {
    pub(super) fn check(&mut self, data: &[u8], size: Size, log: &mut Log) {
        for block in Blocks::new(data) {
            match block {
                Ok(block) => self.block(&block, size, log),
                Err(error) => {
                    log.add(Rule::RfxMalformed, error);
                    self.order.lose_place();
                }
            }
        }
    }

    fn block(&mut self, block: &Block<'_>, size: Size, log: &mut Log) {
        if let Err(expected) = self.order.accept(block) {
            log.add(Rule::RfxOrder, format_args!("{} comes before {expected}", block.name()));
            self.order.lose_place();
        }
        match block {
            Block::Context { mode, .. } => {
                self.mode = *mode;
                self.has_fresh_headers = true;
            }
            Block::FrameBegin { .. } => {
                let is_ready = self.mode != Mode::Image || self.has_fresh_headers;
                require!(log, is_ready, RfxOrder, "a frame in image mode has no headers before it");
                self.has_fresh_headers = false;
            }
            Block::Tileset(tileset) => tiles(tileset, size, log),
            _ => {}
        }
    }
}

fn tiles(tileset: &Tileset<'_>, size: Size, log: &mut Log) {
    for tile in tileset.tiles() {
        let tile = match tile {
            Ok(tile) => tile,
            Err(error) => {
                log.add(Rule::RfxMalformed, error);
                continue;
            }
        };
        let rect = tile.rect();
        let shows = rect.intersection(size.bounds()).is_some();
        require!(log, shows, RfxMalformed, "the tile {rect} lies outside a destRect of {size}");
        let is_whole =
            tile.components().iter().all(|data| is_whole_component(tileset.entropy(), data));
        require!(log, is_whole, RfxMalformed, "the tile {rect} ends before its last coefficient");
    }
}
