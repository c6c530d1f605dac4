//! Cases for the envelope, capabilities, frames, surfaces and the cache.

use rdpgfx_pdu::*;
use rdpgfx_strict::Rule::*;

use crate::cases::*;

const NOON: u32 = 12 << 22;
const DAY: u64 = 86_400;
const OTHER: SurfaceId = SurfaceId(1);
const TILE: Rect = Rect::new(0, 0, 64, 64);

pub(crate) fn cases() -> Vec<Case> {
    [envelope(), capabilities(), frames(), surfaces(), cache()].into_iter().flatten().collect()
}

/// A compressed message that gives no literal its short code.
fn nine_bit_literals(plain: &[u8]) -> Vec<u8> {
    let mut stream = vec![0; (9 * plain.len()).div_ceil(8)];
    for (index, &byte) in plain.iter().enumerate() {
        let [high, low] = (u16::from(byte) << (7 - index % 8)).to_be_bytes();
        stream[9 * index / 8] |= high;
        stream[9 * index / 8 + 1] |= low;
    }
    let unused_bits = 8 * stream.len() - 9 * plain.len();
    [&[0xE0, 0x24], &stream[..], &[unused_bits as u8]].concat()
}

fn envelope() -> Vec<Case> {
    let map = bytes(MapSurfaceToOutput { surface: SURFACE, origin: Point::ORIGIN });
    let changed = |at: usize, value: u8, surplus: &[u8]| {
        let mut pdu = [&map, surplus].concat();
        pdu[at] = value;
        open().plain(&pdu)
    };
    vec![
        open().passes(),
        open().message(&[0xE2, 0x04]).breaks(Zgfx),
        open().message(&nine_bit_literals(&map)).breaks(Zgfx),
        // What may follow from the lost message is not held against the server.
        open().message(&[0xE2]).pdu(DeleteSurface { surface: OTHER }).breaks(Zgfx),
        open().message(&[0xE0, 0x04]).breaks(ZgfxPadding),
        open().message(&[0xE1, 1, 0, 1, 0, 0, 8]).breaks(MessageSize),
        open().plain(&map[..12]).breaks(PduMalformed),
        changed(4, 21, &[0]).breaks(PduLength),
        changed(2, 1, &[]).breaks(PduReserved),
        changed(10, 1, &[]).breaks(PduReserved),
        changed(0, 0x14, &[]).breaks(PduUnknown),
    ]
}

fn capabilities() -> Vec<Case> {
    let confirm = |set| Stream::default().pdu(CapsConfirm { set });
    let offer =
        |set: CapabilitySet| Stream::default().client(CapsAdvertise { sets: (&set).into() });
    let latest = CapsConfirm { set: set(Version::V10_7, 0) };
    let target_size = Size::new(9, 9);
    let scale = MapSurfaceToScaledOutput { surface: SURFACE, origin: Point::ORIGIN, target_size };
    vec![
        Stream::default().frame(&[]).breaks(CapsConfirmFirst),
        offer(latest.set).pdu(latest).passes(),
        offer(set(Version::V10_6, 0)).pdu(latest).breaks(CapsNotAdvertised),
        offer(set(Version::V10_7, 0x20)).pdu(latest).breaks(CapsNotAdvertised),
        offer(latest.set).breaks(Unanswered),
        confirm(set(Version::V10_4, 0x60)).breaks(CapsMalformed),
        confirm(CapabilitySet::Unknown { version: 0x000A_0100, data: &[1; 16] })
            .breaks(CapsMalformed),
        confirm(set(Version::V8_1, 0x13)).passes(),
        confirm(set(Version::V8_1, 0x10)).breaks(CapsFlags),
        confirm(set(Version::V8, 0x03)).breaks(CapsFlags),
        confirm(CapabilitySet::Unknown { version: 7, data: &[] }).breaks(CapsUnknown),
        open().pdu(scale).passes(),
        open_with(Version::V10_4, 0, target_size).pdu(scale).breaks(ScaledMapping),
        open().pdu(latest).pdu(DeleteSurface { surface: SURFACE }).breaks(SurfaceMissing),
    ]
}

