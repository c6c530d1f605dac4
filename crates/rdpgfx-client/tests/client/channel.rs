//! Capabilities, acknowledgements and the protocol reset.

use rdpgfx_client::{Acknowledgement, CacheSize};

use super::*;

fn acknowledgements(rig: &mut Rig) -> Vec<(u32, u32, u32)> {
    let describe = |reply: &Vec<u8>| match parse_reply(reply) {
        ClientPdu::FrameAcknowledge(ack) => {
            (ack.frame.0, ack.queue_depth.0, ack.total_frames_decoded)
        }
        other => panic!("{other:?}"),
    };
    rig.replies().iter().map(describe).collect()
}

#[test]
fn only_what_can_be_decoded_is_advertised() {
    let options = ClientOptions::default().cache_size(CacheSize::Small);
    let mut client = Client::new(options);
    let ClientPdu::CapsAdvertise(pdu) = parse_reply(client.next_message().unwrap()) else {
        panic!()
    };
    assert_eq!(pdu.sets.len(), Version::ALL.len() - 1);
    for set in pdu.sets.iter().map(|set| set.known().unwrap()) {
        assert!(!set.supports_avc420() && set.cache_limits() == CacheLimits::SMALL, "{set:?}");
    }
}

#[test]
fn unknown_versions_pdus_and_contexts_are_passed_over() {
    let mut rig = Rig::new();
    let set = CapabilitySet::Unknown { version: 0x000B_0101, data: &[0, 1, 0, 0] };
    let unknown = ServerPdu::Unknown(UnknownPdu { command: 0x77, body: &[1, 2] });
    let context = DeleteEncodingContext { surface: SurfaceId(4), context: CodecContextId(5) };
    let events = rig.run(&[CapsConfirm { set }.into(), unknown, context.into(), end(1)]);
    assert!(matches!(events[0], Event::CapabilitiesConfirmed { capabilities: None, .. }));
    assert_eq!(events.len(), 2);
}

#[test]
fn a_message_needs_its_envelope_and_whole_pdus() {
    let (mut rig, whole) = (Rig::new(), message(&[end(1)]));
    let error = rig.client.receive(&whole[2..], Duration::ZERO).unwrap_err();
    assert!(matches!(error.fault(), Fault::Zgfx(_)));
    rig.client.receive(&whole[..12], Duration::ZERO).unwrap();
    assert!(matches!(rig.send(&[end(2)])[..], [Err(_), Ok(Event::FrameEnded { .. })]));
}

#[test]
fn acknowledgements_give_the_backlog_and_can_be_suspended() {
    let mut rig = Rig::new();
    rig.client.receive(&message(&[end(7)]), Duration::ZERO).unwrap();
    rig.run(&[end(8)]);
    rig.client.set_acknowledgement(Acknowledgement::Suspended);
    rig.run(&[end(9), end(10)]);
    rig.client.set_acknowledgement(Acknowledgement::EveryFrame);
    rig.run(&[end(11)]);
    assert_eq!(acknowledgements(&mut rig), [(7, 12, 1), (8, 0, 2), (9, u32::MAX, 3), (11, 0, 5)]);
    rig.run(&Vec::from_iter((0..3000).map(end)));
    let kept = acknowledgements(&mut rig);
    assert_eq!((kept.len(), kept[1023].0), (1024, 2999));
}

#[test]
fn timing_is_reported_where_the_version_has_it() {
    let (ms, frame) = (Duration::from_millis, FrameId(1));
    for (version, expected) in [(Version::V10, 2), (Version::V10_1, 1), (Version::V8_1, 1)] {
        let mut rig = Rig::new();
        let start = StartFrame { timestamp: Timestamp(5), frame }.into();
        rig.client
            .receive(&message(&[confirm(version, CapabilityFlags::NONE), start]), ms(100))
            .unwrap();
        rig.client.receive(&message(&[end(1)]), ms(103)).unwrap();
        assert!(matches!(rig.run(&[])[1], Event::FrameEnded { timestamp: Timestamp(5), .. }));
        rig.client.frame_presented(ms(110));
        let replies = rig.replies();
        assert_eq!(replies.len(), expected);
        let qoe = QoeFrameAcknowledge { frame, timestamp_ms: 100, decode_ms: 3, render_ms: 7 };
        assert!(replies[1..].iter().all(|reply| parse_reply(reply) == qoe.into()));
    }
}

#[test]
fn a_protocol_reset_ignores_all_until_the_confirmation() {
    let mut rig = Rig::new();
    rig.run(&[fill(0, RED, &SIZE.bounds()), store(1, SIZE.bounds()), end(1)]);
    rig.client.reset_protocol().unwrap();
    assert_eq!(rig.run(&[create(1, SIZE), end(2)]), []);
    assert!(matches!(&rig.replies()[..], [one] if parse_reply(one).name() == "CapsAdvertise"));
    rig.run(&[confirm(Version::V10_2, CapabilityFlags::NONE)]);
    assert_eq!((rig.client.surfaces().len(), rig.client.export_cache().len()), (0, 0));
    assert_eq!(rig.shown(0, 0), RED);
    assert_eq!(rig.client.reset_protocol().unwrap_err().fault(), &Fault::ResetUnavailable);
}
