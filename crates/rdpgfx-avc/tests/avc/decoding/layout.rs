//! Framing, regions and the combination of views, with a codec that does not compress.

use rdpgfx_avc::{BitmapStream, Codec, Decoder, Error, H264Decoder, Yuv420};
use rdpgfx_pixels::{Color, ImageBuf, InstructionSet, PixelFormat, Point, Rect, Size};

use super::{avc444, view};

/// Its access units are a key slice's header and then the planes.
struct Raw(Size);

impl H264Decoder for Raw {
    fn decode(&mut self, data: &[u8], present: &mut dyn FnMut(&Yuv420<'_>)) -> Result<(), Error> {
        let (area, width) = (self.0.area() as usize, self.0.width as usize);
        let (y, chroma) = data[4..].split_at(area);
        let (u, v) = chroma.split_at(area / 4);
        present(&Yuv420::new(self.0, [y, u, v], [width, width / 2, width / 2])?);
        Ok(())
    }

    fn reset(&mut self) {}
}

/// Never zero, so that it holds no start code.
fn noise(size: Size, random: &mut fastrand::Rng) -> Vec<u8> {
    [0, 0, 1, 5].into_iter().chain((0..size.area() * 3 / 2).map(|_| random.u8(1..))).collect()
}

/// The colour at `x`, `y` by the equations of MS-RDPEGFX 3.3.8.3, in floating point.
fn expected(codec: Codec, size: Size, views: (&[u8], Option<&[u8]>), x: u32, y: u32) -> [f64; 3] {
    let (width, area) = (size.width, size.area() as u32);
    let read = |unit: &[u8], plane: u32, x: u32, y: u32| {
        let at = if plane == 0 { y * width } else { area * (3 + plane) / 4 + y * width / 2 };
        f64::from(unit[(4 + at + x) as usize])
    };
    let [u, v] = [0, 1].map(|c| {
        let main = read(views.0, 1 + c, x / 2, y / 2);
        let Some(auxiliary) = views.1 else { return main - 128.0 };
        let sent = |x: u32, y: u32| match codec {
            Codec::Avc444 if y % 2 == 1 => read(auxiliary, 0, x, y / 16 * 16 + c * 8 + y % 16 / 2),
            Codec::Avc444 => read(auxiliary, 1 + c, x / 2, y / 2),
            _ if x % 2 == 1 => read(auxiliary, 0, c * width / 2 + x / 2, y),
            _ => read(auxiliary, 1 + x % 4 / 2, c * width / 4 + x / 4, y / 2),
        };
        if (x | y) & 1 == 1 {
            return sent(x, y) - 128.0;
        }
        let others = [sent(x + 1, y), sent(x, y + 1), sent(x + 1, y + 1)];
        let [low, high] = [f64::min, f64::max].map(|pick| others.into_iter().fold(main, pick));
        (4.0 * main - others.iter().sum::<f64>()).clamp(low, high) - 128.0
    });
    let luma = (read(views.0, 0, x, y) + 0.5) * 256.0 / 255.0;
    [403.0 * v, -48.0 * u - 120.0 * v, 475.0 * u].map(|c| (luma + c / 256.0).clamp(0.0, 255.0))
}

fn random_rects(surface: Size, random: &mut fastrand::Rng) -> Vec<Rect> {
    let rect = |_| {
        let (x, y) = (random.u32(..surface.width), random.u32(..surface.height));
        Rect::from_edges(x, y, random.u32(x..=surface.width), random.u32(y..=surface.height))
    };
    (0..3).map(rect).collect()
}

#[test]
fn every_layout_follows_the_equations_on_every_instruction_set() {
    let background = Color::rgba(1, 2, 3, 0xFF);
    for seed in 0..96 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let codec = [Codec::Avc444, Codec::Avc444v2][seed as usize % 2];
        let formats = [PixelFormat::Bgrx, PixelFormat::Bgra, PixelFormat::Rgba];
        let format = formats[seed as usize % 3];
        let background = Color { alpha: if format.has_alpha() { 77 } else { 0xFF }, ..background };
        let surface = Size::new(random.u32(1..140), random.u32(1..70));
        let size =
            Size::new(surface.width.next_multiple_of(16), surface.height.next_multiple_of(16));
        let [old, new, chroma] = [(); 3].map(|()| noise(size, random));
        // Even edges, because two luma pictures share a colour sample across an odd one.
        let even = |r: Rect| Rect::new(r.x & !1, r.y & !1, r.width & !1, r.height & !1);
        let luma_rects: Vec<_> = random_rects(surface, random).into_iter().map(even).collect();
        let chroma_rects = random_rects(surface, random);
        let (luma, auxiliary) = (view(&luma_rects, &new), view(&chroma_rects, &chroma));
        let first = avc444(1, &view(&[surface.bounds()], &old), &[]);
        let together = [avc444(0, &luma, &auxiliary)];
        let apart = [avc444(1, &luma, &[]), avc444(2, &auxiliary, &[])];

        let run = |set, updates: &[Vec<u8>]| {
            let mut decoder = Decoder::new(Box::new(Raw(size))).with_instruction_set(set);
            let mut image = ImageBuf::new(surface, format).unwrap();
            decoder.decode(codec, &first, &mut image.view_mut()).unwrap();
            image.view_mut().fill(surface.bounds(), background);
            for data in updates {
                decoder.decode(codec, data, &mut image.view_mut()).unwrap();
            }
            image
        };
        let plain = run(InstructionSet::PLAIN, &together);
        for set in InstructionSet::available() {
            assert!(run(set, &together).bytes() == plain.bytes(), "seed {seed}, {set:?}");
            assert!(run(set, &apart).bytes() == plain.bytes(), "seed {seed}, {set:?}, apart");
        }
        for (x, y) in (0..surface.height).flat_map(|y| (0..surface.width).map(move |x| (x, y))) {
            let inside = |rects: &[Rect]| rects.iter().any(|r| r.contains(Rect::new(x, y, 1, 1)));
            let pixel = plain.view().pixel(Point::new(x, y)).unwrap();
            assert_eq!(pixel.alpha, background.alpha);
            if !inside(&luma_rects) && !inside(&chroma_rects) {
                assert_eq!(pixel, background, "seed {seed} at {x},{y}");
                continue;
            }
            let main = if inside(&luma_rects) { &new } else { &old };
            let exact =
                expected(codec, size, (main, inside(&chroma_rects).then_some(&chroma)), x, y);
            for (got, exact) in [pixel.red, pixel.green, pixel.blue].into_iter().zip(exact) {
                assert!((f64::from(got) - exact).abs() < 0.55, "seed {seed} at {x},{y}");
            }
        }
    }
}

