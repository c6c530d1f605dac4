//! The settings of a reader.

use rdpgfx_decrypt::Keys;

/// How network captures and exported PDUs are read.
#[derive(Clone, Debug)]
#[must_use]
pub struct ReaderOptions {
    pub(crate) keys: Keys,
    pub(crate) connection: Option<u64>,
    pub(crate) max_held_size: usize,
}

impl Default for ReaderOptions {
    fn default() -> Self {
        Self { keys: Keys::default(), connection: None, max_held_size: 256 << 20 }
    }
}

impl ReaderOptions {
    /// Key logs and private keys. They are used along with any secrets embedded in the capture.
    pub fn keys(self, keys: Keys) -> Self {
        Self { keys, ..self }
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
