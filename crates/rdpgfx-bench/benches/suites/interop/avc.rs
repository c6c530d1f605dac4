//! H.264: both clients play Microsoft's streams and ours, and are held against the source pictures.

use anyhow::{Context, Result, ensure};
use rdpgfx_avc::{Codec, Encoder, EncoderOptions, openh264};
use rdpgfx_pdu::CodecId;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Point, Rect, Size};

use super::client::references;
use crate::harness::{Checks, Threads};
use crate::inputs::Corpus;
use crate::peers::{Play, freerdp, ours};
use crate::recorder::{Recorder, bitmap};
use crate::tolerance::Distance;

const HALF_CHROMA: f64 = 37.5;
const FULL_CHROMA: f64 = 41.0;
/// Each stream, its source pictures, the frames that complete one, and the least mean PSNR.
const STREAMS: [(&str, &str, usize, f64); 6] = [
    ("avc420-base", "win8/", 1, HALF_CHROMA),
    ("avc420-main-cabac", "win8/", 1, HALF_CHROMA),
    ("avc444-luma-only", "win8/", 1, HALF_CHROMA),
    ("avc444-together", "win8/", 1, FULL_CHROMA),
    ("avc444-separated", "win8/", 2, FULL_CHROMA),
    ("avc444v2", "explorer/", 1, FULL_CHROMA),
];
const CODECS: [(&str, Codec, CodecId); 3] = [
    ("avc420", Codec::Avc420, CodecId::Avc420),
    ("avc444", Codec::Avc444, CodecId::Avc444),
    ("avc444v2", Codec::Avc444v2, CodecId::Avc444v2),
];
/// The least mean PSNR of our encodings, in either client.
const ENCODED: f64 = 33.0;
/// For AVC420 on patchworks of coloured screens, where halving the chroma costs more.
const ENCODED_HALF_CHROMA: f64 = 30.0;
/// Between them, odd sides and widths that round up differently to 16 and to 32.
const SIZES: [Size; 4] =
    [Size::new(802, 601), Size::new(801, 600), Size::new(784, 592), Size::new(333, 77)];

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    for (name, screens, step, least) in STREAMS {
        checks.check(&format!("avc/sources/{name}"), || {
            let messages = corpus.records(&format!("h264/{name}.gfx"))?;
            let sources = pictures(corpus, screens)?;
            let ours = mean_psnr(ours::client::Client::new(), &messages, &sources, step)?;
            ensure!(ours >= least, "mean {ours:.2} dB, below {least}");
            // FreeRDP refuses the destRect of one PDU in `avc444-separated`.
            let client = freerdp::client::Client::new(Threads::One)?;
            Ok(match mean_psnr(client, &messages, &sources, step) {
                Ok(freerdp) => Means { ours, freerdp }.to_string(),
                Err(error) => format!("mean {ours:.2} dB in rdpgfx; {error:#}"),
            })
        });
    }
    checks.check("avc/references/avc444-server-manager", || {
        let folder = "h264/avc444-server-manager";
        let messages = corpus.records(&format!("{folder}.gfx"))?;
        references(ours::client::Client::new(), &messages, corpus, folder, Distance::psnr(30.0))
    });
    for (name, codec, id) in CODECS {
        let mut check = |case: &str, least: f64, frames: &dyn Fn() -> Result<Vec<Frame>>| {
            checks.check(&format!("avc/encode/{name}/{case}"), || {
                let (means, bytes) = encode_and_play(codec, id, frames()?)?;
                ensure!(means.ours.min(means.freerdp) >= least, "{means}, below {least}");
                Ok(format!("{bytes} bytes; {means}"))
            });
        };
        let least = if codec == Codec::Avc420 { ENCODED_HALF_CHROMA } else { ENCODED };
        check("win8", ENCODED, &|| win8(corpus));
        for size in SIZES {
            check(&size.to_string(), least, &|| resized(corpus, &[size; 3]));
        }
        check("resize", least, &|| resized(corpus, &[0, 0, 3, 3, 2].map(|index| SIZES[index])));
        check("damage", least, &|| patched(corpus));
    }
    checks.check("avc/encode/full-chroma-gains", || {
        let mean = |(_, codec, id)| anyhow::Ok(encode_and_play(codec, id, win8(corpus)?)?.0.ours);
        let [half, first, second] = CODECS.map(mean);
        let half = half?;
        let first = first?;
        let second = second?;
        let figures = format!("AVC420 {half:.2}, AVC444 {first:.2}, AVC444v2 {second:.2} dB");
        ensure!(first.min(second) > half, "{figures}");
        Ok(figures)
    });
    Ok(())
}

