//! RemoteFX: each side decodes what the other encodes.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use rdpgfx_pixels::{ImageBuf, Point, Quality, Rect, Size};
use rdpgfx_rfx::wire::{Block, Blocks};
use rdpgfx_rfx::{Decoder, Encoder, EncoderOptions, Entropy, Mode, QuantTable};
use rdpgfx_testkit::{PictureKind, picture};

use super::decoders::Decoders;
use crate::harness::Implementation::{FreeRdp, IronRdp, Rdpgfx};
use crate::harness::{Checks, Threads};
use crate::inputs::{Corpus, Recording};
use crate::peers::{Encode, freerdp, ironrdp};

/// The specification leaves the rounding of the colour conversion open.
const LEVELS: u8 = 2;
/// Floors at the default quality, for screens and for made-up pictures that include noise.
const SCREEN_PSNR: f64 = 38.0;
const NOISE_PSNR: f64 = 22.0;
/// Beside FreeRDP's encoder. Version 3.34.1 is 0.23 dB ahead on one screen, for 0.8% more bytes.
const MOST_PSNR_LOST: f64 = 0.25;

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    checks.check("rfx/recording/win7-remotefx", || {
        recording(&corpus.remotefx_recording("win7-remotefx")?)
    });
    for (coder, entropy) in [("rlgr1", Entropy::Rlgr1), ("rlgr3", Entropy::Rlgr3)] {
        let options = || EncoderOptions::default().entropy(entropy);
        let ours = || Encoder::new(options());
        let theirs = || freerdp::rfx::Encoder::new(Threads::One, entropy);
        let explorer = || corpus.screen("explorer/frame-000003.png");
        let mut check = |name: &str, check: &dyn Fn() -> Result<String>| {
            checks.check(&format!("rfx/{coder}/{name}"), check);
        };

        for name in corpus.screen_names("")? {
            check(&format!("screens/{name}"), &|| screen(&corpus.screen(&name), ours(), theirs()?));
        }
        check("sizes/ours", &|| odd_sizes(ours()));
        check("sizes/freerdp", &|| odd_sizes(theirs()?));
        check("damage/ours", &|| damage(ours()));
        check("damage/freerdp", &|| damage(theirs()?));
        for folder in ["explorer", "win8"] {
            check(&format!("changes/{folder}"), &|| changes(corpus, folder, ours()));
        }
        check("image-mode", &|| image_mode(&explorer(), options()));
        check("chroma-tables", &|| chroma_tables(&explorer(), &options));
        check("split", &|| split(&explorer(), options()));
        check("qualities/explorer", &|| qualities(&explorer(), &options));
        for kind in PictureKind::ALL {
            let name = format!("qualities/{kind:?}").to_lowercase();
            check(&name, &|| qualities(&picture(kind, Size::new(333, 222), 1), &options));
        }
    }
    Ok(())
}

fn decoders(size: Size) -> Result<Decoders> {
    let mut decoders = Decoders::new(Decoder::new())
        .with(FreeRdp, freerdp::rfx::Decoder::new(Threads::One)?, LEVELS)
        .with(IronRdp, ironrdp::rfx::Decoder::new(), LEVELS);
    decoders.resize(size)?;
    Ok(decoders)
}

/// Encodes `damage` and shows it. Gives the bytes.
fn send(
    encoder: &mut impl Encode,
    source: &ImageBuf,
    damage: &[Rect],
    decoders: &mut Decoders,
) -> Result<Vec<u8>> {
    let mut stream = Vec::new();
    encoder.encode(&source.view(), damage, &mut stream)?;
    decoders.show(&stream, Point::ORIGIN)?;
    Ok(stream)
}

/// A whole picture, sent to new decoders.
struct Sent {
    stream: Vec<u8>,
    /// As FreeRDP decodes it.
    psnr: f64,
    decoders: Decoders,
}

impl Sent {
    fn new(mut encoder: impl Encode, source: &ImageBuf, least_psnr: f64) -> Result<Self> {
        let mut decoders = decoders(source.size())?;
        let stream = send(&mut encoder, source, &[source.size().bounds()], &mut decoders)?;
        Ok(Self { stream, psnr: decoders.psnr(FreeRdp, source, least_psnr)?, decoders })
    }

    fn figures(&self) -> String {
        format!("{} bytes at {:.2} dB", self.stream.len(), self.psnr)
    }
}

