//! `RDP_SEGMENTED_DATA` (2.2.5). The decompressor checks the bit stream; this adds what it forgives.

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_bulk::Error;
use rdpgfx_bulk::zgfx::{Decompressor, reserved_literal};

use crate::Rule;
use crate::finding::{Log, require};

const SINGLE: u8 = 0xE0;
const PACKET_COMPR_TYPE_RDP8: u8 = 0x04;
const PACKET_COMPRESSED: u8 = 0x20;

/// The PDUs in `message`, or none if it cannot be expanded.
pub(crate) fn open<'a>(zgfx: &'a mut Decompressor, message: &[u8], log: &mut Log) -> &'a [u8] {
    log.enter("RDP_SEGMENTED_DATA", 0);
    match zgfx.decompress(message) {
        Ok(expanded) => {
            if let Err(error) = segments(FieldReader::new(message), log) {
                log.add(Rule::Zgfx, error);
            }
            return expanded;
        }
        Err(Error::TooLarge { length, limit, .. }) => log.add(
            Rule::MessageSize,
            format_args!("the message expands to {length} bytes, over {limit}, and is not checked"),
        ),
        // The history went with the message that caused the gap.
        Err(Error::DistanceBeyondHistory { .. }) if log.has_gap => {}
        Err(error) => log.add(Rule::Zgfx, error),
    }
    log.has_gap = true;
    &[]
}

fn segments(mut reader: FieldReader<'_>, log: &mut Log) -> Result<(), FieldError> {
    if reader.u8("descriptor")? == SINGLE {
        return segment(reader, log);
    }
    let count = reader.u16("segmentCount")?;
    reader.u32("uncompressedSize")?;
    require!(log, count > 0, ZgfxPadding, "the message has no segment");
    for _ in 0..count {
        let size = reader.u32("size")?;
        segment(reader.nested("bulkData", size as usize)?, log)?;
    }
    let left = reader.rest().len();
    require!(log, left == 0, ZgfxPadding, "{left} bytes follow the last segment");
    Ok(())
}

fn segment(mut reader: FieldReader<'_>, log: &mut Log) -> Result<(), FieldError> {
    let header = reader.u8("header")?;
    let is_plain = header & !PACKET_COMPRESSED == PACKET_COMPR_TYPE_RDP8;
    require!(log, is_plain, ZgfxPadding, "a segment's header is {header:#04x}");
    match reader.rest().last() {
        None => log.add(Rule::ZgfxPadding, "a segment has no data, which FreeRDP refuses"),
        Some(&trailer) if header & PACKET_COMPRESSED != 0 => {
            require!(log, trailer < 8, ZgfxPadding, "a segment's trailer is {trailer:#04x}");
            if let Some(byte) = reserved_literal(reader.rest()) {
                log.add(Rule::Zgfx, format_args!("the literal {byte:#04x} lacks its short code"));
            }
        }
        Some(_) => {}
    }
    Ok(())
}
