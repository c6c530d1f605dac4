//! The server, fed a client's PDUs. Each message is followed by a picture.

use std::sync::LazyLock;
use std::time::Duration;

use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::*;
use rdpgfx_pixels::{ImageBuf, InstructionSet};
use rdpgfx_server::{Codec, Level, Server, ServerOptions};

use crate::input::{join, messages, pictures};
use crate::raw_video::RawVideo;

pub(super) const CODECS: [Codec; 10] = [
    Codec::Auto,
    Codec::ClearCodec,
    Codec::Planar,
    Codec::Uncompressed,
    Codec::RemoteFx,
    Codec::Progressive,
    Codec::ClearWithNsCodec,
    Codec::Avc420,
    Codec::Avc444,
    Codec::Avc444v2,
];
const MAX_MESSAGES: usize = 16;
static PICTURES: LazyLock<Vec<ImageBuf>> =
    LazyLock::new(|| pictures(Size::new(64, 64)).skip(1).collect());

pub(super) fn run(data: &[u8]) {
    let options = ServerOptions::default().compression(Level::Fast);
    let mut server = Server::new(options.h264(|_| Ok(Box::new(RawVideo))));
    let mut zgfx = Decompressor::new();
    let steps = messages(data).zip(PICTURES.iter().cycle()).take(MAX_MESSAGES);
    for (second, (message, picture)) in (0..).zip(steps) {
        // A refusal is a fair answer; the picture after it must still go out soundly.
        let _ = server.receive(message);
        server.update(&picture.view(), None, Duration::from_secs(second)).unwrap();
        while let Some(message) = server.next_message() {
            let pdus = zgfx.decompress(message).unwrap();
            assert!(ServerPdu::parse_all(pdus).all(|entry| entry.pdu.is_ok()));
        }
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let advertisement =
        super::client::client(InstructionSet::best()).next_message().unwrap().to_vec();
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
