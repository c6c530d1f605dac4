//! The payloads of WireToSurface PDUs.
//!
//! The decoders paint, and pass over much that the specification forbids. So where a codec's crate
//! has no parser apart from its decoder, the payload's structure is walked here, without pixels.

mod avc;
mod bitmap;
mod clear;
mod progressive;
mod rfx;
mod subcodecs;
mod tiles;

use rdpgfx_avc::Codec as Avc;
use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pdu::{CodecId, WireToSurface1};
use rdpgfx_pixels::InstructionSet;

use crate::Rule;
use crate::finding::{Log, require};
use crate::surfaces::Surfaces;

type Parsed<T = ()> = Result<T, FieldError>;

#[derive(Default)]
pub(crate) struct Codecs {
    pub(crate) progressive: progressive::Progressive,
    clear: clear::Clear,
    rfx: rfx::RemoteFx,
}

impl Codecs {
    pub(crate) fn bitmap(&mut self, pdu: WireToSurface1<'_>, surfaces: &Surfaces, log: &mut Log) {
        let avc = match pdu.codec {
            CodecId::Avc420 => Some(Avc::Avc420),
            CodecId::Avc444 => Some(Avc::Avc444),
            CodecId::Avc444v2 => Some(Avc::Avc444v2),
            _ => None,
        };
        if let Some(codec) = avc {
            if let Some(surface) = surfaces.size(pdu.surface, log) {
                avc::check(codec, pdu, surface, log);
            }
            return;
        }
        surfaces.require_rects(pdu.surface, [pdu.rect], log);
        let size = pdu.rect.size();
        let reader = FieldReader::new(pdu.data);
        let (rule, outcome) = match pdu.codec {
            CodecId::Uncompressed => return bitmap::uncompressed(pdu.data, size, log),
            CodecId::RemoteFx => return self.rfx.check(pdu.data, size, log),
            CodecId::Planar => (Rule::PlanarMalformed, bitmap::planar(reader, size, log)),
            CodecId::Alpha => (Rule::AlphaMalformed, bitmap::alpha(reader, size, log)),
            CodecId::ClearCodec => (Rule::ClearMalformed, self.clear.check(reader, size, log)),
            codec => {
                return log.add(Rule::CodecUnknown, format_args!("this PDU cannot carry {codec}"));
            }
        };
        if let Err(error) = outcome {
            log.add(rule, error);
        }
    }
}

/// The run length that ClearCodec and Alpha share.
fn run_length(reader: &mut FieldReader<'_>, log: &mut Log) -> Parsed<u64> {
    let short = reader.u8("runLengthFactor1")?;
    if short < u8::MAX {
        return Ok(short.into());
    }
    let medium = reader.u16("runLengthFactor2")?;
    if medium < u16::MAX {
        return Ok(medium.into());
    }
    let long = reader.u32("runLengthFactor3")?;
    require!(log, long >= u16::MAX.into(), LongRunLength, "runLengthFactor3 is only {long}");
    Ok(long.into())
}

/// Takes the run that was read last out of `room`.
fn take_run(reader: &FieldReader<'_>, room: &mut u64, run: u64) -> Parsed {
    *room = room.checked_sub(run).ok_or_else(|| reader.invalid("a run that ends in its area"))?;
    Ok(())
}

fn require_end(reader: &FieldReader<'_>, rule: Rule, after: &str, log: &mut Log) {
    if !reader.is_empty() {
        let (left, offset) = (reader.rest().len(), reader.offset());
        log.add(rule, format_args!("{left} bytes at offset {offset} follow {after}"));
    }
}

/// Whether `data` codes all the coefficients of a tile's component.
fn is_whole_component(entropy: Entropy, data: &[u8]) -> bool {
    rlgr::decode(InstructionSet::best(), entropy, data, &mut [0; 4096]).is_ok()
}
