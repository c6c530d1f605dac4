//! The pipeline's PDUs, both ways: whatever parses can be written, and parses to the same again.

use rdpgfx_pdu::{ClientPdu, ServerPdu};

macro_rules! round_trip {
    ($direction:ident, $data:expr) => {
        for pdu in $direction::parse_all($data).filter_map(|entry| entry.pdu.ok()) {
            let mut written = Vec::new();
            pdu.write(&mut written).unwrap();
            let again: Vec<_> = $direction::parse_all(&written).map(|entry| entry.pdu).collect();
            assert_eq!(again, [Ok(pdu)]);
        }
    };
}

pub(super) fn run(data: &[u8]) {
    round_trip!(ServerPdu, data);
    round_trip!(ClientPdu, data);
}
