//! Whole server streams, in every codec and capability version, at the widths where clients have
//! disagreed. FreeRDP's client and ours are each held against the source pictures.

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{ImageBuf, PixelFormat, Point, Rect, Size};
use rdpgfx_scene::Scene;
use rdpgfx_server::{Capabilities, CapabilityFlags, Codec, Ladder, ServerOptions, Version};

use super::strict::require_no_findings;
use crate::harness::{Checks, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::server::Server;
use crate::peers::{Play, freerdp, ours};
use crate::tolerance::Distance;

/// Rounded up to 16, all but 1366 and 1280 are no multiple of 32. Nor is 1050 one of 16.
const SIZES: [Size; 5] = [
    Size::new(1026, 770),
    Size::new(1280, 720),
    Size::new(1360, 768),
    Size::new(1366, 768),
    Size::new(1680, 1050),
];
/// AVC444v2 that a client splits at the wrong column has about 24 dB.
const LOSSY: Distance = Distance::psnr(34.0);
/// The scene has coloured text, which halved chroma blurs.
const SCENE: Distance = Distance::psnr(30.0);
/// Each codec, a word of its name in the server's statistics, and how close it must come.
const CODECS: [(Codec, &str, Distance); 9] = [
    (Codec::RemoteFx, "RemoteFX", LOSSY),
    (Codec::Progressive, "Progressive", LOSSY),
    (Codec::ClearCodec, "ClearCodec", Distance::EXACT),
    (Codec::ClearWithNsCodec, "ClearCodec", LOSSY),
    (Codec::Planar, "Planar", Distance::EXACT),
    (Codec::Uncompressed, "Uncompressed", Distance::EXACT),
    (Codec::Avc420, "AVC420", LOSSY),
    (Codec::Avc444, "AVC444", LOSSY),
    (Codec::Avc444v2, "AVC444v2", LOSSY),
];
/// Enough for the scene's video to go to H.264.
const SCENE_FRAMES: u32 = 14;

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    let latest = client(Version::V10_7);
    let with_h264 = || ServerOptions::default().openh264();
    for size in SIZES {
        for (codec, name, bound) in CODECS {
            checks.check(&format!("widths/{codec:?}/{size}"), || {
                let mut server = Server::with(with_h264().codec(codec), latest);
                let figures = play(&mut server, &patched(corpus, size)?, bound)?;
                ensure!(server.count(name) > 0, "nothing went as {name}");
                Ok(figures)
            });
        }
        checks.check(&format!("widths/passes/{size}"), || {
            let options = with_h264().codec(Codec::Progressive).ladder(Ladder::default());
            play(&mut Server::with(options, latest), &patched(corpus, size)?, SCENE)
        });
        checks.check(&format!("widths/auto/{size}"), || {
            play(&mut Server::new(), &scene(size)?, SCENE)
        });
        checks.check(&format!("widths/auto-h264/{size}"), || {
            let mut server = Server::with(with_h264(), latest);
            let figures = play(&mut server, &scene(size)?, SCENE)?;
            ensure!(server.count("AVC") > 0, "the video did not go to H.264");
            Ok(figures)
        });
    }
    checks.check("widths/Avc444v2/resize", || {
        let pictures = SIZES.map(|size| patched(corpus, size));
        let pictures = pictures.into_iter().collect::<Result<Vec<_>>>()?.concat();
        play(&mut Server::with(with_h264().codec(Codec::Avc444v2), latest), &pictures, LOSSY)
    });
    for (&version, size) in Version::ALL.iter().zip(SIZES.into_iter().cycle()) {
        let client = client(version);
        checks.check(&format!("versions/{version}/auto-h264/{size}"), || {
            play(&mut Server::with(with_h264(), client), &scene(size)?, SCENE)
        });
        let codec = if client.supports_avc444() { Codec::Avc444v2 } else { Codec::Avc420 };
        if client.supports_avc420() {
            checks.check(&format!("versions/{version}/{codec:?}/{}", SIZES[2]), || {
                let mut server = Server::with(with_h264().codec(codec), client);
                play(&mut server, &patched(corpus, SIZES[2])?, LOSSY)
            });
        }
    }
    Ok(())
}

/// A client with all the H.264 that `version` has.
fn client(version: Version) -> Capabilities {
    Capabilities::new(version, CapabilityFlags::SMALL_CACHE | CapabilityFlags::AVC420_ENABLED)
}

/// A screen tiled to `size`, and then with patches of a photograph inside and at the far corner.
fn patched(corpus: &Corpus, size: Size) -> Result<Vec<ImageBuf>> {
    let screen = corpus.picture("screens/greeter.png");
    let mut first = ImageBuf::new(size, PixelFormat::Bgrx)?;
    for y in (0..size.height).step_by(screen.size().height as usize) {
        for x in (0..size.width).step_by(screen.size().width as usize) {
            first.view_mut().copy_from(&screen.view(), Point::new(x, y));
        }
    }
    let photo = corpus.picture("screens/photo.png");
    let patch = photo.view().crop(Rect::new(100, 100, 301, 203))?;
    let mut second = first.clone();
    for place in [Point::new(133, 71), Point::new(size.width - 301, size.height - 203)] {
        second.view_mut().copy_from(&patch, place);
    }
    Ok(vec![first, second])
}

fn scene(size: Size) -> Result<Vec<ImageBuf>> {
    let scene = Scene::new(size)?;
    let draw = |frame| {
        let mut picture = ImageBuf::new(size, PixelFormat::Bgrx)?;
        scene.draw(frame, &mut picture.view_mut());
        Ok(picture)
    };
    (0..SCENE_FRAMES).map(draw).collect()
}

/// Both clients must be within `bound` of each picture once they have its messages.
fn play(server: &mut Server, pictures: &[ImageBuf], bound: Distance) -> Result<String> {
    let mut ours = ours::client::Client::new();
    let mut theirs = freerdp::client::Client::new(Threads::One)?;
    let mut clients: [(&str, &mut dyn Play, Distance); 2] =
        [("rdpgfx", &mut ours, Distance::EXACT), ("FreeRDP", &mut theirs, Distance::EXACT)];
    let mut stream = Vec::new();
    for (index, picture) in pictures.iter().enumerate() {
        server.show(&picture.view(), None)?;
        let messages = std::mem::take(&mut server.messages);
        for (name, client, worst) in &mut clients {
            let place = || format!("{name}, picture {index}");
            for message in &messages {
                client.receive(message, &mut |_| Ok(())).with_context(place)?;
            }
            let distance = Distance::between(&client.output()?, &picture.view())?;
            *worst = worst.worst(distance.within(bound).with_context(place)?);
        }
        stream.extend(messages);
    }
    require_no_findings(&stream)?;
    let figures = clients.map(|(name, _, worst)| format!("{worst} in {name}"));
    Ok(format!("at worst {}", figures.join(", ")))
}
