//! The reader of recordings. An input is a file.

use rdpgfx_capture::Reader;

pub(super) fn run(file: &[u8]) {
    let Ok(mut reader) = Reader::new(file) else { return };
    let mut count = 0;
    while let Ok(Some(message)) = reader.next_message() {
        count += 1;
        assert!(count <= file.len() && message.offset < file.len() as u64);
    }
}
