//! One connection's PDUs: MCS, the fast and slow paths, and static channels (MS-RDPBCGR).

mod dynamic;
mod input;
mod outbox;
mod pointer;
mod screen;
mod security;
mod settings;

use std::mem;

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_bulk::{Decompressor, Flags};
use rdpgfx_decrypt::Keys;
use rdpgfx_pixels::Point;

use self::dynamic::{Dynamic, Event};
pub(super) use self::outbox::Outbox;
use self::screen::Screen;
use self::security::Security;
use self::settings::{CapabilitySets, Channels, skip_length};
use super::file::Stamp;
use super::frames::Frame;
use super::{Obstacle, Side};
use crate::{Capabilities, Connection, Content, MAX_MESSAGE_LENGTH, Orders};

const DISCONNECT_PROVIDER_ULTIMATUM: u8 = 8;
const SEND_DATA_REQUEST: u8 = 25 << 2;
const SEND_DATA_INDICATION: u8 = 26 << 2;

/// Share control PDU types, with the protocol version (2.2.8.1.1.1.1).
const DEMAND_ACTIVE: u16 = 0x11;
const CONFIRM_ACTIVE: u16 = 0x13;
const DEACTIVATE_ALL: u16 = 0x16;
const SHARE_DATA: u16 = 0x17;
const PDUTYPE2_UPDATE: u8 = 2;
const PDUTYPE2_POINTER: u8 = 27;
const PDUTYPE2_INPUT: u8 = 28;
const PACKET_COMPRESSED: u8 = 0x20;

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

