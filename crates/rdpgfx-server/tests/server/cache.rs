//! The bitmap cache, within a connection and from one to the next.

use rdpgfx_client::CacheSize;

use super::*;

/// A pair that has shown pages 1 and 2, so that page 1 is in the cache.
fn after_two_pages(client: ClientOptions) -> Pair {
    let mut pair = Pair::with_client(ServerOptions::default(), client);
    pair.show_later(&text(256, 128, 1));
    pair.show_later(&text(256, 128, 2));
    pair
}

#[test]
fn what_comes_back_is_drawn_from_the_cache() {
    let mut pair = after_two_pages(ClientOptions::default());
    let drawn = pair.uses(CodecId::ClearCodec.name());
    pair.show_later(&text(256, 128, 1));
    pair.assert_exact(&text(256, 128, 1));
    assert_eq!((pair.uses("CacheToSurface"), pair.uses(CodecId::ClearCodec.name())), (8, drawn));
}

#[test]
fn a_lossy_tile_is_recalled_as_it_was_shown_but_never_in_lossless_mode() {
    let mut pair = Pair::new(ServerOptions::default());
    let (first, second) = (photo(256, 128, 1), photo(256, 128, 2));
    pair.show_later(&first);
    let shown = pair.viewer.output.clone();
    pair.show_later(&second);
    pair.show_later(&first);
    assert_eq!(pair.uses("CacheToSurface"), 8);
    pair.assert_exact(&shown);
    pair.server.set_options(ServerOptions::default().lossless(true));
    pair.show_later(&second);
    pair.assert_exact(&second);
}

#[test]
fn the_small_cache_evicts_and_stays_right() {
    let client = ClientOptions::default().cache_size(CacheSize::Small);
    let mut pair = Pair::with_client(ServerOptions::default(), client);
    for seed in (0..24).chain([22, 0, 21, 1, 23]) {
        let page = text(512, 512, seed);
        pair.show_later(&page);
        pair.assert_exact(&page);
    }
    assert!(pair.uses("SurfaceToCache") > 1400);
    assert_eq!(pair.viewer.client.export_cache().len(), 1024);
    assert_eq!(pair.uses("CacheToSurface"), 3 * 64);
}

#[test]
fn an_earlier_connections_tiles_are_imported() {
    let cache = after_two_pages(ClientOptions::default()).viewer.client.export_cache();
    let client = ClientOptions::default().persistent_cache(cache);
    let mut pair = Pair::with_client(ServerOptions::default(), client);
    pair.show(&text(256, 128, 1));
    pair.assert_exact(&text(256, 128, 1));
    assert_eq!((pair.uses("CacheToSurface"), pair.uses(CodecId::ClearCodec.name())), (8, 0));
}

#[test]
fn another_servers_tiles_are_declined() {
    let mut pair = Pair::new(ServerOptions::default());
    let entries =
        [1, 2, u64::MAX].map(|key| CacheEntryMetadata { key: CacheKey(key), bitmap_length: 16384 });
    pair.server.receive(&bytes(CacheImportOffer { entries: entries[..].into() })).unwrap();
    let reply = pair.server.statistics().usage.iter().find(|it| it.name == "CacheImportReply");
    // A header and a count, without any slot.
    assert_eq!(reply.map(|reply| reply.bytes), Some(10));
}
