//! What the PDU parser passes over: flags, reserved fields and surplus bytes.

use rdpgfx_pdu::{CapabilitySet, HEADER_LENGTH, ServerPdu, Version};

use crate::finding::{Log, require};

/// `bytes` are those that `pdu` was parsed from.
pub(crate) fn check(pdu: &ServerPdu<'_>, bytes: &[u8], log: &mut Log) {
    let (header, body) = bytes.split_at(HEADER_LENGTH);
    require!(log, header[2..4] == [0, 0], PduReserved, "the header's flags are not zero");
    let body_length = match pdu {
        ServerPdu::WireToSurface1(pdu) => 17 + pdu.data.len(),
        ServerPdu::WireToSurface2(pdu) => 13 + pdu.data.len(),
        ServerPdu::DeleteEncodingContext(_) => 6,
        ServerPdu::SolidFill(pdu) => 8 + 8 * pdu.rects.len(),
        ServerPdu::SurfaceToSurface(pdu) => 14 + 4 * pdu.points.len(),
        ServerPdu::SurfaceToCache(_) => 20,
        ServerPdu::CacheToSurface(pdu) => 6 + 4 * pdu.points.len(),
        ServerPdu::EvictCacheEntry(_) | ServerPdu::DeleteSurface(_) => 2,
        ServerPdu::CreateSurface(_) => 7,
        ServerPdu::StartFrame(_) => 8,
        ServerPdu::EndFrame(_) => 4,
        ServerPdu::ResetGraphics(_) => 332,
        ServerPdu::MapSurfaceToOutput(_) => 12,
        ServerPdu::CacheImportReply(pdu) => 2 + 2 * pdu.slots.len(),
        ServerPdu::CapsConfirm(pdu) => return capability_set(pdu.set, body, log),
        ServerPdu::MapSurfaceToWindow(_) => 18,
        ServerPdu::MapSurfaceToScaledOutput(_) => 20,
        ServerPdu::MapSurfaceToScaledWindow(_) => 26,
        _ => body.len(),
    };
    let found = bytes.len();
    let expected = HEADER_LENGTH + body_length;
    require!(log, found == expected, PduLength, "pduLength is {found}: expected {expected}");
    if matches!(pdu, ServerPdu::MapSurfaceToOutput(_) | ServerPdu::MapSurfaceToScaledOutput(_)) {
        require!(log, body[2..4] == [0, 0], PduReserved, "the reserved field is not zero");
    }
}

fn capability_set(set: CapabilitySet<'_>, body: &[u8], log: &mut Log) {
    let Some(version) = set.known().map(|known| known.version) else { return };
    let (length, data) = body[4..].split_at(4);
    let expected: u32 = if version == Version::V10_1 { 16 } else { 4 };
    let fits = length == expected.to_le_bytes() && data.len() == expected as usize;
    require!(log, fits, CapsMalformed, "the data of version {version} is not {expected} bytes");
    let is_clear = version != Version::V10_1 || data.iter().all(|&byte| byte == 0);
    require!(log, is_clear, CapsMalformed, "the reserved bytes of version 10.1 are not zero");
}
