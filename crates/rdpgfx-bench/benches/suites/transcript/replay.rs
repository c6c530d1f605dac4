//! PyRDP's replays. They keep no connection sequence, so one is made up around the recorded updates.

use anyhow::{Context, Result};

use super::connection::{self, PDUTYPE_CONFIRMACTIVEPDU, PDUTYPE_DATAPDU};
use super::{Transcript, array, capability_set, le16, slice};

const RECORD_HEADER: usize = 18;
const FAST_PATH_OUTPUT: u16 = 2;
const SLOW_PATH: u16 = 4;
const CLIENT_DATA: u16 = 7;
const PDUTYPE2_UPDATE: u8 = 2;
const CAPSTYPE_GENERAL: u16 = 1;
const CAPSTYPE_BITMAP: u16 = 2;
const CAPSTYPE_ORDER: u16 = 3;

impl Transcript {
    pub(crate) fn from_replay(mut file: &[u8]) -> Result<Self> {
        let mut pdus = connection::until_licensed();
        let mut depth = None;
        let mut confirm_active = None;
        while !file.is_empty() {
            let record = slice(file, 0, u64::from_le_bytes(array(file, 0)?).try_into()?)?;
            let payload = record.get(RECORD_HEADER..).context("a record has no header")?;
            file = &file[record.len()..];
            match le16(record, 8)? {
                // highColorDepth. The Confirm Active may give another depth than the session's.
                CLIENT_DATA => depth = Some(le16(payload, 140)?),
                FAST_PATH_OUTPUT => pdus.push(payload.to_vec()),
                SLOW_PATH => match le16(payload, 2)? & 0xf {
                    PDUTYPE_CONFIRMACTIVEPDU => {
                        let share = array(payload, 6)?;
                        if confirm_active.replace(payload).is_some() {
                            pdus.push(connection::deactivate_all(share));
                        }
                        let sets = server_sets(payload, depth.context("no client data")?)?;
                        pdus.extend(connection::activation(share, &sets));
                    }
                    PDUTYPE_DATAPDU if payload.get(14) == Some(&PDUTYPE2_UPDATE) => {
                        pdus.push(connection::send_data(payload));
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        Self::new(pdus, confirm_active.context("no Confirm Active PDU")?)
    }
}

/// The capabilities of a server that agrees with the client, at the session's depth.
fn server_sets(confirm_active: &[u8], depth: u16) -> Result<[Vec<u8>; 3]> {
    let set = |set_type| capability_set(confirm_active, set_type);
    let bitmap = set(CAPSTYPE_BITMAP)?;
    let rest = bitmap.get(6..).context("the Bitmap capability set is cut short")?;
    let bitmap = [&bitmap[..4], &depth.to_le_bytes(), rest].concat();
    Ok([set(CAPSTYPE_GENERAL)?.to_vec(), bitmap, set(CAPSTYPE_ORDER)?.to_vec()])
}
