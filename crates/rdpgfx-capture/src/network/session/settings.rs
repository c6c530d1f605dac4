//! What the two sides agree on: channels (MS-RDPBCGR 2.2.1.3, 2.2.1.4) and capabilities (2.2.1.13).

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::Size;

use super::Fault;
use crate::SurfaceCodec;

/// Over twice what 2.2.1.3.4 allows.
const MAX_CHANNELS: u16 = 64;

const CS_CORE: u16 = 0xC001;
const CS_NET: u16 = 0xC003;
const RNS_UD_CS_WANT_32BPP_SESSION: u16 = 2;
const SC_SECURITY: u16 = 0x0C02;
const SC_NET: u16 = 0x0C03;
const CAPSTYPE_BITMAP: u16 = 2;
const CAPSETTYPE_BITMAP_CODECS: u16 = 0x1D;

/// The GUIDs of 2.2.7.2.10.1.1, as the bytes on the wire read from left to right.
const NSCODEC: u128 = 0xB91B8DCA_0F00_4F15_589F_AE2D1A87E2D6;
const REMOTEFX: u128 = 0x122F7776_72BD_6344_AFB3_B73C9C6F7886;
const IMAGE_REMOTEFX: u128 = 0xD4CC4427_8A9D_744E_803C_0ECBEEA19C54;

#[derive(Clone, Default)]
pub(super) struct Channels {
    /// Where `drdynvc` is in the client's list.
    dynamic_index: Option<usize>,
    pub(super) dynamic: Option<u16>,
    pub(super) io: Option<u16>,
    /// Every static virtual channel. The message channel is not one.
    pub(super) virtual_ids: Vec<u16>,
}

impl Channels {
    pub(super) fn connect_initial(&mut self, pdu: &[u8]) -> Result<(), Fault> {
        let mut blocks = user_data(pdu, b"Duca")?;
        while let Some((kind, mut block)) = next_block(&mut blocks)? {
            if kind == CS_NET {
                for index in 0..block.u32("channelCount")? as usize {
                    if block.bytes("channelDef", 12)?[..8].eq_ignore_ascii_case(b"drdynvc\0") {
                        self.dynamic_index = Some(index);
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns the server's security data.
    pub(super) fn connect_response<'a>(
        &mut self,
        pdu: &'a [u8],
    ) -> Result<Option<FieldReader<'a>>, Fault> {
        let mut security = None;
        let mut blocks = user_data(pdu, b"McDn")?;
        while let Some((kind, mut block)) = next_block(&mut blocks)? {
            if kind == SC_SECURITY {
                security = Some(block.clone());
            }
            if kind == SC_NET {
                self.io = Some(block.u16("MCSChannelId")?);
                let count = block.u16("channelCount")?;
                block.require(count <= MAX_CHANNELS, "at most 64")?;
                self.virtual_ids.clear();
                for index in 0..usize::from(count) {
                    let id = block.u16("channelIdArray")?;
                    self.virtual_ids.push(id);
                    if self.dynamic_index == Some(index) {
                        self.dynamic = Some(id);
                    }
                }
            }
        }
        Ok(security)
    }
}

/// The data blocks, which follow their H.221 key and a PER length.
fn user_data<'a>(pdu: &'a [u8], key: &[u8; 4]) -> Result<FieldReader<'a>, Fault> {
    let start = pdu.windows(4).position(|bytes| bytes == key);
    let start = start.ok_or_else(|| Fault::Malformed("MCS Connect has no user data".into()))?;
    let mut fields = FieldReader::new(&pdu[start + 4..]);
    skip_length(&mut fields)?;
    Ok(fields)
}

/// Skips a length of one byte, or of two if the top bit is set, as PER and fast-path have them.
pub(super) fn skip_length(fields: &mut FieldReader<'_>) -> Result<(), FieldError> {
    if fields.u8("length")? & 0x80 != 0 {
        fields.u8("length")?;
    }
    Ok(())
}

/// The type and body of a data block or a capability set.
fn next_block<'a>(
    fields: &mut FieldReader<'a>,
) -> Result<Option<(u16, FieldReader<'a>)>, FieldError> {
    if fields.rest().len() < 4 {
        return Ok(None);
    }
    let (kind, length) = (fields.u16("type")?, fields.u16("length")?);
    fields.require(length >= 4, "at least 4")?;
    Ok(Some((kind, fields.nested("the block", usize::from(length) - 4)?)))
}

/// The size and the colour depth of a desktop.
#[derive(Clone, Copy)]
pub(super) struct Desktop {
    pub(super) size: Size,
    pub(super) bits_per_pixel: u8,
}

