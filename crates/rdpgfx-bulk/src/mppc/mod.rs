//! MPPC, the bulk compression of RDP 4.0 and 5.0: MS-RDPBCGR 3.1.8.
//!
//! The history is a ring that `PACKET_AT_FRONT` rewinds without clearing, so a match may reach
//! round into what is left of the lap before. Both directions lay the two laps end to end, which
//! makes such a match an ordinary one.

mod codes;
mod compressor;
mod decompressor;

pub(crate) use codes::{Window, literal_code, match_code};
pub(crate) use compressor::Compressor;
pub(crate) use decompressor::Decompressor;
