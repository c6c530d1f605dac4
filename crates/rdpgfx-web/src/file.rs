//! A JavaScript function as a file.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use js_sys::{Function, Uint8Array};
use wasm_bindgen::prelude::*;

/// The player's own, so that each of its reads is one call.
const PIECE_LENGTH: usize = 64 << 10;

#[derive(Debug)]
pub(crate) struct File {
    /// Takes an offset and a length. Gives at most that many bytes, or throws a string.
    read: Function,
    position: u64,
}

impl File {
    pub(crate) fn open(read: &Function) -> BufReader<Self> {
        BufReader::with_capacity(PIECE_LENGTH, Self { read: read.clone(), position: 0 })
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let offset = JsValue::from(self.position as f64);
        let piece = self.read.call2(&JsValue::UNDEFINED, &offset, &buffer.len().into());
        let piece =
            piece.map_err(|thrown| io::Error::other(thrown.as_string().unwrap_or_default()));
        let piece: Uint8Array = piece?.unchecked_into();
        let length = piece.length() as usize;
        piece.copy_to(buffer.get_mut(..length).ok_or(io::ErrorKind::InvalidData)?);
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(position) = to else { return Err(io::ErrorKind::Unsupported.into()) };
        self.position = position;
        Ok(position)
    }
}
