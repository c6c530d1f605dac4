//! The encoder, against the decoder.

use fastrand::Rng;
use rdpgfx_bulk::zgfx;
use rdpgfx_clear::{Decoder, Encoder, EncoderOptions, Error};
use rdpgfx_pixels::{
    Color, Difference, Image, ImageBuf, InstructionSet, PixelFormat, Point, Quality, Rect, Size,
};
use rdpgfx_testkit::{PictureKind, corpus, load_picture, picture};

#[derive(Default)]
struct Link {
    encoder: Encoder,
    decoder: Decoder,
}

impl Link {
    fn carry(&mut self, image: &Image<'_>) -> (Vec<u8>, Difference) {
        let mut out = vec![0xAA];
        self.encoder.encode(image, &mut out).unwrap();
        assert_eq!(out.remove(0), 0xAA);
        let mut shown = paint(image.size(), |_, _| 0x12_3457);
        self.decoder.decode(&out, &mut shown.view_mut()).unwrap();
        let sent = ImageBuf::copy_of(image, PixelFormat::Bgrx).unwrap();
        (out, Difference::between(&sent.view(), &shown.view()).unwrap())
    }

    #[track_caller]
    fn exact(&mut self, image: &ImageBuf) -> Vec<u8> {
        let (payload, difference) = self.carry(&image.view());
        assert_eq!(difference.largest(), 0, "{}", image.size());
        payload
    }
}

fn paint(size: Size, mut color: impl FnMut(u32, u32) -> u32) -> ImageBuf {
    let points = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y)));
    let bytes = points.flat_map(|(x, y)| color(x, y).to_le_bytes()).collect();
    ImageBuf::from_vec(bytes, size, PixelFormat::Bgrx).unwrap()
}

/// One line on white, whose 256 columns all differ, and differ from those of other seeds.
fn line(seed: u64, height: u32) -> ImageBuf {
    let mut rng = Rng::with_seed(seed);
    let ink = [(); 256].map(|()| [(); 4].map(|()| rng.u32(..0xFF_FFFF)));
    paint(Size::new(256, height), |x, y| match y.wrapping_sub(x % 3 * (height - 4) / 2) {
        row @ 0..4 => ink[x as usize][row as usize],
        _ => 0xFF_FFFF,
    })
}

/// The residual, bands and subcodec layers of a payload that is not a glyph.
fn layers(payload: &[u8]) -> [&[u8]; 3] {
    let mut rest = &payload[14..];
    [2, 6, 10].map(|at| {
        let length = u32::from_le_bytes(payload[at..at + 4].try_into().unwrap());
        rest.split_off(..length as usize).unwrap()
    })
}

#[test]
fn seeded_pictures_come_back_exactly_and_never_far_above_raw() {
    let (mut link, mut rng) = (Link::default(), Rng::with_seed(1));
    let formats = [PixelFormat::Bgrx, PixelFormat::Rgba];
    for seed in 0..1200 {
        let limit = [1, 3, 20, 70, 260];
        let [width, height] = [(); 2].map(|()| limit[rng.usize(..5)]).map(|n| rng.u32(1..=n));
        let size = Size::new(width, height);
        let mut whole = picture(PictureKind::ALL[seed % 4], size, seed as u64);
        for _ in 0..rng.u32(..4) {
            let part = Size::new(rng.u32(1..=width), rng.u32(1..=height));
            let at = Point::new(rng.u32(..=width - part.width), rng.u32(..=height - part.height));
            let colors = rng.u32(1..140);
            let part = match rng.usize(..6) {
                4 => paint(part, |_, _| rng.u32(..colors)),
                5 => paint(part, |x, _| x % colors),
                kind => picture(PictureKind::ALL[kind], part, rng.u64(..4)),
            };
            whole.view_mut().copy_from(&part.view(), at);
        }
        let whole = ImageBuf::copy_of(&whole.view(), formats[rng.usize(..2)]).unwrap();
        let rect = Rect::from_edges(rng.u32(..width.min(3)), 0, width, height);
        let (payload, difference) = link.carry(&whole.view().crop(rect).unwrap());
        assert_eq!(difference.largest(), 0, "seed {seed}");
        assert!(payload.len() as u64 <= rect.area() * 4 + 64, "seed {seed}: {}", payload.len());
    }
}

#[test]
fn the_longest_sides_and_several_slabs_come_back_exactly() {
    let mut link = Link::default();
    for size in [Size::new(65535, 70), Size::new(2, 65535)] {
        link.exact(&paint(size, |x, y| if (x / 90 + y / 9) % 7 == 0 { x * y % 5 } else { 9 }));
    }
}

