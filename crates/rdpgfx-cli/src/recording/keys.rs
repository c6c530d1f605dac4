//! Reads the files that `--keylog` and `--key` name.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Error, Result, anyhow};
use rdpgfx::capture::Keys;
use rdpgfx::capture::decrypt::KeyError;

use crate::console::Console;
use crate::input;

pub(super) fn load(
    key_logs: &[PathBuf],
    private_keys: &[PathBuf],
    console: &Console,
) -> Result<Keys> {
    let mut keys = Keys::default();
    for path in key_logs {
        match keys.add_key_log(&input::key_file(path)?) {
            // A client leaves it so when no connection of its used TLS.
            Err(KeyError::Empty) => {
                console.warn(format_args!("the key log {} is empty", input::name(path)));
            }
            added => added.map_err(|error| explain(error, "--keylog", path))?,
        }
    }
    for path in private_keys {
        let added = keys.add_private_key(&input::key_file(path)?);
        added.map_err(|error| explain(error, "--key", path))?;
    }
    Ok(keys)
}

/// Reads the key logs again whenever they have grown, as a running client appends to them.
pub(super) fn follow(key_logs: &[PathBuf]) -> impl Fn(&mut Keys) -> bool + use<> {
    let files: Vec<_> = key_logs.iter().filter(|path| path.is_file()).cloned().collect();
    let last_length = AtomicU64::new(0);
    move |keys| {
        let length = files.iter().flat_map(fs::metadata).map(|file| file.len()).sum();
        let has_grown = last_length.swap(length, Ordering::Relaxed) != length;
        if has_grown {
            // A connection whose line cannot be read says so in the end.
            let logs = files.iter().flat_map(|path| input::key_file(path));
            logs.for_each(|log| _ = keys.add_key_log(&log));
        }
        has_grown
    }
}

fn explain(error: KeyError, option: &str, path: &Path) -> Error {
    let remedy = match error {
        KeyError::IsPrivateKey => "; give it with --key",
        KeyError::IsKeyLog => "; give it with --keylog",
        KeyError::Certificate | KeyError::PublicKey | KeyError::Ssh => {
            "; give --key the RDP server's private key"
        }
        KeyError::NotRsa => "; give that with --keylog",
        KeyError::Empty | KeyError::DamagedKey => "; copy it from the server again",
        _ => "",
    };
    anyhow!("{option} {}: {error}{remedy}", input::name(path))
}
