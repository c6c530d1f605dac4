//! Our ClearCodec encoder, before FreeRDP's client and ours.

use std::cell::LazyCell;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use rdpgfx_clear::{Encoder, EncoderOptions};
use rdpgfx_pdu::{CodecId, SurfaceFormat};
use rdpgfx_pixels::{Color, ImageBuf, Point, Quality, Rect, Size};
use rdpgfx_testkit::{PictureKind, picture};

use super::clients::{Clients, screens, sizes, worst_of};
use super::coverage;
use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::recorder::bitmap;
use crate::streams::file_size;
use crate::tolerance::Distance;

/// MS-RDPEGFX 3.3.1.9 to 3.3.1.11.
const GLYPH_SLOTS: usize = 4000;
const VBAR_SLOTS: usize = 32_768;
/// NSCodec at the default quality.
const LOSSY: Distance = Distance::psnr(40.0);

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    let screens = screens(corpus)?;
    let sizes = LazyCell::new(sizes);
    for (name, link, is_lossy) in [
        ("lossless", Link::lossless as fn() -> _, false),
        ("unproven-forms", Link::unproven, false),
        ("nscodec", Link::lossy, true),
    ] {
        let stream = |pictures| {
            let mut link = link()?;
            let worst =
                worst_of(pictures, |source| link.send(source.size(), source, Point::ORIGIN))?;
            ensure!((link.coverage.subcodecs[1] > 0) == is_lossy, "NSCodec: {:?}", link.coverage);
            ensure!(link.coverage.vbar_hits > 0, "no V-bar was reused");
            Ok(format!("{worst}; {}", link.figures()))
        };
        checks.check(&format!("encode/clear/{name}/screens"), || stream(&screens));
        checks.check(&format!("encode/clear/{name}/sizes"), || stream(&sizes));
    }
    checks.check("encode/clear/vbars-wrap", || text(None));
    checks.check("encode/clear/cache-reset", || text(Some(37)));
    checks.check("encode/clear/glyphs-wrap", glyphs);
    checks.check("encode/clear/bytes/explorer", || {
        const NAME: &str = "screens/explorer/frame-000003.png";
        let source = corpus.picture(NAME);
        let mut link = Link::lossless()?;
        link.send(source.size(), &source, Point::ORIGIN)?;
        let gfx = file_size(link.clients.messages());
        let png = corpus.bytes(NAME).len();
        ensure!(gfx < png, "the .gfx has {gfx} bytes, and the PNG {png}");
        Ok(format!("{gfx} bytes as .gfx, {png} as PNG; {}", link.figures()))
    });
    Ok(())
}

/// An encoder, and the clients that it feeds.
struct Link {
    encoder: Encoder,
    clients: Clients,
    floor: Distance,
    coverage: coverage::Clear,
    bytes: usize,
}

impl Link {
    fn new(options: EncoderOptions, apart: Distance, floor: Distance) -> Result<Self> {
        let encoder = Encoder::new(options);
        let clients = Clients::new(SurfaceFormat::Xrgb, apart)?;
        Ok(Self { encoder, clients, floor, coverage: coverage::Clear::default(), bytes: 0 })
    }

    fn lossless() -> Result<Self> {
        Self::new(EncoderOptions::default(), Distance::EXACT, Distance::EXACT)
    }

    fn unproven() -> Result<Self> {
        Self::new(EncoderOptions::default().unproven_forms(true), Distance::EXACT, Distance::EXACT)
    }

    fn lossy() -> Result<Self> {
        Self::new(EncoderOptions::default().nscodec(Quality::DEFAULT), Distance::levels(1), LOSSY)
    }

    /// Paints `source` at `to`, on a surface of `size`.
    fn send(&mut self, size: Size, source: &ImageBuf, to: Point) -> Result<Distance> {
        let rect = source.size().bounds().offset_by(to);
        let mut payload = Vec::new();
        self.encoder.encode(&source.view(), &mut payload)?;
        self.coverage.add(&payload)?;
        self.bytes += payload.len();
        let shown = self.clients.show(size, bitmap(CodecId::ClearCodec, rect, &payload))?;
        Distance::between(&shown.crop(rect)?, &source.view())?.within(self.floor)
    }

    fn figures(&self) -> String {
        format!(
            "{} payloads of {} bytes, {:?}",
            self.clients.messages().len(),
            self.bytes,
            self.coverage
        )
    }
}

/// Lines of many-coloured letters: new ones, recent ones, and ones that the caches may have lost.
fn page(number: u64, rng: &mut Rng) -> ImageBuf {
    const NEW_LETTERS: u64 = 24;
    let mut page = picture(PictureKind::Flat, Size::new(512, 80), number / 3 % 2);
    let newest = (number + 1) * NEW_LETTERS;
    for (top, left) in (0..4).flat_map(|line| (0..50).map(move |at| (4 + line * 19, 4 + at * 10))) {
        let oldest = if rng.u8(..8) == 0 { 0 } else { newest.saturating_sub(2 * NEW_LETTERS) };
        let letter = &mut Rng::with_seed(rng.u64(oldest..newest));
        for x in left..left + 8 {
            for y in top + letter.u32(..4)..top + letter.u32(7..12) {
                let ink = Color::rgb(letter.u8(..), letter.u8(..), letter.u8(..));
                page.view_mut().fill(Rect::new(x, y, 1, 1), ink);
            }
        }
    }
    page
}

/// Enough pages to wrap the sequence number and, without resets, both V-bar stores twice.
fn text(reset_every: Option<u64>) -> Result<String> {
    let mut link = Link::lossless()?;
    let rng = &mut Rng::with_seed(1);
    for number in 0..600 {
        if reset_every.is_some_and(|pages| number % pages == pages - 1) {
            link.encoder.reset_caches();
        }
        let page = page(number, rng);
        link.send(page.size(), &page, Point::ORIGIN).with_context(|| format!("page {number}"))?;
    }
    // A short miss fills a slot of each store.
    let coverage::Clear { resets, vbar_hits, short_hits, short_misses, .. } = link.coverage;
    let is_reached =
        reset_every.map_or(short_misses > 2 * VBAR_SLOTS, |pages| resets as u64 >= 600 / pages);
    ensure!(is_reached && vbar_hits > 0 && short_hits > 0, "too little: {}", link.figures());
    Ok(link.figures())
}

/// Small bitmaps, of which some come again: soon, or after their slots may have been reused.
fn glyphs() -> Result<String> {
    let mut link = Link::lossless()?;
    let rng = &mut Rng::with_seed(1);
    for number in 0..18_000_u64 {
        let seed = match rng.u8(..6) {
            0 => rng.u64(..=number),
            1 => number.saturating_sub(rng.u64(..20)),
            _ => number,
        };
        let shape = &mut Rng::with_seed(seed);
        let size = Size::new(shape.u32(1..=32), shape.u32(1..=32));
        let glyph = picture(PictureKind::ALL[shape.usize(..3)], size, seed);
        if number % 5000 == 4999 {
            link.encoder.reset_caches();
        }
        let to = Point::new(rng.u32(..16), rng.u32(..16));
        link.send(Size::new(48, 48), &glyph, to)
            .with_context(|| format!("bitmap {number}, {size}"))?;
    }
    let coverage::Clear { glyph_stores, glyph_hits, .. } = link.coverage;
    ensure!(glyph_stores > 2 * GLYPH_SLOTS && glyph_hits > 0, "too little: {}", link.figures());
    Ok(link.figures())
}
