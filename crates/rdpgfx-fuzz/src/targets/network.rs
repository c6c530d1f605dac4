//! The readers of packet captures. An input is a pcap or pcapng file, which may be gzipped.

use std::iter;

use rdpgfx_capture::{Capture, Error, Kind, Message, PushedReader, Reader, ReaderOptions};

/// Small enough for two short connections to pass it.
const MAX_HELD_SIZE: usize = 2 << 10;

pub(super) fn run(bytes: &[u8]) {
    let Ok(mut capture) = Capture::from_bytes(bytes.to_vec()) else { return };
    let told = iter::from_fn(|| capture.next_message().transpose().map(summary)).count();
    assert!(told > 0, "neither a message nor an error");

    let options = ReaderOptions::default().max_held_size(MAX_HELD_SIZE);
    let mut reader = Reader::with_options(bytes, options.clone()).unwrap();
    assert!(matches!(reader.kind(), Kind::NetworkCapture | Kind::ExportedPdus));
    let whole: Vec<_> = iter::from_fn(|| reader.next_message().transpose().map(summary)).collect();

    let mut reader = PushedReader::new(options);
    let mut pushed = Vec::new();
    for piece in bytes.chunks(bytes.len() / 7 + 1).map(Some).chain([None]) {
        match piece {
            Some(piece) => reader.push(piece),
            None => reader.end(),
        }
        pushed.extend(iter::from_fn(|| reader.next_message().transpose().map(summary)));
        reader = reader.clone();
    }
    // How much a damaged gzip stream gives before it fails depends on its pieces.
    if !bytes.starts_with(&[0x1F, 0x8B]) {
        assert_eq!(pushed, whole);
    }
}

fn summary(outcome: Result<Message<'_>, Error>) -> Result<(u64, usize), String> {
    assert!(!outcome.as_ref().is_err_and(|error| error.to_string().is_empty()));
    outcome.map(|it| (it.offset, it.content.data().len())).map_err(|error| error.to_string())
}
