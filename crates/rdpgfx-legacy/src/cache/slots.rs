//! What the caches share: numbered entries, and a bound on their memory.

use crate::{Cache, Fault, Limit};

/// Numbered entries, which take memory only up to the highest in use.
#[derive(Debug)]
pub(crate) struct Slots<T> {
    cache: Cache,
    capacity: u16,
    entries: Vec<Option<T>>,
}

impl<T> Slots<T> {
    pub(crate) fn new(cache: Cache, capacity: u16) -> Self {
        Self { cache, capacity, entries: Vec::new() }
    }

    /// Entries beyond a smaller capacity are kept, but cannot be written.
    pub(crate) fn set_capacity(&mut self, capacity: u16) {
        self.capacity = capacity;
    }

    /// The place of an entry, filled or not.
    pub(crate) fn slot(&mut self, index: u16) -> Result<&mut Option<T>, Fault> {
        if index >= self.capacity {
            return Err(Fault::CacheIndex { cache: self.cache, index, entries: self.capacity });
        }
        if self.entries.len() <= index.into() {
            self.entries.resize_with(usize::from(index) + 1, || None);
        }
        Ok(&mut self.entries[usize::from(index)])
    }

    #[inline]
    pub(crate) fn get(&self, index: u16) -> Result<&T, Fault> {
        match self.entries.get(usize::from(index)) {
            Some(Some(entry)) => Ok(entry),
            _ => Err(Fault::EmptyCacheEntry { cache: self.cache, index }),
        }
    }

    pub(crate) fn get_mut(&mut self, index: u16) -> Option<&mut T> {
        self.entries.get_mut(usize::from(index))?.as_mut()
    }

    pub(crate) fn take(&mut self, index: u16) -> Option<T> {
        self.entries.get_mut(usize::from(index))?.take()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u16, &T)> {
        (0..=u16::MAX)
            .zip(&self.entries)
            .filter_map(|(index, entry)| Some((index, entry.as_ref()?)))
    }
}

/// The bytes that cached and offscreen bitmaps may still take.
#[derive(Debug)]
pub(crate) struct Memory {
    pub(crate) left: u64,
}

impl Memory {
    pub(crate) fn reserve(&mut self, bytes: u64) -> Result<(), Fault> {
        let refusal = Fault::OverLimit { limit: Limit::CacheMemory };
        self.left = self.left.checked_sub(bytes).ok_or(refusal)?;
        Ok(())
    }

    pub(crate) fn release(&mut self, bytes: u64) {
        self.left += bytes;
    }
}
