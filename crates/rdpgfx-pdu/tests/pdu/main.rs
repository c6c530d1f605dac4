//! The PDUs, through the public interface.

mod capabilities;
mod corpus;
mod faults;
mod layouts;
mod random;

use rdpgfx_pdu::{Error, ServerPdu};

/// Hexadecimal pairs, with spaces between fields.
fn hex(text: &str) -> Vec<u8> {
    let digits = text.split_whitespace().collect::<String>();
    let pair = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(pair).collect()
}

/// A PDU of `command` around a body.
fn framed(command: u8, body: &str) -> Vec<u8> {
    let body = hex(body);
    [&[command, 0, 0, 0][..], &(body.len() as u32 + 8).to_le_bytes(), &body].concat()
}

#[track_caller]
fn parse_one(bytes: &[u8]) -> Result<ServerPdu<'_>, Error> {
    let entry = ServerPdu::parse_all(bytes).next().unwrap();
    assert_eq!((entry.offset, entry.length), (0, bytes.len()));
    entry.pdu
}
