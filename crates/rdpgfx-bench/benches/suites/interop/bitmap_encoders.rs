//! Our encoders of single bitmaps, decoded by FreeRDP and by us.

use std::cell::LazyCell;

use anyhow::{Context, Result, ensure};
use rdpgfx_bitmap::{ColorLoss, RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx_pdu::{CodecId, SurfaceFormat};
use rdpgfx_pixels::{Color, ImageBuf, PixelFormat};

use super::bitmap::{compare, decode, with_varied_alpha};
use super::clients::{Clients, Pictures, screens, sizes, worst_of};
use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::peers::freerdp::bitmap::Encoding;
use crate::peers::{BitmapCodec, PALETTE, freerdp, ours};
use crate::recorder::bitmap;
use crate::tolerance::Distance;

/// Colour loss, and subsampling.
type Chroma = (u8, bool);

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    let screens = screens(corpus)?;
    let sizes = LazyCell::new(sizes);
    let mut check = |name: &str, check: &dyn Fn(&Pictures) -> Result<String>| {
        checks.check(&format!("encode/{name}/screens"), || check(&screens));
        checks.check(&format!("encode/{name}/sizes"), || check(&sizes));
    };
    for (coding, rle) in [("raw", false), ("rle", true)] {
        for (planes, alpha) in [("", false), ("-alpha", true)] {
            check(&format!("planar/{coding}{planes}"), &|pictures| {
                planar(pictures, rle, alpha, None)
            });
        }
        for chroma @ (loss, subsampling) in [(1, false), (3, true), (7, false)] {
            let name = format!(
                "planar/{coding}-loss{loss}{}",
                if subsampling { "-subsampled" } else { "" }
            );
            check(&name, &|pictures| planar(pictures, rle, false, Some(chroma)));
        }
    }
    check("planar/rle-alpha-loss2", &ycocg_with_alpha);
    for chroma @ (loss, subsampling) in [(1, false), (2, true), (3, false), (7, true)] {
        let name = format!("nsc/loss{loss}{}", if subsampling { "-subsampled" } else { "" });
        check(&name, &|pictures| nscodec(pictures, chroma));
    }
    use rle::Depth::{Bits8, Bits15, Bits16, Bits24};
    for (bits, depth) in [(8, Bits8), (15, Bits15), (16, Bits16), (24, Bits24)] {
        check(&format!("interleaved/{bits}"), &|pictures| interleaved(pictures, bits, depth));
    }
    check("pipeline", &pipeline);
    checks.check("encode/planar/bytes", || planar_bytes(&screens));
    Ok(())
}

/// FreeRDP's decoding, once it has been held to ours.
fn decoded(codec: BitmapCodec, payload: &[u8], source: &ImageBuf) -> Result<ImageBuf> {
    let theirs = decode(freerdp::bitmap::Decoder::new(codec, source.size())?, payload, source)?;
    let ours = decode(ours::bitmap::Decoder::new(codec)?, payload, source)?;
    compare(codec, &ours, &theirs).context("the decoders differ")?;
    Ok(theirs)
}

/// Dropping bits of Co and Cg moves a colour by less than a step of each, and rounding.
/// Subsampling can do anything to a pixel, so there the decoders' agreement is the close check.
fn chroma_bound((loss, subsampling): Chroma) -> Distance {
    if subsampling {
        Distance::psnr(6.0)
    } else {
        Distance::levels((2_u8 << (loss - 1)).saturating_mul(2).saturating_add(2))
    }
}

fn planar(pictures: &Pictures, rle: bool, alpha: bool, chroma: Option<Chroma>) -> Result<String> {
    let mut options = planar::EncoderOptions::default().rle(rle).alpha(alpha);
    if let Some((loss, subsampling)) = chroma {
        options = options.color_loss(ColorLoss::new(loss)?).subsampling(subsampling);
    }
    let mut encoder = planar::Encoder::new(options);
    let mut count = 0;
    let format = if alpha { PixelFormat::Bgra } else { PixelFormat::Bgrx };
    worst_of(pictures, |source| {
        let source = with_varied_alpha(ImageBuf::copy_of(&source.view(), format)?);
        count += 1;
        let bottom_up = count % 3 == 0;
        let mut payload = Vec::new();
        let order = if bottom_up { RowOrder::BottomUp } else { RowOrder::TopDown };
        encoder.encode(&source.view(), order, &mut payload)?;
        let shown = decoded(BitmapCodec::Planar { bottom_up }, &payload, &source)?;
        ensure!(!alpha || alphas(&shown).eq(alphas(&source)), "the alpha differs");
        Distance::between(&shown.view(), &source.view())?
            .within(chroma.map_or(Distance::EXACT, chroma_bound))
    })
}

fn alphas(picture: &ImageBuf) -> impl Iterator<Item = u8> {
    picture.view().rows().flatten().map(|pixel| pixel[3])
}