impl Fault {
    fn at(self, stamp: Stamp) -> Obstacle {
        match self {
            Self::Malformed(fault) => Obstacle::malformed(stamp.offset, fault),
            Self::Obstacle(obstacle) => obstacle,
        }
    }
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

/// A PDU that was recorded without the layers below it.
#[derive(Clone, Copy)]
pub(super) enum Bare {
    ClientData,
    FastPathInput,
    FastPathOutput,
    /// From its share control header on, and from either side.
    SlowPath,
    Close,
}

#[derive(Clone)]
pub(super) struct Session {
    pub(super) screen: Screen,
    /// One side has said that the connection is over.
    pub(super) has_disconnected: bool,
    bits_per_pixel: Option<u8>,
    has_demand_active: bool,
    channels: Channels,
    /// Only with Standard RDP Security.
    security: Option<Security>,
    /// Where PDUs are decrypted.
    scratch: Vec<u8>,
    /// One history serves both paths and every static channel, so all of them must be expanded.
    bulk: Decompressor,
    /// The fragments of a fast-path update so far.
    fragments: Vec<u8>,
    /// The chunks of a `drdynvc` PDU so far.
    chunks: Vec<u8>,
    dynamic: Dynamic,
}

impl Session {
    pub(super) fn new(connection: Option<Connection>) -> Self {
        Self {
            screen: Screen::new(connection),
            has_disconnected: false,
            bits_per_pixel: None,
            has_demand_active: false,
            channels: Channels::default(),
            security: None,
            scratch: Vec::new(),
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

    pub(super) fn memory(&self) -> usize {
        self.screen.memory()
            + self.bulk.memory()
            + self.dynamic.memory()
            + [&self.scratch, &self.fragments, &self.chunks]
                .map(Vec::capacity)
                .iter()
                .sum::<usize>()
    }

    /// Why the client's PDUs went unread, although the server's needed no key.
    pub(super) fn key_fault(&self) -> Option<&Obstacle> {
        self.security.as_ref()?.key_fault.as_ref()
    }

    /// Takes one TPKT or fast-path PDU. After an error no later PDU of that side can be trusted.
    pub(super) fn receive(&mut self, frame: &Frame<'_>, keys: &Keys) -> Result<(), Obstacle> {
        self.screen.stamp = frame.stamp;
        let mut scratch = mem::take(&mut self.scratch);
        let result = match frame.bytes {
            [3, _, _, _, 2, 0xF0, _, mcs @ ..] => self.mcs(frame.side, mcs, keys, &mut scratch),
            [3, ..] => Ok(()),
            pdu => self.fast_path(frame.side, pdu, &mut scratch),
        };
        self.scratch = scratch;
        result.map_err(|fault| fault.at(frame.stamp))
    }

    pub(super) fn receive_bare(
        &mut self,
        kind: Bare,
        stamp: Stamp,
        pdu: &[u8],
    ) -> Result<(), Obstacle> {
        self.screen.stamp = stamp;
        let result = match kind {
            Bare::ClientData => self.client_data(pdu),
            Bare::FastPathInput => self.fast_path(Side::Client, pdu, &mut Vec::new()).or(Ok(())),
            Bare::FastPathOutput => self.fast_path(Side::Server, pdu, &mut Vec::new()),
            Bare::Close => {
                self.has_disconnected = true;
                Ok(())
            }
            Bare::SlowPath => {
                let is_input = pdu.get(14) == Some(&PDUTYPE2_INPUT);
                let is_confirm = pdu.get(2..4) == Some(&CONFIRM_ACTIVE.to_le_bytes());
                let side = if is_input || is_confirm { Side::Client } else { Side::Server };
                self.slow_path(side, FieldReader::new(pdu))
            }
        };
        result.map_err(|fault| fault.at(stamp))
    }

    /// Where the server's answer is not recorded, the client's request stands for it.
    fn client_data(&mut self, blocks: &[u8]) -> Result<(), Fault> {
        let Some(desktop) = settings::requested_desktop(blocks)? else { return Ok(()) };
        self.bits_per_pixel = Some(desktop.bits_per_pixel);
        self.screen.activate(desktop.size)?;
        self.depth_alone(desktop.bits_per_pixel)
    }

    fn depth_alone(&mut self, bits_per_pixel: u8) -> Result<(), Fault> {
        let capabilities = Capabilities { bits_per_pixel, count: 0, sets: &[] };
        self.screen.note(Content::Capabilities(capabilities))
    }

    fn mouse(&mut self, mut positions: impl Iterator<Item = Point>) -> Result<(), Fault> {
        positions.try_for_each(|point| self.screen.note(Content::MousePosition(point)))
    }

    fn mcs(
        &mut self,
        side: Side,
        pdu: &[u8],
        keys: &Keys,
        scratch: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        match (side, pdu) {
            (Side::Client, [0x7F, 0x65, ..]) => self.channels.connect_initial(pdu),
            (Side::Server, [0x7F, 0x66, ..]) => {
                let block = self.channels.connect_response(pdu)?;
                self.security = block.map_or(Ok(None), |block| Security::new(block, keys))?;
                Ok(())
            }
            (_, [choice, ..]) if choice >> 2 == DISCONNECT_PROVIDER_ULTIMATUM => {
                self.has_disconnected = true;
                Ok(())
            }
            (Side::Client, &[SEND_DATA_REQUEST, _, _, high, low, _, ref rest @ ..])
            | (Side::Server, &[SEND_DATA_INDICATION, _, _, high, low, _, ref rest @ ..]) => {
                let mut fields = FieldReader::new(rest);
                skip_length(&mut fields)?;
                if let Some(security) = &mut self.security {
                    let offset = self.screen.stamp.offset;
                    let plain = security.slow_path(side, fields.rest(), keys, offset, scratch)?;
                    let Some(plain) = plain else { return Ok(()) };
                    fields = FieldReader::new(plain);
                }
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
            // Windows XP's Deactivate All ends here, and another PDU may follow it.
            if kind == DEACTIVATE_ALL && length == 4 {
                continue;
            }
            fields.u16("pduSource")?;
            // Some servers give the length before compression.
            let length = usize::from(length).saturating_sub(6).min(fields.rest().len());
            let body = fields.nested("the share control PDU", length)?;
            match (side, kind) {
                (Side::Client, CONFIRM_ACTIVE) => self.confirm_active(body)?,
                (Side::Server, DEMAND_ACTIVE) => self.demand_active(body)?,
                (Side::Client, SHARE_DATA) => self.client_share_data(body.rest())?,
                (Side::Server, SHARE_DATA) => self.share_data(body)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// 2.2.1.13.1.
    fn demand_active(&mut self, pdu: FieldReader<'_>) -> Result<(), Fault> {
        let sets = CapabilitySets::of_demand_active(pdu)?;
        let Some(desktop) = settings::desktop(sets)? else { return Ok(()) };
        self.has_demand_active = true;
        self.bits_per_pixel = Some(desktop.bits_per_pixel);
        self.screen.activate(desktop.size)?;
        // At level low without the key, the client's answer will not be read.
        self.screen.lacks_codecs = self.security.as_ref().is_some_and(|it| !it.reads_client());
        if self.screen.lacks_codecs { self.depth_alone(desktop.bits_per_pixel) } else { Ok(()) }
    }

    /// 2.2.1.13.2.
    fn confirm_active(&mut self, pdu: FieldReader<'_>) -> Result<(), Fault> {
        let sets = CapabilitySets::of_confirm_active(pdu)?;
        self.screen.codecs = settings::codecs(sets)?;
        if !self.has_demand_active
            && let Some(desktop) = settings::desktop(sets)?
        {
            // The client repeats the server's size, but may state a depth of its own.
            self.bits_per_pixel.get_or_insert(desktop.bits_per_pixel);
            self.screen.activate(desktop.size)?;
        }
        let Some(bits_per_pixel) = self.bits_per_pixel else { return Ok(()) };
        let capabilities = Capabilities { bits_per_pixel, count: sets.count, sets: sets.bytes };
        self.screen.note(Content::Capabilities(capabilities))
    }

    /// Nothing that the client compresses is expanded: that is mostly the clipboard and files.
    fn client_share_data(&mut self, pdu: &[u8]) -> Result<(), Fault> {
        match pdu.get(8..) {
            Some([PDUTYPE2_INPUT, flags, _, _, data @ ..]) if flags & PACKET_COMPRESSED == 0 => {
                self.mouse(input::slow_path(data))
            }
            _ => Ok(()),
        }
    }

    /// 2.2.8.1.1.1.2.
    fn share_data(&mut self, mut fields: FieldReader<'_>) -> Result<(), Fault> {
        fields.bytes("shareId to uncompressedLength", 8)?;
        let (kind, flags) = (fields.u8("pduType2")?, fields.u8("compressedType")?);
        fields.u16("compressedLength")?;
        let data = self.bulk.decompress(Flags::from_bits(flags), fields.rest())?;
        match (kind, data) {
            (PDUTYPE2_UPDATE, &[screen::ORDERS, 0, _, _, low, high, _, _, ref data @ ..]) => {
                self.screen.orders(Orders { count: u16::from_le_bytes([low, high]), data })
            }
            (PDUTYPE2_UPDATE, &[code @ 1..=screen::PALETTE, 0, ..]) => {
                self.screen.update(code, data)
            }
            (PDUTYPE2_POINTER, _) => {
                pointer::slow_path(data).map_or(Ok(()), |it| self.screen.note(Content::Pointer(it)))
            }
            _ => Ok(()),
        }
    }

    /// 2.2.8.1.2 and 2.2.9.1.2.
    fn fast_path(&mut self, side: Side, pdu: &[u8], scratch: &mut Vec<u8>) -> Result<(), Fault> {
        let mut fields = FieldReader::new(pdu);
        let header = fields.u8("fpHeader")?;
        skip_length(&mut fields)?;
        let offset = self.screen.stamp.offset;
        let plain = match &mut self.security {
            Some(security) => security.fast_path(side, header, fields.rest(), offset, scratch)?,
            None if side == Side::Client && security::is_encrypted(header) => None,
            None => Some(fields.rest()),
        };
        match (side, plain) {
            (Side::Client, Some(events)) => self.mouse(input::fast_path(header, events)),
            (Side::Server, Some(updates)) => self.fast_path_updates(FieldReader::new(updates)),
            (_, None) => Ok(()),
        }
    }

    /// 2.2.9.1.2.1.
    fn fast_path_updates(&mut self, mut fields: FieldReader<'_>) -> Result<(), Fault> {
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