#[test]
fn rectangles_are_clipped_to_the_surface() {
    let size = Size::new(32, 16);
    let surface = Size::new(27, 11);
    let unit = noise(size, &mut fastrand::Rng::with_seed(3));
    for codec in [Codec::Avc420, Codec::Avc444, Codec::Avc444v2] {
        let run = |rects: &[Rect]| {
            let one = view(rects, &unit);
            let data = if codec == Codec::Avc420 { one } else { avc444(0, &one, &one) };
            let mut image = ImageBuf::new(surface, PixelFormat::Bgrx).unwrap();
            let mut decoder = Decoder::new(Box::new(Raw(size)));
            let damage = decoder.decode(codec, &data, &mut image.view_mut()).unwrap().to_vec();
            (damage, image.into_vec())
        };
        let past = run(&[Rect::new(4, 2, 60_000, 500), Rect::new(27, 0, 5, 5)]);
        assert!(past == run(&[Rect::new(4, 2, 23, 9)]), "{codec:?}");
    }
}

/// Windows splits at half the surface's width rounded up to 32, even in a wider picture.
#[test]
fn avc444v2_is_split_as_windows_or_the_coded_width_says() {
    for (surface_width, coded_width, split) in [(40, 48, 24), (40, 64, 32), (70, 128, 48)] {
        let size = Size::new(coded_width, 16);
        let surface = Size::new(surface_width, 16);
        let flat = |u: u8, v: u8| {
            let halves = |scale: u32| {
                let row = (0..coded_width / scale).map(|x| if x < split / scale { u } else { v });
                row.collect::<Vec<_>>().repeat(16)
            };
            [vec![0, 0, 1, 5], halves(1), halves(2)].concat()
        };
        let quarter = size.area() as usize / 4;
        let main = [vec![0, 0, 1, 5], vec![99; 4 * quarter], vec![60; quarter], vec![190; quarter]];
        let whole = [surface.bounds()];
        let data = avc444(0, &view(&whole, &main.concat()), &view(&whole, &flat(60, 190)));
        let mut image = ImageBuf::new(surface, PixelFormat::Bgrx).unwrap();
        let mut decoder = Decoder::new(Box::new(Raw(size)));
        decoder.decode(Codec::Avc444v2, &data, &mut image.view_mut()).unwrap();
        let pixels = image.bytes().as_chunks::<4>().0;
        assert!(pixels.iter().all(|pixel| *pixel == pixels[0]), "{surface_width}, {coded_width}");
    }
}

