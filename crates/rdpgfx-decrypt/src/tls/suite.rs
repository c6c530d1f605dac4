//! The cipher suites, by their numbers in IANA's registry.

use crate::error::Error;
use crate::hash::Hash;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyExchange {
    Rsa,
    Dhe,
    Ecdhe,
    Tls13,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bulk {
    Rc4,
    TripleDesCbc,
    Aes128Cbc,
    Aes256Cbc,
    Aes128Gcm,
    Aes256Gcm,
    ChaCha20,
}

impl Bulk {
    pub(super) fn key_size(self) -> usize {
        match self {
            Self::Rc4 | Self::Aes128Cbc | Self::Aes128Gcm => 16,
            Self::TripleDesCbc => 24,
            Self::Aes256Cbc | Self::Aes256Gcm | Self::ChaCha20 => 32,
        }
    }

    /// What it takes from the key block before TLS 1.3.
    pub(super) fn iv_size(self) -> usize {
        match self {
            Self::Rc4 => 0,
            Self::Aes128Gcm | Self::Aes256Gcm => 4,
            Self::TripleDesCbc => 8,
            Self::ChaCha20 => 12,
            Self::Aes128Cbc | Self::Aes256Cbc => 16,
        }
    }

    pub(super) fn is_aead(self) -> bool {
        matches!(self, Self::Aes128Gcm | Self::Aes256Gcm | Self::ChaCha20)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Suite {
    pub(super) key_exchange: KeyExchange,
    pub(super) bulk: Bulk,
    /// The one that ends the suite's name.
    pub(super) hash: Hash,
}

impl Suite {
    pub(super) fn from_id(id: u16) -> Result<Self, Error> {
        use Bulk::*;
        use Hash::*;
        use KeyExchange::*;
        // Alternatives differ only in the certificate's type: RSA, DSS or ECDSA.
        let (key_exchange, bulk, hash) = match id {
            0x0004 => (Rsa, Rc4, Md5),
            0x0005 => (Rsa, Rc4, Sha1),
            0x000a => (Rsa, TripleDesCbc, Sha1),
            0x002f => (Rsa, Aes128Cbc, Sha1),
            0x0035 => (Rsa, Aes256Cbc, Sha1),
            0x003c => (Rsa, Aes128Cbc, Sha256),
            0x003d => (Rsa, Aes256Cbc, Sha256),
            0x009c => (Rsa, Aes128Gcm, Sha256),
            0x009d => (Rsa, Aes256Gcm, Sha384),
            0x0013 | 0x0016 => (Dhe, TripleDesCbc, Sha1),
            0x0032 | 0x0033 => (Dhe, Aes128Cbc, Sha1),
            0x0038 | 0x0039 => (Dhe, Aes256Cbc, Sha1),
            0x0040 | 0x0067 => (Dhe, Aes128Cbc, Sha256),
            0x006a | 0x006b => (Dhe, Aes256Cbc, Sha256),
            0x009e | 0x00a2 => (Dhe, Aes128Gcm, Sha256),
            0x009f | 0x00a3 => (Dhe, Aes256Gcm, Sha384),
            0xccaa => (Dhe, ChaCha20, Sha256),
            0xc007 | 0xc011 => (Ecdhe, Rc4, Sha1),
            0xc008 | 0xc012 => (Ecdhe, TripleDesCbc, Sha1),
            0xc009 | 0xc013 => (Ecdhe, Aes128Cbc, Sha1),
            0xc00a | 0xc014 => (Ecdhe, Aes256Cbc, Sha1),
            0xc023 | 0xc027 => (Ecdhe, Aes128Cbc, Sha256),
            0xc024 | 0xc028 => (Ecdhe, Aes256Cbc, Sha384),
            0xc02b | 0xc02f => (Ecdhe, Aes128Gcm, Sha256),
            0xc02c | 0xc030 => (Ecdhe, Aes256Gcm, Sha384),
            0xcca8 | 0xcca9 => (Ecdhe, ChaCha20, Sha256),
            0x1301 => (Tls13, Aes128Gcm, Sha256),
            0x1302 => (Tls13, Aes256Gcm, Sha384),
            0x1303 => (Tls13, ChaCha20, Sha256),
            _ => return Err(Error::UnsupportedSuite { id, name: unsupported_family(id) }),
        };
        Ok(Self { key_exchange, bulk, hash })
    }

    /// The hash of the key schedule from TLS 1.2 on.
    pub(super) fn prf_hash(self) -> Hash {
        if self.hash == Hash::Sha384 { Hash::Sha384 } else { Hash::Sha256 }
    }

    pub(super) fn mac_size(self) -> usize {
        if self.bulk.is_aead() { 0 } else { self.hash.size() }
    }
}

fn unsupported_family(id: u16) -> &'static str {
    match id {
        0x0001 | 0x0002 | 0x003b | 0xc006 | 0xc010 => "NULL",
        0x0003 | 0x0006 | 0x0008 | 0x0011 | 0x0014 | 0x0062..=0x0064 => "EXPORT",
        0x0007 => "IDEA",
        0x0009 | 0x0012 | 0x0015 => "DES",
        0x0041..=0x0046 | 0x0084..=0x0089 | 0x00ba..=0x00c5 | 0xc072..=0xc09b => "Camellia",
        0x008a..=0x0095 | 0x00a8..=0x00b9 | 0xc033..=0xc03b | 0xccab..=0xccae => "PSK",
        0x0096..=0x009b => "SEED",
        0x1304 | 0x1305 | 0xc09c..=0xc0af => "AES-CCM",
        0xc03c..=0xc071 => "ARIA",
        _ => "uncommon",
    }
}
