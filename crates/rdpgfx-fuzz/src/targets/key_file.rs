//! Key logs and private keys. A file that is refused adds nothing.

use rdpgfx_decrypt::Keys;

pub(super) fn run(data: &[u8]) {
    for add in [Keys::add_key_log, Keys::add_private_key] {
        let mut keys = Keys::default();
        let outcome = add(&mut keys, data);
        assert_eq!(outcome.is_err(), keys.is_empty());
    }
}
