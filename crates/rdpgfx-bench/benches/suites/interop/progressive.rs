//! Our Progressive encoder, before FreeRDP's client and ours, which must agree after every pass.

use std::cell::LazyCell;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use rdpgfx_pdu::SurfaceFormat;
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Quality, Rect, Size};
use rdpgfx_progressive::{Encoder, EncoderOptions, Ladder, QuantTable, Rung, Wavelet};
use rdpgfx_testkit::{PictureKind, picture};

use super::bitmap::decode;
use super::clients::{Clients, screens, sizes, worst_of};
use super::coverage::Tiles;
use super::rfx::rect_inside;
use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::peers::BitmapCodec;
use crate::peers::freerdp::bitmap::{Decoder, Encoding};
use crate::recorder::progressive;
use crate::tolerance::Distance;

/// The specification leaves the rounding of the colour conversion open.
const APART: Distance = Distance::levels(2);
/// Floors at the default quality, for screens and for made-up pictures that include noise.
const SCREEN: Distance = Distance::psnr(42.0);
const NOISE: Distance = Distance::psnr(22.0);

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    let screens = screens(corpus)?;
    let sizes = LazyCell::new(sizes);
    let default = extrapolating();
    let classic = default.wavelet(Wavelet::Classic);
    for (name, options) in [
        ("classic", classic),
        ("classic-differences", classic.unproven_forms(true)),
        ("extrapolate", default),
    ] {
        let simple = |pictures, floor| {
            let mut link = Link::new(options)?;
            let worst = worst_of(pictures, |source| {
                link.send(source, &[source.size().bounds()])?;
                Distance::between(&link.clients.output()?, &source.view())?.within(floor)
            })?;
            Ok(format!("{worst}; {}", link.figures()))
        };
        checks.check(&format!("encode/progressive/{name}/screens"), || simple(&screens, SCREEN));
        checks.check(&format!("encode/progressive/{name}/sizes"), || simple(&sizes, NOISE));
    }
    checks.check("encode/progressive/default-ladder/screens", || {
        let mut pair = Pair::new()?;
        let worst =
            worst_of(&screens, |source| pair.climb(source, default, Ladder::default(), 60_000))?;
        Ok(format!("{worst} from one pass; {}", pair.figures()?))
    });
    // The deepest ladders make first passes that overshoot the range of a colour by far.
    for depth in [2, 4, 8] {
        checks.check(&format!("encode/progressive/ladders-to-{depth}-bits/sizes"), || {
            let mut pair = Pair::new()?;
            let rng = &mut Rng::with_seed(1);
            let worst = worst_of(&sizes, |source| {
                pair.climb(
                    source,
                    seeded_tables(rng)?,
                    seeded_ladder(depth, rng)?,
                    rng.usize(1..8000),
                )
            })?;
            Ok(format!("{worst} from one pass; {}", pair.figures()?))
        });
        checks.check(&format!("encode/progressive/ladders-to-{depth}-bits/differences"), || {
            interleaved(depth)
        });
    }
    checks.check("encode/progressive/corners", corners);
    checks.check("encode/progressive/damage", damage);
    for (source, name) in &screens {
        checks.check(&format!("encode/progressive/bytes/{name}"), || bytes_at_equal_psnr(source));
    }
    Ok(())
}

/// An encoder, and the clients that it feeds.
struct Link {
    encoder: Encoder,
    clients: Clients,
    tiles: Tiles,
}

impl Link {
    fn new(options: EncoderOptions) -> Result<Self> {
        let clients = Clients::new(SurfaceFormat::Xrgb, APART)?;
        Ok(Self { encoder: Encoder::new(options), clients, tiles: Tiles::default() })
    }

    fn show(&mut self, size: Size, payload: &[u8]) -> Result<()> {
        self.tiles.add(payload)?;
        self.clients.show(size, progressive(payload)).map(drop)
    }

    fn send(&mut self, source: &ImageBuf, damage: &[Rect]) -> Result<()> {
        let mut payload = Vec::new();
        self.encoder.encode(&source.view(), damage, &mut payload)?;
        self.show(source.size(), &payload).context("a first pass")
    }

    /// Whether any tile fitted the budget.
    fn refine(&mut self, size: Size, within: Rect, budget: usize) -> Result<bool> {
        let mut payload = Vec::new();
        let before = self.tiles.upgrades;
        let tiles = self.encoder.refine(&[within], budget, &mut payload)?;
        ensure!(payload.len() <= budget, "{} bytes for a budget of {budget}", payload.len());
        if !payload.is_empty() {
            self.show(size, &payload).context("an upgrade")?;
        }
        ensure!(self.tiles.upgrades - before == tiles, "the payload lacks its {tiles} tiles");
        Ok(tiles > 0)
    }

