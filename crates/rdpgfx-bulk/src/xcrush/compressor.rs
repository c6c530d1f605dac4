//! Compressing with XCRUSH: MS-RDPEGDI 3.1.8.2.2.

use std::{fmt, mem};

use super::finder::Finder;
use super::{
    HEADER_LENGTH, HISTORY_SIZE, L1_COMPRESSED, L1_INNER_COMPRESSION, L1_NO_COMPRESSION,
    L1_PACKET_AT_FRONT, MAX_PACKET_LENGTH, MatchDetails,
};
use crate::Level;
use crate::flags::{Flags, Format};
use crate::mppc::{self, Window};

/// A shorter packet that does not shrink is not worth the header that would put it in the history.
const MIN_STORED_LENGTH: usize = 64;
/// No peer's check for the end of its history is tried to the last byte.
const USABLE_HISTORY: usize = HISTORY_SIZE - 8;

pub(crate) struct Compressor {
    /// The packets since the last rewind. Peers differ on whether a rewind clears what came before.
    history: Vec<u8>,
    finder: Finder,
    matches: Vec<MatchDetails>,
    /// What level 1 makes of a packet that has matches.
    block: Vec<u8>,
    level_2: mppc::Compressor,
    /// What the next compressed packet has to tell the receiver.
    pending: Flags,
}

impl Compressor {
    pub(crate) fn new(level: Level) -> Self {
        Self {
            history: Vec::with_capacity(HISTORY_SIZE),
            finder: Finder::new(level),
            matches: Vec::new(),
            block: Vec::with_capacity(MAX_PACKET_LENGTH),
            level_2: mppc::Compressor::new(Window::Large, level),
            pending: Flags::new(Format::Xcrush),
        }
    }

    /// `packet` holds at most [`MAX_PACKET_LENGTH`] bytes.
    pub(crate) fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Flags {
        if self.history.len() + packet.len() > USABLE_HISTORY {
            self.history.clear();
        }
        let start = self.history.len();
        self.history.extend_from_slice(packet);
        self.finder.find(&self.history, start, &mut self.matches);
        let (kind, block) = if self.matches.is_empty() {
            (L1_NO_COMPRESSION, packet)
        } else {
            write_block(packet, &self.matches, &mut self.block);
            (L1_COMPRESSED, &self.block[..])
        };

        let header = out.len();
        out.extend_from_slice(&[0; HEADER_LENGTH]);
        let limit = block.len().min(packet.len().saturating_sub(HEADER_LENGTH));
        let level_2_flags = self.level_2.compress(block, limit, out);
        self.finder.note_block(block.len(), level_2_flags);

        let plain = Flags::new(Format::Xcrush);
        if packet.len() < MIN_STORED_LENGTH && out.len() - header > packet.len() {
            self.history.truncate(start);
            out.truncate(header);
            out.extend_from_slice(packet);
            return plain;
        }
        let at_front = if start == 0 { L1_PACKET_AT_FRONT } else { 0 };
        out[header] = kind | at_front | L1_INNER_COMPRESSION;
        out[header + 1] = level_2_flags.bits();
        mem::replace(&mut self.pending, plain).with_compressed()
    }

    pub(crate) fn reset(&mut self) {
        self.history.clear();
        self.level_2.reset();
        self.pending = self.pending.with_flushed();
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("held", &self.history.len()).finish_non_exhaustive()
    }
}

/// Writes `MatchCount`, `MatchDetails` and `Literals` (2.2.2.4.1).
fn write_block(packet: &[u8], matches: &[MatchDetails], block: &mut Vec<u8>) {
    block.clear();
    block.extend_from_slice(&(matches.len() as u16).to_le_bytes());
    block.extend(matches.iter().flat_map(|details| details.to_bytes()));
    let mut position = 0;
    for details in matches {
        block.extend_from_slice(&packet[position..details.output_offset.into()]);
        position = usize::from(details.output_offset + details.length);
    }
    block.extend_from_slice(&packet[position..]);
}
