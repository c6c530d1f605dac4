//! Packet captures of small RDP connections without encryption, built from the specifications'
//! layouts.

mod packets;
mod pdus;

pub use packets::*;
pub use pdus::*;
