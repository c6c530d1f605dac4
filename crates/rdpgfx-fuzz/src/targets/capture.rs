//! The reader of recordings. An input is a file.

use rdpgfx_capture::Reader;

pub(super) fn run(file: &[u8]) {
    let Ok(mut reader) = Reader::new(file) else { return };
    let mut count = 0;
    // Bulk compression lets a session hold more messages than bytes.
    let most = if reader.kind().has_sessions() { usize::MAX } else { file.len() };
    while let Ok(Some(message)) = reader.next_message() {
        count += 1;
        assert!(count <= most && message.offset < file.len() as u64);
    }
}