#[test]
fn each_layer_takes_what_suits_it() {
    let (mut link, mut rng, size) = (Link::default(), Rng::with_seed(2), Size::new(64, 48));
    link.encoder.set_options(EncoderOptions::default().unproven_forms(true));
    let flat = link.exact(&paint(size, |_, _| 0x01_0203));
    assert_eq!(layers(&flat), [&[3, 2, 1, 255, 0, 12][..], &[], &[]]);

    let text = link.exact(&line(0, 12));
    assert_eq!(layers(&text).map(<[u8]>::len), [0, 11 + 256 * (2 + 4 * 3), 0]);
    let hits = link.exact(&line(0, 12));
    assert_eq!(layers(&hits).map(<[u8]>::len), [0, 11 + 256 * 2, 0]);
    let short_hits = link.exact(&line(0, 8));
    assert_eq!(layers(&short_hits).map(<[u8]>::len), [0, 11 + 256 * 3, 0]);

    let few_colors = link.exact(&paint(size, |_, _| rng.u32(..9) * 0x01_0101));
    assert_eq!(layers(&few_colors)[2][12..14], [2, 9]);
    let noise = link.exact(&picture(PictureKind::Noise, size, 0));
    assert_eq!(layers(&noise).map(<[u8]>::len), [0, 0, 13 + 64 * 48 * 3]);
}

#[test]
fn nscodec_is_used_only_while_allowed() {
    let (mut link, photo) = (Link::default(), picture(PictureKind::Photo, Size::new(96, 48), 3));
    link.encoder.set_options(EncoderOptions::default().nscodec(Quality::default()));
    let (lossy, difference) = link.carry(&photo.view());
    assert_eq!(layers(&lossy)[2][12], 1);
    assert!(difference.largest() > 0 && difference.psnr() > 30.0);
    link.exact(&picture(PictureKind::Photo, Size::new(32, 32), 3));
    link.encoder.set_options(EncoderOptions::default());
    assert!(link.exact(&photo).len() > lossy.len());
}

#[test]
fn v_bar_caches_wrap_and_reset_in_step() {
    let (mut link, mut rng) = (Link::default(), Rng::with_seed(4));
    for seed in 0..500 {
        if seed == 300 {
            link.encoder.reset_caches();
        }
        let fresh = link.exact(&line(seed, 12));
        assert_eq!((fresh[0], layers(&fresh)[1].len()), (u8::from(seed == 300) * 4, 3595));
        link.exact(&line(seed.saturating_sub(rng.u64(..80)), rng.u32(8..13)));
        assert!(link.exact(&line(seed, 12)).len() < 600);
    }
}

#[test]
fn the_tallest_v_bars_are_found_for_as_long_as_their_slots_last() {
    // 63 columns are too few for a picture, which would stay out of the caches.
    let band = |seed: u32| paint(Size::new(63, 52), |x, y| (seed * 63 + x) << 8 | (y / 13));
    let mut link = Link::default();
    for seed in 0..600 {
        assert!(layers(&link.exact(&band(seed)))[1].len() > 62 * 52 * 3);
        // 250 bands are 15,750 of the 16,384 short V-bars. The index forgets a few of them.
        assert!(link.exact(&band(seed.saturating_sub(250))).len() < 63 * 52, "seed {seed}");
    }
}

#[test]
fn the_cells_of_a_table_are_bands_on_their_own_backgrounds() {
    let mut rng = Rng::with_seed(7);
    let word = [(); 40].map(|()| [(); 4].map(|()| rng.u32(..0xFF_FFFF)));
    let table = paint(Size::new(241, 43), |x, y| match (x % 60, y % 21) {
        (0, _) | (_, 0) => 0xCC_CCCC,
        (left @ 10..50, top) if (6..10).contains(&top.wrapping_sub(left % 3 * 2)) => {
            word[left as usize - 10][top as usize % 4]
        }
        _ if x / 60 == 2 => 0xE0_F0D0,
        _ => 0xFF_FFFF,
    });
    let payload = Link::default().exact(&table);
    let [_, bands, subcodecs] = layers(&payload);
    assert!(subcodecs.is_empty());
    // The word's pixels are sent once. The other seven cells take at most three bytes a column.
    assert!(bands.len() <= 8 * 11 + 40 * (2 + 4 * 3) + 7 * 40 * 3, "{}", bands.len());
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let encode_all = |set| {
        let mut encoder = Encoder::new(EncoderOptions::default().instruction_set(set));
        let mut rng = Rng::with_seed(8);
        let mut out = Vec::new();
        for seed in 0..120 {
            let size = Size::new(rng.u32(1..200), rng.u32(1..70));
            let image = picture(PictureKind::ALL[seed % 4], size, seed as u64);
            encoder.encode(&image.view(), &mut out).unwrap();
        }
        out
    };
    let plain = encode_all(InstructionSet::PLAIN);
    for set in InstructionSet::available() {
        assert!(encode_all(set) == plain, "{set:?}");
    }
}

