//! Opens the records of one side under one set of keys.

use std::ops::Range;

use aes_gcm::aead::AeadInOut;
use aes_gcm::{Aes128Gcm, Aes256Gcm};
use chacha20poly1305::ChaCha20Poly1305;

use super::hello::{ServerHello, Version};
use super::record::{ContentType, HEADER_SIZE};
use super::schedule::{expand_label, prf};
use super::suite::Bulk;
use crate::cipher::{BlockCipher, Cbc, Rc4, keyed};
use crate::hash::KeyedHash;
use crate::side::Side;

const NONCE_SIZE: usize = 12;
const TAG_SIZE: usize = 16;

/// A record that has passed its check.
pub(super) struct Plaintext {
    pub(super) content: ContentType,
    /// Within the record, counted from its header.
    pub(super) range: Range<usize>,
}

#[derive(Clone)]
pub(super) struct Protection {
    scheme: Scheme,
    sequence: u64,
}

#[derive(Clone)]
enum Scheme {
    /// RFC 5246 6.2.3.1.
    Stream { rc4: Rc4, mac: RecordMac },
    /// RFC 5246 6.2.3.2. In TLS 1.0 the IV is chained, and not sent.
    Block { cbc: Cbc, mac: RecordMac, sent_iv: usize, encrypt_then_mac: bool },
    /// RFC 5246 6.2.3.3. What `iv` lacks of a nonce is sent.
    Aead { aead: Aead, iv: Vec<u8> },
    /// RFC 8446 5.2.
    Tls13 { aead: Aead, iv: Vec<u8>, bulk: Bulk, secret: Vec<u8> },
}

impl Protection {
    /// Up to TLS 1.2 (RFC 5246 6.3).
    pub(super) fn from_master_secret(
        master: &[u8],
        side: Side,
        client_random: &[u8],
        hello: &ServerHello,
    ) -> Self {
        let bulk = hello.suite.bulk;
        let sizes = [hello.suite.mac_size(), bulk.key_size(), bulk.iv_size()];
        let seed = [b"key expansion".as_slice(), &hello.random, client_random];
        let key_block = prf(hello, master, &seed, 2 * sizes.iter().sum::<usize>());
        let mut rest = key_block.as_slice();
        let [mac_key, key, iv] = sizes.map(|size| {
            let pair;
            (pair, rest) = rest.split_at(2 * size);
            &pair[side as usize * size..][..size]
        });
        let mac = RecordMac { hmac: Box::new(hello.suite.hash.hmac(mac_key)), size: mac_key.len() };
        let block = |cipher, mac| Scheme::Block {
            cbc: Cbc::new(cipher, iv),
            mac,
            sent_iv: if hello.version == Version::Tls10 { 0 } else { iv.len() },
            encrypt_then_mac: hello.encrypt_then_mac,
        };
        let scheme = match bulk {
            Bulk::Rc4 => Scheme::Stream { rc4: Rc4::new(key), mac },
            Bulk::TripleDesCbc => block(BlockCipher::TripleDes(Box::new(keyed(key))), mac),
            Bulk::Aes128Cbc => block(BlockCipher::Aes128(Box::new(keyed(key))), mac),
            Bulk::Aes256Cbc => block(BlockCipher::Aes256(Box::new(keyed(key))), mac),
            Bulk::Aes128Gcm | Bulk::Aes256Gcm | Bulk::ChaCha20 => {
                Scheme::Aead { aead: Aead::new(bulk, key), iv: iv.to_vec() }
            }
        };
        Self { scheme, sequence: 0 }
    }

    /// TLS 1.3 (RFC 8446 7.3).
    pub(super) fn from_traffic_secret(secret: &[u8], bulk: Bulk) -> Self {
        let aead = Aead::new(bulk, &expand_label(secret, b"key", bulk.key_size()));
        let iv = expand_label(secret, b"iv", NONCE_SIZE);
        Self { scheme: Scheme::Tls13 { aead, iv, bulk, secret: secret.to_vec() }, sequence: 0 }
    }

    /// Follows a KeyUpdate (RFC 8446 7.2).
    pub(super) fn update_key(&mut self) {
        if let Scheme::Tls13 { bulk, secret, .. } = &self.scheme {
            let next = expand_label(secret, b"traffic upd", secret.len());
            *self = Self::from_traffic_secret(&next, *bulk);
        }
    }

