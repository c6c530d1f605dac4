//! Reads the files that `--keylog` and `--key` name.

use std::path::{Path, PathBuf};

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
