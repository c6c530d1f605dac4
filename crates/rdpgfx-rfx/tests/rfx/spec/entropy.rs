//! RLGR3: MS-RDPRFX 4.2.4.2, and what Windows 7 sent to the article's author.

use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::Plane;
use rdpgfx_testkit::{number_rows, vector_bytes, vector_numbers};

use super::example::{COMPONENTS, assert_within, entropy_decoded, plane, tileset};

/// Each example's name, bytes and coefficients.
fn examples() -> impl Iterator<Item = (&'static str, Vec<u8>, Plane)> {
    // Where 4.2.4.1 says that YData, CbData and CrData lie.
    let ranges = [0x02e..=0x3db, 0x3dc..=0x7aa, 0x7ab..=0xb3d];
    let article = (
        "article",
        vector_bytes("rlgr3-article/encoded.hex"),
        plane(vector_numbers("rlgr3-article/coefficients.txt")),
    );
    let components = COMPONENTS.into_iter().zip(ranges);
    components
        .map(|(name, range)| (name, tileset()[range].to_vec(), entropy_decoded(name)))
        .chain([article])
}

#[test]
fn the_bytes_decode_to_the_printed_coefficients() {
    for (name, bytes, coefficients) in examples() {
        let mut decoded = [0; 4096];
        for set in InstructionSet::available() {
            decoded.fill(0x5555);
            rlgr::decode(set, Entropy::Rlgr3, &bytes, &mut decoded).unwrap();
            assert_within(0, &decoded, &coefficients.0, (name, set));
        }
        insta::assert_snapshot!(format!("rlgr3-{name}"), number_rows(&decoded, 16));
    }
}

#[test]
fn the_coefficients_encode_to_the_printed_bytes() {
    for (name, bytes, coefficients) in examples() {
        for set in InstructionSet::available() {
            let mut encoded = [0x55; 4096];
            let length = rlgr::encode(set, Entropy::Rlgr3, &coefficients, &mut encoded).unwrap();
            // The last code may reach past the tile's end, where an encoder is free, and Windows
            // pads after it. So the last three bytes need only mean the same.
            let fixed = bytes.len() - 3;
            assert_eq!(encoded[..fixed], bytes[..fixed], "{name}, {set:?}");
            assert!(length <= bytes.len(), "{name}, {set:?}: {length} bytes");
            let mut decoded = [0x5555; 4096];
            rlgr::decode(set, Entropy::Rlgr3, &encoded[..length], &mut decoded).unwrap();
            assert_within(0, &decoded, &coefficients.0, (name, set));
        }
    }
}
