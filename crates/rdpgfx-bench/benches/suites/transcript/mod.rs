//! What the server sent in a recording, as the PDUs that a whole client reads from its transport.
//!
//! It does not use `rdpgfx-capture`, which gives messages rather than PDUs.

mod connection;
mod exported;
mod replay;

use anyhow::{Context, Result};

pub(crate) use self::exported::exported_payloads;

const CAPSTYPE_GLYPHCACHE: u16 = 16;

/// One connection, from the server's side.
pub(crate) struct Transcript {
    /// From the X.224 Connection Confirm to the first Demand Active.
    pub(crate) connecting: Vec<Vec<u8>>,
    /// All that follows.
    pub(crate) session: Vec<Vec<u8>>,
    /// What the recorded client announced. It chooses the revision of Cache Glyph orders.
    pub(crate) glyph_support_level: u16,
}

impl Transcript {
    /// `pdus` start at the MCS Connect Response.
    fn new(mut pdus: Vec<Vec<u8>>, confirm_active: &[u8]) -> Result<Self> {
        pdus.insert(0, connection::CONNECTION_CONFIRM.to_vec());
        let demand_active = pdus
            .iter()
            .position(|pdu| share_pdu(pdu, connection::PDUTYPE_DEMANDACTIVEPDU).is_some())
            .context("no Demand Active PDU")?;
        let session = pdus.split_off(demand_active + 1);
        let glyph_support_level = match capability_set(confirm_active, CAPSTYPE_GLYPHCACHE) {
            Ok(set) => le16(set, 48)?,
            Err(_) => 0,
        };
        Ok(Self { connecting: pdus, session, glyph_support_level })
    }
}

/// The share PDU in an MCS Send Data PDU without a security header, if it has this type.
fn share_pdu(pdu: &[u8], pdu_type: u16) -> Option<&[u8]> {
    let data = match pdu {
        [3, _, _, _, _, _, _, 0x64 | 0x68, _, _, _, _, _, 0x80..=0xff, _, data @ ..] => data,
        [3, _, _, _, _, _, _, 0x64 | 0x68, _, _, _, _, _, _, data @ ..] => data,
        _ => return None,
    };
    let is_whole = usize::from(le16(data, 0).ok()?) == data.len();
    (is_whole && le16(data, 2).ok()? & 0xf == pdu_type).then_some(data)
}

/// A capability set of a Confirm Active PDU (MS-RDPBCGR 2.2.1.13.2.1), with its header.
fn capability_set(confirm_active: &[u8], set_type: u16) -> Result<&[u8]> {
    let count_at = 16 + usize::from(le16(confirm_active, 12)?);
    let mut offset = count_at + 4;
    for _ in 0..le16(confirm_active, count_at)? {
        let set = slice(confirm_active, offset, le16(confirm_active, offset + 2)?.into())?;
        if le16(set, 0)? == set_type {
            return Ok(set);
        }
        offset += set.len();
    }
    anyhow::bail!("no capability set {set_type}")
}

fn slice(bytes: &[u8], offset: usize, length: usize) -> Result<&[u8]> {
    bytes.get(offset..).and_then(|rest| rest.get(..length)).context("the recording is cut short")
}

fn array<const N: usize>(bytes: &[u8], offset: usize) -> Result<[u8; N]> {
    Ok(slice(bytes, offset, N)?.try_into()?)
}

fn le16(bytes: &[u8], offset: usize) -> Result<u16> {
    array(bytes, offset).map(u16::from_le_bytes)
}

fn be16(bytes: &[u8], offset: usize) -> Result<u16> {
    array(bytes, offset).map(u16::from_be_bytes)
}
