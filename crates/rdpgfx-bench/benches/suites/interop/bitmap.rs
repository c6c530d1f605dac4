//! Single bitmaps: the corpus's, and FreeRDP's encodings decoded by both sides.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use rdpgfx_pixels::tile::TileIndex;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Point, Rect, Size};
use rdpgfx_testkit::{PictureKind, picture};

use crate::harness::Checks;
use crate::inputs::Corpus;
use crate::peers::freerdp::bitmap::Encoding;
use crate::peers::{BitmapCodec, Decode, freerdp, ours};
use crate::tolerance::Distance;

const SAMPLES: [(&str, BitmapCodec); 3] = [
    ("planar", BitmapCodec::Planar { bottom_up: false }),
    ("nsc", BitmapCodec::Nsc { bottom_up: true }),
    ("rle16", BitmapCodec::Interleaved { bits: 16 }),
];

const ENCODINGS: [(&str, Encoding, PixelFormat); 13] = [
    ("planar/raw", Encoding::Planar { rle: false, bottom_up: false }, PixelFormat::Bgrx),
    ("planar/rle", Encoding::Planar { rle: true, bottom_up: false }, PixelFormat::Bgrx),
    ("planar/bottom-up", Encoding::Planar { rle: true, bottom_up: true }, PixelFormat::Bgrx),
    ("planar/raw-alpha", Encoding::Planar { rle: false, bottom_up: false }, PixelFormat::Bgra),
    ("planar/rle-alpha", Encoding::Planar { rle: true, bottom_up: false }, PixelFormat::Bgra),
    ("nsc/loss1", Encoding::Nsc { color_loss: 1, subsampling: false }, PixelFormat::Bgrx),
    ("nsc/loss2-alpha", Encoding::Nsc { color_loss: 2, subsampling: false }, PixelFormat::Bgra),
    ("nsc/loss3-subsampled", Encoding::Nsc { color_loss: 3, subsampling: true }, PixelFormat::Bgrx),
    ("nsc/loss7-subsampled", Encoding::Nsc { color_loss: 7, subsampling: true }, PixelFormat::Bgrx),
    ("interleaved/15", Encoding::Interleaved { bits: 15 }, PixelFormat::Bgrx),
    ("interleaved/16", Encoding::Interleaved { bits: 16 }, PixelFormat::Bgrx),
    ("interleaved/24", Encoding::Interleaved { bits: 24 }, PixelFormat::Bgrx),
    ("progressive/simple", Encoding::Progressive, PixelFormat::Bgrx),
];

pub(super) fn suite(checks: &mut Checks, corpus: &Corpus) -> Result<()> {
    for (extension, codec) in SAMPLES {
        for name in corpus.names("bitmaps", &format!(".{extension}"))? {
            checks.check(&format!("bitmap/corpus/{name}.{extension}"), || {
                let payload = corpus.bytes(&format!("bitmaps/{name}.{extension}"));
                sample(codec, &payload, &corpus.picture(&format!("bitmaps/{name}.png")))
            });
        }
    }
    for (name, encoding, format) in ENCODINGS {
        checks.check(&format!("bitmap/{name}/screens"), || {
            let names = corpus.screen_names("")?.into_iter();
            encodings(encoding, format, names.map(|name| (corpus.screen(&name), name)))
        });
        checks.check(&format!("bitmap/{name}/sizes"), || {
            encodings(
                encoding,
                format,
                odd_pictures(if matches!(encoding, Encoding::Interleaved { .. }) { 4 } else { 1 }),
            )
        });
    }
    Ok(())
}

/// Holds two decodings to the corpus's rule for the codec. Alpha is never lossy.
pub(super) fn compare(codec: BitmapCodec, first: &ImageBuf, second: &ImageBuf) -> Result<Distance> {
    let distance = Distance::between(&first.view(), &second.view())?;
    let pixels = || first.view().rows().flatten().zip(second.view().rows().flatten());
    if first.view().format().has_alpha() && second.view().format().has_alpha() {
        ensure!(pixels().all(|(first, second)| first[3] == second[3]), "the alpha differs");
    }
    match codec {
        BitmapCodec::Planar { .. } | BitmapCodec::Interleaved { bits: 8 | 24 } => {
            distance.within(Distance::EXACT)
        }
        BitmapCodec::Nsc { .. } => distance.within(Distance::levels(1)),
        BitmapCodec::Progressive => distance.within(Distance::levels(2)),
        // Decoders widen five or six bits to eight in different ways.
        BitmapCodec::Interleaved { .. } => {
            let top_bits = |pixel: &[u8; 4]| [pixel[0] >> 3, pixel[1] >> 3, pixel[2] >> 3];
            let agree = pixels().all(|(first, second)| top_bits(first) == top_bits(second));
            ensure!(agree, "the top five bits differ: {distance}");
            Ok(distance)
        }
    }
}

