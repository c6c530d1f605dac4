//! Seeds for the server.

use rdpgfx_pdu::*;
use rdpgfx_pixels::InstructionSet;

use super::join;
use crate::targets::client::client;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let advertisement = client(InstructionSet::best()).next_message().unwrap().to_vec();
    let (frame, total_frames_decoded) = (FrameId(1), 1);
    let acknowledge = |queue_depth| FrameAcknowledge { queue_depth, frame, total_frames_decoded };
    let entry = CacheEntryMetadata { key: CacheKey(7), bitmap_length: 64 * 64 * 4 };
    let pdus = [
        ClientPdu::from(CacheImportOffer { entries: (&entry).into() }),
        acknowledge(QueueDepth::UNAVAILABLE).into(),
        QoeFrameAcknowledge { frame, timestamp_ms: 1, decode_ms: 2, render_ms: 3 }.into(),
        acknowledge(QueueDepth::SUSPEND).into(),
    ];
    let written = pdus.map(|pdu| {
        let mut message = Vec::new();
        pdu.write(&mut message).unwrap();
        message
    });
    vec![join([advertisement.clone()].into_iter().chain(written).chain([advertisement]))]
}