fn nscodec(pictures: &Pictures, chroma @ (loss, subsampling): Chroma) -> Result<String> {
    let mut encoder = nsc::Encoder::new(
        nsc::EncoderOptions::default().color_loss(ColorLoss::new(loss)?).subsampling(subsampling),
    );
    worst_of(pictures, |source| {
        let mut payload = Vec::new();
        encoder.encode(&source.view(), RowOrder::BottomUp, &mut payload)?;
        let shown = decoded(BitmapCodec::Nsc { bottom_up: true }, &payload, source)?;
        Distance::between(&shown.view(), &source.view())?.within(chroma_bound(chroma))
    })
}

fn interleaved(pictures: &Pictures, bits: u32, depth: rle::Depth) -> Result<String> {
    let palette = PALETTE.map(|[red, green, blue]| Color::rgb(red, green, blue));
    let mut encoder = rle::Encoder::new();
    encoder.set_palette(&palette);
    worst_of(pictures, |source| {
        let mut source = source.clone();
        let mut payload = Vec::new();
        if bits == 8 {
            for pixel in source.view_mut().rows_mut().flatten() {
                *pixel = PixelFormat::Bgrx.pack(palette[usize::from(pixel[1])]);
            }
        }
        encoder.encode(&source.view(), depth, RowOrder::BottomUp, &mut payload)?;
        let shown = decoded(BitmapCodec::Interleaved { bits }, &payload, &source)?;
        let bound = if matches!(bits, 15 | 16) { Distance::levels(7) } else { Distance::EXACT };
        Distance::between(&shown.view(), &source.view())?.within(bound)
    })
}

/// Uncompressed, Alpha and Planar, through the whole clients.
fn pipeline(pictures: &Pictures) -> Result<String> {
    let mut clients = Clients::new(SurfaceFormat::Argb, Distance::EXACT)?;
    let mut encoder = planar::Encoder::new(planar::EncoderOptions::default());
    worst_of(pictures, |source| {
        let size = source.size();
        let mut inverse = source.clone();
        inverse
            .view_mut()
            .rows_mut()
            .flatten()
            .for_each(|pixel| *pixel = pixel.map(|level| !level));
        let mut show = |codec, payload: &[u8], expected: &ImageBuf| {
            let shown = clients.show(size, bitmap(codec, size.bounds(), payload))?;
            Distance::between(&shown, &expected.view())?
                .within(Distance::EXACT)
                .context(codec.name())
        };
        let [mut plain, mut planes, mut opacity] = [const { Vec::new() }; 3];
        uncompressed::encode(&inverse.view(), RowOrder::TopDown, &mut plain)?;
        show(CodecId::Uncompressed, &plain, &inverse)?;
        encoder.encode(&source.view(), RowOrder::TopDown, &mut planes)?;
        show(CodecId::Planar, &planes, source)?;

        // Green as alpha has the picture's runs: none in noise, and very long ones when flat.
        let mut veiled = ImageBuf::copy_of(&source.view(), PixelFormat::Bgra)?;
        veiled.view_mut().rows_mut().flatten().for_each(|pixel| pixel[3] = pixel[1]);
        alpha::encode(&veiled.view(), &mut opacity)?;
        let distance = show(CodecId::Alpha, &opacity, source)?;
        let surface = clients.surface()?.crop(size.bounds())?;
        ensure!(surface.rows().eq(veiled.view().rows()), "FreeRDP's surface has other alpha");
        Ok(distance)
    })
}

/// Clients disagree on the order of red and blue in this form, so asking for it gives RGB planes.
fn ycocg_with_alpha(pictures: &Pictures) -> Result<String> {
    let mut clients = Clients::new(SurfaceFormat::Xrgb, Distance::EXACT)?;
    let options = planar::EncoderOptions::default().alpha(true).color_loss(ColorLoss::new(2)?);
    let mut encoder = planar::Encoder::new(options);
    worst_of(pictures, |source| {
        let size = source.size();
        let mut payload = Vec::new();
        encoder.encode(&source.view(), RowOrder::TopDown, &mut payload)?;
        let shown = clients.show(size, bitmap(CodecId::Planar, size.bounds(), &payload))?;
        Distance::between(&shown, &source.view())?.within(Distance::EXACT)
    })
}

fn planar_bytes(screens: &Pictures) -> Result<String> {
    let mut encoder = planar::Encoder::new(planar::EncoderOptions::default());
    let mut least = f64::INFINITY;
    let mut most = 0.0_f64;
    for (source, name) in screens {
        let mut payload = Vec::new();
        encoder.encode(&source.view(), RowOrder::TopDown, &mut payload)?;
        let theirs = Encoding::Planar { rle: true, bottom_up: false }.encode(source)?.len();
        ensure!(payload.len() <= theirs, "{name}: {} bytes, FreeRDP {theirs}", payload.len());
        let ratio = payload.len() as f64 / theirs as f64;
        least = least.min(ratio);
        most = most.max(ratio);
    }
    Ok(format!("{least:.4} to {most:.4} of FreeRDP's on {} screens", screens.len()))
}
