//! One connection's PDUs: MCS, the fast and slow paths, and static channels (MS-RDPBCGR).

mod dynamic;
mod outbox;
mod screen;
mod settings;

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_bulk::{Decompressor, Flags};

use self::dynamic::{Dynamic, Event};
use self::outbox::Outbox;
use self::screen::Screen;
use self::settings::{Channels, skip_length};
use super::frames::Frame;
use super::{Obstacle, Side};
use crate::{Connection, MAX_MESSAGE_LENGTH};

const SEND_DATA_REQUEST: u8 = 25 << 2;
const SEND_DATA_INDICATION: u8 = 26 << 2;

/// Share control PDU types, with the protocol version (2.2.8.1.1.1.1).
const DEMAND_ACTIVE: u16 = 0x11;
const CONFIRM_ACTIVE: u16 = 0x13;
const DEACTIVATE_ALL: u16 = 0x16;
const SHARE_DATA: u16 = 0x17;
const PDUTYPE2_UPDATE: u8 = 2;

const CHANNEL_FLAG_FIRST: u32 = 1;
const CHANNEL_FLAG_LAST: u32 = 2;

const FASTPATH_OUTPUT_COMPRESSION_USED: u8 = 0x80;
const FRAGMENT_SINGLE: u8 = 0;
const FRAGMENT_LAST: u8 = 1;
const FRAGMENT_FIRST: u8 = 2;

/// What is wrong with a PDU, before it is known where that is.
enum Fault {
    Malformed(String),
    Obstacle(Obstacle),
}

impl From<Obstacle> for Fault {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

impl From<FieldError> for Fault {
    fn from(error: FieldError) -> Self {
        Self::Malformed(error.to_string())
    }
}

impl From<rdpgfx_bulk::Error> for Fault {
    fn from(error: rdpgfx_bulk::Error) -> Self {
        Self::Malformed(format!("bulk compression: {error}"))
    }
}

pub(super) struct Session {
    pub(super) screen: Screen,
    channels: Channels,
    /// One history serves both paths and every static channel, so all of them must be expanded.
    bulk: Decompressor,
    /// The fragments of a fast-path update so far.
    fragments: Vec<u8>,
    /// The chunks of a `drdynvc` PDU so far.
    chunks: Vec<u8>,
    dynamic: Dynamic,
}

impl Session {
    pub(super) fn new(connection: Connection) -> Self {
        Self {
            screen: Screen::new(connection),
            channels: Channels::default(),
            bulk: Decompressor::new(),
            fragments: Vec::new(),
            chunks: Vec::new(),
            dynamic: Dynamic::new(),
        }
    }

    /// Whether part of a message has come, and not the rest.
    pub(super) fn is_midway(&self) -> bool {
        !self.fragments.is_empty() || self.dynamic.is_midway()
    }

    /// Takes one TPKT or fast-path PDU. After an error no later PDU can be trusted.
    pub(super) fn receive(&mut self, frame: &Frame<'_>) -> Result<(), Obstacle> {
        self.screen.stamp = frame.stamp;
        let result = match (frame.side, frame.bytes) {
            (side, [3, _, _, _, 2, 0xF0, _, mcs @ ..]) => self.mcs(side, mcs),
            (Side::Client, _) | (_, [3, ..]) => Ok(()),
            (Side::Server, pdu) => self.fast_path(FieldReader::new(pdu)),
        };
        result.map_err(|fault| match fault {
            Fault::Malformed(fault) => Obstacle::malformed(frame.stamp.offset, fault),
            Fault::Obstacle(obstacle) => obstacle,
        })
    }

    fn mcs(&mut self, side: Side, pdu: &[u8]) -> Result<(), Fault> {
        match (side, pdu) {
            (Side::Client, [0x7F, 0x65, ..]) => self.channels.connect_initial(pdu),
            (Side::Server, [0x7F, 0x66, ..]) => self.channels.connect_response(pdu),
            (Side::Client, &[SEND_DATA_REQUEST, _, _, high, low, _, ref rest @ ..])
            | (Side::Server, &[SEND_DATA_INDICATION, _, _, high, low, _, ref rest @ ..]) => {
                let mut fields = FieldReader::new(rest);
                skip_length(&mut fields)?;
                let channel = u16::from_be_bytes([high, low]);
                if self.channels.io == Some(channel) {
                    self.slow_path(side, fields)
                } else if side == Side::Server && self.channels.virtual_ids.contains(&channel) {
                    self.static_channel(channel, fields)
                } else {
                    Ok(())
                }
            }
            _ => Ok(()),
        }
    }