fn frames() -> Vec<Case> {
    let two = |first, second| open().start(1, first).end(1).start(2, second).end(2);
    vec![
        open().pdu(fill(&TILE)).breaks(OutsideFrame),
        open().start(1, 0).start(2, 0).end(2).breaks(FrameNested),
        open().start(1, 0).end(2).breaks(FrameEnd),
        open().end(1).breaks(FrameEnd),
        open().start(1, 0).end(1).start(1, 0).end(1).breaks(FrameIdReused),
        open().start(1, 0).breaks(FrameUnfinished),
        two(NOON, NOON + 1000).breaks(TimestampFields),
        two(NOON, 24 << 22).breaks(TimestampFields),
        two(0, 0).passes(),
        two(0, NOON).passes(),
        two(23 << 22 | 59 << 16 | 59 << 10, 33).passes(),
        two(0, 33).breaks(TimestampNotUtc),
        two(500, 533).breaks(TimestampNotUtc),
        open().start(1, 33).sent_at(20_000 * DAY - 2).end(1).passes(),
        open().start(1, 0).sent_at(20_000 * DAY + 9000).end(1).passes(),
        open().start(1, NOON).sent_at(20_000 * DAY + 9000).end(1).breaks(TimestampNotUtc),
    ]
}

fn fill(rect: &Rect) -> ServerPdu<'_> {
    SolidFill { surface: SURFACE, color: Color::BLACK, rects: rect.into() }.into()
}

fn surfaces() -> Vec<Case> {
    let size = TILE.size();
    let create = |surface| CreateSurface { surface, size, format: FORMAT };
    let delete = DeleteSurface { surface: OTHER };
    let monitor = Monitor::primary(size);
    let reset = ResetGraphics { size, monitors: (&monitor).into() };
    let copy = |x| {
        let point = Point16::new(x, 0);
        let points = (&point).into();
        let pdu = SurfaceToSurface { source: SURFACE, destination: SURFACE, rect: TILE, points };
        open().frame(&[pdu.into()])
    };
    vec![
        open().pdu(delete).breaks(SurfaceMissing),
        open().pdu(create(SURFACE)).breaks(SurfaceIdInUse),
        open().frame(&[create(OTHER).into()]).breaks(SurfaceInFrame),
        open().pdu(create(OTHER)).frame(&[delete.into()]).breaks(SurfaceInFrame),
        open().pdu(create(OTHER)).pdu(reset).pdu(delete).frame(&[]).passes(),
        open().pdu(create(OTHER)).pdu(reset).frame(&[]).breaks(SurfaceOutlivesReset),
        open().frame(&[fill(&Rect::new(0, 1, 64, 64))]).breaks(OutsideSurface),
        copy(64).passes(),
        copy(65).breaks(OutsideSurface),
        copy(-1).breaks(OutsideSurface),
        open().frame(&[fill(&Rect::new(0, 0, 0, 64))]).breaks(EmptyArea),
        open().pdu(ResetGraphics { size, monitors: List::default() }).breaks(NoMonitor),
    ]
}

fn cache() -> Vec<Case> {
    let store = |slot, rect| {
        ServerPdu::from(SurfaceToCache {
            surface: SURFACE,
            key: CacheKey(1),
            slot: CacheSlot(slot),
            rect,
        })
    };
    let slot = CacheSlot(1);
    let evict = EvictCacheEntry { slot };
    let all = Rect::new(0, 0, 2048, 2048);
    let small = || open_with(Version::V10_3, 0, all.size());
    let entry = CacheEntryMetadata { key: CacheKey(1), bitmap_length: 4 };
    let offer = CacheImportOffer { entries: (&entry).into() };
    let reply = |slots: &'static [CacheSlot]| CacheImportReply { slots: slots.into() };
    vec![
        open().frame(&[store(4097, TILE)]).passes(),
        small().frame(&[store(4097, TILE)]).breaks(CacheSlotRange),
        open().frame(&[store(1, TILE)]).pdu(evict).pdu(evict).breaks(CacheSlotEmpty),
        small().frame(&[store(1, all), store(1, all), evict.into(), store(2, all)]).passes(),
        small().frame(&[store(1, all), store(2, TILE)]).breaks(CacheSize),
        open().client(offer).pdu(reply(&[CacheSlot(1)])).pdu(evict).passes(),
        open().client(offer).pdu(reply(&[CacheSlot(1), CacheSlot(2)])).breaks(CacheImport),
        open().client(offer).breaks(Unanswered),
    ]
}
