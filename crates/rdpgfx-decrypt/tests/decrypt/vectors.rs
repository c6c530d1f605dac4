//! The files of `testvectors/decrypt`. The test kit would bring the codecs into the build.

use rdpgfx_decrypt::Keys;

pub(crate) fn read(name: &str) -> Vec<u8> {
    let path = format!("{}/../../testvectors/decrypt/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read(&path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

pub(crate) fn text(name: &str) -> String {
    String::from_utf8(read(name)).unwrap()
}

pub(crate) fn chunks(name: &str) -> Vec<Vec<u8>> {
    let bytes = read(&format!("{name}.chunks"));
    let mut rest = bytes.as_slice();
    let mut chunks = Vec::new();
    while let Some((length, after)) = rest.split_first_chunk() {
        let chunk;
        (chunk, rest) = after.split_at(u16::from_le_bytes(*length).into());
        chunks.push(chunk.to_vec());
    }
    chunks
}

pub(crate) fn private_keys(names: &[&str]) -> Keys {
    let mut keys = Keys::default();
    for name in names {
        keys.add_private_key(&read(&format!("keys/{name}"))).unwrap();
    }
    keys
}

pub(crate) fn key_log(log: impl AsRef<[u8]>) -> Keys {
    let mut keys = Keys::default();
    keys.add_key_log(log.as_ref()).unwrap();
    keys
}
