//! Every PDU against bytes laid out from the diagrams of MS-RDPEGFX 2.2.2.

use std::time::Duration;

use rdpgfx_pdu::*;

use crate::{framed, hex, parse_one};

const SURFACE: SurfaceId = SurfaceId(0x0102);
const SLOT: CacheSlot = CacheSlot(0x0304);
const KEY: CacheKey = CacheKey(0x1122_3344_5566_7788);
const WINDOW: WindowId = WindowId(0x0807_0605_0403_0201);
const FRAME: FrameId = FrameId(0x0A0B_0C0D);
const RECT: Rect = Rect::new(1, 2, 0x100, 0x200);
const POINTS: List<'_, Point16> = List::new(&[Point16::new(5, 6), Point16::new(-1, -256)]);

#[track_caller]
fn server<'a>(pdu: impl Into<ServerPdu<'a>>, command: u8, body: &str) {
    let (pdu, bytes, mut written) = (pdu.into(), framed(command, body), Vec::new());
    pdu.write(&mut written).unwrap();
    assert_eq!(written, bytes);
    assert_eq!(parse_one(&bytes), Ok(pdu));
}

#[track_caller]
fn client<'a>(pdu: impl Into<ClientPdu<'a>>, command: u8, body: &str) {
    let (pdu, bytes, mut written) = (pdu.into(), framed(command, body), Vec::new());
    pdu.write(&mut written).unwrap();
    assert_eq!(written, bytes);
    assert_eq!(ClientPdu::parse_all(&bytes).map(|it| it.pdu).collect::<Vec<_>>(), [Ok(pdu)]);
}

#[test]
fn the_header_counts_itself() {
    let pdu = ServerPdu::EndFrame(EndFrame { frame: FRAME });
    assert_eq!(parse_one(&hex("0c00 0000 0c000000 0d0c0b0a")), Ok(pdu));
    assert_eq!((pdu.name(), pdu.command()), ("EndFrame", 0x0C));
}

#[test]
fn painting() {
    let (surface, context, data) = (SURFACE, CodecContextId(7), &[0xAA, 0xBB][..]);
    let (codec, format) = (CodecId::ClearCodec, SurfaceFormat::Xrgb);
    let first = WireToSurface1 { surface, codec, format, rect: RECT, data };
    server(first, 0x01, "0201 0800 20 0100 0200 0101 0202 02000000 aabb");
    let (codec, format) = (CodecId::Progressive, SurfaceFormat::Argb);
    let second = WireToSurface2 { surface, codec, context, format, data };
    server(second, 0x02, "0201 0900 07000000 21 02000000 aabb");
    server(DeleteEncodingContext { surface, context }, 0x03, "0201 07000000");
    let fill = SolidFill { surface, color: Color::rgba(1, 2, 3, 4), rects: (&RECT).into() };
    server(fill, 0x04, "0201 03020104 0100 0100 0200 0101 0202");
    let destination = SurfaceId(9);
    let copy = SurfaceToSurface { source: surface, destination, rect: RECT, points: POINTS };
    server(copy, 0x05, "0201 0900 0100 0200 0101 0202 0200 0500 0600 ffff 00ff");
}

#[test]
fn the_cache() {
    let store = SurfaceToCache { surface: SURFACE, key: KEY, slot: SLOT, rect: RECT };
    server(store, 0x06, "0201 8877665544332211 0403 0100 0200 0101 0202");
    let paint = CacheToSurface { slot: SLOT, surface: SURFACE, points: POINTS };
    server(paint, 0x07, "0403 0201 0200 0500 0600 ffff 00ff");
    server(EvictCacheEntry { slot: SLOT }, 0x08, "0403");
    let entry = CacheEntryMetadata { key: KEY, bitmap_length: 0x4000 };
    client(CacheImportOffer { entries: (&entry).into() }, 0x10, "0100 8877665544332211 00400000");
    let slots = [6, 9, 2].map(CacheSlot);
    server(CacheImportReply { slots: (&slots).into() }, 0x11, "0300 0600 0900 0200");
}

