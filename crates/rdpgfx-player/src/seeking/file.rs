//! The recording, read in pieces from any offset.

use std::io::{Read, Seek, SeekFrom};

use rdpgfx_capture as capture;

use crate::{Error, Pushed};

/// A checkpoint may hold one piece that has not been played yet.
const PIECE_LENGTH: usize = 64 << 10;

pub(super) struct File<R> {
    reader: R,
    piece: Vec<u8>,
}

impl<R: Read + Seek> File<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, piece: Vec::with_capacity(PIECE_LENGTH) }
    }

    /// Gives `source` the piece at `position`, or else the end. Returns the piece's length.
    pub(super) fn feed(&mut self, source: &mut Pushed, position: u64) -> Result<u64, Error> {
        self.piece.clear();
        let outcome = self.reader.seek(SeekFrom::Start(position)).and_then(|_| {
            self.reader.by_ref().take(PIECE_LENGTH as u64).read_to_end(&mut self.piece)
        });
        // What came before a failure is played first. The next read meets the failure again.
        if self.piece.is_empty() {
            outcome.map_err(|cause| capture::Error::io(position, cause))?;
            source.end();
        } else {
            source.push(&self.piece);
        }
        Ok(self.piece.len() as u64)
    }
}
