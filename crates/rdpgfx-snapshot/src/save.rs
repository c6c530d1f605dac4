//! What can be saved.

use rdpgfx_pixels::{Damage, Region};

use crate::snapshot::Snapshot;
use crate::store::Store;

/// State that can be saved. Saving changes no behaviour: `&mut` is for the [`Memo`](crate::Memo)s.
pub trait Save: Sized + 'static {
    /// `None` if some part cannot be saved as it stands.
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>>;
}

/// Implements [`Save`] for a struct, of which it must name every field: those `saved` in their turn,
/// those `cloned`, which hold nothing large, and those that may start again from their `default`.
#[doc(hidden)]
#[macro_export]
macro_rules! save_fields {
    ($type:ty {
        $(saved: $($saved:ident),+;)?
        $(cloned: $($cloned:ident),+;)?
        $(default: $($default:ident),+;)?
    }) => {
        #[doc(hidden)]
        impl $crate::Save for $type {
            fn save(&mut self, store: &mut $crate::Store) -> Option<$crate::Snapshot<Self>> {
                $($(let $saved = $crate::Save::save(&mut self.$saved, store)?;)+)?
                $($(let $cloned = Clone::clone(&self.$cloned);)+)?
                Some(store.snapshot(0, move || {
                    Ok(Self {
                        $($($saved: $saved.restore()?,)+)?
                        $($($cloned: Clone::clone(&$cloned),)+)?
                        $($($default: Default::default(),)+)?
                    })
                }))
            }
        }
    };
}

macro_rules! save_as_values {
    ($($value:ty),+) => {$(
        impl Save for Vec<$value> {
            fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
                Some(store.values(self))
            }
        }
    )+};
}

save_as_values!(u8, u32, [u8; 4]);

macro_rules! save_as_copy {
    ($($value:ty),+) => {$(
        impl Save for $value {
            fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
                let value = *self;
                Some(store.snapshot(0, move || Ok(value)))
            }
        }
    )+};
}

// Patterns of 8 by 8 bits, and of 8 by 8 pixels.
save_as_copy!([u8; 8], [[[u8; 4]; 8]; 8]);

impl Save for Box<[u8]> {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let bytes = store.values(self);
        Some(store.snapshot(0, move || Ok(bytes.restore()?.into())))
    }
}

impl<T: Save> Save for Box<T> {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let value = T::save(self, store)?;
        Some(store.snapshot(0, move || value.restore().map(Box::new)))
    }
}

impl<T: Save> Save for Option<T> {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let value = match self {
            Some(value) => Some(value.save(store)?),
            None => None,
        };
        Some(store.snapshot(0, move || value.as_ref().map(Snapshot::restore).transpose()))
    }
}

impl<T: Save> Save for Vec<T> {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        save_all(self, store)
    }
}

impl<T: Save, const N: usize> Save for [T; N] {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let items = save_all(self, store)?;
        Some(store.snapshot(0, move || {
            Ok(items.restore()?.try_into().unwrap_or_else(|_| unreachable!("N were saved")))
        }))
    }
}

fn save_all<T: Save>(items: &mut [T], store: &mut Store) -> Option<Snapshot<Vec<T>>> {
    let items = items.iter_mut().map(|item| item.save(store)).collect::<Option<Box<[_]>>>()?;
    let heap_bytes = size_of_val(&*items);
    Some(store.snapshot(heap_bytes, move || items.iter().map(Snapshot::restore).collect()))
}

impl Save for Damage {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let damage = self.clone();
        Some(store.snapshot(size_of_val(damage.rects()), move || Ok(damage.clone())))
    }
}

impl Save for Region {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let rects = self.rects().to_vec();
        Some(store.snapshot(size_of_val(&*rects), move || {
            let mut region = Self::new();
            region.set(rects.iter().copied());
            Ok(region)
        }))
    }
}
