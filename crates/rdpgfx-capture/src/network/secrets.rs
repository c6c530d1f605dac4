//! TLS secrets, in the key log format.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Obstacle;

const MAX_LENGTH: usize = 8 << 20;

/// Lines of key logs. They are never printed, so there is no `Debug`.
#[derive(Default)]
pub(super) struct Secrets(Vec<u8>);

impl Secrets {
    pub(super) fn add_file(&mut self, path: &Path) -> Result<(), Obstacle> {
        let mut log = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_LENGTH as u64 + 1).read_to_end(&mut log))
            .map_err(|cause| Obstacle::KeyLog { path: path.into(), cause })?;
        self.add(&log)
    }

    pub(super) fn add(&mut self, log: &[u8]) -> Result<(), Obstacle> {
        if self.0.len() + log.len() >= MAX_LENGTH {
            return Err(Obstacle::OverLimit { limit: "8 MiB of TLS secrets" });
        }
        // A key log is ASCII. Keeping only that undoes byte-order marks, UTF-16 and CRLF.
        self.0.extend(log.iter().filter(|byte| matches!(byte, b' '..=b'~' | b'\n')));
        self.0.push(b'\n');
        Ok(())
    }

    /// The key log, unless it is blank.
    pub(super) fn log(&self) -> Option<&[u8]> {
        (!self.0.trim_ascii().is_empty()).then_some(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_saved_by_powershell_reads_like_a_plain_one() {
        let text = "\u{FEFF}CLIENT_RANDOM 01 02\r\n".encode_utf16();
        let mut secrets = Secrets::default();
        secrets.add(&text.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
        assert_eq!(secrets.log().unwrap(), b"CLIENT_RANDOM 01 02\n\n");
    }
}
