//! Where a capture's bytes are. They are read more than once.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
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
    pub(super) fn read_from(&self, offset: u64) -> io::Result<StorageReader> {
        match self {
            Self::File(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(offset))?;
                Ok(Box::new(BufReader::with_capacity(64 << 10, file)))
            }
            Self::Memory(bytes) => {
                let mut cursor = Cursor::new(bytes.clone());
                cursor.set_position(offset);
                Ok(Box::new(cursor))
            }
        }
    }

    /// Decrypting starts tshark, which a caller who gives only bytes does not expect.
    pub(super) fn may_decrypt(&self) -> bool {
        matches!(self, Self::File(_))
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
