//! TLS connections. The first message is a key log. Each other starts with 0 for the client's bytes,
//! 1 for the server's, or 2 for a new connection.

use std::sync::LazyLock;

use rdpgfx_decrypt::tls::{Decryptor, Sessions};
use rdpgfx_decrypt::{Keys, Side};

use crate::input::messages;

static PRIVATE_KEYS: LazyLock<Keys> = LazyLock::new(|| {
    let mut keys = Keys::default();
    let key = include_bytes!("../../../../testvectors/decrypt/keys/rsa1024.pem");
    keys.add_private_key(key).expect("a test key");
    keys
});

pub(super) fn run(data: &[u8]) {
    assert!(decrypted_bytes(data) <= data.len());
}

pub(crate) fn decrypted_bytes(data: &[u8]) -> usize {
    let mut messages = messages(data);
    let mut keys = PRIVATE_KEYS.clone();
    let _ = keys.add_key_log(messages.next().unwrap_or_default());
    let mut sessions = Sessions::default();
    let mut decryptor = Decryptor::new();
    let mut total = 0;
    for (kind, bytes) in messages.filter_map(<[u8]>::split_first) {
        let sender = match kind {
            0 => Side::Client,
            1 => Side::Server,
            2 => {
                decryptor = Decryptor::new();
                continue;
            }
            _ => continue,
        };
        decryptor.push(sender, bytes);
        for side in [sender, sender.other()] {
            while let Ok(Some(plain)) = decryptor.next(side, &keys, &mut sessions) {
                assert!(!plain.is_empty());
                total += plain.len();
            }
        }
    }
    total
}
