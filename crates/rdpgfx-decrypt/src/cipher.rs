//! The ciphers that carry state from one message to the next, in forms that can be cloned.

use aes::cipher::{Array, BlockCipherDecrypt, BlockModeDecrypt, InnerIvInit, KeyInit};
use aes::{Aes128, Aes256};
use des::TdesEde3;
use rc4::StreamCipher;

/// A cipher, from a key that a key schedule cut to its length.
pub(crate) fn keyed<C: KeyInit>(key: &[u8]) -> C {
    C::new_from_slice(key).expect("a key of the cipher's length")
}

/// RC4. The library's state cannot be copied, so a clone keeps the key and the position, and runs
/// the key stream up to there when it is first used.
pub(crate) struct Rc4 {
    key: Vec<u8>,
    position: u64,
    state: Option<Box<rc4::Rc4>>,
}

impl Rc4 {
    pub(crate) fn new(key: &[u8]) -> Self {
        Self { key: key.to_vec(), position: 0, state: None }
    }

    pub(crate) fn key(&self) -> &[u8] {
        &self.key
    }

    pub(crate) fn apply(&mut self, data: &mut [u8]) {
        let state = self.state.get_or_insert_with(|| {
            let mut state: Box<rc4::Rc4> = Box::new(keyed(&self.key));
            let mut discarded = [0; 1024];
            for start in (0..self.position).step_by(discarded.len()) {
                let length = (self.position - start).min(discarded.len() as u64);
                state.apply_keystream(&mut discarded[..length as usize]);
            }
            state
        });
        state.apply_keystream(data);
        self.position += data.len() as u64;
    }
}

impl Clone for Rc4 {
    fn clone(&self) -> Self {
        Self { key: self.key.clone(), position: self.position, state: None }
    }
}

#[derive(Clone)]
pub(crate) enum BlockCipher {
    Aes128(Box<Aes128>),
    Aes256(Box<Aes256>),
    TripleDes(Box<TdesEde3>),
}

/// CBC, where each message's IV is the last block of the one before.
#[derive(Clone)]
pub(crate) struct Cbc {
    cipher: BlockCipher,
    iv: Vec<u8>,
}

impl Cbc {
    /// `iv` is one block.
    pub(crate) fn new(cipher: BlockCipher, iv: &[u8]) -> Self {
        Self { cipher, iv: iv.to_vec() }
    }

    /// `None` unless `data` is one whole block or more.
    pub(crate) fn decrypt(&mut self, data: &mut [u8]) -> Option<()> {
        match &self.cipher {
            BlockCipher::Aes128(cipher) => decrypt_blocks(&**cipher, &mut self.iv, data),
            BlockCipher::Aes256(cipher) => decrypt_blocks(&**cipher, &mut self.iv, data),
            BlockCipher::TripleDes(cipher) => decrypt_blocks(&**cipher, &mut self.iv, data),
        }
    }
}

fn decrypt_blocks<C: BlockCipherDecrypt>(cipher: &C, iv: &mut [u8], data: &mut [u8]) -> Option<()> {
    let (blocks, []) = Array::slice_as_chunks_mut(data) else { return None };
    let mut mode = cbc::Decryptor::inner_iv_slice_init(cipher, iv).ok()?;
    iv.copy_from_slice(blocks.last()?);
    mode.decrypt_blocks(blocks);
    Some(())
}