#[test]
fn the_metablock_is_read() {
    let data = view(&[Rect::new(1, 2, 3, 4)], b"h264");
    let main = BitmapStream::parse(Codec::Avc420, &data).unwrap().main.unwrap();
    let regions: Vec<_> =
        main.regions().map(|r| (r.rect, r.qp, r.progressive, r.quality)).collect();
    assert_eq!(regions, [(Rect::new(1, 2, 3, 4), 22, true, 100)]);
    assert_eq!(main.h264(), b"h264");
}

#[test]
fn faults_are_named_and_paint_nothing() {
    let size = Size::new(32, 16);
    let unit = noise(size, &mut fastrand::Rng::with_seed(1));
    let fault = |data: &[u8]| {
        let mut decoder = Decoder::new(Box::new(Raw(size)));
        let mut image = ImageBuf::new(Size::new(40, 16), PixelFormat::Bgrx).unwrap();
        let error = decoder.decode(Codec::Avc444, data, &mut image.view_mut()).unwrap_err();
        assert_eq!(decoder.damage(), []);
        error
    };
    let luma = |width, unit| avc444(1, &view(&[Rect::new(0, 0, width, 16)], unit), &[]);
    assert!(matches!(fault(&luma(41, &unit)), Error::WrongPictureSize { offset: 18, .. }));
    assert!(matches!(fault(&luma(32, &[])), Error::MissingPicture { .. }));
    let whole = view(&[size.bounds()], &unit);
    assert!(matches!(fault(&avc444(2, &whole, &[])), Error::ChromaWithoutLuma { .. }));
    assert!(matches!(fault(&avc444(3, &whole, &[])), Error::Field(_)));
    assert!(matches!(fault(&avc444(1, &[0xFF; 4], &[])), Error::Field(_)));
}

#[test]
fn a_sound_main_view_is_painted_although_its_chroma_fails() {
    let size = Size::new(32, 16);
    let main = view(&[size.bounds()], &noise(size, &mut fastrand::Rng::with_seed(2)));
    let broken = avc444(0, &main, &view(&[size.bounds()], &[]));
    let [alone, failed] =
        [(Codec::Avc420, &main), (Codec::Avc444, &broken)].map(|(codec, data)| {
            let mut decoder = Decoder::new(Box::new(Raw(size)));
            let mut image = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
            let outcome = decoder.decode(codec, data, &mut image.view_mut());
            assert_eq!(outcome.is_ok(), codec == Codec::Avc420);
            assert_eq!(decoder.damage(), [size.bounds()]);
            image.into_vec()
        });
    assert_eq!(alone, failed);
}