fn blocks(stream: &[u8]) -> Result<Vec<Block<'_>>> {
    Ok(Blocks::new(stream).collect::<Result<_, _>>()?)
}

fn recording(recording: &Recording) -> Result<String> {
    let mut decoders = decoders(recording.size)?;
    let mut frames = 0;
    for (index, update) in recording.updates.iter().enumerate() {
        decoders
            .show(&update.message, update.origin)
            .with_context(|| format!("message {index}"))?;
        frames += blocks(&update.message)?.iter().filter(|b| matches!(b, Block::FrameEnd)).count();
    }
    ensure!(frames > 0, "the recording has no frame");
    Ok(format!("{} messages with {frames} RemoteFX frames; {decoders}", recording.updates.len()))
}

fn screen(source: &ImageBuf, ours: Encoder, theirs: impl Encode) -> Result<String> {
    let ours = Sent::new(ours, source, SCREEN_PSNR).context("our stream")?;
    let theirs = Sent::new(theirs, source, SCREEN_PSNR).context("FreeRDP's stream")?;
    let growth = (ours.stream.len() as f64 / theirs.stream.len() as f64 - 1.0) * 100.0;
    let gain = ours.psnr - theirs.psnr;
    let figures = format!("{} ({growth:+.2}%, {gain:+.2} dB beside FreeRDP's)", ours.figures());
    ensure!(growth <= 2.0 && gain >= -MOST_PSNR_LOST, "too large or too coarse: {figures}");
    Ok(format!("{figures}; {}", ours.decoders))
}

/// One stream whose size changes with every frame.
fn odd_sizes(mut encoder: impl Encode) -> Result<String> {
    const EDGES: [u32; 6] = [1, 2, 63, 64, 65, 129];
    let mut rng = Rng::with_seed(1);
    let edges = EDGES.iter().flat_map(|&width| EDGES.map(|height| Size::new(width, height)));
    let seeded = (0..64).map(|_| Size::new(rng.u32(1..300), rng.u32(1..300)));
    let sizes: Vec<_> = edges.chain(seeded).collect();

    let mut decoders = decoders(Size::new(1, 1))?;
    for (seed, &size) in (0..).zip(&sizes) {
        for kind in PictureKind::ALL {
            let source = picture(kind, size, seed);
            let whole = [size.bounds()];
            decoders.resize(size)?;
            send(&mut encoder, &source, &whole, &mut decoders)
                .and_then(|_| decoders.ensure_painted(&source, &whole, NOISE_PSNR))
                .with_context(|| format!("{kind:?}, {size}, seed {seed}"))?;
        }
    }
    Ok(format!("{} sizes; {decoders}", sizes.len()))
}

/// Rectangles that overlap and ignore the tile grid.
fn damage(mut encoder: impl Encode) -> Result<String> {
    const SIZE: Size = Size::new(401, 299);
    const FRAMES: u64 = 100;
    let mut decoders = decoders(SIZE)?;
    for (seed, kind) in (0..FRAMES).zip(PictureKind::ALL.into_iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let rects: Vec<_> = (0..rng.usize(1..=8)).map(|_| rect_inside(SIZE, &mut rng)).collect();
        let source = picture(kind, SIZE, seed);
        decoders.resize(SIZE)?;
        send(&mut encoder, &source, &rects, &mut decoders)
            .and_then(|_| decoders.ensure_painted(&source, &rects, NOISE_PSNR))
            .with_context(|| format!("{kind:?}, seed {seed}, {rects:?}"))?;
    }
    Ok(format!("{FRAMES} frames; {decoders}"))
}

pub(super) fn rect_inside(size: Size, rng: &mut Rng) -> Rect {
    let (x, y) = (rng.u32(..size.width), rng.u32(..size.height));
    Rect::new(x, y, rng.u32(1..=size.width - x), rng.u32(1..=size.height - y))
}

