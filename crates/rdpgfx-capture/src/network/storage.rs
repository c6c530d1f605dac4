//! Where a capture's bytes are. They may be read more than once.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;

pub(super) type StorageReader = Box<dyn Read + Send + Sync + UnwindSafe + RefUnwindSafe>;

#[derive(Clone)]
pub(super) enum Storage {
    File(PathBuf),
    Memory(SharedBytes),
}

#[derive(Clone)]
pub(super) struct SharedBytes(pub(super) Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Storage {
    pub(super) fn read(&self) -> io::Result<StorageReader> {
        Ok(match self {
            Self::File(path) => Box::new(BufReader::with_capacity(64 << 10, File::open(path)?)),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }
}

impl fmt::Debug for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.fmt(f),
            Self::Memory(bytes) => write!(f, "{} bytes", bytes.0.len()),
        }
    }
}