/// What the client asks for, from its data blocks (2.2.1.3.2).
pub(super) fn requested_desktop(blocks: &[u8]) -> Result<Option<Desktop>, FieldError> {
    let Some((CS_CORE, mut core)) = next_block(&mut FieldReader::new(blocks))? else {
        return Ok(None);
    };
    core.u32("version")?;
    let size = Size::new(core.u16("desktopWidth")?.into(), core.u16("desktopHeight")?.into());
    core.bytes("colorDepth to imeFileName", 120)?;
    // From here on each field may be the last, and a later depth overrules an earlier one.
    let optional = core.rest().as_chunks().0;
    let word = |index: usize| optional.get(index).copied().map(u16::from_le_bytes);
    let bits_per_pixel = match (word(0), word(4), word(6)) {
        (_, _, Some(flags)) if flags & RNS_UD_CS_WANT_32BPP_SESSION != 0 => 32,
        (_, Some(high_color_depth), _) => high_color_depth as u8,
        (Some(0xCA02), ..) => 15,
        (Some(0xCA03), ..) => 16,
        (Some(0xCA04), ..) => 24,
        _ => 8,
    };
    Ok(Some(Desktop { size, bits_per_pixel }))
}

/// The capability sets of an Active PDU.
#[derive(Clone, Copy)]
pub(super) struct CapabilitySets<'a> {
    pub(super) count: u16,
    pub(super) bytes: &'a [u8],
}

impl<'a> CapabilitySets<'a> {
    pub(super) fn of_demand_active(mut pdu: FieldReader<'a>) -> Result<Self, FieldError> {
        pdu.u32("shareId")?;
        Self::read(pdu)
    }

    pub(super) fn of_confirm_active(mut pdu: FieldReader<'a>) -> Result<Self, FieldError> {
        pdu.u32("shareId")?;
        pdu.u16("originatorId")?;
        Self::read(pdu)
    }

    /// Keeps the sets that are whole.
    fn read(mut pdu: FieldReader<'a>) -> Result<Self, FieldError> {
        let source_length = pdu.u16("lengthSourceDescriptor")?;
        pdu.u16("lengthCombinedCapabilities")?;
        pdu.bytes("sourceDescriptor", source_length.into())?;
        let stated = pdu.u16("numberCapabilities")?;
        pdu.u16("pad2Octets")?;
        let all = pdu.rest();
        let mut sets = Self { count: 0, bytes: &[] };
        while sets.count < stated && matches!(next_block(&mut pdu), Ok(Some(_))) {
            sets.count += 1;
            sets.bytes = &all[..all.len() - pdu.rest().len()];
        }
        Ok(sets)
    }

    fn find(self, wanted: u16) -> Option<FieldReader<'a>> {
        let mut fields = FieldReader::new(self.bytes);
        let mut sets = std::iter::from_fn(|| next_block(&mut fields).ok()?);
        sets.find_map(|(kind, set)| (kind == wanted).then_some(set))
    }
}

/// What the bitmap capability set says (2.2.7.1.2).
pub(super) fn desktop(sets: CapabilitySets<'_>) -> Result<Option<Desktop>, FieldError> {
    let Some(mut set) = sets.find(CAPSTYPE_BITMAP) else { return Ok(None) };
    let bits_per_pixel = set.u16("preferredBitsPerPixel")? as u8;
    set.bytes("receive1BitPerPixel to receive8BitsPerPixel", 6)?;
    let size = Size::new(set.u16("desktopWidth")?.into(), set.u16("desktopHeight")?.into());
    Ok(Some(Desktop { size, bits_per_pixel }))
}

/// The IDs that the client gives its codecs.
pub(super) fn codecs(sets: CapabilitySets<'_>) -> Result<Vec<(u8, SurfaceCodec)>, FieldError> {
    let mut codecs = Vec::new();
    let Some(mut set) = sets.find(CAPSETTYPE_BITMAP_CODECS) else { return Ok(codecs) };
    for _ in 0..set.u8("bitmapCodecCount")? {
        let (guid, id) = (u128::from_be_bytes(set.array("codecGUID")?), set.u8("codecID")?);
        let length = set.u16("codecPropertiesLength")?;
        set.bytes("codecProperties", length.into())?;
        match guid {
            NSCODEC => codecs.push((id, SurfaceCodec::NsCodec)),
            REMOTEFX | IMAGE_REMOTEFX => codecs.push((id, SurfaceCodec::RemoteFx)),
            _ => {}
        }
    }
    Ok(codecs)
}
