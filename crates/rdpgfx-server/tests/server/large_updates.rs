//! Updates that are large enough to be compressed in parts while they are encoded.

use rdpgfx_server::Codec;

use super::*;

/// The messages for a photograph with text on it, and then for a small change.
fn messages(codec: Codec, flags: CapabilityFlags) -> Vec<Vec<u8>> {
    let mut server = Server::new(ServerOptions::default().codec(codec));
    server.receive(&advertise(Version::V8, flags)).unwrap();
    let (mut viewer, mut messages) = (Viewer::new(ClientOptions::default()), Vec::new());
    let mut screen = photo(1100, 1100, 1);
    for (second, least_messages) in [(0, 4), (1, 1)] {
        paste(&mut screen, &text(96, 48, second), 16, 370);
        let update = server.update(&screen.view(), None, Duration::from_secs(second)).unwrap();
        let mut ended = Vec::new();
        while let Some(message) = server.next_message() {
            messages.push(message.to_vec());
            ended.push(viewer.receive(message).map(Update::Sent));
        }
        assert!(ended.len() >= least_messages, "{codec:?}: {ended:?}");
        assert_eq!(ended.pop(), Some(Some(update)), "{codec:?}");
        let psnr = Difference::between(&screen.view(), &viewer.output.view()).unwrap().psnr();
        assert!(psnr > 36.0, "{codec:?}: {psnr} dB");
    }
    let sent: usize = messages.iter().map(Vec::len).sum();
    assert_eq!(server.statistics().message_bytes, sent as u64);
    messages
}

#[test]
fn the_parts_make_the_picture_and_are_the_same_on_any_number_of_threads() {
    let (plain, thin) = (CapabilityFlags::NONE, CapabilityFlags::THIN_CLIENT);
    for (codec, flags) in [
        (Codec::RemoteFx, plain),
        (Codec::Progressive, plain),
        (Codec::Auto, plain),
        (Codec::Auto, thin),
    ] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| messages(codec, flags))
        });
        assert!(one == three, "{codec:?}");
    }
}