    fn slow_path(&mut self, side: Side, mut fields: FieldReader<'_>) -> Result<(), Fault> {
        while fields.rest().len() >= 6 {
            let (length, kind) = (fields.u16("totalLength")?, fields.u16("pduType")?);
            // Licensing and the client's logon start with a security header instead.
            if !matches!(kind, DEMAND_ACTIVE | CONFIRM_ACTIVE | DEACTIVATE_ALL | SHARE_DATA) {
                break;
            }
            fields.u16("pduSource")?;
            // Some servers give the length before compression.
            let length = usize::from(length).saturating_sub(6).min(fields.rest().len());
            let body = fields.nested("the share control PDU", length)?;
            match (side, kind) {
                (Side::Client, CONFIRM_ACTIVE) => self.screen.codecs = settings::codecs(body)?,
                (Side::Server, DEMAND_ACTIVE) => {
                    settings::desktop_size(body)?.map_or(Ok(()), |it| self.screen.activate(it))?;
                }
                (Side::Server, SHARE_DATA) => self.share_data(body)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// 2.2.8.1.1.1.2.
    fn share_data(&mut self, mut fields: FieldReader<'_>) -> Result<(), Fault> {
        fields.bytes("shareId to uncompressedLength", 8)?;
        let (kind, flags) = (fields.u8("pduType2")?, fields.u8("compressedType")?);
        fields.u16("compressedLength")?;
        let data = self.bulk.decompress(Flags::from_bits(flags), fields.rest())?;
        match (kind, data) {
            (PDUTYPE2_UPDATE, &[screen::ORDERS, 0, _, _, low, high, _, _, ref orders @ ..]) => {
                self.screen.orders(u16::from_le_bytes([low, high]), orders);
                Ok(())
            }
            (PDUTYPE2_UPDATE, &[code @ 1..=screen::PALETTE, 0, ..]) => {
                self.screen.update(code, data)
            }
            _ => Ok(()),
        }
    }

    /// 2.2.9.1.2.
    fn fast_path(&mut self, mut fields: FieldReader<'_>) -> Result<(), Fault> {
        fields.u8("fpOutputHeader")?;
        skip_length(&mut fields)?;
        while !fields.is_empty() {
            let header = fields.u8("updateHeader")?;
            let (code, fragment) = (header & 0x0F, header >> 4 & 3);
            let has_flags = header & FASTPATH_OUTPUT_COMPRESSION_USED != 0;
            let flags = if has_flags { fields.u8("compressionFlags")? } else { 0 };
            let size = fields.u16("size")?;
            let data = fields.bytes("updateData", size.into())?;
            let data = self.bulk.decompress(Flags::from_bits(flags), data)?;
            if fragment == FRAGMENT_SINGLE {
                self.screen.update(code, data)?;
                continue;
            }
            gather(&mut self.fragments, data, fragment == FRAGMENT_FIRST)?;
            if fragment == FRAGMENT_LAST {
                self.screen.update(code, &self.fragments)?;
                self.fragments.clear();
            }
        }
        Ok(())
    }

    /// 2.2.6.1.
    fn static_channel(&mut self, channel: u16, mut fields: FieldReader<'_>) -> Result<(), Fault> {
        fields.u32("length")?;
        let flags = fields.u32("flags")?;
        let data = self.bulk.decompress(Flags::from_bits((flags >> 16) as u8), fields.rest())?;
        if self.channels.dynamic != Some(channel) {
            return Ok(());
        }
        gather(&mut self.chunks, data, flags & CHANNEL_FLAG_FIRST != 0)?;
        if flags & CHANNEL_FLAG_LAST != 0 {
            match self.dynamic.receive(&self.chunks)? {
                Some(Event::Opened) => self.screen.open_gfx_channel(),
                Some(Event::Message(message)) => self.screen.gfx_message(message)?,
                None => {}
            }
            self.chunks.clear();
        }
        Ok(())
    }
}

fn gather(whole: &mut Vec<u8>, part: &[u8], is_first: bool) -> Result<(), Obstacle> {
    if is_first {
        whole.clear();
    }
    if whole.len() + part.len() > MAX_MESSAGE_LENGTH {
        return Err(Obstacle::OverLimit { limit: "256 MiB in one message" });
    }
    whole.extend_from_slice(part);
    Ok(())
}
