//! Packet captures of small RDP connections without encryption, built from the specifications'
//! layouts.

mod containers;
mod packets;
mod pdus;

pub use containers::*;
pub use packets::*;
pub use pdus::*;