#[test]
fn surfaces_and_their_mappings() {
    let (surface, window, origin) = (SURFACE, WINDOW, Point::new(3, 0x1_0004));
    let (size, target_size) = (Size::new(1024, 768), Size::new(5, 6));
    server(CreateSurface { surface, size, format: SurfaceFormat::Argb }, 0x09, "0201 0004 0003 21");
    server(DeleteSurface { surface }, 0x0A, "0201");
    server(MapSurfaceToOutput { surface, origin }, 0x0F, "0201 0000 03000000 04000100");
    let plain = MapSurfaceToWindow { surface, window, mapped_size: size };
    server(plain, 0x15, "0201 0102030405060708 00040000 00030000");
    let scaled = MapSurfaceToScaledOutput { surface, origin, target_size };
    server(scaled, 0x17, "0201 0000 03000000 04000100 05000000 06000000");
    let scaled = MapSurfaceToScaledWindow { surface, window, mapped_size: size, target_size };
    server(scaled, 0x18, "0201 0102030405060708 00040000 00030000 05000000 06000000");
}

#[test]
fn frames_and_their_acknowledgements() {
    let time = Duration::from_millis(((23 * 60 + 59) * 60 + 58) * 1000 + 999);
    let (timestamp, frame) = (Timestamp::from_time_of_day(time), FRAME);
    assert_eq!(timestamp.time_of_day(), time);
    server(StartFrame { timestamp, frame }, 0x0B, "e7ebfb05 0d0c0b0a");
    server(EndFrame { frame }, 0x0C, "0d0c0b0a");
    let ack = FrameAcknowledge { queue_depth: QueueDepth::SUSPEND, frame, total_frames_decoded: 2 };
    client(ack, 0x0D, "ffffffff 0d0c0b0a 02000000");
    assert_eq!(QueueDepth::from_bytes(u64::MAX), QueueDepth(0xFFFF_FFFE));
    let qoe = QoeFrameAcknowledge { frame, timestamp_ms: 1, decode_ms: 2, render_ms: 3 };
    client(qoe, 0x16, "0d0c0b0a 01000000 0200 0300");
}

#[test]
fn reset_graphics_is_padded_to_340_bytes() {
    let left = Monitor { left: -256, top: 0, right: -1, bottom: 255, flags: MonitorFlags::NONE };
    assert!(!left.is_primary() && Monitor::primary(Size::new(1, 1)).is_primary());
    let monitors = [Monitor::primary(Size::new(1024, 768)), left];
    let body = "00050000 00030000 02000000
        00000000 00000000 ff030000 ff020000 01000000
        00ffffff 00000000 ffffffff ff000000 00000000";
    let reset = ResetGraphics { size: Size::new(1280, 768), monitors: (&monitors).into() };
    server(reset, 0x0E, &(body.to_owned() + &"00".repeat(340 - 60)));
}

#[test]
fn the_capability_exchange() {
    let flags = CapabilityFlags::SMALL_CACHE | CapabilityFlags::AVC_DISABLED;
    let sets = [Version::V8, Version::V10_1, Version::V10_7]
        .map(|version| Capabilities::new(version, flags).into());
    let body = "0300 04000800 04000000 02000000
        00010a00 10000000 00000000000000000000000000000000
        01070a00 04000000 22000000";
    client(CapsAdvertise { sets: (&sets).into() }, 0x12, body);
    server(CapsConfirm { set: sets[2] }, 0x13, "01070a00 04000000 22000000");
}

#[test]
fn codecs_have_their_numbers_and_others_are_kept() {
    use CodecId::*;
    let known = [0x0, 0x3, 0x8, 0x9, 0xA, 0xB, 0xC, 0xE, 0xF].map(CodecId::from);
    let expected =
        [Uncompressed, RemoteFx, ClearCodec, Progressive, Planar, Avc420, Alpha, Avc444, Avc444v2];
    assert_eq!(known, expected);
    assert_eq!(CodecId::from(0x0D).to_string(), "codec 0x000d");
    assert!((0..=u16::MAX).all(|id| u16::from(CodecId::from(id)) == id));
}
