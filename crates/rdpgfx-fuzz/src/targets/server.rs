//! The server, fed a client's PDUs. Each message is followed by a picture.

use std::sync::LazyLock;
use std::time::Duration;

use rdpgfx_pdu::*;
use rdpgfx_pixels::{ImageBuf, PixelFormat};
use rdpgfx_server::{Codec, Level, Server, ServerOptions};
use rdpgfx_strict::Checker;

use crate::input::messages;
use crate::raw_video::RawVideo;

pub(crate) const CODECS: [Codec; 10] = [
    Codec::Auto,
    Codec::ClearCodec,
    Codec::Planar,
    Codec::Uncompressed,
    Codec::RemoteFx,
    Codec::Progressive,
    Codec::ClearWithNsCodec,
    Codec::Avc420,
    Codec::Avc444,
    Codec::Avc444v2,
];
const MAX_MESSAGES: usize = 16;
/// A flat picture, stripes, and shading.
static PICTURES: LazyLock<[ImageBuf; 3]> = LazyLock::new(|| {
    let levels: [fn(u32, u32) -> u32; 3] =
        [|_, _| 90, |x, y| x / 3 % 2 * y % 2 * 255, |x, y| x + 2 * y];
    levels.map(|level| {
        let pixels = (0..64).flat_map(|y| (0..64).flat_map(move |x| [level(x, y) as u8; 4]));
        ImageBuf::from_vec(pixels.collect(), Size::new(64, 64), PixelFormat::Bgrx).unwrap()
    })
});

pub(super) fn run(data: &[u8]) {
    let options = ServerOptions::default().compression(Level::Fast);
    let mut server = Server::new(options.h264(|_| Ok(Box::new(RawVideo))));
    let mut checker = Checker::new();
    let steps = messages(data).zip(PICTURES.iter().cycle()).take(MAX_MESSAGES);
    for (second, (message, picture)) in (0..).zip(steps) {
        // A refusal is a fair answer; the picture after it must still go out soundly.
        let _ = server.receive(message);
        server.update(&picture.view(), None, Duration::from_secs(second)).unwrap();
        while let Some(message) = server.next_message() {
            assert_eq!(checker.server_message(message, None), []);
        }
    }
}
