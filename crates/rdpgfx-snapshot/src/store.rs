//! What a series of snapshots shares.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Weak};

use bytemuck::Pod;
use rdpgfx_pixels::Error;

use crate::chunks::{CHUNK_LENGTH, Chunk, Chunks};
use crate::meter::{Charge, Meter};
use crate::snapshot::Snapshot;

/// Makes snapshots, shares their equal parts, and counts their memory.
#[derive(Default)]
pub struct Store {
    meter: Meter,
    chunks: Chunks,
    /// By the address of the value that is charged for.
    shared: HashMap<usize, Weak<Charge>>,
}

impl Store {
    /// Two buffers share chunks only where their equal bytes lie a multiple of this apart.
    pub const ALIGNMENT: usize = CHUNK_LENGTH;

    /// The bytes that its snapshots hold.
    pub fn memory(&self) -> usize {
        self.meter.total()
    }

    /// A snapshot that `restore` gives back. `heap_bytes` is what the closure's captures point to,
    /// other snapshots apart.
    pub fn snapshot<T>(
        &self,
        heap_bytes: usize,
        restore: impl Fn() -> Result<T, Error> + Send + Sync + 'static,
    ) -> Snapshot<T> {
        Snapshot::new(&self.meter, heap_bytes, restore)
    }

    /// A snapshot of plain values. Chunks count from the start of `values`.
    pub fn values<T: Pod>(&mut self, values: &[T]) -> Snapshot<Vec<T>> {
        let length = values.len();
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let chunks: Box<[_]> = bytes.chunks(CHUNK_LENGTH).map(|bytes| self.chunk(bytes)).collect();
        self.snapshot(size_of_val(&*chunks), move || {
            let mut values = vec![T::zeroed(); length];
            let parts = bytemuck::cast_slice_mut(&mut values).chunks_mut(CHUNK_LENGTH);
            chunks.iter().zip(parts).for_each(|(chunk, bytes)| chunk.expand(bytes));
            Ok(values)
        })
    }

    /// Counts bytes that are held outside any snapshot.
    pub fn charge(&self, bytes: usize) -> Charge {
        self.meter.charge(bytes)
    }

    /// Counts the `bytes` of `value` once, however many snapshots hold it. Keep the charge no longer
    /// than the value.
    pub fn charge_shared<T>(&mut self, value: &Arc<T>, bytes: usize) -> Arc<Charge> {
        let known = self.shared.entry(Arc::as_ptr(value).addr()).or_default();
        let charge = known.upgrade().unwrap_or_else(|| Arc::new(self.meter.charge(bytes)));
        *known = Arc::downgrade(&charge);
        charge
    }

    /// Frees the records of what dropped snapshots held.
    pub fn forget_dropped(&mut self) {
        self.chunks.forget_dropped();
        self.shared.retain(|_, charge| charge.strong_count() > 0);
    }

    pub(crate) fn chunk(&mut self, bytes: &[u8]) -> Arc<Chunk> {
        self.chunks.add(bytes, &self.meter)
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("memory", &self.memory()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_chunks_are_held_once_and_freed_with_their_last_snapshot() {
        let noise = |index: u32| twox_hash::XxHash3_64::oneshot(&index.to_le_bytes());
        let mut values: Vec<u64> = (0..100_001).map(noise).collect();
        let mut store = Store::default();
        let first = store.values(&values);
        let alone = store.memory();
        assert!(alone > size_of_val(&*values));

        values[50_000] = 0;
        let second = store.values(&values);
        assert!(store.memory() < alone + 2 * CHUNK_LENGTH);
        assert_eq!(first.restore().unwrap()[50_000], noise(50_000));
        drop(first);
        assert_eq!(second.restore().unwrap(), values);
        drop(second);
        assert_eq!(store.memory(), 0);
    }
}