pub(super) fn decode(
    mut decoder: impl Decode,
    payload: &[u8],
    like: &ImageBuf,
) -> Result<ImageBuf> {
    let mut frame = ImageBuf::new(like.size(), like.view().format())?;
    decoder.decode(payload, &mut frame, Point::ORIGIN)?;
    Ok(frame)
}

fn sample(codec: BitmapCodec, payload: &[u8], reference: &ImageBuf) -> Result<String> {
    let theirs = freerdp::bitmap::Decoder::new(codec, reference.size())?;
    let theirs =
        compare(codec, &decode(theirs, payload, reference)?, reference).context("FreeRDP")?;
    let ours = ours::bitmap::Decoder::new(codec)?;
    let ours = compare(codec, &decode(ours, payload, reference)?, reference).context("rdpgfx")?;
    Ok(format!("rdpgfx {ours}, FreeRDP {theirs}"))
}

/// FreeRDP's payload for `source`, and its own decoding of that.
fn round_trip(encoding: Encoding, source: &ImageBuf) -> Result<(Vec<u8>, ImageBuf)> {
    let payload = encoding.encode(source)?;
    let decoder = freerdp::bitmap::Decoder::new(encoding.codec(), source.size())?;
    let decoded = decode(decoder, &payload, source)?;
    Ok((payload, decoded))
}

fn encodings(
    encoding: Encoding,
    format: PixelFormat,
    sources: impl Iterator<Item = (ImageBuf, String)>,
) -> Result<String> {
    let mut compared = 0;
    let mut left_out = 0;
    let mut worst = Distance::EXACT;
    for (source, name) in sources {
        for rect in parts(encoding, source.size().bounds()) {
            let place = || format!("{name}, {rect}");
            let part = with_varied_alpha(ImageBuf::copy_of(&source.view().crop(rect)?, format)?);
            let (payload, theirs) = match round_trip(encoding, &part) {
                // Its run-length coder gives up on some tiny or noisy pictures.
                Err(_) if matches!(encoding, Encoding::Planar { rle: true, .. }) => {
                    left_out += 1;
                    continue;
                }
                outcome => outcome.with_context(place)?,
            };
            let codec = encoding.codec();
            let ours = decode(ours::bitmap::Decoder::new(codec)?, &payload, &part);
            let distance = ours.and_then(|ours| compare(codec, &ours, &theirs));
            worst = worst.worst(distance.with_context(place)?);
            compared += 1;
        }
    }
    let figures = match left_out {
        0 => format!("{compared} bitmaps"),
        _ => format!("{compared} bitmaps, without {left_out} that FreeRDP cannot code"),
    };
    ensure!(compared > left_out, "too few to compare: {figures}");
    Ok(format!("{figures}; {worst} from FreeRDP at worst"))
}

/// The largest pieces that the encoder takes.
fn parts(encoding: Encoding, whole: Rect) -> Vec<Rect> {
    match encoding {
        Encoding::Interleaved { .. } => {
            TileIndex::covering(whole).filter_map(|tile| tile.rect().intersection(whole)).collect()
        }
        _ => vec![whole],
    }
}

/// Gives the alpha plane blocks of many values, so that it has both runs and edges.
pub(super) fn with_varied_alpha(mut picture: ImageBuf) -> ImageBuf {
    if picture.view().format().has_alpha() {
        for (y, row) in picture.view_mut().rows_mut().enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                pixel[3] = ((x / 11 + y / 5) * 37 % 256) as u8;
            }
        }
    }
    picture
}

/// Seeded pictures from 1x1 up, whose widths are multiples of `step`.
pub(super) fn odd_pictures(step: u32) -> impl Iterator<Item = (ImageBuf, String)> {
    const EDGES: [u32; 7] = [1, 2, 7, 9, 63, 65, 129];
    let mut rng = Rng::with_seed(1);
    let edges = EDGES.into_iter().flat_map(|width| EDGES.map(|height| (width, height)));
    let seeded = (0..48).map(move |_| (rng.u32(1..300), rng.u32(1..300)));
    (0..).zip(edges.chain(seeded)).flat_map(move |(seed, (width, height))| {
        let size = Size::new(width.next_multiple_of(step), height);
        PictureKind::ALL.map(|kind| (picture(kind, size, seed), format!("{kind:?}, seed {seed}")))
    })
}
