//! The capability containers: MS-RDPRFX 4.2.1.

use rdpgfx_rfx::caps::{Capability, ClientCaps, ServerCaps};
use rdpgfx_rfx::{Entropy, Mode};
use rdpgfx_testkit::vector_bytes;

#[test]
fn the_client_offers_both_variants_in_video_mode() {
    let bytes = vector_bytes("rdprfx/client-caps.hex");
    let caps = ClientCaps::parse(&bytes).unwrap();
    let offers = [Entropy::Rlgr1, Entropy::Rlgr3].map(|one| Capability::new(Mode::Video, one));
    assert_eq!(caps.capabilities(), offers);
    assert!(caps.mixes_codecs());
    insta::assert_debug_snapshot!("client", caps);

    let mut written = Vec::new();
    ClientCaps::new(true, offers).write(&mut written);
    assert_eq!(written, bytes);
}

#[test]
fn the_server_sends_zeros() {
    let bytes = vector_bytes("rdprfx/server-caps.hex");
    assert_eq!(ServerCaps::parse(&bytes).length, 64);

    let mut written = Vec::new();
    ServerCaps::default().write(&mut written);
    assert_eq!(written, bytes);
}
