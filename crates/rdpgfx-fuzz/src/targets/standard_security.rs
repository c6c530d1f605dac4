//! Standard RDP Security. The messages are the method, the server's random, its certificate, the
//! encrypted client random, and then PDUs after a byte with 1 for the server and 2 for a salted MAC.

use std::sync::LazyLock;

use rdpgfx_decrypt::standard::{Decryptor, ServerSecurity};
use rdpgfx_decrypt::{Keys, Side};

use crate::input::messages;

static KEYS: LazyLock<Keys> = LazyLock::new(|| {
    let mut keys = Keys::default();
    let key = include_bytes!("../../../../testvectors/decrypt/keys/freerdp.pem");
    keys.add_private_key(key).expect("a test key");
    keys
});

pub(super) fn run(data: &[u8]) {
    assert!(decrypted_bytes(data).unwrap_or(0) <= data.len());
}

pub(crate) fn decrypted_bytes(data: &[u8]) -> Option<usize> {
    let mut messages = messages(data);
    let server = ServerSecurity {
        method: (*messages.next()?.first()?).into(),
        random: messages.next()?,
        certificate: messages.next()?,
    };
    let mut decryptor = Decryptor::new(server, messages.next()?, &KEYS).ok()?;
    let lengths = messages.filter_map(<[u8]>::split_first).map(|(flags, pdu)| {
        let side = if flags & 1 == 0 { Side::Client } else { Side::Server };
        decryptor.decrypt(side, flags & 2 != 0, &mut pdu.to_vec()).map_or(0, <[u8]>::len)
    });
    Some(lengths.sum())
}
