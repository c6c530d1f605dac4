//! The sessions that a later connection may resume.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use sha2::Sha256;

use crate::hash::digest;

const MAX_ENTRIES: usize = 16_384;

/// The master secrets of a capture's connections, by session id and by ticket, for those that resume
/// them in TLS 1.2 or earlier. It keeps the latest 16,384 ids and tickets. A clone shares them.
#[derive(Clone, Default)]
pub struct Sessions {
    entries: Arc<VecDeque<Entry>>,
}

#[derive(Clone, PartialEq)]
struct Entry {
    /// Hashed, as a ticket may take 64 KB.
    name: [u8; 32],
    master: Vec<u8>,
}

impl Sessions {
    /// `name` is a session id or a ticket. An empty one names nothing.
    pub(super) fn insert(&mut self, name: &[u8], master: &[u8]) {
        if name.is_empty() || self.get(name) == Some(master) {
            return;
        }
        let entries = Arc::make_mut(&mut self.entries);
        entries.truncate(MAX_ENTRIES - 1);
        entries
            .push_front(Entry { name: digest::<Sha256>(&[name]).into(), master: master.to_vec() });
    }

    pub(super) fn get(&self, name: &[u8]) -> Option<&[u8]> {
        let name: [u8; 32] = digest::<Sha256>(&[name]).into();
        self.entries.iter().find(|entry| entry.name == name).map(|entry| &*entry.master)
    }
}

impl fmt::Debug for Sessions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sessions").field("entries", &self.entries.len()).finish()
    }
}
