//! An RSA private key, without padding: Standard RDP Security uses none.

use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, Odd};

use super::error::KeyError;

/// From 512 bits, as Windows up to 2003 has them, to 8,192.
const MODULUS_BYTES: std::ops::RangeInclusive<usize> = 64..=1024;

/// All numbers come and go big-endian.
#[derive(Clone)]
pub(crate) struct PrivateKey {
    modulus: Vec<u8>,
    private_exponent: Vec<u8>,
}

impl PrivateKey {
    pub(super) fn new(
        modulus: &[u8],
        public_exponent: &[u8],
        private_exponent: &[u8],
    ) -> Result<Self, KeyError> {
        let modulus = significant(modulus);
        if !MODULUS_BYTES.contains(&modulus.len()) {
            return Err(KeyError::KeySize);
        }
        let key = Self {
            modulus: modulus.to_vec(),
            private_exponent: significant(private_exponent).to_vec(),
        };
        // A damaged exponent would otherwise be blamed on the capture.
        let probe = key.power(&[2], public_exponent).and_then(|sealed| key.decrypt(&sealed));
        match probe.as_deref().map(significant) {
            Some([2]) => Ok(key),
            _ => Err(KeyError::DamagedKey),
        }
    }

    /// As many bytes as the modulus has, or `None` if `ciphertext` has more.
    pub(crate) fn decrypt(&self, ciphertext: &[u8]) -> Option<Vec<u8>> {
        self.power(ciphertext, &self.private_exponent)
    }

    /// Whether the certificate is for this key. X.509 holds the modulus big-endian and RDP's
    /// proprietary form little-endian. A search also serves for the certificates of licence servers,
    /// whose algorithm identifiers X.509 parsers refuse.
    pub(crate) fn is_in(&self, certificate: &[u8]) -> bool {
        certificate
            .windows(self.modulus.len())
            .any(|window| window == self.modulus || window.iter().rev().eq(&self.modulus))
    }

    fn power(&self, base: &[u8], exponent: &[u8]) -> Option<Vec<u8>> {
        let bits = 8 * self.modulus.len() as u32;
        let number = |bytes| BoxedUint::from_be_slice(significant(bytes), bits).ok();
        let modulus = Odd::new(number(&self.modulus)?).into_option()?;
        let base = BoxedMontyForm::new(number(base)?, &BoxedMontyParams::new_vartime(modulus));
        let exponent = number(exponent)?;
        let power = base.pow_bounded_exp(&exponent, exponent.bit_width()).retrieve().to_be_bytes();
        Some(power[power.len() - self.modulus.len()..].to_vec())
    }
}

fn significant(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|&&byte| byte == 0).count()..]
}
