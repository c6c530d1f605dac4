//! What Windows sent.

use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_clear::Decoder;
use rdpgfx_pdu::{CodecId, ServerPdu};
use rdpgfx_pixels::{ImageBuf, InstructionSet, PixelFormat, Rect};
use rdpgfx_testkit::{corpus, read, records};

use crate::support::colors;

/// Each recording's payloads, and a digest of what FreeRDP 3.10.3's `clear_decompress` makes of
/// them on one black surface: FNV-1a over the `0xRRGGBB` of each `destRect` in turn.
const RECORDINGS: [(&str, usize, u64); 7] = [
    ("ws2016-desktop", 32, 0xd8883b9f930a17ad),
    ("ws2016-server-manager", 81, 0x9da59e814c7756f1),
    ("ws2016-taskbar", 77, 0xe12da449e2ddbb72),
    ("ws2022-desktop", 79, 0x5838aa5968bd5c7c),
    ("ws2022-login", 195, 0x9554ecc93d12c4df),
    ("ws2022-message", 9, 0xa59ad541297e4aed),
    ("ws2022-start-menu", 84, 0xa49bad3c2cd01b24),
];

fn payloads(recording: &[u8]) -> Vec<(Rect, Vec<u8>)> {
    let (mut zgfx, mut payloads) = (Decompressor::new(), Vec::new());
    for message in records(recording) {
        for entry in ServerPdu::parse_all(zgfx.decompress(message).unwrap()) {
            if let ServerPdu::WireToSurface1(pdu) = entry.pdu.unwrap()
                && pdu.codec == CodecId::ClearCodec
            {
                payloads.push((pdu.rect, pdu.data.to_vec()));
            }
        }
    }
    payloads
}

#[test]
fn every_payload_gives_the_pixels_that_freerdp_does() {
    let Some(corpus) = corpus() else { return };
    for (name, count, expected) in RECORDINGS {
        let payloads = payloads(&read(corpus.join(format!("recordings/{name}.gfx"))));
        assert_eq!(payloads.len(), count, "{name}");
        let hull = payloads.iter().fold(Rect::new(0, 0, 1, 1), |hull, (rect, _)| hull.hull(*rect));
        for set in InstructionSet::available() {
            for format in [PixelFormat::Bgrx, PixelFormat::Rgba] {
                let mut decoder = Decoder::new().with_instruction_set(set);
                let mut surface = ImageBuf::new(hull.size(), format).unwrap();
                let mut digest = 0xcbf29ce484222325_u64;
                for (rect, data) in &payloads {
                    let mut target = surface.view_mut().into_crop(*rect).unwrap();
                    decoder.decode(data, &mut target).unwrap();
                    for color in colors(&target.view()) {
                        digest = (digest ^ u64::from(color)).wrapping_mul(0x100000001b3);
                    }
                }
                assert_eq!(digest, expected, "{name} {set:?} {format:?}");
            }
        }
    }
}
