//! The files that hold a private key, and those that are mistaken for one.

use base64ct::{Base64, Encoding};
use der::asn1::AnyRef;
use der::{Decode, Reader, SliceReader, Tag, Tagged};

use super::error::KeyError;
use super::rsa::PrivateKey;
use super::text;

/// 1.2.840.113549.1.1, under which are rsaEncryption and RSASSA-PSS.
const PKCS1_ARC: &[u8] = &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x01];
/// A SEQUENCE with two bytes of length.
const LONG_SEQUENCE: &[u8] = &[0x30, 0x82];
/// A PKCS#12 file in BER, as some exporters write: a SEQUENCE of no stated length, and version 3.
const INDEFINITE_PKCS12: &[u8] = &[0x30, 0x80, 0x02, 0x01, 0x03];

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<PrivateKey>, KeyError> {
    let text = text::decode(bytes);
    if text.contains("-----BEGIN ") {
        pem(&text)
    } else if text.to_ascii_lowercase().contains("pub_mod") {
        Ok(vec![rsakeys_ini(&text)?])
    } else if text.trim().is_empty() && bytes.len() <= 4 * (text.len() + 1) {
        Err(KeyError::Empty)
    } else {
        Ok(vec![der(bytes)?])
    }
}

/// RFC 7468, leniently: any text between the blocks, and lines of any length.
fn pem(text: &str) -> Result<Vec<PrivateKey>, KeyError> {
    let mut keys = Vec::new();
    let mut error = KeyError::NotAPrivateKey;
    for block in text.split("-----BEGIN ").skip(1) {
        match pem_block(block) {
            Ok(key) => keys.push(key),
            Err(KeyError::NotAPrivateKey) => {}
            // What is wrong with a key says more than that a certificate stands beside it.
            Err(KeyError::Certificate) if error != KeyError::NotAPrivateKey => {}
            Err(other) => error = other,
        }
    }
    if keys.is_empty() { Err(error) } else { Ok(keys) }
}

fn pem_block(block: &str) -> Result<PrivateKey, KeyError> {
    let (label, rest) = block.split_once("-----").ok_or(KeyError::NotAPrivateKey)?;
    match label {
        "ENCRYPTED PRIVATE KEY" => Err(KeyError::Passphrase),
        "RSA PRIVATE KEY" if rest.contains("Proc-Type:") => Err(KeyError::Passphrase),
        "RSA PRIVATE KEY" | "PRIVATE KEY" => {
            let (body, _) = rest.split_once("-----END").ok_or(KeyError::DamagedKey)?;
            let body: String = body.split_ascii_whitespace().collect();
            let bytes = Base64::decode_vec(&body).map_err(|_| KeyError::DamagedKey)?;
            der(&bytes).map_err(|error| match error {
                KeyError::NotAPrivateKey => KeyError::DamagedKey,
                other => other,
            })
        }
        "EC PRIVATE KEY" | "DSA PRIVATE KEY" => Err(KeyError::NotRsa),
        "OPENSSH PRIVATE KEY" => Err(KeyError::Ssh),
        _ if label.contains("CERTIFICATE") || label == "PKCS7" => Err(KeyError::Certificate),
        _ if label.contains("PUBLIC KEY") => Err(KeyError::PublicKey),
        _ => Err(KeyError::NotAPrivateKey),
    }
}

/// DER has no label, so the types of the outer SEQUENCE's fields tell the structures apart.
fn der(bytes: &[u8]) -> Result<PrivateKey, KeyError> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let Some(fields) = sequence(bytes) else {
        return Err(match bytes.strip_prefix(LONG_SEQUENCE) {
            Some([_, _, 0x02, 0x01, 0x00, ..]) => KeyError::DamagedKey,
            _ if bytes.starts_with(INDEFINITE_PKCS12) => KeyError::Pkcs12,
            _ => KeyError::NotAPrivateKey,
        });
    };
    let tags: Vec<Tag> = fields.iter().map(Tagged::tag).collect();
    match tags[..] {
        // RSAPrivateKey, RFC 8017 A.1.2.
        [Integer, Integer, Integer, Integer, ..] if fields.len() >= 9 => pkcs1(&fields),
        // PrivateKeyInfo, RFC 5208 5.
        [Integer, Sequence, OctetString, ..] => {
            let algorithm = values(fields[1].value()).unwrap_or_default();
            if !algorithm.first().is_some_and(|id| id.value().starts_with(PKCS1_ARC)) {
                return Err(KeyError::NotRsa);
            }
            pkcs1(&sequence(fields[2].value()).unwrap_or_default())
        }
        [Integer, OctetString, ..] | [Integer, Integer, Integer, ..] => Err(KeyError::NotRsa),
        [Integer, Sequence, ..] => Err(KeyError::Pkcs12),
        [Sequence, OctetString] => Err(KeyError::Passphrase),
        [Sequence, Sequence, BitString] => Err(KeyError::Certificate),
        [Sequence, BitString] | [Integer, Integer] => Err(KeyError::PublicKey),
        _ => Err(KeyError::NotAPrivateKey),
    }
}

fn pkcs1(fields: &[AnyRef<'_>]) -> Result<PrivateKey, KeyError> {
    let [_version, modulus, public, private, ..] = fields else { return Err(KeyError::DamagedKey) };
    PrivateKey::new(modulus.value(), public.value(), private.value())
}

/// The fields of the SEQUENCE with which `bytes` start.
fn sequence(bytes: &[u8]) -> Option<Vec<AnyRef<'_>>> {
    let outer = AnyRef::decode(&mut SliceReader::new(bytes).ok()?).ok()?;
    values(outer.value()).filter(|_| outer.tag() == Tag::Sequence)
}

fn values(bytes: &[u8]) -> Option<Vec<AnyRef<'_>>> {
    let mut reader = SliceReader::new(bytes).ok()?;
    let mut values = Vec::new();
    while !reader.is_finished() {
        values.push(AnyRef::decode(&mut reader).ok()?);
    }
    Some(values)
}

/// xrdp's file: lines such as `pub_exp=0x01,0x00,0x01,0x00`, little-endian.
fn rsakeys_ini(text: &str) -> Result<PrivateKey, KeyError> {
    let number = |name: &str| -> Option<Vec<u8>> {
        let mut settings = text::lines(text).filter_map(|line| line.split_once('='));
        let (_, list) = settings.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
        let list = list.split([';', '#']).next()?.trim().trim_matches(['"', '\'']);
        let bytes = list.rsplit(',').map(str::trim).filter(|byte| !byte.is_empty());
        bytes.map(|byte| u8::from_str_radix(byte.get(2..)?, 16).ok()).collect()
    };
    match ["pub_mod", "pub_exp", "pri_exp"].map(number) {
        [Some(modulus), Some(public), Some(private)] => {
            PrivateKey::new(&modulus, &public, &private)
        }
        _ => Err(KeyError::DamagedKey),
    }
}