    /// Refines to full quality, doubling the budget whenever no tile fits.
    fn finish(&mut self, size: Size, mut budget: usize) -> Result<()> {
        while self.encoder.refinable().next().is_some() {
            if !self.refine(size, size.bounds(), budget)? {
                ensure!(budget < 1 << 20, "no tile fits {budget} bytes");
                budget *= 2;
            }
        }
        Ok(())
    }

    fn figures(&self) -> String {
        let frames = self.clients.messages().len();
        let worst = self.clients.worst;
        format!("{frames} payloads, {:?}; clients apart: {worst}", self.tiles)
    }
}

/// A stream in passes, beside one of original, simple tiles.
struct Pair {
    passes: Link,
    single: Link,
}

impl Pair {
    fn new() -> Result<Self> {
        let link = || Link::new(extrapolating());
        Ok(Self { passes: link()?, single: link()? })
    }

    /// Sends `source` up the whole ladder. FreeRDP must end on exactly its single-pass picture.
    fn climb(
        &mut self,
        source: &ImageBuf,
        options: EncoderOptions,
        ladder: Ladder,
        budget: usize,
    ) -> Result<Distance> {
        self.passes.encoder.set_options(options.ladder(ladder));
        self.passes.send(source, &[source.size().bounds()])?;
        self.settle(source, options, budget)
    }

    fn settle(
        &mut self,
        source: &ImageBuf,
        options: EncoderOptions,
        budget: usize,
    ) -> Result<Distance> {
        self.passes.finish(source.size(), budget)?;
        self.single.encoder.set_options(options.differences(false));
        self.single.send(source, &[source.size().bounds()]).context("in one pass")?;
        let distance =
            Distance::between(&self.passes.clients.output()?, &self.single.clients.output()?)?;
        distance.within(Distance::EXACT).context("fully upgraded, beside one pass")
    }

    fn figures(&self) -> Result<String> {
        ensure!(self.passes.tiles.upgrades > 0, "no tile was upgraded");
        Ok(self.passes.figures())
    }
}

/// The wavelet that passes use, and the one more likely to overflow.
fn extrapolating() -> EncoderOptions {
    EncoderOptions::default().wavelet(Wavelet::ReduceExtrapolate)
}

fn seeded_tables(rng: &mut Rng) -> Result<EncoderOptions> {
    let coarsest = rng.u8(6..=10);
    let mut table = || QuantTable::new([(); 10].map(|()| rng.u8(6..=coarsest)));
    Ok(extrapolating().quant_tables([table()?, table()?, table()?]))
}

/// Each band of each component comes down by steps of its own, some of no bits.
fn seeded_ladder(depth: u8, rng: &mut Rng) -> Result<Ladder> {
    let most = rng.u8(1..=depth);
    let step = rng.u8(1..=4);
    let mut bits = [(); 3].map(|()| [(); 10].map(|()| rng.u8(..=most)));
    let mut rungs = Vec::new();
    for _ in 0..rng.usize(1..=8) {
        rungs.push(Rung::new(bits));
        bits = bits.map(|bands| bands.map(|held| held.saturating_sub(rng.u8(..=step))));
    }
    rungs.dedup();
    rungs.retain(|&rung| rung != Rung::uniform(0));
    Ok(Ladder::new(&rungs)?)
}

/// Small edits land on tiles at every stage of their refinement, while the ladder changes.
fn interleaved(depth: u8) -> Result<String> {
    let mut pair = Pair::new()?;
    for (seed, kind) in (0..48).zip(PictureKind::ALL.into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let size = Size::new(rng.u32(1..260), rng.u32(1..200));
        let mut source = picture(kind, size, seed);
        let options = seeded_tables(rng)?;
        let link = &mut pair.passes;
        link.encoder.set_options(options.ladder(Ladder::default()));
        link.send(&source, &[size.bounds()])?;
        for step in 0..40 {
            let rect = rect_inside(size, rng);
            match rng.u8(..10) {
                0 => {
                    let ladder =
                        if rng.u8(..4) == 0 { Ladder::NONE } else { seeded_ladder(depth, rng)? };
                    link.encoder.set_options(options.ladder(ladder));
                    Ok(())
                }
                1..5 => {
                    let edit =
                        Rect { width: rect.width.min(9), height: rect.height.min(9), ..rect };
                    source.view_mut().fill(edit, Color::rgb(rng.u8(..), rng.u8(..), rng.u8(..)));
                    link.send(&source, &[rect])
                }
                5..7 => link.refine(size, rect, rng.usize(..9000)).map(drop),
                _ => link.refine(size, size.bounds(), rng.usize(..20_000)).map(drop),
            }
            .with_context(|| format!("seed {seed}, step {step}"))?;
        }
        // A tile that was last painted in part is painted whole.
        link.send(&source, &[size.bounds()])
            .and_then(|()| pair.settle(&source, options, 3000))
            .with_context(|| format!("seed {seed}, at the end"))?;
    }
    ensure!(pair.passes.tiles.differences > 0, "no difference tile was sent");
    pair.figures()
}

