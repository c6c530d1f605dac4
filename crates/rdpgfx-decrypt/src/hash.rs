//! Hashes and HMACs, chosen at run time.

use hmac::{Hmac, KeyInit, Mac};
use md5::Md5;
use sha1::Sha1;
use sha2::digest::{Digest, Output};
use sha2::{Sha256, Sha384};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hash {
    Md5,
    Sha1,
    Sha256,
    Sha384,
}

impl Hash {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Md5 => 16,
            Self::Sha1 => 20,
            Self::Sha256 => 32,
            Self::Sha384 => 48,
        }
    }

    pub(crate) fn digest(self, parts: &[&[u8]]) -> Vec<u8> {
        match self {
            Self::Md5 => digest::<Md5>(parts).to_vec(),
            Self::Sha1 => digest::<Sha1>(parts).to_vec(),
            Self::Sha256 => digest::<Sha256>(parts).to_vec(),
            Self::Sha384 => digest::<Sha384>(parts).to_vec(),
        }
    }

    pub(crate) fn hmac(self, key: &[u8]) -> KeyedHash {
        fn keyed<M: KeyInit>(key: &[u8]) -> M {
            M::new_from_slice(key).expect("HMAC takes a key of any length")
        }
        match self {
            Self::Md5 => KeyedHash::Md5(keyed(key)),
            Self::Sha1 => KeyedHash::Sha1(keyed(key)),
            Self::Sha256 => KeyedHash::Sha256(keyed(key)),
            Self::Sha384 => KeyedHash::Sha384(keyed(key)),
        }
    }
}

/// The hash of `parts`, joined.
pub(crate) fn digest<D: Digest>(parts: &[&[u8]]) -> Output<D> {
    let mut hash = D::new();
    parts.iter().for_each(|part| hash.update(part));
    hash.finalize()
}

/// An HMAC with its key already absorbed.
#[derive(Clone)]
pub(crate) enum KeyedHash {
    Md5(Hmac<Md5>),
    Sha1(Hmac<Sha1>),
    Sha256(Hmac<Sha256>),
    Sha384(Hmac<Sha384>),
}

impl KeyedHash {
    pub(crate) fn sign(&self, parts: &[&[u8]]) -> Vec<u8> {
        self.with_tag(parts, <[u8]>::to_vec)
    }

    /// Whether the HMAC of `parts` starts with `tag`.
    pub(crate) fn verify(&self, parts: &[&[u8]], tag: &[u8]) -> bool {
        self.with_tag(parts, |computed| computed.starts_with(tag))
    }

    fn with_tag<T>(&self, parts: &[&[u8]], take: impl FnOnce(&[u8]) -> T) -> T {
        fn tag<M: Mac + Clone>(mac: &M, parts: &[&[u8]]) -> Output<M> {
            let mut mac = mac.clone();
            parts.iter().for_each(|part| mac.update(part));
            mac.finalize().into_bytes()
        }
        match self {
            Self::Md5(mac) => take(&tag(mac, parts)),
            Self::Sha1(mac) => take(&tag(mac, parts)),
            Self::Sha256(mac) => take(&tag(mac, parts)),
            Self::Sha384(mac) => take(&tag(mac, parts)),
        }
    }
}