/// A folder of pictures through `encode_changes`, each of them twice.
fn changes(corpus: &Corpus, folder: &str, mut encoder: Encoder) -> Result<String> {
    let names = corpus.screen_names(&format!("{folder}/"))?;
    let sources: Vec<_> = names.iter().map(|name| corpus.screen(name)).collect();
    let mut decoders = decoders(sources[0].size())?;
    let mut changed = Vec::new();
    let mut unchanged = Vec::new();
    for (name, source) in names.iter().zip(&sources) {
        let mut send_changes = |stream: &mut Vec<u8>| {
            stream.clear();
            encoder.encode_changes(&source.view(), stream)?;
            decoders.show(stream, Point::ORIGIN)?;
            decoders.psnr(FreeRdp, source, SCREEN_PSNR)?;
            decoders.frame(Rdpgfx).cloned()
        };
        let first = send_changes(&mut changed).with_context(|| name.clone())?;
        let second = send_changes(&mut unchanged).with_context(|| format!("{name} again"))?;
        let has_tiles =
            |block: &Block<'_>| matches!(block, Block::Tileset(set) if set.tile_count() > 0);
        ensure!(!blocks(&unchanged)?.iter().any(has_tiles), "{name} again sent tiles");
        ensure!(first == second, "{name} again changed the frame");
    }
    Ok(format!("{} pictures, {} bytes when unchanged; {decoders}", names.len(), unchanged.len()))
}

fn image_mode(source: &ImageBuf, options: EncoderOptions) -> Result<String> {
    let mut encoder = Encoder::new(options.mode(Mode::Image));
    let mut decoders = decoders(source.size())?;
    let mut streams = Vec::new();
    for _ in 0..3 {
        decoders.resize(source.size())?;
        streams.extend(send(&mut encoder, source, &[source.size().bounds()], &mut decoders)?);
        decoders.psnr(FreeRdp, source, SCREEN_PSNR)?;
    }
    let says_image = |block: &Block<'_>| matches!(block, Block::Context { mode: Mode::Image, .. });
    ensure!(blocks(&streams)?.iter().any(says_image), "the stream is not in image mode");
    Ok(decoders.to_string())
}

fn chroma_tables(source: &ImageBuf, options: &dyn Fn() -> EncoderOptions) -> Result<String> {
    // No two neighbouring factors are equal, so that a swap of bands shows as well.
    let tables = [
        QuantTable::new([9, 8, 9, 8, 7, 8, 7, 6, 7, 6])?,
        QuantTable::new([11, 10, 8, 10, 9, 7, 9, 8, 6, 7])?,
        QuantTable::new([12, 9, 11, 9, 8, 10, 8, 7, 9, 8])?,
    ];
    let sent = Sent::new(Encoder::new(options().quant_tables(tables)), source, 30.0)?;
    let has_three =
        |block: &Block<'_>| matches!(block, Block::Tileset(set) if set.quant_tables().len() == 3);
    ensure!(blocks(&sent.stream)?.iter().any(has_three), "the stream lacks the three tables");
    Ok(format!("{}; {}", sent.figures(), sent.decoders))
}

fn split(source: &ImageBuf, options: EncoderOptions) -> Result<String> {
    const LIMIT: usize = 16_000;
    let mut encoder = Encoder::new(options.max_message_size(LIMIT));
    let mut decoders = decoders(source.size())?;
    let mut stream = Vec::new();
    let messages = encoder.encode(&source.view(), &[source.size().bounds()], &mut stream)?;
    ensure!(messages.len() > 1, "the frame was not split");
    for range in messages {
        ensure!(range.len() <= LIMIT, "a message has {} bytes", range.len());
        decoders
            .show(&stream[range.clone()], Point::ORIGIN)
            .with_context(|| format!("bytes {range:?}"))?;
    }
    let psnr = decoders.psnr(FreeRdp, source, SCREEN_PSNR)?;
    Ok(format!("{} messages, {psnr:.2} dB; {decoders}", messages.len()))
}

fn qualities(source: &ImageBuf, options: &dyn Fn() -> EncoderOptions) -> Result<String> {
    let send_at = |quality, least_psnr| {
        Sent::new(Encoder::new(options().quality(quality)), source, least_psnr)
            .with_context(|| format!("quality {quality}"))
    };
    let lowest = send_at(Quality::MIN, 10.0)?;
    let highest = send_at(Quality::MAX, SCREEN_PSNR)?;
    let figures = format!("from {} to {}", lowest.figures(), highest.figures());
    let is_ordered = lowest.stream.len() <= highest.stream.len() && lowest.psnr <= highest.psnr;
    ensure!(is_ordered, "quality 0 beats quality 100: {figures}");
    Ok(format!("{figures}; {}", highest.decoders))
}