#[test]
fn glyphs_wrap_in_step() {
    let (mut link, mut rng) = (Link::default(), Rng::with_seed(5));
    // Small glyphs run out of slots, and large ones out of the encoder's memory.
    for (side, count) in [(3, 9000), (31, 1200)] {
        let glyph = |n: u32| paint(Size::new(side, side), |x, _| if x == 1 { n } else { 0 });
        for n in 1..count {
            assert_eq!(link.exact(&glyph(n))[0], 1);
            link.exact(&glyph(rng.u32(1..=n)));
            assert_eq!(link.exact(&glyph(n)).len(), 4);
        }
    }
}

#[test]
fn errors_change_nothing_and_reset_starts_afresh() {
    let first = Link::default().exact(&line(0, 12));
    let (mut link, mut twin) = (Link::default(), Link::default());
    for link in [&mut link, &mut twin] {
        link.exact(&line(1, 12));
        link.encoder.reset_caches();
    }
    for size in [Size::new(0, 4), Size::new(4, 0), Size::new(65536, 1), Size::new(1, 65536)] {
        let (image, mut out) = (ImageBuf::new(size, PixelFormat::Bgrx).unwrap(), vec![7]);
        let result = link.encoder.encode(&image.view(), &mut out);
        assert!(matches!(result, Err(Error::UnsupportedSize { .. })));
        assert_eq!(out, [7]);
    }
    assert_eq!(link.exact(&line(0, 12)), twin.exact(&line(0, 12)));
    link.encoder.reset();
    link.decoder.reset();
    assert_eq!(link.exact(&line(0, 12)), first);
}

#[test]
fn alpha_is_ignored() {
    let mut clear = ImageBuf::new(Size::new(80, 80), PixelFormat::Bgra).unwrap();
    let plain = Link::default().exact(&clear);
    clear.view_mut().fill(Rect::new(3, 3, 9, 9), Color::rgba(0, 0, 0, 99));
    assert_eq!(Link::default().exact(&clear), plain);
}

#[test]
fn a_real_window_is_smaller_than_its_png() {
    let Some(corpus) = corpus() else { return };
    let path = corpus.join("screens/explorer/frame-000003.png");
    let (payload, mut packed) = (Link::default().exact(&load_picture(&path)), Vec::new());
    zgfx::Compressor::new(Default::default()).compress(&payload, &mut packed).unwrap();
    assert!((packed.len() as u64) < path.metadata().unwrap().len());
}

/// The codec and data of each subcodec in `layer`.
fn subcodecs(mut layer: &[u8]) -> Vec<(u8, &[u8])> {
    let mut found = Vec::new();
    while let Some(header) = layer.split_off(..13) {
        let length = u32::from_le_bytes(header[8..12].try_into().unwrap());
        found.push((header[12], layer.split_off(..length as usize).unwrap()));
    }
    found
}

/// Whether Windows' recordings have the form of `payload`, for a bitmap of `size`.
fn is_like_windows(payload: &[u8], size: Size) -> bool {
    let is_glyph = payload[0] & 1 != 0;
    if is_glyph {
        return size.width.max(size.height) <= 32
            && (payload.len() == 4
                || layers(&payload[2..]).map(<[u8]>::is_empty) == [true, false, true]);
    }
    let [residual, bands, rest] = layers(payload);
    residual.is_empty() == bands.is_empty()
        && subcodecs(rest).into_iter().all(|(codec, data)| match codec {
            1 => data[16..18] == [3, 0],
            2 => data[0] <= 63,
            _ => true,
        })
}

#[test]
fn only_the_option_brings_forms_that_windows_does_not_send() {
    let count_unproven = |unproven_forms| {
        let mut link = Link::default();
        let mut rng = Rng::with_seed(6);
        let mut count = 0;
        for seed in 0..300 {
            let quality = Quality::new(rng.u8(..=100)).unwrap();
            let options = EncoderOptions::default().nscodec(quality);
            link.encoder.set_options(options.unproven_forms(unproven_forms));
            let size = Size::new(rng.u32(1..90), rng.u32(1..60));
            let colors = rng.u32(1..128);
            let image = match PictureKind::ALL.get(seed % 5) {
                Some(&kind) => picture(kind, size, seed as u64),
                None => paint(size, |_, _| rng.u32(..colors)),
            };
            count += usize::from(!is_like_windows(&link.carry(&image.view()).0, size));
        }
        count
    };
    assert_eq!(count_unproven(false), 0);
    assert!(count_unproven(true) > 50);
}

#[test]
fn a_long_run_keeps_to_16_bit_lengths() {
    let flat = Link::default().exact(&paint(Size::new(256, 256), |_, _| 0x01_0203));
    assert_eq!(layers(&flat)[0], [3, 2, 1, 255, 254, 255, 3, 2, 1, 2]);
}

#[test]
fn a_proven_size_is_bounded_in_width_height_and_area() {
    let is_proven = |(width, height)| rdpgfx_clear::is_proven_size(Size::new(width, height));
    assert_eq!([(1024, 64), (22, 654), (342, 374)].map(is_proven), [true; 3]);
    assert_eq!([(1025, 1), (1, 655), (343, 374)].map(is_proven), [false; 3]);
}
