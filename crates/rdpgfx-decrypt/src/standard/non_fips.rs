//! RC4, with signatures of MD5 and SHA-1.

use md5::Md5;
use sha1::Sha1;

use crate::cipher::Rc4;
use crate::hash::digest;
use crate::side::Side;

const PAD1: &[u8] = &[0x36; 40];
const PAD2: &[u8] = &[0x5c; 48];
const PDUS_PER_KEY: u64 = 4096;

#[derive(Clone, Copy)]
pub(super) enum Strength {
    Bits40,
    Bits56,
    Bits128,
}

impl Strength {
    /// Cuts a key to its length, and overwrites its start with the salt (5.3.5.1).
    fn reduce(self, key: &[u8]) -> Vec<u8> {
        match self {
            Self::Bits40 => [&[0xd1, 0x26, 0x9e], &key[3..8]].concat(),
            Self::Bits56 => [&[0xd1], &key[1..8]].concat(),
            Self::Bits128 => key.to_vec(),
        }
    }
}

/// What one side sends.
#[derive(Clone)]
pub(super) struct Cipher {
    strength: Strength,
    mac_key: Vec<u8>,
    initial_key: Vec<u8>,
    rc4: Rc4,
}

impl Cipher {
    /// MS-RDPBCGR 5.3.5.1, from the two randoms.
    pub(super) fn new(
        strength: Strength,
        side: Side,
        client: &[u8; 32],
        server: &[u8; 32],
    ) -> Self {
        let salted_hashes = |secret: &[u8], salts: [&[u8]; 3]| -> Vec<u8> {
            let hash =
                |salt| digest::<Md5>(&[secret, &digest::<Sha1>(&[salt, secret, client, server])]);
            salts.into_iter().flat_map(hash).collect()
        };
        let premaster = [&client[..24], &server[..24]].concat();
        let master = salted_hashes(&premaster, [b"A", b"BB", b"CCC"]);
        let blob = salted_hashes(&master, [b"X", b"YY", b"ZZZ"]);
        let part = match side {
            Side::Server => &blob[16..32],
            Side::Client => &blob[32..],
        };
        let initial_key = strength.reduce(&digest::<Md5>(&[part, client, server]));
        let rc4 = Rc4::new(&initial_key);
        Self { strength, mac_key: strength.reduce(&blob[..16]), initial_key, rc4 }
    }

    /// MS-RDPBCGR 5.3.6.1, for the PDU that `index` others came before.
    pub(super) fn decrypt<'a>(
        &mut self,
        index: u64,
        salted: bool,
        data: &'a mut [u8],
    ) -> Option<&'a [u8]> {
        if index > 0 && index.is_multiple_of(PDUS_PER_KEY) {
            self.update_key();
        }
        let (signature, data) = data.split_first_chunk_mut::<8>()?;
        self.rc4.apply(data);
        let length = (data.len() as u32).to_le_bytes();
        let count = (index as u32).to_le_bytes();
        let salt: &[u8] = if salted { &count } else { &[] };
        let inner = digest::<Sha1>(&[&self.mac_key, PAD1, &length, data, salt]);
        digest::<Md5>(&[&self.mac_key, PAD2, &inner]).starts_with(signature).then_some(data)
    }

    /// MS-RDPBCGR 5.3.7.1.
    fn update_key(&mut self) {
        let inner = digest::<Sha1>(&[&self.initial_key, PAD1, self.rc4.key()]);
        let mut temporary = digest::<Md5>(&[&self.initial_key, PAD2, &inner]);
        let key = &mut temporary[..self.initial_key.len()];
        Rc4::new(key).apply(key);
        self.rc4 = Rc4::new(&self.strength.reduce(key));
    }
}
