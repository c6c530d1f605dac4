//! The secrets that the user gives.

mod error;
mod key_file;
mod key_log;
mod rsa;
mod text;

use std::fmt;
use std::sync::Arc;

pub use error::KeyError;
pub(crate) use key_log::{KeyLog, Label};
pub(crate) use rsa::PrivateKey;

/// Any number of TLS key logs and RSA private keys. A clone shares them.
#[derive(Clone, Default)]
pub struct Keys {
    log: Arc<KeyLog>,
    private_keys: Arc<Vec<PrivateKey>>,
}

impl Keys {
    /// Adds the lines of a key log (`SSLKEYLOGFILE`), in UTF-8 or UTF-16 and in either case.
    ///
    /// The lines read are `CLIENT_RANDOM`, `PMS_CLIENT_RANDOM`, `RSA`, `RSA Session-ID:`, and TLS
    /// 1.3's handshake and traffic secrets. Others are passed over, as is a line that was cut.
    ///
    /// # Errors
    ///
    /// If there is no such line, says what the bytes are instead. Nothing is added then.
    pub fn add_key_log(&mut self, bytes: &[u8]) -> Result<(), KeyError> {
        let log = KeyLog::parse(&text::decode(bytes));
        if log.is_empty() {
            return Err(match key_file::parse(bytes) {
                Ok(_) | Err(KeyError::DamagedKey | KeyError::KeySize) => KeyError::IsPrivateKey,
                Err(KeyError::NotAPrivateKey) => KeyError::NotAKeyLog,
                Err(other) => other,
            });
        }
        Arc::make_mut(&mut self.log).merge(log);
        Ok(())
    }

    /// Adds a server's RSA key of 512 to 8,192 bits: PKCS#1 or PKCS#8, in PEM or DER, or xrdp's
    /// `rsakeys.ini`. A PEM file may hold certificates too, and several keys.
    ///
    /// # Errors
    ///
    /// If there is no such key, says what the bytes are instead. Nothing is added then.
    pub fn add_private_key(&mut self, bytes: &[u8]) -> Result<(), KeyError> {
        let keys = key_file::parse(bytes).map_err(|error| {
            if KeyLog::parse(&text::decode(bytes)).is_empty() { error } else { KeyError::IsKeyLog }
        })?;
        Arc::make_mut(&mut self.private_keys).extend(keys);
        Ok(())
    }

    /// Whether nothing has been added.
    pub fn is_empty(&self) -> bool {
        self.log.is_empty() && !self.has_private_key()
    }

    /// Whether a private key has been added.
    pub fn has_private_key(&self) -> bool {
        !self.private_keys.is_empty()
    }

    pub(crate) fn log(&self) -> &KeyLog {
        &self.log
    }

    pub(crate) fn private_keys(&self) -> &[PrivateKey] {
        &self.private_keys
    }
}

impl fmt::Debug for Keys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Keys")
            .field("key_log_lines", &self.log.len())
            .field("private_keys", &self.private_keys.len())
            .finish()
    }
}
