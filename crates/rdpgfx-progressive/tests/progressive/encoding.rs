//! The encoder, against the decoder.

use fastrand::Rng;
use rdpgfx_pixels::{
    Color, Difference, ImageBuf, InstructionSet, PixelFormat, Quality, Rect, Size,
};
use rdpgfx_progressive::{Decoder, Encoder, EncoderOptions, Error, Ladder, Rung, Wavelet};
use rdpgfx_testkit::{PictureKind, picture};

const KINDS: [PictureKind; 4] =
    [PictureKind::Photo, PictureKind::Interface, PictureKind::Noise, PictureKind::Flat];

/// An encoder, a decoder, and what each believes is shown.
struct Link {
    encoder: Encoder,
    decoder: Decoder,
    shown: ImageBuf,
    believed: ImageBuf,
}

impl Link {
    fn new(options: EncoderOptions, size: Size) -> Self {
        let shown = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
        Self {
            encoder: Encoder::new(options),
            decoder: Decoder::new(),
            believed: shown.clone(),
            shown,
        }
    }

    fn deliver(&mut self, payload: Vec<u8>) -> Vec<u8> {
        self.decoder.decode(&payload, &mut self.shown.view_mut()).unwrap();
        self.decoder.end_frame();
        self.encoder.reconstruct(&mut self.believed.view_mut());
        payload
    }

    fn encode(&mut self, source: &ImageBuf, damage: Rect) -> Vec<u8> {
        let mut payload = Vec::new();
        self.encoder.encode(&source.view(), &[damage], &mut payload).unwrap();
        self.deliver(payload)
    }

    fn refine(&mut self, within: Rect, budget: usize) -> Vec<u8> {
        let mut payload = Vec::new();
        let tiles = self.encoder.refine(&[within], budget, &mut payload).unwrap();
        assert_eq!(tiles == 0, payload.is_empty());
        assert!(payload.len() <= budget);
        self.deliver(payload)
    }

    fn psnr(&self, source: &ImageBuf) -> f64 {
        Difference::between(&source.view(), &self.shown.view()).unwrap().psnr()
    }
}

fn single_pass(options: EncoderOptions, source: &ImageBuf) -> ImageBuf {
    let mut link =
        Link::new(options.ladder(Ladder::NONE).wavelet(Wavelet::ReduceExtrapolate), source.size());
    link.encode(source, source.size().bounds());
    link.shown
}

fn random_ladder(rng: &mut Rng) -> Ladder {
    let mut bits = [[8; 10]; 3];
    let mut rungs = Vec::new();
    for _ in 0..rng.usize(..5) {
        bits.as_flattened_mut().iter_mut().for_each(|bits| *bits = rng.u8(..=*bits));
        rungs.push(Rung::new(bits));
    }
    rungs.dedup();
    rungs.retain(|rung| *rung != Rung::uniform(0));
    Ladder::new(&rungs).unwrap()
}

#[test]
fn simple_tiles_come_back_close_in_either_wavelet_at_any_size() {
    for (width, height) in [(1, 1), (63, 65), (200, 130)] {
        let source = picture(PictureKind::Photo, Size::new(width, height), 1);
        for wavelet in [Wavelet::Classic, Wavelet::ReduceExtrapolate] {
            let mut link = Link::new(
                EncoderOptions::default().wavelet(wavelet).differences(false),
                source.size(),
            );
            link.encode(&source, source.size().bounds());
            assert!(link.psnr(&source) > 35.0, "{wavelet:?}, {width}x{height}");
            assert_eq!(link.encoder.refinable().count(), 0);
        }
    }
}

#[test]
fn each_pass_is_sharper_and_the_last_equals_a_single_one() {
    let source = picture(PictureKind::Photo, Size::new(200, 130), 1);
    let all = source.size().bounds();
    let mut link = Link::new(EncoderOptions::default().ladder(Ladder::default()), source.size());
    link.encode(&source, all);
    for _ in 0..2 {
        assert_eq!(link.encoder.refinable().map(Rect::area).sum::<u64>(), all.area());
        let before = link.psnr(&source);
        link.refine(all, usize::MAX);
        assert!(link.psnr(&source) > before);
    }
    assert!(link.refine(all, usize::MAX).is_empty());
    assert!(link.shown == single_pass(EncoderOptions::default(), &source));
}

