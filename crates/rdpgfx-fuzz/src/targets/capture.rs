//! The reader of recordings. An input is a file.

use rdpgfx_capture::Reader;

pub(super) fn run(file: &[u8]) {
    let Ok(mut reader) = Reader::new(file) else { return };
    // Offsets count in gzip's content, which deflate makes at most 1,032 times as long.
    let length = file.len() * if file.starts_with(&[0x1F, 0x8B]) { 1032 } else { 1 };
    let mut count = 0;
    // Bulk compression lets a session hold more messages than bytes.
    let most = if reader.kind().has_sessions() { usize::MAX } else { length };
    while let Ok(Some(message)) = reader.next_message() {
        count += 1;
        assert!(count <= most && message.offset < length as u64);
    }
}
