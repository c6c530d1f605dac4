//! Counts the blocks of a RemoteFX recording.

use std::collections::BTreeSet;
use std::mem;

use rdpgfx::player::Event;
use serde_json::{Value, json};

use super::statistics::{Statistics, Table};
use crate::console::count;

#[derive(Debug, Default)]
pub(super) struct BlockStatistics {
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

impl Statistics for BlockStatistics {
    fn count(&mut self, event: &Event<'_>) {
        let Event::Block(block) = event else { return };
        self.blocks.add(block.name, block.length);
        self.frame.bytes += block.length as u64;
        self.frame.rects += block.rects as u64;
        self.frame.tiles += block.tiles as u64;
        self.entropy.extend(block.entropy.map(|entropy| format!("{entropy:?}").to_lowercase()));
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