    /// Decrypts a whole record in place. One that fails its check is spoilt, and still counted.
    pub(super) fn open(&mut self, record: &mut [u8]) -> Option<Plaintext> {
        let (header, fragment) = record.split_first_chunk_mut::<HEADER_SIZE>()?;
        let context = Context { sequence: self.sequence, header: *header };
        self.sequence += 1;
        let mut content = header[0];
        let range = match &mut self.scheme {
            Scheme::Stream { rc4, mac } => {
                rc4.apply(fragment);
                0..mac.strip(context, fragment)?
            }
            // The first block of a record decrypts to noise if it is the IV, and chains all the same.
            Scheme::Block { cbc, mac, sent_iv, encrypt_then_mac: false } => {
                cbc.decrypt(fragment)?;
                let signed = unpad(fragment.get(*sent_iv..)?)?;
                *sent_iv..*sent_iv + mac.strip(context, signed)?
            }
            // RFC 7366 3.
            Scheme::Block { cbc, mac, sent_iv, encrypt_then_mac: true } => {
                let end = mac.strip(context, fragment)?;
                cbc.decrypt(&mut fragment[..end])?;
                *sent_iv..*sent_iv + unpad(fragment.get(*sent_iv..end)?)?.len()
            }
            Scheme::Aead { aead, iv } => {
                let (sent, sealed) = fragment.split_at_mut_checked(NONCE_SIZE - iv.len())?;
                let length = sealed.len().checked_sub(TAG_SIZE)?;
                aead.open(context.nonce(iv, sent), &context.pseudo_header(length), sealed)?;
                sent.len()..sent.len() + length
            }
            Scheme::Tls13 { aead, iv, .. } => {
                let inner = aead.open(context.nonce(iv, &[]), header, fragment)?;
                let end = inner.iter().rposition(|&byte| byte != 0)?;
                content = inner[end];
                0..end
            }
        };
        Some(Plaintext {
            content: ContentType::from_byte(content)?,
            range: HEADER_SIZE + range.start..HEADER_SIZE + range.end,
        })
    }
}

/// What a record's check covers besides its data.
#[derive(Clone, Copy)]
struct Context {
    sequence: u64,
    header: [u8; HEADER_SIZE],
}

impl Context {
    fn pseudo_header(self, length: usize) -> [u8; 13] {
        let mut bytes = [0; 13];
        bytes[..8].copy_from_slice(&self.sequence.to_be_bytes());
        bytes[8..11].copy_from_slice(&self.header[..3]);
        bytes[11..].copy_from_slice(&(length as u16).to_be_bytes());
        bytes
    }

    /// The IV joined to the part that was sent (RFC 5288 3), or else mixed with the sequence number
    /// (RFC 7905 2, RFC 8446 5.3).
    fn nonce(self, iv: &[u8], sent: &[u8]) -> [u8; NONCE_SIZE] {
        let mut nonce = [0; NONCE_SIZE];
        nonce[..iv.len()].copy_from_slice(iv);
        let sequence = self.sequence.to_be_bytes();
        let varying = if sent.is_empty() { &sequence } else { sent };
        nonce[4..].iter_mut().zip(varying).for_each(|(byte, mask)| *byte ^= mask);
        nonce
    }
}

#[derive(Clone)]
struct RecordMac {
    hmac: Box<KeyedHash>,
    size: usize,
}

impl RecordMac {
    /// Checks the MAC that ends `signed`, and returns the length before it.
    fn strip(&self, context: Context, signed: &[u8]) -> Option<usize> {
        let (data, tag) = signed.split_at(signed.len().checked_sub(self.size)?);
        self.hmac.verify(&[&context.pseudo_header(data.len()), data], tag).then_some(data.len())
    }
}

fn unpad(padded: &[u8]) -> Option<&[u8]> {
    let (&count, rest) = padded.split_last()?;
    let (data, padding) = rest.split_at(rest.len().checked_sub(count.into())?);
    padding.iter().all(|&byte| byte == count).then_some(data)
}

#[derive(Clone)]
enum Aead {
    Aes128(Box<Aes128Gcm>),
    Aes256(Box<Aes256Gcm>),
    ChaCha20(ChaCha20Poly1305),
}

impl Aead {
    fn new(bulk: Bulk, key: &[u8]) -> Self {
        match bulk {
            Bulk::Aes128Gcm => Self::Aes128(Box::new(keyed(key))),
            Bulk::Aes256Gcm => Self::Aes256(Box::new(keyed(key))),
            _ => Self::ChaCha20(keyed(key)),
        }
    }

    fn open<'a>(
        &self,
        nonce: [u8; NONCE_SIZE],
        aad: &[u8],
        sealed: &'a mut [u8],
    ) -> Option<&'a [u8]> {
        let (data, tag) = sealed.split_last_chunk_mut::<TAG_SIZE>()?;
        let nonce = &nonce.into();
        let tag = &(*tag).into();
        let opened = match self {
            Self::Aes128(aead) => aead.decrypt_inout_detached(nonce, aad, data.into(), tag),
            Self::Aes256(aead) => aead.decrypt_inout_detached(nonce, aad, data.into(), tag),
            Self::ChaCha20(aead) => aead.decrypt_inout_detached(nonce, aad, data.into(), tag),
        };
        opened.ok().map(|()| &*data)
    }
}
