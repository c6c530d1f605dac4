//! The lower layer: what it answers, and what it refuses in both directions.

use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_server::{Channel, ChannelEvent, Error, Level};

use super::*;

const SURFACE: SurfaceId = SurfaceId(3);

fn opened(version: Version, flags: CapabilityFlags) -> Channel {
    let mut channel = Channel::new(Level::Fast);
    channel.receive(&advertise(version, flags)).unwrap();
    let size = Size::new(2048, 2048);
    channel.send(CreateSurface { surface: SURFACE, size, format: SurfaceFormat::Xrgb }).unwrap();
    channel
}

fn frames(channel: &mut Channel, count: u32) {
    for _ in 0..count {
        channel.begin_frame(Duration::ZERO).unwrap();
        channel.end_frame().unwrap();
    }
}

#[test]
fn the_newest_known_set_is_confirmed_in_a_message_of_its_own() {
    let newest = Capabilities::new(Version::V10_4, CapabilityFlags::SMALL_CACHE);
    let unknown = CapabilitySet::Unknown { version: 0x000B_0300, data: &[0, 1, 0, 0] };
    let sets =
        [Capabilities::new(Version::V8, CapabilityFlags::NONE).into(), newest.into(), unknown];
    let mut channel = Channel::new(Level::Default);
    channel.receive(&bytes(CapsAdvertise { sets: (&sets).into() })).unwrap();
    let Some(ChannelEvent::Opened { capabilities, .. }) = channel.next_event() else { panic!() };
    assert_eq!(capabilities, newest);
    frames(&mut channel, 1);

    let mut zgfx = Decompressor::new();
    let first = zgfx.decompress(channel.next_message().unwrap()).unwrap();
    let pdus: Vec<_> = ServerPdu::parse_all(first).map(|entry| entry.pdu.unwrap()).collect();
    assert_eq!(pdus, [CapsConfirm { set: newest.into() }.into()]);

    let result = channel.receive(&bytes(CapsAdvertise { sets: (&[unknown]).into() }));
    assert!(matches!(result, Err(Error::NoCommonCapability)));
    assert_eq!(channel.capabilities(), Some(newest));
}

#[test]
fn malformed_and_untimely_client_pdus_are_named() {
    let mut channel = Channel::new(Level::Fast);
    let mut error = |message: &[u8]| channel.receive(message).unwrap_err().to_string();
    let ack = acknowledge(1, QueueDepth::UNAVAILABLE);
    assert!(error(&ack).contains("at offset 0 is out of order"));
    assert!(error(&ack[..15]).contains("pduLength at offset 4"));
    let caps = advertise(Version::V10_7, CapabilityFlags::NONE);
    assert!(
        error(&[&caps[..], &ack].concat())
            .contains("offset 22 is for frame 1, which was never sent")
    );
    let offer = bytes(CacheImportOffer { entries: List::default() });
    assert!(error(&offer.repeat(2)).contains("offered already"));
}

#[test]
fn acknowledgements_cover_earlier_frames_and_can_be_suspended_and_resumed() {
    let mut channel = opened(Version::V10_7, CapabilityFlags::NONE);
    let mut after = |sent, frame, depth| {
        frames(&mut channel, sent);
        channel.receive(&acknowledge(frame, depth)).unwrap();
        channel.frames_in_flight()
    };
    assert_eq!(after(5, 2, QueueDepth::UNAVAILABLE), 3);
    assert_eq!(after(0, 1, QueueDepth::UNAVAILABLE), 3);
    assert_eq!(after(0, 3, QueueDepth::SUSPEND), 0);
    assert_eq!(after(100, 101, QueueDepth(4000)), 4);
}

#[test]
fn only_what_the_client_can_take_goes_out() {
    let mut channel = opened(Version::V8_1, CapabilityFlags::THIN_CLIENT);
    let (rect, format) = (Rect::new(0, 0, 2048, 1024), SurfaceFormat::Xrgb);
    let fill = |surface| SolidFill { surface, color: Color::BLACK, rects: List::default() };
    assert!(matches!(channel.send(fill(SURFACE)), Err(Error::NotAllowed { .. })));
    assert!(channel.send(fill(SURFACE)).unwrap_err().can_retry());
    channel.begin_frame(Duration::ZERO).unwrap();
    let store =
        |slot| SurfaceToCache { surface: SURFACE, key: CacheKey(1), slot: CacheSlot(slot), rect };
    [1, 2, 2].into_iter().for_each(|slot| channel.send(store(slot)).unwrap());

    let queued = channel.queued_bytes();
    let h264 = WireToSurface1 { surface: SURFACE, codec: CodecId::Avc420, format, rect, data: &[] };
    assert!(matches!(channel.send(h264), Err(Error::CodecNotOffered { .. })));
    assert!(matches!(channel.send(fill(SurfaceId(4))), Err(Error::NoSuchSurface { .. })));
    assert!(matches!(channel.send(store(3)), Err(Error::CacheFull { .. })));
    assert!(channel.send(store(3)).unwrap_err().can_retry());
    assert!(!channel.send(store(4097)).unwrap_err().can_retry());
    assert!(!channel.send(EndFrame { frame: FrameId(0) }).unwrap_err().can_retry());
    assert!(matches!(channel.send(store(4097)), Err(Error::BadCacheSlot { .. })));
    assert!(matches!(
        channel.send(EvictCacheEntry { slot: CacheSlot(3) }),
        Err(Error::BadCacheSlot { .. })
    ));
    assert_eq!(channel.queued_bytes(), queued);

    channel.send(EvictCacheEntry { slot: CacheSlot(1) }).unwrap();
    channel.send(store(3)).unwrap();
}
