//! A saved value.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Weak};

use rdpgfx_pixels::Error;

use crate::meter::{Charge, Meter};

/// A `T` as it was when it was saved. A clone shares its memory.
pub struct Snapshot<T>(Arc<Saved<T>>);

struct Saved<T> {
    restore: Box<dyn Fn() -> Result<T, Error> + Send + Sync>,
    _charge: Charge,
}

// It never changes, so a panic cannot leave it half changed.
impl<T> UnwindSafe for Saved<T> {}
impl<T> RefUnwindSafe for Saved<T> {}

impl<T> Snapshot<T> {
    pub(crate) fn new(
        meter: &Meter,
        heap_bytes: usize,
        restore: impl Fn() -> Result<T, Error> + Send + Sync + 'static,
    ) -> Self {
        let charge = meter.charge(size_of::<Saved<T>>() + size_of_val(&restore) + heap_bytes);
        Self(Arc::new(Saved { restore: Box::new(restore), _charge: charge }))
    }

    /// A new `T` that behaves as the saved one would have.
    ///
    /// # Errors
    /// The system refused the memory for a picture.
    pub fn restore(&self) -> Result<T, Error> {
        (self.0.restore)()
    }
}

impl<T> Clone for Snapshot<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> fmt::Debug for Snapshot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}

/// A value's last snapshot, to be shared with the next one if the value has not changed. It does
/// not keep the snapshot alive.
pub struct Memo<T>(Weak<Saved<T>>);

impl<T> Memo<T> {
    /// For a value that has not been saved. Assign this whenever the value changes.
    pub const NONE: Self = Self(Weak::new());

    /// The last snapshot, or else the one that `save` makes.
    pub fn get_or_save(
        &mut self,
        save: impl FnOnce() -> Option<Snapshot<T>>,
    ) -> Option<Snapshot<T>> {
        let snapshot = self.0.upgrade().map(Snapshot).or_else(save)?;
        self.0 = Arc::downgrade(&snapshot.0);
        Some(snapshot)
    }
}

impl<T> fmt::Debug for Memo<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memo").finish_non_exhaustive()
    }
}
