//! The functions that stretch secrets into keys.

use hkdf::Hkdf;
use sha2::{Sha256, Sha384};

use super::hello::{ServerHello, Version};
use crate::hash::Hash;

/// The PRF of TLS 1.0 and 1.1 (RFC 2246 5), or of TLS 1.2 (RFC 5246 5). `seed` starts with the label.
pub(super) fn prf(hello: &ServerHello, secret: &[u8], seed: &[&[u8]], length: usize) -> Vec<u8> {
    let seed = seed.concat();
    if hello.version >= Version::Tls12 {
        return p_hash(hello.suite.prf_hash(), secret, &seed, length);
    }
    let half = secret.len().div_ceil(2);
    let md5 = p_hash(Hash::Md5, &secret[..half], &seed, length);
    let sha1 = p_hash(Hash::Sha1, &secret[secret.len() - half..], &seed, length);
    md5.iter().zip(sha1).map(|(md5, sha1)| md5 ^ sha1).collect()
}

fn p_hash(hash: Hash, secret: &[u8], seed: &[u8], length: usize) -> Vec<u8> {
    let mac = hash.hmac(secret);
    let mut output = Vec::new();
    let mut chain = seed.to_vec();
    while output.len() < length {
        chain = mac.sign(&[&chain]);
        output.extend(mac.sign(&[&chain, seed]));
    }
    output.truncate(length);
    output
}

/// RFC 7627 3.
pub(super) fn session_hash(hello: &ServerHello, transcript: &[&[u8]]) -> Vec<u8> {
    if hello.version >= Version::Tls12 {
        hello.suite.prf_hash().digest(transcript)
    } else {
        [Hash::Md5.digest(transcript), Hash::Sha1.digest(transcript)].concat()
    }
}

/// HKDF-Expand-Label with no context (RFC 8446 7.1). The size of `secret` tells the hash: 32 bytes
/// for SHA-256, and 48 for SHA-384.
pub(super) fn expand_label(secret: &[u8], label: &[u8], length: usize) -> Vec<u8> {
    const PREFIX: &[u8] = b"tls13 ";
    let sizes = [0, length as u8, (PREFIX.len() + label.len()) as u8];
    let info = [&sizes, PREFIX, label, &[0]].concat();
    let mut output = vec![0; length];
    let expanded = if secret.len() == Hash::Sha384.size() {
        Hkdf::<Sha384>::from_prk(secret).map(|hkdf| hkdf.expand(&info, &mut output))
    } else {
        Hkdf::<Sha256>::from_prk(secret).map(|hkdf| hkdf.expand(&info, &mut output))
    };
    expanded.expect("a secret of the hash's size").expect("a short output");
    output
}