/// A picture, and what has changed since the one before.
struct Frame {
    picture: ImageBuf,
    damage: Vec<Rect>,
}

impl Frame {
    fn whole(picture: ImageBuf) -> Self {
        Self { damage: vec![picture.size().bounds()], picture }
    }
}

fn pictures(corpus: &Corpus, prefix: &str) -> Result<Vec<ImageBuf>> {
    Ok(corpus.screen_names(prefix)?.iter().map(|name| corpus.screen(name)).collect())
}

fn win8(corpus: &Corpus) -> Result<Vec<Frame>> {
    Ok(pictures(corpus, "win8/")?.into_iter().map(Frame::whole).collect())
}

/// A frame of each size, tiled with a screen of its own.
fn resized(corpus: &Corpus, sizes: &[Size]) -> Result<Vec<Frame>> {
    let tile = |(screen, &size): (&ImageBuf, &Size)| {
        let mut picture = ImageBuf::new(size, PixelFormat::Bgrx)?;
        for y in (0..size.height).step_by(screen.size().height as usize) {
            for x in (0..size.width).step_by(screen.size().width as usize) {
                picture.view_mut().copy_from(&screen.view(), Point::new(x, y));
            }
        }
        Ok(Frame::whole(picture))
    };
    pictures(corpus, "win8/")?.iter().rev().zip(sizes).map(tile).collect()
}

/// Parts of a second screen replace the first, at odd places and at the far edges.
fn patched(corpus: &Corpus) -> Result<Vec<Frame>> {
    let mut frames = resized(corpus, &[SIZES[0]; 6])?;
    let other = frames.pop().context("too few screens")?.picture;
    frames.truncate(1);
    let mut picture = frames[0].picture.clone();
    for damage in [
        vec![Rect::new(33, 17, 201, 99)],
        vec![Rect::new(701, 490, 101, 111), Rect::new(0, 300, 64, 64)],
        vec![Rect::new(411, 3, 1, 1), Rect::new(130, 70, 420, 301)],
    ] {
        for &rect in &damage {
            picture.view_mut().copy_from(&other.view().crop(rect)?, rect.origin());
        }
        frames.push(Frame { picture: picture.clone(), damage });
    }
    Ok(frames)
}

/// Gives the bytes of the payloads too.
fn encode_and_play(codec: Codec, id: CodecId, frames: Vec<Frame>) -> Result<(Means, usize)> {
    let options = EncoderOptions::default().codec(codec);
    let mut encoder = Encoder::new(Box::new(openh264::Encoder::new()?), options);
    let mut recorder = Recorder::new();
    let mut bytes = 0;
    for Frame { picture, damage } in &frames {
        let mut payload = Vec::new();
        encoder.encode(&picture.view(), damage, &mut payload)?;
        let surface_size = codec.surface_size(picture.size());
        recorder.frame(surface_size, &[bitmap(id, encoder.dest_rect(), &payload)])?;
        bytes += payload.len();
    }
    let sources: Vec<_> = frames.into_iter().map(|frame| frame.picture).collect();
    let messages = recorder.into_messages();
    let peer = freerdp::client::Client::new(Threads::One)?;
    let ours = mean_psnr(ours::client::Client::new(), &messages, &sources, 1).context("rdpgfx")?;
    Ok((Means { ours, freerdp: mean_psnr(peer, &messages, &sources, 1)? }, bytes))
}

/// Each client's mean PSNR against the source pictures.
struct Means {
    ours: f64,
    freerdp: f64,
}

impl std::fmt::Display for Means {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "mean {:.2} dB in rdpgfx, {:.2} dB in FreeRDP", self.ours, self.freerdp)
    }
}

/// Every `step`th frame is compared with the next source. AVC444v2's surface may be wider.
fn mean_psnr(
    mut client: impl Play,
    messages: &[Vec<u8>],
    sources: &[ImageBuf],
    step: usize,
) -> Result<f64> {
    let mut frames = 0;
    let mut sum = 0.0;
    client.play(messages, &mut |frame| {
        frames += 1;
        if frames % step == 0 {
            let source = sources.get(frames / step - 1).context("too many frames")?;
            sum += Distance::between(&frame.crop(source.size().bounds())?, &source.view())?.psnr;
        }
        Ok(())
    })?;
    ensure!(frames == step * sources.len(), "only {frames} frames ended");
    Ok(sum / sources.len() as f64)
}
