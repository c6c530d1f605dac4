//! The bitmap cache and its file.

use rdpgfx_client::{CacheFileError, PersistentCache};

use super::*;

const VERSION_1: &[u8] = include_bytes!("version-1.cache");
const BLOCK: Rect = Rect::new(0, 0, 4, 4);
const AT: Point16 = Point16::new(8, 8);

#[test]
fn the_cache_survives_reset_graphics_but_not_eviction() {
    let mut rig = Rig::new();
    rig.run(&[fill(0, RED, &BLOCK), store(1, BLOCK), delete(0), reset(Size::new(20, 20))]);
    rig.run(&[create(0, SIZE), map(0, 0, 0), recall(1, 0, &AT)]);
    assert_eq!([0, 11, 12].map(|at| rig.shown(at, at)), [BLACK, RED, BLACK]);
    let evict = EvictCacheEntry { slot: CacheSlot(1) }.into();
    let events = rig.send(&[evict, evict, recall(1, 0, &AT)]);
    assert!(matches!(&events[..], [Err(error)] if error.is_empty_cache_slot()));
    // This takes over the evicted buffer.
    rig.run(&[store(2, BLOCK), recall(2, 0, &AT)]);
    assert_eq!(rig.shown(11, 11), BLACK);
}

#[test]
fn an_empty_entry_paints_nothing() {
    let mut rig = Rig::new();
    rig.run(&[store(1, Rect::new(2, 2, 0, 5)), recall(1, 0, &AT)]);
    assert_eq!(rig.compose(), []);
}

#[test]
fn each_cache_size_has_its_slots_and_bytes() {
    let mebibyte = Size::new(512, 512);
    for (version, flags, slots, size) in [
        (Version::V8, CapabilityFlags::NONE, 25_600, 100),
        (Version::V8, CapabilityFlags::SMALL_CACHE, 4096, 16),
        (Version::V10_3, CapabilityFlags::NONE, 4096, 16),
    ] {
        let mut rig = Rig::new();
        rig.run(&[confirm(version, flags), create(0, mebibyte), store(slots, mebibyte.bounds())]);
        for slot in [0, slots + 1] {
            assert!(matches!(rig.fault(&[store(slot, BLOCK)]), Fault::NoSuchCacheSlot { .. }));
        }
        rig.run(&Vec::from_iter((1..size).map(|slot| store(slot, mebibyte.bounds()))));
        assert!(matches!(rig.fault(&[store(size, BLOCK)]), Fault::CacheFull { .. }));
        rig.run(&[store(1, BLOCK), store(size, BLOCK)]);
    }
}

#[test]
fn a_version_1_file_is_offered_imported_and_exported() {
    let options =
        ClientOptions::default().persistent_cache(PersistentCache::from_bytes(VERSION_1).unwrap());
    let mut rig = Rig { client: Client::new(options), screen: ImageBuf::default() };
    rig.run(&[confirm(Version::V8, CapabilityFlags::NONE), create(0, SIZE)]);
    let replies = rig.replies();
    let ClientPdu::CacheImportOffer(offer) = parse_reply(&replies[1]) else { panic!() };
    let offered =
        Vec::from_iter(offer.entries.iter().map(|entry| (entry.key.0, entry.bitmap_length)));
    assert_eq!(offered, [(0x1122_3344_5566_7788, 8), (7, 4)]);

    let reply = CacheImportReply { slots: (&[CacheSlot(6), CacheSlot(2), CacheSlot(3)]).into() };
    let events = rig.run(&[reply.into(), recall(6, 0, &AT)]);
    assert!(matches!(events[..], [Event::CacheImported { entries: 2, .. }]));
    assert_eq!([rig.pixel(0, 8, 8), rig.pixel(0, 9, 8)], [RED, BLUE]);
    assert_eq!(rig.client.export_cache().to_bytes(), VERSION_1);
}

#[test]
fn a_damaged_file_is_refused_whole() {
    for (mutation, file) in rdpgfx_testkit::mutations(VERSION_1, 1) {
        assert!(PersistentCache::from_bytes(&file).is_err(), "{mutation:?}");
    }
    let error = PersistentCache::from_bytes(b"RDPGFXBC\x02\0\0\0").unwrap_err();
    assert!(matches!(error, CacheFileError::UnknownVersion { version: 2, .. }));
}
