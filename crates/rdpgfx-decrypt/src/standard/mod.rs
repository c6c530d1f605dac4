//! Standard RDP Security (MS-RDPBCGR 5.3): RC4 at 40, 56 and 128 bits, and FIPS.

mod fips;
mod non_fips;

use std::fmt;

use crate::error::Error;
use crate::keys::{Keys, PrivateKey};
use crate::side::Side;
use non_fips::Strength;

type Random = [u8; 32];

/// The fields of the Server Security Data (MS-RDPBCGR 2.2.1.4.3) that decide the keys.
#[derive(Clone, Copy, Debug)]
pub struct ServerSecurity<'a> {
    /// `encryptionMethod`.
    pub method: u32,
    /// `serverRandom`.
    pub random: &'a [u8],
    /// `serverCertificate`: proprietary, or an X.509 chain.
    pub certificate: &'a [u8],
}

/// Decrypts both sides of one connection.
///
/// A clone of an RC4 connection runs its key stream again when first used, from the last key
/// update: at most 4,096 PDUs.
#[derive(Clone)]
pub struct Decryptor {
    ciphers: [Cipher; 2],
    counts: [u64; 2],
}

#[derive(Clone)]
enum Cipher {
    NonFips(non_fips::Cipher),
    Fips(Box<fips::Cipher>),
}

impl Decryptor {
    /// Derives the session keys. `encrypted_client_random` is the field of the Security Exchange
    /// PDU, with or without its padding.
    ///
    /// # Errors
    ///
    /// No private key is the server's, the method is none or unknown, or a random is damaged.
    pub fn new(
        server: ServerSecurity<'_>,
        encrypted_client_random: &[u8],
        keys: &Keys,
    ) -> Result<Self, Error> {
        let strength = match server.method {
            0x01 => Some(Strength::Bits40),
            0x08 => Some(Strength::Bits56),
            0x02 => Some(Strength::Bits128),
            0x10 => None,
            _ => return Err(Error::Unsupported { feature: "the server's encryption method" }),
        };
        let malformed = Error::Malformed { side: Side::Server, message: "random" };
        let server_random: &Random = server.random.try_into().map_err(|_| malformed)?;
        let client_random = &client_random(encrypted_client_random, server.certificate, keys)?;
        let ciphers = [Side::Client, Side::Server].map(|side| match strength {
            Some(strength) => {
                Cipher::NonFips(non_fips::Cipher::new(strength, side, client_random, server_random))
            }
            None => Cipher::Fips(Box::new(fips::Cipher::new(side, client_random, server_random))),
        });
        Ok(Self { ciphers, counts: [0; 2] })
    }

    /// Decrypts a PDU in place, checks its signature, and returns its data. It must be given every
    /// encrypted PDU of a side, in order.
    ///
    /// `data` is all that follows the basic security header, or a fast-path PDU's length: the FIPS
    /// information if there is any, the signature, and the encrypted bytes. `salted` is the flag
    /// `SEC_SECURE_CHECKSUM`, or its fast-path twin.
    ///
    /// # Errors
    ///
    /// [`Error::DamagedPdu`], since [`new`](Self::new) has proved the key. The PDU is counted, so
    /// later ones decrypt if its length was right; with FIPS, its last block must be right too.
    pub fn decrypt<'a>(
        &mut self,
        side: Side,
        salted: bool,
        data: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        let index = self.counts[side as usize];
        self.counts[side as usize] += 1;
        let plain = match &mut self.ciphers[side as usize] {
            Cipher::NonFips(cipher) => cipher.decrypt(index, salted, data),
            Cipher::Fips(cipher) => cipher.decrypt(index, data),
        };
        plain.ok_or(Error::DamagedPdu { side, index })
    }
}

impl fmt::Debug for Decryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").field("counts", &self.counts).finish_non_exhaustive()
    }
}

/// MS-RDPBCGR 5.3.4.2. Under any other key the result is as long as the modulus, not 32 bytes.
fn client_random(encrypted: &[u8], certificate: &[u8], keys: &Keys) -> Result<Random, Error> {
    let big_endian: Vec<u8> = encrypted.iter().rev().copied().collect();
    let decrypt = |key: &PrivateKey| {
        let mut plain = key.decrypt(&big_endian)?;
        plain.reverse();
        let (random, rest) = plain.split_first_chunk()?;
        rest.iter().all(|&byte| byte == 0).then_some(*random)
    };
    let keys = keys.private_keys();
    keys.iter().find_map(decrypt).ok_or_else(|| {
        if keys.is_empty() {
            Error::NeedsPrivateKey
        } else if keys.iter().any(|key| key.is_in(certificate)) {
            Error::Malformed { side: Side::Client, message: "Security Exchange PDU" }
        } else {
            Error::WrongPrivateKey
        }
    })
}
