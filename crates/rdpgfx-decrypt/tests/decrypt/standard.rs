use rdpgfx_decrypt::standard::{Decryptor, ServerSecurity};
use rdpgfx_decrypt::{Error, Keys, Side};

use crate::vectors::{chunks, private_keys};

const METHODS: [(&str, u8); 4] = [("40", 0x01), ("56", 0x08), ("128", 0x02), ("fips", 0x10)];
const SALTED: u8 = 2;

fn recording(name: &str) -> Vec<Vec<u8>> {
    chunks(&format!("standard/freerdp-{name}"))
}

fn open(chunks: &[Vec<u8>], keys: &Keys) -> Result<Decryptor, Error> {
    let server =
        ServerSecurity { method: chunks[0][0].into(), random: &chunks[1], certificate: &chunks[2] };
    Decryptor::new(server, &chunks[3], keys)
}

fn decrypt(decryptor: &mut Decryptor, chunk: &[u8]) -> Result<Vec<u8>, Error> {
    let side = if chunk[0] & 1 == 0 { Side::Client } else { Side::Server };
    decryptor.decrypt(side, chunk[0] & SALTED != 0, &mut chunk[1..].to_vec()).map(<[u8]>::to_vec)
}

#[test]
fn every_method_gives_freerdps_signatures() {
    let keys = private_keys(&["rsa512.pem", "freerdp.pem"]);
    for (name, method) in METHODS {
        let chunks = recording(name);
        assert_eq!(chunks[0], [method]);
        let pdus = &chunks[4..];
        assert!(pdus.iter().any(|pdu| pdu[0] & SALTED != 0), "{name}");
        let mut decryptor = open(&chunks, &keys).unwrap();
        let mut plain = Vec::new();
        for (index, pdu) in pdus.iter().enumerate() {
            plain.push(decrypt(&mut decryptor, pdu).expect(name));
            if index % 7 == 0 {
                decryptor = decryptor.clone();
            }
        }
        // The Client Info PDU's user, and the Demand Active PDU's source.
        assert!(plain[0].windows(8).any(|bytes| bytes == b"d\0e\0m\0o\0"), "{name}");
        assert!(plain[plain.len() - 5..].concat().windows(4).any(|bytes| bytes == b"RDP\0"));
    }
}

#[test]
fn the_56_bit_recording_passes_a_key_update() {
    assert!(recording("56")[4..].iter().filter(|pdu| pdu[0] & 1 == 0).count() > 4096);
}

#[test]
fn a_wrong_key_and_damage_are_told_apart() {
    let keys = private_keys(&["freerdp.pem"]);
    for (name, _) in METHODS {
        let mut chunks = recording(name);
        assert_eq!(open(&chunks, &Keys::default()).unwrap_err(), Error::NeedsPrivateKey);
        let wrong = private_keys(&["rsa1024.pem"]);
        assert_eq!(open(&chunks, &wrong).unwrap_err(), Error::WrongPrivateKey);

        let mut decryptor = open(&chunks, &keys).unwrap();
        chunks[4][20] ^= 1;
        let damaged = Error::DamagedPdu { side: Side::Client, index: 0 };
        assert_eq!(decrypt(&mut decryptor, &chunks[4]), Err(damaged));
        decrypt(&mut decryptor, &chunks[5]).unwrap();
        for length in 1..chunks[6].len().min(24) {
            decrypt(&mut decryptor.clone(), &chunks[6][..length]).unwrap_err();
        }

        chunks[3][0] ^= 1;
        assert!(matches!(open(&chunks, &keys), Err(Error::Malformed { side: Side::Client, .. })));
    }
}
