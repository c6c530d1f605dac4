//! Other programs' files of plain PDUs.

use super::{Turn, Wire};

/// The link type of Wireshark's exported PDUs.
pub const EXPORTED: u32 = 252;

impl Wire {
    /// The turns as records for a file of link type [`EXPORTED`].
    pub fn exported(self, turns: &[Turn]) -> Vec<Vec<u8>> {
        let mut records = Vec::new();
        for turn in turns {
            let from = usize::from(matches!(turn, Turn::Server(_)));
            let tags = self.tags(from, 1 - from);
            records.extend(turn.bytes().chunks(self.segment_length).map(|it| [&tags, it].concat()));
        }
        records
    }

    fn tags(self, from: usize, to: usize) -> Vec<u8> {
        let tag = |kind: u8, value: &[u8]| [&[0, kind, 0, value.len() as u8], value].concat();
        let addresses = match self.ipv6 {
            true => [tag(22, &[from as u8 + 1; 16]), tag(23, &[to as u8 + 1; 16])],
            false => [tag(20, &[10, 0, 0, from as u8]), tag(21, &[10, 0, 0, to as u8])],
        };
        let port = |kind, side: usize| tag(kind, &u32::from(self.ports[side]).to_be_bytes());
        let tcp = tag(24, &[0, 0, 0, 2]);
        [tag(12, b"tpkt"), addresses.concat(), tcp, port(25, from), port(26, to), tag(0, &[])]
            .concat()
    }
}

/// A PyRDP replay of these types and payloads, with one record a second.
pub fn pyrdp_replay(records: &[(u16, &[u8])]) -> Vec<u8> {
    let mut file = Vec::new();
    for (second, &(kind, payload)) in (1_700_000_000u64..).zip(records) {
        file.extend((payload.len() as u64 + 18).to_le_bytes());
        file.extend(kind.to_le_bytes());
        file.extend((second * 1000).to_le_bytes());
        file.extend(payload);
    }
    file
}
