//! Dynamic channels (MS-RDPEDYC 2.2), of which only the graphics channel is kept.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_bulk::zgfx;

use super::Fault;
use crate::MAX_MESSAGE_LENGTH;
use crate::network::Obstacle;

const GRAPHICS_CHANNEL: &[u8] = b"Microsoft::Windows::RDS::Graphics\0";

const CREATE: u8 = 1;
const DATA_FIRST: u8 = 2;
const DATA: u8 = 3;
const CLOSE: u8 = 4;
const DATA_FIRST_COMPRESSED: u8 = 6;
const DATA_COMPRESSED: u8 = 7;
const SOFT_SYNC_REQUEST: u8 = 8;

pub(super) enum Event<'a> {
    Opened,
    Message(&'a [u8]),
}

#[derive(Clone)]
pub(super) struct Dynamic {
    graphics_id: Option<u32>,
    lite: zgfx::Decompressor,
    message: Vec<u8>,
    /// The length of `message` once it is whole, if it is still in the making.
    awaited: Option<usize>,
}

impl Dynamic {
    pub(super) fn new() -> Self {
        let lite = zgfx::Decompressor::lite();
        Self { graphics_id: None, lite, message: Vec::new(), awaited: None }
    }

    pub(super) fn is_midway(&self) -> bool {
        self.awaited.is_some()
    }

    pub(super) fn memory(&self) -> usize {
        self.message.capacity()
    }

    /// Takes one PDU from the server.
    pub(super) fn receive(&mut self, pdu: &[u8]) -> Result<Option<Event<'_>>, Fault> {
        let mut fields = FieldReader::new(pdu);
        let header = fields.u8("Cmd")?;
        let command = header >> 4;
        if command == SOFT_SYNC_REQUEST && self.moves_graphics(fields.clone())? {
            return Err(Obstacle::UdpTransport.into());
        }
        if !matches!(command, CREATE..=CLOSE | DATA_FIRST_COMPRESSED | DATA_COMPRESSED) {
            return Ok(None);
        }
        let id = Some(number(&mut fields, "ChannelId", header)?);
        match command {
            CREATE if fields.rest().starts_with(GRAPHICS_CHANNEL) => {
                *self = Self { graphics_id: id, ..Self::new() };
                Ok(Some(Event::Opened))
            }
            _ if id != self.graphics_id => Ok(None),
            CREATE | CLOSE => {
                *self = Self::new();
                Ok(None)
            }
            DATA | DATA_COMPRESSED => self.append(fields.rest(), command == DATA_COMPRESSED),
            _ => {
                let length = number(&mut fields, "Length", header >> 2)? as usize;
                fields.require(length <= MAX_MESSAGE_LENGTH, "at most 256 MiB")?;
                fields.require(!self.is_midway(), "the rest of the message before")?;
                self.awaited = Some(length);
                self.message.clear();
                self.append(fields.rest(), command != DATA_FIRST)
            }
        }
    }

    fn append(&mut self, data: &[u8], is_compressed: bool) -> Result<Option<Event<'_>>, Fault> {
        let data = if is_compressed { self.lite.decompress(data)? } else { data };
        let length = self.awaited.take().unwrap_or_else(|| {
            self.message.clear();
            data.len()
        });
        if self.message.len() + data.len() > length {
            return Err(Fault::Malformed("a channel's message outgrows its stated length".into()));
        }
        self.message.extend_from_slice(data);
        if self.message.len() < length {
            self.awaited = Some(length);
            return Ok(None);
        }
        Ok(Some(Event::Message(&self.message)))
    }

    /// Whether a Soft-Sync Request (2.2.5.1) lists the graphics channel.
    fn moves_graphics(&self, mut fields: FieldReader<'_>) -> Result<bool, FieldError> {
        fields.bytes("Pad, Length and Flags", 7)?;
        for _ in 0..fields.u16("NumberOfTunnels")? {
            fields.u32("TunnelType")?;
            for _ in 0..fields.u16("NumberOfDVCs")? {
                if Some(fields.u32("ListOfDVCIds")?) == self.graphics_id {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// A number whose width is given by the low two bits of `code`.
fn number(fields: &mut FieldReader<'_>, name: &'static str, code: u8) -> Result<u32, FieldError> {
    match code & 3 {
        0 => fields.u8(name).map(u32::from),
        1 => fields.u16(name).map(u32::from),
        _ => fields.u32(name),
    }
}
