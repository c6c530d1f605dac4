//! The client's persistent cache file. The checksum is added here, so that the fuzzer gets past it.

use rdpgfx_client::PersistentCache;

pub(super) fn run(data: &[u8]) {
    let file = [data, &crc32fast::hash(data).to_le_bytes()].concat();
    let Ok(cache) = PersistentCache::from_bytes(&file) else { return };
    assert_eq!(cache.iter().count(), cache.len());
    // Reading makes a bitmap without alpha opaque, so only the second writing is the same.
    let written = cache.to_bytes();
    assert_eq!(written.len(), file.len());
    assert_eq!(PersistentCache::from_bytes(&written).unwrap().to_bytes(), written);
}