/// Every black and white pattern in a tile's last 2 by 2 pixels, where extrapolating in both
/// directions gives the largest coefficients.
fn corners() -> Result<String> {
    const SIZE: Size = Size::new(64, 64);
    let mut link = Link::new(extrapolating().differences(false))?;
    let mut source = ImageBuf::new(SIZE, PixelFormat::Bgrx)?;
    let shade = |bit: u32| if bit & 1 == 1 { Color::rgb(255, 255, 255) } else { Color::BLACK };
    for pattern in 0..32 {
        source.view_mut().fill(SIZE.bounds(), shade(pattern >> 4));
        for dot in 0..4 {
            source
                .view_mut()
                .fill(Rect::new(62 + dot % 2, 62 + dot / 2, 1, 1), shade(pattern >> dot));
        }
        link.send(&source, &[SIZE.bounds()])
            .and_then(|()| {
                Distance::between(&link.clients.output()?, &source.view())?.within(SCREEN)
            })
            .with_context(|| format!("pattern {pattern:05b}"))?;
    }
    Ok(link.figures())
}

/// Rectangles that overlap and ignore the tile grid are painted, and nothing else is.
fn damage() -> Result<String> {
    const SIZE: Size = Size::new(401, 299);
    let mut link = Link::new(extrapolating())?;
    let mut expected = ImageBuf::new(SIZE, PixelFormat::Bgrx)?;
    for (seed, kind) in (0..100).zip(PictureKind::ALL.into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let rects: Vec<_> = (0..rng.usize(1..=8)).map(|_| rect_inside(SIZE, rng)).collect();
        let source = picture(kind, SIZE, seed);
        let place = || format!("{kind:?}, seed {seed}");
        link.send(&source, &rects).with_context(place)?;
        let shown = link.clients.output()?;
        for &rect in &rects {
            let part = shown.crop(rect)?;
            Distance::between(&part, &source.view().crop(rect)?)?
                .within(NOISE)
                .with_context(place)?;
            expected.view_mut().copy_from(&part, rect.origin());
        }
        let outside = Distance::between(&shown, &expected.view())?;
        ensure!(outside.levels == 0, "{}: painted outside the damage", place());
    }
    Ok(link.figures())
}

/// Interpolates, in the logarithm of the size, between the two qualities around FreeRDP's PSNR.
fn bytes_at_equal_psnr(source: &ImageBuf) -> Result<String> {
    let measure = |payload: &[u8]| {
        let decoded =
            decode(Decoder::new(BitmapCodec::Progressive, source.size())?, payload, source)?;
        anyhow::Ok((payload.len() as f64, Distance::between(&decoded.view(), &source.view())?.psnr))
    };
    let with = |options: EncoderOptions| {
        // FreeRDP's form: the classic wavelet, which takes fewer bytes for a single picture.
        let mut encoder = Encoder::new(options.wavelet(Wavelet::Classic));
        let mut payload = Vec::new();
        encoder.encode(&source.view(), &[source.size().bounds()], &mut payload)?;
        measure(&payload)
    };
    let ours_at = |quality| with(EncoderOptions::default().quality(Quality::new(quality)?));
    let (theirs, psnr) = measure(&Encoding::Progressive.encode(source)?)?;
    let mut low = Quality::MIN.get();
    let mut high = Quality::MAX.get();
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if ours_at(middle)?.1 < psnr { &mut low } else { &mut high }) = middle;
    }
    let below = ours_at(low)?;
    let above = ours_at(high)?;
    ensure!(above.1 >= psnr, "no quality reaches FreeRDP's {psnr:.2} dB");
    let share = if below.1 < psnr { (psnr - below.1) / (above.1 - below.1) } else { 0.0 };
    let ours = below.0 * (above.0 / below.0).powf(share);
    let figures =
        format!("{ours:.0} bytes at {psnr:.2} dB, {:.3} of FreeRDP's {theirs}", ours / theirs);
    if ours <= theirs {
        return Ok(figures);
    }
    // A picture that has been through RemoteFX before lies on the steps of the example table, and
    // no other table can match that one on it.
    let (bytes, own_psnr) =
        with(EncoderOptions::default().quant_tables([QuantTable::default(); 3]))?;
    let figures = format!("{figures}; with FreeRDP's own table {bytes} bytes at {own_psnr:.2} dB");
    ensure!(bytes <= theirs && own_psnr >= psnr - 0.05, "too large: {figures}");
    Ok(figures)
}
