//! Counts the bytes that snapshots hold.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What an allocation costs beyond its contents: an `Arc`'s counts, and the allocator's header.
const OVERHEAD: usize = 48;

#[derive(Debug, Default)]
pub(crate) struct Meter(Arc<AtomicUsize>);

impl Meter {
    pub(crate) fn total(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn charge(&self, bytes: usize) -> Charge {
        let bytes = bytes + OVERHEAD;
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Charge { total: Arc::clone(&self.0), bytes }
    }
}

/// Bytes that count in a store's memory until this is dropped.
#[derive(Debug)]
pub struct Charge {
    total: Arc<AtomicUsize>,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
