//! Triple DES, with signatures of HMAC-SHA-1.

use sha1::Sha1;

use crate::cipher::{BlockCipher, Cbc, keyed};
use crate::hash::{Hash, KeyedHash, digest};
use crate::side::Side;

const IV: [u8; 8] = [0x12, 0x34, 0x56, 0x78, 0x90, 0xab, 0xcd, 0xef];

/// What one side sends.
#[derive(Clone)]
pub(super) struct Cipher {
    cbc: Cbc,
    mac: KeyedHash,
}

impl Cipher {
    /// MS-RDPBCGR 5.3.5.2, from the two randoms.
    pub(super) fn new(side: Side, client: &[u8; 32], server: &[u8; 32]) -> Self {
        let client_key = digest::<Sha1>(&[&client[16..], &server[16..]]);
        let server_key = digest::<Sha1>(&[&client[..16], &server[..16]]);
        let key = expand(&[client_key, server_key][side as usize].into());
        Self {
            cbc: Cbc::new(BlockCipher::TripleDes(Box::new(keyed(&key))), &IV),
            mac: Hash::Sha1.hmac(&digest::<Sha1>(&[&server_key, &client_key])),
        }
    }

    /// MS-RDPBCGR 5.3.6.2, for the PDU that `index` others came before.
    pub(super) fn decrypt<'a>(&mut self, index: u64, data: &'a mut [u8]) -> Option<&'a [u8]> {
        let (&mut [_, _, _version, padding], data) = data.split_first_chunk_mut()?;
        let (signature, data) = data.split_first_chunk_mut::<8>()?;
        if !data.is_empty() {
            self.cbc.decrypt(data)?;
        }
        let plain = &data[..data.len().checked_sub(padding.into())?];
        self.mac.verify(&[plain, &(index as u32).to_le_bytes()], signature).then_some(plain)
    }
}

/// Seven bits to a byte, lowest first, and round to the first byte again at the end. DES ignores
/// the parity bits, so they are not set.
fn expand(key: &[u8; 20]) -> [u8; 24] {
    std::array::from_fn(|index| {
        let bit = 7 * index;
        let pair = u16::from_le_bytes([key[bit / 8 % 20], key[(bit / 8 + 1) % 20]]);
        (pair >> (bit % 8)) as u8 & 0x7f
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn expands_the_key_of_section_5_3_5_2() {
        let mut key = [0; 20];
        key[..5].copy_from_slice(&[0xd1, 0x5e, 0xc4, 0x7e, 0xda]);
        assert_eq!(super::expand(&key)[..5], [0x51, 0x3d, 0x11, 0x76, 0x27]);
    }
}
