//! `RDPGFX_HEADER` (MS-RDPEGFX 2.2.1.5), and the walk from one PDU to the next.

use std::marker::PhantomData;

use nom::Parser;
use nom::sequence::preceded;
use rdpgfx_bits::parse::{Input, Parsed, nested, u16, u32};
use rdpgfx_bits::{FieldError, FieldWriter};

use crate::Error;
use crate::layout::{Name, TooLarge, Written, at_most};

/// The bytes of the header that starts every PDU.
pub const HEADER_LENGTH: usize = 8;

pub(crate) const UNKNOWN: Name = "Unknown";
const HEADER: Name = "PDU header";

/// A PDU kept as bytes. A receiver skips it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnknownPdu<'a> {
    /// The header's `cmdId`.
    pub command: u16,
    /// All that follows the header.
    pub body: &'a [u8],
}

/// One PDU of a message, good or bad, and where it lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry<P> {
    /// Where its header starts in the message.
    pub offset: usize,
    /// Its bytes, with the header. If `pduLength` is unsound, all the rest of the message.
    pub length: usize,
    /// The PDU, or what is wrong with it.
    pub pdu: Result<P, Error>,
}

/// An iterator over the [`Entry`]s of a message, from [`ServerPdu::parse_all`] or
/// [`ClientPdu::parse_all`].
///
/// It goes on after a bad PDU. Only an unsound `pduLength` costs the rest of the message, since
/// the next PDU cannot be found; no PDU spans two messages (MS-RDPEGFX 2.1).
///
/// [`ServerPdu::parse_all`]: crate::ServerPdu::parse_all
/// [`ClientPdu::parse_all`]: crate::ClientPdu::parse_all
#[derive(Clone, Debug)]
pub struct Pdus<'a, P> {
    message: &'a [u8],
    offset: usize,
    direction: PhantomData<P>,
}

impl<'a, P> Pdus<'a, P> {
    pub(crate) fn new(message: &'a [u8], offset: usize) -> Self {
        Self { message, offset: offset.min(message.len()), direction: PhantomData }
    }

    /// Where the next PDU starts; the message's length after the last.
    pub fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub(crate) fn next_entry(
        &mut self,
        name_of: impl FnOnce(u16) -> Name,
        read_body: impl FnOnce(u16, Input<'a>) -> Result<P, FieldError>,
    ) -> Option<Entry<P>> {
        let offset = self.offset;
        let mut input = Input::at(&self.message[offset..], offset);
        if input.is_empty() {
            return None;
        }
        self.offset = self.message.len();
        let pdu = match input.read(u16("cmdId")) {
            Err(cause) => Err(Error::Malformed { pdu: HEADER, cause }),
            Ok(command) => input
                .read(body)
                .and_then(|body| {
                    self.offset = input.offset();
                    read_body(command, body)
                })
                .map_err(|cause| Error::Malformed { pdu: name_of(command), cause }),
        };
        Some(Entry { offset, length: self.offset - offset, pdu })
    }
}

/// What follows `cmdId`. `pduLength` counts the header too.
#[inline]
fn body(input: Input<'_>) -> Parsed<'_, Input<'_>> {
    let room = input.rest().len() + size_of::<u16>();
    let length = u32("pduLength").try_map(|length| match length as usize {
        ..HEADER_LENGTH => Err("at least the header's 8 bytes"),
        length if length > room => Err("a PDU that ends within its message"),
        length => Ok(length - HEADER_LENGTH),
    });
    preceded(u16("flags"), length).flat_map(|length| nested("pduLength", length)).parse(input)
}

pub(crate) fn write(
    pdu: Name,
    command: u16,
    out: &mut Vec<u8>,
    write_body: impl FnOnce(&mut Vec<u8>) -> Written,
) -> Result<(), Error> {
    let start = out.len();
    out.put_u16(command);
    out.put_u16(0);
    let length_offset = out.len();
    out.put_u32(0);
    write_body(out)
        .and_then(|()| at_most(u32::MAX, (out.len() - start) as u64, "pduLength"))
        .map(|length| out.patch_u32(length_offset, length))
        .map_err(|TooLarge { field, value, max }| {
            out.truncate(start);
            Error::TooLarge { pdu, field, value, max }
        })
}
