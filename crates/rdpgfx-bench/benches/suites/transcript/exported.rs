//! Wireshark's exported PDUs, in a little-endian pcap file of one connection.

use anyhow::{Context, Result, ensure};

use super::connection::PDUTYPE_CONFIRMACTIVEPDU;
use super::{Transcript, array, be16, share_pdu, slice};

const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;
const TAG_END: u16 = 0;
const TAG_SOURCE_PORT: u16 = 25;
const SERVER_PORT: u32 = 3389;

impl Transcript {
    pub(crate) fn from_exported_pdus(file: &[u8]) -> Result<Self> {
        let mut server = Vec::new();
        let mut client = Vec::new();
        for (port, payload) in exported_payloads(file)? {
            let stream = if port == SERVER_PORT { &mut server } else { &mut client };
            stream.extend_from_slice(payload);
        }
        let client = split(&client)?;
        let confirm_active = client.iter().find_map(|pdu| share_pdu(pdu, PDUTYPE_CONFIRMACTIVEPDU));
        Self::new(split(&server)?, confirm_active.context("no Confirm Active PDU")?)
    }
}

/// Each record's source port and payload.
pub(crate) fn exported_payloads(file: &[u8]) -> Result<Vec<(u32, &[u8])>> {
    let mut payloads = Vec::new();
    let mut offset = FILE_HEADER;
    while offset < file.len() {
        let length = u32::from_le_bytes(array(file, offset + 8)?).try_into()?;
        payloads.push(untag(slice(file, offset + RECORD_HEADER, length)?)?);
        offset += RECORD_HEADER + length;
    }
    Ok(payloads)
}

/// A record's source port and payload.
fn untag(mut record: &[u8]) -> Result<(u32, &[u8])> {
    let mut port = None;
    loop {
        let tag = be16(record, 0)?;
        let value = slice(record, 4, be16(record, 2)?.into())?;
        record = &record[4 + value.len()..];
        match tag {
            TAG_END => return Ok((port.context("a record has no source port")?, record)),
            TAG_SOURCE_PORT => port = Some(u32::from_be_bytes(array(value, 0)?)),
            _ => {}
        }
    }
}

/// Cuts one direction into its TPKT and fast-path PDUs.
fn split(mut stream: &[u8]) -> Result<Vec<Vec<u8>>> {
    let mut pdus = Vec::new();
    while !stream.is_empty() {
        let length = match array(stream, 0)? {
            [3, _] => be16(stream, 2)?,
            [_, 0x80..=0xff] => be16(stream, 1)? & 0x7fff,
            [_, length] => length.into(),
        };
        ensure!(length > 0, "a PDU has no length");
        pdus.push(slice(stream, 0, length.into())?.to_vec());
        stream = &stream[length.into()..];
    }
    Ok(pdus)
}
