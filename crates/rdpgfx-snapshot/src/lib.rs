//! Snapshots of a decoder's state in memory, for a player that seeks. Large buffers are cut into
//! chunks and compressed, and equal chunks are held once.
//!
//! This crate is shared between rdpgfx's crates. Its items are hidden, and not stable.
//!
//! ```
//! use rdpgfx_snapshot::{Save, Store, save_fields};
//!
//! struct Decoder {
//!     history: Vec<u8>,
//!     position: usize,
//!     scratch: Vec<u8>,
//! }
//! save_fields!(Decoder { saved: history; cloned: position; default: scratch; });
//!
//! let mut decoder = Decoder { history: vec![7; 1 << 20], position: 5, scratch: vec![1] };
//! let mut store = Store::default();
//! let snapshot = decoder.save(&mut store).unwrap();
//! assert!(store.memory() < 1 << 12);
//! assert_eq!(snapshot.restore()?.history, decoder.history);
//! # Ok::<(), rdpgfx_pixels::Error>(())
//! ```

#![forbid(unsafe_code)]

mod chunks;
mod images;
mod meter;
mod save;
mod snapshot;
mod store;

#[doc(hidden)]
pub use {
    meter::Charge,
    save::Save,
    snapshot::{Memo, Snapshot},
    store::Store,
};
