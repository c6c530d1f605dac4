//! Counts the blocks of a RemoteFX recording.

use std::collections::BTreeSet;
use std::mem;

use rdpgfx::rfx::wire::Block;
use serde_json::{Value, json};

use super::ledger::{Ledger, Table};
use crate::console::count;

#[derive(Debug, Default)]
pub(super) struct BlockLedger {
    frame: FrameTally,
    tiles: u64,
    entropy: BTreeSet<String>,
    blocks: Table,
}

#[derive(Debug, Default)]
struct FrameTally {
    bytes: u64,
    rects: u64,
    tiles: u64,
}

impl Ledger for BlockLedger {
    fn block(&mut self, block: &Block<'_>, length: usize) {
        self.blocks.add(block.name(), length);
        self.frame.bytes += length as u64;
        match block {
            Block::Region(rects) => self.frame.rects += rects.clone().count() as u64,
            Block::Tileset(tileset) => {
                self.frame.tiles += tileset.tile_count() as u64;
                self.entropy.insert(format!("{:?}", tileset.entropy()).to_lowercase());
            }
            _ => {}
        }
    }

    fn columns(&self) -> &'static str {
        "  rects   tiles      bytes"
    }

    fn end_frame(&mut self) -> (String, Value) {
        let FrameTally { bytes, rects, tiles } = mem::take(&mut self.frame);
        self.tiles += tiles;
        let cells = format!("{rects:>7} {tiles:>7} {bytes:>10}");
        (cells, json!({"rects": rects, "tiles": tiles, "bytes": bytes}))
    }

    fn tables(&self) -> Vec<(&'static str, &Table)> {
        vec![("block", &self.blocks)]
    }

    fn totals(&self) -> Value {
        json!({"tiles": self.tiles, "bytes": self.blocks.total().bytes, "entropy": self.entropy})
    }

    fn summary(&self) -> String {
        let mut parts = vec![count(self.tiles, "tile"), count(self.blocks.total().bytes, "byte")];
        parts.extend(self.entropy.iter().map(|name| name.to_uppercase()));
        parts.join(", ")
    }
}
