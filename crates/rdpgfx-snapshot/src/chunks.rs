//! Compressed chunks of bytes, found again by their content.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use lz4_flex::block;
use twox_hash::XxHash3_64;

use crate::meter::{Charge, Meter};

/// The most bytes in a chunk.
pub(crate) const CHUNK_LENGTH: usize = 32 << 10;
/// A chunk's entry in the table, which may be half empty.
const TABLE_ENTRY: usize = 40;

pub(crate) struct Chunk {
    compressed: Box<[u8]>,
    _charge: Charge,
}

impl Chunk {
    /// `bytes` has the length of what was stored.
    pub(crate) fn expand(&self, bytes: &mut [u8]) {
        block::decompress_into(&self.compressed, bytes).expect("the chunk was compressed here");
    }
}

#[derive(Default)]
pub(crate) struct Chunks {
    /// By hash and length.
    known: HashMap<(u64, usize), Weak<Chunk>>,
    scratch: Vec<u8>,
}

impl Chunks {
    pub(crate) fn add(&mut self, bytes: &[u8], meter: &Meter) -> Arc<Chunk> {
        self.scratch.resize(block::get_maximum_output_size(CHUNK_LENGTH), 0);
        let known = self.known.entry((XxHash3_64::oneshot(bytes), bytes.len())).or_default();
        if let Some(chunk) = known.upgrade() {
            // A recording can be made to collide, so the hash alone is not trusted.
            let held = &mut self.scratch[..bytes.len()];
            chunk.expand(held);
            if held == bytes {
                return chunk;
            }
        }
        let length = block::compress_into(bytes, &mut self.scratch).expect("there is room for any");
        let charge = meter.charge(length + size_of::<Chunk>() + TABLE_ENTRY);
        let chunk = Arc::new(Chunk { compressed: self.scratch[..length].into(), _charge: charge });
        *known = Arc::downgrade(&chunk);
        chunk
    }

    pub(crate) fn forget_dropped(&mut self) {
        self.known.retain(|_, chunk| chunk.strong_count() > 0);
        self.known.shrink_to(2 * self.known.len());
    }
}
