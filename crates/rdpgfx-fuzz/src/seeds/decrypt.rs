//! The recorded connections and the key files of the test vectors.

use std::fs;
use std::path::PathBuf;

use super::join;
use crate::input::messages;
use crate::targets::{standard_security, tls};

fn files(folder: &str) -> Vec<PathBuf> {
    let folder = format!("{}/../../testvectors/decrypt/{folder}", env!("CARGO_MANIFEST_DIR"));
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    files.sort();
    files
}

pub(super) fn key_files() -> Vec<Vec<u8>> {
    let logs = files("tls").into_iter().filter(|path| path.extension().unwrap() == "keys");
    files("keys").into_iter().chain(logs).map(|path| fs::read(path).unwrap()).collect()
}

pub(super) fn tls() -> Vec<Vec<u8>> {
    let is_recording = |path: &PathBuf| path.extension().unwrap() == "chunks";
    let is_supported = |path: &PathBuf| !path.ends_with("openssl-12-ccm.chunks");
    let seed = |path: PathBuf| {
        let log = fs::read(path.with_extension("keys")).unwrap_or_default();
        let seed = [join([log]), fs::read(&path).unwrap()].concat();
        assert!(tls::decrypted_bytes(&seed) > 0, "{path:?}");
        seed
    };
    files("tls").into_iter().filter(is_recording).filter(is_supported).map(seed).collect()
}

pub(super) fn standard_security() -> Vec<Vec<u8>> {
    let seed = |path: PathBuf| {
        let seed = join(messages(&fs::read(&path).unwrap()).take(7).map(<[u8]>::to_vec));
        assert!(standard_security::decrypted_bytes(&seed) > Some(0), "{path:?}");
        seed
    };
    files("standard").into_iter().map(seed).collect()
}
