//! What the caches share: numbered entries, and a bound on their memory.

use rdpgfx_snapshot::{Memo, Save, Snapshot, Store};

use crate::{Cache, Fault, Limit};

/// Numbered entries, which take memory only up to the highest in use.
#[derive(Debug)]
pub(crate) struct Slots<T> {
    cache: Cache,
    capacity: u16,
    entries: Vec<Option<T>>,
    /// Of each entry. It is empty until the first snapshot.
    saved: Vec<Memo<T>>,
}

impl<T> Slots<T> {
    pub(crate) fn new(cache: Cache, capacity: u16) -> Self {
        Self { cache, capacity, entries: Vec::new(), saved: Vec::new() }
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
        self.mark_changed(index);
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
        self.mark_changed(index);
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

    #[inline]
    fn mark_changed(&mut self, index: u16) {
        if let Some(saved) = self.saved.get_mut(usize::from(index)) {
            *saved = Memo::NONE;
        }
    }
}

impl<T: Save> Save for Slots<T> {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        self.saved.resize_with(self.entries.len(), || Memo::NONE);
        let mut entries = Vec::with_capacity(self.entries.len());
        for (entry, saved) in self.entries.iter_mut().zip(&mut self.saved) {
            entries.push(match entry {
                Some(entry) => Some(saved.get_or_save(|| entry.save(store))?),
                None => None,
            });
        }
        let Self { cache, capacity, .. } = *self;
        Some(store.snapshot(size_of_val(&*entries), move || {
            let entries = entries.iter().map(|it| it.as_ref().map(Snapshot::restore).transpose());
            Ok(Self { entries: entries.collect::<Result<_, _>>()?, ..Self::new(cache, capacity) })
        }))
    }
}

/// The bytes that cached and offscreen bitmaps may still take.
#[derive(Clone, Debug)]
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
