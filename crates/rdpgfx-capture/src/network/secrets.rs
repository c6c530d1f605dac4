//! TLS secrets, in the key log format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::Obstacle;

const MAX_LENGTH: usize = 8 << 20;
/// In a code page, and as one of its bytes in UTF-8 and UTF-16.
const NO_BREAK_SPACE: u8 = 0xA0;
/// The shortest secret is a SHA-256 hash.
const SECRET_DIGITS: usize = 64;

/// Lines of key logs. They are never printed, so there is no `Debug`.
#[derive(Default)]
pub(super) struct Secrets(Vec<u8>);

impl Secrets {
    pub(super) fn add_file(&mut self, path: &Path) -> Result<(), Obstacle> {
        let unreadable = |cause| Obstacle::KeyLog { path: path.into(), cause };
        let mut log = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_LENGTH as u64 + 1).read_to_end(&mut log))
            .map_err(unreadable)?;
        let start = self.0.len();
        self.add(&log)?;
        let lines = &self.0[start..];
        if lines.is_empty() || lines.split(|&byte| byte == b'\n').any(is_secret) {
            return Ok(());
        }
        let cause = "none of its lines is a TLS secret, such as CLIENT_RANDOM and two hex numbers";
        Err(unreadable(io::Error::new(io::ErrorKind::InvalidData, cause)))
    }

    pub(super) fn add(&mut self, log: &[u8]) -> Result<(), Obstacle> {
        if self.0.len() + log.len() >= MAX_LENGTH {
            return Err(Obstacle::OverLimit { limit: "8 MiB of TLS secrets" });
        }
        // A key log is ASCII. Keeping only that undoes byte-order marks and UTF-16.
        for line in log.split(|byte| matches!(byte, b'\n' | b'\r')) {
            let words = line.split(|byte| matches!(byte, b' ' | b'\t' | &NO_BREAK_SPACE));
            let words = words.map(|word| word.iter().copied().filter(u8::is_ascii_graphic));
            let words: Vec<Vec<_>> =
                words.map(Vec::from_iter).filter(|it| !it.is_empty()).collect();
            if !words.is_empty() {
                self.0.extend(words.join(&b' '));
                self.0.push(b'\n');
            }
        }
        Ok(())
    }

    /// The key log, unless it is blank.
    pub(super) fn log(&self) -> Option<&[u8]> {
        (!self.0.is_empty()).then_some(&self.0)
    }
}

/// Whether a line has a label, the name of a connection, and a secret.
fn is_secret(line: &[u8]) -> bool {
    let digits = line.iter().rev().take_while(|byte| byte.is_ascii_hexdigit()).count();
    digits >= SECRET_DIGITS && line.split(|&byte| byte == b' ').count() == 3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_reads_the_same_however_it_was_pasted_and_saved() {
        let plain = "CLIENT_RANDOM 01 02\nCLIENT_RANDOM 03 04\n";
        let utf16 = format!("\u{FEFF}{}", plain.replace('\n', "\r\n"));
        for log in [
            utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            utf16.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            plain.replace('\n', "\r").into_bytes(),
            plain.replace('\n', " \n\n  ").into_bytes(),
            plain.replace(' ', "\t").into_bytes(),
            plain.replace(' ', "\u{A0} ").into_bytes(),
        ] {
            let mut secrets = Secrets::default();
            secrets.add(&log).unwrap();
            assert_eq!(secrets.log().unwrap(), plain.as_bytes());
        }
    }

    #[test]
    fn a_file_without_secrets_is_named_as_the_cause() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let add = |text: String| {
            std::fs::write(&file, text).unwrap();
            Secrets::default().add_file(file.path())
        };
        add(format!("# A log\nCLIENT_RANDOM {} {}", "01".repeat(32), "02".repeat(48))).unwrap();
        let refusal = add("-----BEGIN CERTIFICATE-----\nMIIB\n".into()).unwrap_err();
        assert!(refusal.to_string().contains("none of its lines is a TLS secret"), "{refusal}");
    }
}
