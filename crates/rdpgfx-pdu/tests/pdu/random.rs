//! Seeded PDUs of every type: round trips, cuts and flips.

use fastrand::Rng;
use rdpgfx_pdu::*;
use rdpgfx_testkit::mutations;

fn rect(rng: &mut Rng) -> Rect {
    let (x, y) = (rng.u32(..=0xFFFF), rng.u32(..=0xFFFF));
    Rect::from_edges(x, y, rng.u32(x..=0xFFFF), rng.u32(y..=0xFFFF))
}

fn some<T>(rng: &mut Rng, element: impl Fn(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(..=4)).map(|_| element(rng)).collect()
}

fn with_every_pdu(seed: u64, check: impl FnOnce(&[ServerPdu<'_>], &[ClientPdu<'_>])) {
    let rng = &mut Rng::with_seed(seed);
    let (surface, destination) = (SurfaceId(rng.u16(..)), SurfaceId(rng.u16(..)));
    let (slot, key, frame) = (CacheSlot(rng.u16(..)), CacheKey(rng.u64(..)), FrameId(rng.u32(..)));
    let (window, context) = (WindowId(rng.u64(..)), CodecContextId(rng.u32(..)));
    let codec = CodecId::from(rng.u16(..20));
    let format = if rng.bool() { SurfaceFormat::Xrgb } else { SurfaceFormat::Argb };
    let color = Color::rgba(rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(..));
    let size = Size::new(rng.u32(..=32_766), rng.u32(..=32_766));
    let [mapped_size, target_size] = [(); 2].map(|()| Size::new(rng.u32(..), rng.u32(..)));
    let origin = Point::new(rng.u32(..), rng.u32(..));
    let (number, decode_ms, render_ms) = (rng.u32(..), rng.u16(..), rng.u16(..));
    let data = &some(rng, |rng| rng.u8(..))[..];
    let (rects, rect) = (some(rng, rect), rect(rng));
    let points = some(rng, |rng| Point16::new(rng.i16(..), rng.i16(..)));
    let points = List::new(&points);
    let slots = some(rng, |rng| CacheSlot(rng.u16(..)));
    let entries = some(rng, |rng| CacheEntryMetadata { key, bitmap_length: rng.u32(..) });
    let monitors = some(rng, |rng| {
        let [left, top, right, bottom] = [(); 4].map(|()| rng.i32(..));
        Monitor { left, top, right, bottom, flags: MonitorFlags(rng.u32(..2)) }
    });
    let mut sets = some(rng, |rng| {
        Capabilities::new(*rng.choice(Version::ALL).unwrap(), CapabilityFlags(rng.u32(..))).into()
    });
    sets.push(CapabilitySet::Unknown { version: 0x000B_0300, data });
    rng.shuffle(&mut sets);

    let server = [
        WireToSurface1 { surface, codec, format, rect, data }.into(),
        WireToSurface2 { surface, codec, context, format, data }.into(),
        DeleteEncodingContext { surface, context }.into(),
        SolidFill { surface, color, rects: List::new(&rects) }.into(),
        SurfaceToSurface { source: surface, destination, rect, points }.into(),
        SurfaceToCache { surface, key, slot, rect }.into(),
        CacheToSurface { slot, surface, points }.into(),
        EvictCacheEntry { slot }.into(),
        CreateSurface { surface, size, format }.into(),
        DeleteSurface { surface }.into(),
        StartFrame { timestamp: Timestamp(number), frame }.into(),
        EndFrame { frame }.into(),
        ResetGraphics { size, monitors: List::new(&monitors) }.into(),
        MapSurfaceToOutput { surface, origin }.into(),
        CacheImportReply { slots: List::new(&slots) }.into(),
        CapsConfirm { set: sets[0] }.into(),
        MapSurfaceToWindow { surface, window, mapped_size }.into(),
        MapSurfaceToScaledOutput { surface, origin, target_size }.into(),
        MapSurfaceToScaledWindow { surface, window, mapped_size, target_size }.into(),
        ServerPdu::Unknown(UnknownPdu { command: 0x0D, body: data }),
    ];
    let client = [
        FrameAcknowledge { queue_depth: QueueDepth(!number), frame, total_frames_decoded: number }
            .into(),
        CacheImportOffer { entries: List::new(&entries) }.into(),
        CapsAdvertise { sets: List::new(&sets) }.into(),
        QoeFrameAcknowledge { frame, timestamp_ms: number, decode_ms, render_ms }.into(),
        ClientPdu::Unknown(UnknownPdu { command: 0x01, body: data }),
    ];
    check(&server, &client);
}

macro_rules! tests {
    ($module:ident, $pdu:ident, $side:tt) => {
        mod $module {
            use super::*;

            fn message(pdus: &[$pdu<'_>]) -> Vec<u8> {
                let mut message = Vec::new();
                pdus.iter().for_each(|pdu| pdu.write(&mut message).unwrap());
                message
            }

            fn parse(message: &[u8]) -> Vec<$pdu<'_>> {
                $pdu::parse_all(message).map(|entry| entry.pdu.unwrap()).collect()
            }

            #[test]
            fn every_pdu_survives_a_round_trip() {
                for seed in 0..300 {
                    with_every_pdu(seed, |server, client| {
                        let pdus = (server, client).$side;
                        assert_eq!(parse(&message(pdus)), pdus, "seed {seed}");
                    });
                }
            }

            #[test]
            fn a_body_cut_anywhere_is_an_error_that_names_its_pdu() {
                with_every_pdu(1, |server, client| {
                    let has_tail = |name| matches!(name, "Unknown" | "ResetGraphics");
                    for pdu in (server, client).$side.iter().filter(|pdu| !has_tail(pdu.name())) {
                        let mut bytes = message(&[*pdu]);
                        for length in (HEADER_LENGTH..bytes.len()).rev() {
                            bytes.truncate(length);
                            bytes[4..8].copy_from_slice(&(length as u32).to_le_bytes());
                            let error = $pdu::parse_all(&bytes).next().unwrap().pdu.unwrap_err();
                            assert_eq!(error.pdu(), pdu.name());
                        }
                    }
                });
            }

            #[test]
            fn damaged_messages_are_accounted_for_to_the_last_byte() {
                for seed in 0..10 {
                    with_every_pdu(seed, |server, client| {
                        for (mutation, bytes) in mutations(&message((server, client).$side), seed) {
                            let mut end = 0;
                            for entry in $pdu::parse_all(&bytes) {
                                assert_eq!(entry.offset, end, "seed {seed}, {mutation:?}");
                                end += entry.length;
                                match entry.pdu {
                                    Ok(pdu) => assert_eq!(parse(&message(&[pdu])), [pdu]),
                                    Err(error) => {
                                        let offset = error.offset().unwrap();
                                        assert!((entry.offset..=end).contains(&offset));
                                    }
                                }
                            }
                            assert_eq!(end, bytes.len(), "seed {seed}, {mutation:?}");
                        }
                    });
                }
            }
        }
    };
}

tests!(server, ServerPdu, 0);
tests!(client, ClientPdu, 1);