#[test]
fn any_mix_of_passes_keeps_both_sides_in_step_and_converges() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let size = Size::new(rng.u32(1..200), rng.u32(1..140));
        let mut source = picture(KINDS[seed as usize % 4], size, seed);
        let mut options = EncoderOptions::default().wavelet(Wavelet::ReduceExtrapolate);
        let mut link = Link::new(options, size);
        for _ in 0..30 {
            let rect = Rect::new(
                rng.u32(..size.width),
                rng.u32(..size.height),
                rng.u32(1..150),
                rng.u32(1..90),
            );
            match rng.u8(..8) {
                0 => options = options.quality(Quality::new(rng.u8(..=100)).unwrap()),
                1 | 2 => options = options.ladder(random_ladder(&mut rng)),
                3..6 => _ = link.refine(rect, rng.usize(..6000)),
                _ => {
                    let spot = Rect::new(rect.x, rect.y, 9, 9);
                    source.view_mut().fill(spot, Color::rgb(rng.u8(..), rng.u8(..), 0));
                    link.encode(&source, rect);
                }
            }
            link.encoder.set_options(options);
            assert!(link.shown == link.believed, "seed {seed}");
        }
        link.encode(&source, size.bounds());
        while !link.refine(size.bounds(), usize::MAX).is_empty() {}
        assert!(link.shown == single_pass(options, &source), "seed {seed}");
    }
}

#[test]
fn a_small_change_goes_as_a_difference_unless_the_table_changed() {
    let mut source = picture(PictureKind::Noise, Size::new(64, 64), 1);
    let all = source.size().bounds();
    let mut link = Link::new(EncoderOptions::default(), source.size());
    let original = link.encode(&source, all).len();
    source.view_mut().fill(Rect::new(30, 30, 2, 2), Color::BLACK);
    assert!(link.encode(&source, all).len() < original / 10);
    link.encoder.set_options(EncoderOptions::default().quality(Quality::MAX));
    assert!(link.encode(&source, all).len() > original);
    let flat = picture(PictureKind::Flat, source.size(), 1);
    assert!(link.encode(&flat, all).len() < original / 10);
}

#[test]
fn refinement_paints_only_where_it_may() {
    let source = picture(PictureKind::Photo, Size::new(128, 64), 1);
    let mut link = Link::new(
        EncoderOptions::default().ladder(Ladder::new(&[Rung::uniform(3)]).unwrap()),
        source.size(),
    );
    link.encode(&source, source.size().bounds());
    let within = Rect::new(70, 10, 20, 20);
    link.refine(within, usize::MAX);
    assert_eq!((link.encoder.damage(), link.decoder.damage()), (&[within][..], &[within][..]));
    assert_eq!(link.encoder.refinable().collect::<Vec<_>>(), [Rect::new(0, 0, 64, 64)]);
}

#[test]
fn more_rectangles_than_a_region_counts_go_in_several() {
    let source = picture(PictureKind::Flat, Size::new(600, 600), 1);
    let dots: Vec<_> = (0..90_000).map(|at| Rect::new(at % 300 * 2, at / 300 * 2, 1, 1)).collect();
    let (mut link, mut payload) = (Link::new(EncoderOptions::default(), source.size()), Vec::new());
    link.encoder.encode(&source.view(), &dots, &mut payload).unwrap();
    link.deliver(payload);
    assert!(link.shown == link.believed);
    assert_eq!(
        link.shown.view().rows().flatten().filter(|pixel| pixel[..3] != [0; 3]).count(),
        90_000
    );
}

#[test]
fn output_depends_on_neither_instruction_set_nor_thread_count() {
    let size = Size::new(400, 260);
    let run = |set| {
        let mut link = Link::new(
            EncoderOptions::default().ladder(Ladder::default()).instruction_set(set),
            size,
        );
        link.decoder = Decoder::new().with_instruction_set(set);
        let pass = |seed| {
            [
                link.encode(&picture(PictureKind::Interface, size, seed), size.bounds()),
                link.refine(size.bounds(), 20_000),
            ]
        };
        ([1, 1, 2].map(pass), link.shown)
    };
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let expected = pool(1).install(|| run(InstructionSet::PLAIN));
    for (set, threads) in InstructionSet::available().into_iter().zip(1..).skip(1) {
        assert!(pool(threads).install(|| run(set)) == expected, "{set:?}");
    }
}

