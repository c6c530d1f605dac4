//! The settings of a reader.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use rdpgfx_decrypt::Keys;

type AddKeys = dyn Fn(&mut Keys) -> bool + Send + Sync + RefUnwindSafe;

/// The function of [`ReaderOptions::later_keys`].
#[derive(Clone)]
pub(crate) struct LaterKeys(pub(crate) Arc<AddKeys>);

impl fmt::Debug for LaterKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("LaterKeys")
    }
}

/// How network captures and exported PDUs are read.
#[derive(Clone, Debug)]
#[must_use]
pub struct ReaderOptions {
    pub(crate) keys: Keys,
    pub(crate) later_keys: Option<LaterKeys>,
    pub(crate) connection: Option<u64>,
    pub(crate) max_held_size: usize,
}

impl Default for ReaderOptions {
    fn default() -> Self {
        Self { keys: Keys::default(), later_keys: None, connection: None, max_held_size: 256 << 20 }
    }
}

impl ReaderOptions {
    /// Key logs and private keys. They are used along with any secrets embedded in the capture.
    pub fn keys(self, keys: Keys) -> Self {
        Self { keys, ..self }
    }

    /// For a live capture whose key log is still being written. `add` is called for each packet of
    /// a connection that lacks its TLS secrets, and returns whether it has added anything new.
    pub fn later_keys(
        self,
        add: impl Fn(&mut Keys) -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { later_keys: Some(LaterKeys(Arc::new(add))), ..self }
    }

    /// Reads only this connection, counting from 1, and ends after it. Nothing of the others is
    /// held. Each earlier one gives just its [`Connection`](crate::Content::Connection) and its
    /// [`Disconnect`](crate::Content::Disconnect), so that they can be counted. The default is all.
    pub fn connection(self, connection: Option<u64>) -> Self {
        Self { connection, ..self }
    }

    /// Bounds the bytes of messages that wait for an earlier connection to end. Past it there is
    /// an [`Obstacle::Overlap`](crate::Obstacle::Overlap). The default is 256 MiB.
    pub fn max_held_size(self, max_held_size: usize) -> Self {
        Self { max_held_size, ..self }
    }
}
