//! A pipe that a signal can end, although its writer lives on.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use crate::interrupt;

const PIECE_LENGTH: usize = 64 << 10;
/// Up to 16 MiB wait while a frame is written, so that `tcpdump` need not drop packets.
const QUEUED_PIECES: usize = 256;
const SIGNAL_POLL: Duration = Duration::from_millis(50);
/// Ctrl-C reaches the writer too, which gets this long to send what it holds.
const TIME_TO_FLUSH: Duration = Duration::from_secs(1);

type Piece = io::Result<Vec<u8>>;

/// Reads on a thread of its own, since nothing else stops a read that blocks.
#[derive(Debug)]
pub(super) struct Live {
    pieces: Receiver<Piece>,
    piece: Cursor<Vec<u8>>,
    deadline: Option<Instant>,
    /// How many more pieces to take once the deadline has passed.
    backlog: usize,
}

impl Live {
    pub(super) fn new(pipe: File) -> io::Result<Self> {
        let (sender, pieces) = mpsc::sync_channel(QUEUED_PIECES);
        thread::Builder::new().spawn(move || forward(pipe, &sender))?;
        Ok(Self { pieces, piece: Cursor::default(), deadline: None, backlog: QUEUED_PIECES })
    }

    fn next_piece(&mut self) -> Option<Piece> {
        loop {
            if interrupt::is_signalled() {
                let deadline = self.deadline.get_or_insert_with(|| Instant::now() + TIME_TO_FLUSH);
                if Instant::now() >= *deadline {
                    let piece = self.pieces.try_recv().ok().filter(|_| self.backlog > 0);
                    self.backlog = if piece.is_some() { self.backlog - 1 } else { 0 };
                    return piece;
                }
            }
            match self.pieces.recv_timeout(SIGNAL_POLL) {
                Err(RecvTimeoutError::Timeout) => {}
                received => return received.ok(),
            }
        }
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            self.piece = Cursor::new(self.next_piece().transpose()?.unwrap_or_default());
        }
        self.piece.read(buffer)
    }
}

fn forward(mut pipe: File, sender: &SyncSender<Piece>) {
    let mut buffer = vec![0; PIECE_LENGTH];
    loop {
        let piece = match pipe.read(&mut buffer) {
            Ok(0) => return,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => read.map(|length| buffer[..length].to_vec()),
        };
        let has_failed = piece.is_err();
        if sender.send(piece).is_err() || has_failed {
            return;
        }
    }
}