#[test]
fn bad_requests_are_refused_and_change_nothing() {
    for rungs in [&[9][..], &[0], &[2, 2], &[1, 2]] {
        let rungs: Vec<_> = rungs.iter().map(|&bits| Rung::uniform(bits)).collect();
        assert!(matches!(Ladder::new(&rungs), Err(Error::BadLadder { .. })), "{rungs:?}");
    }
    let source = picture(PictureKind::Photo, Size::new(64, 64), 1);
    let mut link = Link::new(EncoderOptions::default().ladder(Ladder::default()), source.size());
    let mut payload = link.encode(&source, source.size().bounds());
    let before = payload.clone();
    for size in [Size::new(0, 9), Size::new(32768, 1)] {
        let bad = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
        let result = link.encoder.encode(&bad.view(), &[size.bounds()], &mut payload);
        assert!(matches!(result, Err(Error::UnsupportedSize { .. })));
    }
    assert_eq!((payload, link.encoder.refinable().count()), (before, 1));
}

/// What tells the forms of a tile apart.
#[derive(Debug, PartialEq)]
struct Form {
    extrapolates: bool,
    qualities: u8,
    block_type: u16,
    is_difference: bool,
}

const WBT_TILE_SIMPLE: u16 = 0xCCC5;
const WBT_TILE_UPGRADE: u16 = 0xCCC7;

fn blocks(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let length = u32::from_le_bytes(bytes.get(2..6)?.try_into().unwrap());
        let block = bytes.split_off(..length as usize)?;
        Some((u16::from_le_bytes([block[0], block[1]]), block))
    })
}

fn forms(payload: &[u8]) -> Vec<Form> {
    let regions = blocks(payload).filter(|&(block_type, _)| block_type == 0xCCC4);
    let tiles = regions.flat_map(|(_, region)| {
        let tiles_length = u32::from_le_bytes(region[14..18].try_into().unwrap());
        blocks(&region[region.len() - tiles_length as usize..]).map(|(block_type, tile)| Form {
            extrapolates: region[11] == 1,
            qualities: region[10],
            block_type,
            is_difference: block_type != WBT_TILE_UPGRADE && tile[13] == 1,
        })
    });
    tiles.collect()
}

/// The tiles of a picture, of a small change to it, and of their uneven refinement.
fn forms_with(options: EncoderOptions) -> Vec<Form> {
    let mut source = picture(PictureKind::Noise, Size::new(128, 64), 1);
    let all = source.size().bounds();
    let mut link = Link::new(options, source.size());
    let mut payloads = link.encode(&source, all);
    source.view_mut().fill(Rect::new(30, 30, 2, 2), Color::BLACK);
    payloads.extend(link.encode(&source, all));
    payloads.extend(link.refine(Rect::new(0, 0, 64, 64), usize::MAX));
    (0..4).for_each(|_| payloads.extend(link.refine(all, usize::MAX)));
    assert!(link.shown == link.believed);
    assert_eq!(link.encoder.refinable().count(), 0);
    forms(&payloads)
}

#[test]
fn classic_tiles_are_simple_originals_unless_unproven_forms_are_allowed() {
    let simple = Form {
        extrapolates: false,
        qualities: 0,
        block_type: WBT_TILE_SIMPLE,
        is_difference: false,
    };
    for ladder in [Ladder::NONE, Ladder::default()] {
        let classic = EncoderOptions::default().wavelet(Wavelet::Classic).ladder(ladder);
        assert_eq!(forms_with(classic).iter().filter(|&form| *form == simple).count(), 4);
    }
    let unproven = forms_with(EncoderOptions::default().unproven_forms(true));
    assert!(unproven.contains(&Form { is_difference: true, ..simple }));
    assert!(forms_with(EncoderOptions::default()).iter().all(|form| form.extrapolates));
}

#[test]
fn a_classic_tile_on_a_ladder_is_coarser() {
    let source = picture(PictureKind::Noise, Size::new(64, 64), 1);
    let [full, coarse] = [Ladder::NONE, Ladder::default()].map(|ladder| {
        let options = EncoderOptions::default().wavelet(Wavelet::Classic).ladder(ladder);
        Link::new(options, source.size()).encode(&source, source.size().bounds()).len()
    });
    assert!(coarse < full * 4 / 5, "{coarse} of {full}");
}

#[test]
fn a_region_lists_at_most_one_quality() {
    let ladder = Ladder::new(&[3, 2, 1].map(Rung::uniform)).unwrap();
    let forms = forms_with(EncoderOptions::default().ladder(ladder));
    assert!(forms.iter().any(|form| form.block_type == WBT_TILE_UPGRADE));
    assert!(forms.iter().all(|form| form.qualities <= 1));
}
