use fastrand::Rng;
use rdpgfx_bitmap::RowOrder::{BottomUp, TopDown};
use rdpgfx_bitmap::rle::Depth;
use rdpgfx_bitmap::{ColorLoss, Error, RowOrder, alpha, nsc, planar, rle, uncompressed};
use rdpgfx_pixels::{Color, Image, ImageBuf, InstructionSet, PixelFormat, Rect, Size};
use rdpgfx_testkit::{hex_rows, vector_bytes, vector_numbers};

use crate::support::{BACKDROP, Codec, FORMATS, backdrop, colors, runs_and_noise};

fn picture(width: usize, pixels: impl IntoIterator<Item = Color>) -> ImageBuf {
    let bytes: Vec<u8> = pixels.into_iter().flat_map(|c| PixelFormat::Bgra.pack(c)).collect();
    let size = Size::new(width as u32, (bytes.len() / 4 / width) as u32);
    ImageBuf::from_vec(bytes, size, PixelFormat::Bgra).unwrap()
}

fn greys(width: usize, values: &[u8]) -> ImageBuf {
    picture(width, values.iter().map(|&v| Color::rgba(v, v, v, v)))
}

fn appended(encode: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>) -> Vec<u8> {
    let mut out = vec![0xEE];
    encode(&mut out).unwrap();
    assert_eq!(out.remove(0), 0xEE);
    out
}

fn as_planar(image: &ImageBuf) -> Vec<u8> {
    appended(|out| planar::Encoder::default().encode(&image.view(), TopDown, out))
}

fn on_every_set(mut encode: impl FnMut(InstructionSet) -> Vec<u8>) -> Vec<u8> {
    let plain = encode(InstructionSet::PLAIN);
    InstructionSet::available()
        .into_iter()
        .for_each(|set| assert!(encode(set) == plain, "{set:?}"));
    plain
}

/// Runs, noise, dithering and changed copies of the row above, in a few colours or many.
fn screen(rng: &mut Rng, width: usize, area: usize) -> Vec<u8> {
    let few = [0, u32::MAX, rng.u32(..), rng.u32(..)];
    let mut pixels: Vec<u32> = Vec::new();
    while pixels.len() < area {
        let (kind, a, b) = (rng.u8(..7), few[rng.usize(..4)], few[rng.usize(..4)]);
        let longest = [4, 20, 60, 400][rng.usize(..4)];
        for index in 0..rng.usize(..longest) {
            let above = pixels.len().checked_sub(width).map_or(0, |at| pixels[at]);
            let (noise, masked) = (rng.u32(..), above ^ (a * rng.u32(..2)));
            let choices = [a, noise, [a, b][index % 2], above, above, above ^ a, masked];
            pixels.push(choices[usize::from(kind)]);
        }
    }
    pixels[..area].iter().flat_map(|pixel| pixel.to_le_bytes()).collect()
}

/// Crops of seeded pictures, from 1x1, in every format and row order.
fn for_pictures(mut check: impl FnMut(&mut Rng, &Image<'_>, RowOrder, &[Color])) {
    let mut rng = Rng::with_seed(6);
    for case in 0..600 {
        let (width, height) = match case / 8 {
            small @ ..25 => (small % 5 + 1, small / 5 + 1),
            25..29 => (64 * rng.u32(1..4), 70),
            _ => (rng.u32(1..200), rng.u32(1..20)),
        };
        let (format, order) =
            (FORMATS[case as usize % 4], [TopDown, BottomUp][case as usize / 4 % 2]);
        let bytes = screen(&mut rng, width as usize + 1, ((width + 1) * height) as usize);
        let whole =
            Image::new(&bytes, Size::new(width + 1, height), 4 * (width as usize + 1), format);
        let image = whole.unwrap().crop(Rect::new(1, 0, width, height)).unwrap();
        let source: Vec<_> = image.rows().flatten().map(|pixel| format.unpack(*pixel)).collect();
        check(&mut rng, &image, order, &source);
    }
}

#[track_caller]
fn assert_near(decoded: &[Color], source: &[Color], bound: u8, has_alpha: bool) {
    assert_eq!(decoded.len(), source.len());
    for (got, want) in decoded.iter().zip(source) {
        let errors = [(got.red, want.red), (got.green, want.green), (got.blue, want.blue)];
        assert!(errors.iter().all(|(a, b)| a.abs_diff(*b) <= bound), "{got:?} for {want:?}");
        assert_eq!(got.alpha, if has_alpha { want.alpha } else { BACKDROP.alpha });
    }
}

/// Each of two chroma values is at most a step away, at the top of its range.
fn chroma_bound(loss: ColorLoss) -> u8 {
    (1 << loss.get()) - 1
}

/// MS-RDPNSC 3.1.8.1: the first plane would grow, so it stays raw.
#[test]
fn nscodec_gives_the_run_length_examples_of_the_specification() {
    let raw = b"AAAABBCCCCCD".to_vec();
    let runs = (vector_bytes("nscodec/runs-plain.hex"), vector_bytes("nscodec/runs-encoded.hex"));
    let planes = [(raw.clone(), raw), runs].map(|(plain, printed)| {
        let image = greys(plain.len(), &plain);
        let mut encoder = nsc::Encoder::default();
        let coded = appended(|out| encoder.encode(&image.view(), TopDown, out));
        // The header's 20 bytes start with the length of the luma plane, which follows them.
        let luma = &coded[20..][..coded[0].into()];
        assert_eq!(luma, printed);
        hex_rows(luma)
    });
    insta::assert_snapshot!("nscodec-runs", planes.concat());
}

#[test]
fn planar_gives_the_examples_of_the_specification() {
    let coded = as_planar(&greys(100, &[65; 100]));
    assert_eq!(coded[1..], vector_bytes("planar/long-run.hex").repeat(3));
    // The example's 18 values take more than 18 bytes, so flat rows are added for runs to win.
    let mut plane: Vec<u8> = vector_numbers("planar/plane.txt");
    plane.extend(plane[12..].repeat(4));
    let expected = [vector_bytes("planar/plane-encoded.hex"), vec![0x06; 4]].concat();
    assert_eq!(as_planar(&greys(6, &plane))[1..], expected.repeat(3));
}

#[test]
fn no_segmentation_of_a_planar_row_is_shorter() {
    let mut rng = Rng::with_seed(7);
    for width in 1..500 {
        let row = runs_and_noise(&mut rng, width);
        let mut least = vec![0; width + 1];
        for at in (0..width).rev() {
            let short = (0..16).flat_map(|raw| (3..16).chain([0]).map(move |run| (raw, run)));
            let costs = short.chain((16..48).map(|run| (0, run))).filter_map(|(raw, run)| {
                let repeated = row.get(at + raw..at + raw + run).filter(|_| raw + run > 0)?;
                let last = row[..at + raw].last().unwrap_or(&0);
                repeated.iter().all(|v| v == last).then(|| 1 + raw + least[at + raw + run])
            });
            least[at] = costs.min().unwrap();
        }
        assert_eq!(as_planar(&greys(width, &row)).len(), (1 + 3 * least[0]).min(2 + 3 * width));
    }
}

#[test]
fn planar_comes_back_exact_or_within_its_colour_loss() {
    let mut encoder = planar::Encoder::default();
    for_pictures(|rng, image, order, source| {
        let (has_alpha, run_length) = (rng.bool(), rng.u8(..4) > 0);
        let rgb = planar::EncoderOptions::default().alpha(has_alpha).rle(run_length);
        let loss = ColorLoss::new(rng.u8(1..8)).unwrap();
        for (options, bound) in [(rgb, 0), (rgb.color_loss(loss), chroma_bound(loss))] {
            let data = on_every_set(|set| {
                encoder.set_options(options.instruction_set(set));
                appended(|out| encoder.encode(image, order, out))
            });
            let raw = 2 + source.len() * (3 + usize::from(has_alpha));
            assert!(data.len() == raw || run_length && data.len() < raw);
            let decoded = Codec::Planar.decode_as(&data, image.size(), order, PixelFormat::Bgra);
            assert_near(&decoded.unwrap(), source, if has_alpha { 0 } else { bound }, has_alpha);
        }
    });
}

#[test]
fn nscodec_gives_the_planes_of_the_specification() {
    let luma = |text: &[u8]| {
        let image = greys(text.len(), text);
        let data = appended(|out| nsc::Encoder::default().encode(&image.view(), TopDown, out));
        data[20..][..data[0].into()].to_vec()
    };
    assert_eq!(luma(b"AAAABBCCCCCD"), b"AAAABBCCCCCD");
    assert_eq!(luma(b"ABCDDDTTTTGFRRRRRRRRRRRABCD"), b"ABCDD\x01TT\x02GFRR\x09ABCD");
    assert_eq!(luma(&[7; 259]), [7, 7, 253, 7, 7, 7, 7]);
    assert_eq!(luma(&[7; 260]), [7, 7, 255, 0, 1, 0, 0, 7, 7, 7, 7]);
}

#[test]
fn nscodec_comes_back_within_its_colour_loss() {
    let mut encoder = nsc::Encoder::default();
    for_pictures(|rng, image, order, source| {
        let (has_alpha, loss) = (rng.bool(), ColorLoss::new(rng.u8(1..8)).unwrap());
        let options = nsc::EncoderOptions::default().alpha(has_alpha).color_loss(loss);
        let data = on_every_set(|set| {
            encoder.set_options(options.instruction_set(set));
            appended(|out| encoder.encode(image, order, out))
        });
        let decoded = Codec::Nsc.decode_as(&data, image.size(), order, PixelFormat::Bgra);
        assert_near(&decoded.unwrap(), source, chroma_bound(loss), has_alpha);
    });
}

#[test]
fn subsampling_keeps_blocks_of_one_colour() {
    for_pictures(|_, image, order, source| {
        let (size, width) = (image.size(), image.size().width as usize);
        let mut rows: Vec<_> = (0..size.height as usize).map(|y| y & !1).collect();
        if order == BottomUp {
            rows.reverse();
        }
        let blocks =
            rows.iter().flat_map(|y| (0..width).map(move |x| source[y * width + (x & !1)]));
        let blocks = picture(width, blocks);
        let as_nsc = on_every_set(|set| {
            let options = nsc::EncoderOptions::default().color_loss(ColorLoss::MIN);
            let options = options.subsampling(true).instruction_set(set);
            appended(|out| nsc::Encoder::new(options).encode(&blocks.view(), order, out))
        });
        let as_planar = on_every_set(|set| {
            let options =
                planar::EncoderOptions::default().color_loss(ColorLoss::MIN).subsampling(true);
            let options = options.instruction_set(set);
            appended(|out| planar::Encoder::new(options).encode(&blocks.view(), order, out))
        });
        for (codec, data) in [(Codec::Nsc, as_nsc), (Codec::Planar, as_planar)] {
            let decoded = codec.decode_as(&data, size, order, PixelFormat::Bgra).unwrap();
            assert_near(&decoded, &colors(&blocks), 1, false);
        }
    });
}

#[test]
fn interleaved_rle_comes_back_within_its_depth() {
    let mut encoder = rle::Encoder::new();
    for_pictures(|_, image, order, source| {
        for (depth, bound) in [(Depth::Bits24, 0), (Depth::Bits16, 6), (Depth::Bits15, 4)] {
            let data = appended(|out| encoder.encode(image, depth, order, out));
            let decoded =
                Codec::Rle(depth).decode_as(&data, image.size(), order, PixelFormat::Bgra);
            assert_near(&decoded.unwrap(), source, bound, false);
        }
    });
}

#[test]
fn eight_bits_take_the_nearest_entry_of_the_latest_palette() {
    let (mut encoder, mut decoder) = (rle::Encoder::new(), rle::Decoder::new());
    for_pictures(|rng, image, order, source| {
        let palette = std::array::from_fn(|_| Color::rgb(rng.u8(..), rng.u8(..), rng.u8(..)));
        encoder.set_palette(&palette);
        decoder.set_palette(&palette);
        let data = appended(|out| encoder.encode(image, Depth::Bits8, order, out));
        let mut target = backdrop(image.size(), PixelFormat::Bgrx);
        decoder.decode(&data, Depth::Bits8, order, &mut target.view_mut()).unwrap();
        for (got, want) in colors(&target).iter().zip(source).step_by(7) {
            let distance = |c: &&Color| {
                let pairs = [(c.red, want.red), (c.green, want.green), (c.blue, want.blue)];
                pairs.iter().map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum::<u32>()
            };
            assert_eq!(Some(got), palette.iter().min_by_key(distance));
        }
    });
}

#[test]
fn interleaved_rle_uses_each_order_where_it_fits() {
    let orders = |row: &[u8]| {
        let image = picture(row.len(), row.iter().map(|&v| Color::rgb(v, v, v)));
        appended(|out| rle::Encoder::new().encode(&image.view(), Depth::Bits24, TopDown, out))
    };
    assert_eq!(orders(&[0; 32]), [0x00, 0]);
    assert_eq!(orders(&[255; 31]), [0x3F]);
    assert_eq!(orders(&[9; 288]), [0xF3, 32, 1, 9, 9, 9]);
    assert_eq!(orders(&[1, 2].repeat(5)), [0xE5, 1, 1, 1, 2, 2, 2]);
    assert_eq!(orders(&[255, 0, 255, 0, 0, 0, 0, 0]), [0xFA]);
    assert_eq!(orders(&[7, 0, 0, 7, 0, 7, 7, 0]), [0xD1, 7, 7, 7, 0x69]);
    assert_eq!(orders(&[1, 2]), [0x82, 1, 1, 1, 2, 2, 2]);
    assert_eq!(orders(&[&[0; 30][..], &[255], &[0; 30]].concat()), [30, 31]);
}

#[test]
fn runs_and_images_longer_than_a_length_field() {
    let mut rng = Rng::with_seed(8);
    let noise = (0..90_000).map(|_| Color::rgba(rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(..)));
    for image in [picture(300, noise), greys(300, &vec![5; 180_000])] {
        let (view, height, source) = (image.view(), image.size().height, colors(&image));
        let data = appended(|out| rle::Encoder::new().encode(&view, Depth::Bits24, TopDown, out));
        assert_near(
            &Codec::Rle(Depth::Bits24).decode(&data, 300, height).unwrap(),
            &source,
            0,
            false,
        );
        let data = appended(|out| alpha::encode(&view, out));
        let decoded = Codec::Alpha.decode(&data, 300, height).unwrap();
        assert!(decoded.iter().map(|c| c.alpha).eq(source.iter().map(|c| c.alpha)));
    }
}

#[test]
fn alpha_and_uncompressed_come_back_exact() {
    for_pictures(|_, image, order, source| {
        let mut target = backdrop(image.size(), PixelFormat::Rgba);
        let data = appended(|out| uncompressed::encode(image, order, out));
        uncompressed::decode(&data, PixelFormat::Bgra, order, &mut target.view_mut()).unwrap();
        assert_eq!(colors(&target), source);
        let data = appended(|out| alpha::encode(image, out));
        assert!(data.len() <= 4 + source.len());
        let decoded = Codec::Alpha.decode(&data, image.size().width, image.size().height).unwrap();
        assert!(decoded.iter().map(|c| c.alpha).eq(source.iter().map(|c| c.alpha)));
    });
    let flat = greys(255, &[9; 255]);
    assert_eq!(appended(|out| alpha::encode(&flat.view(), out)), b"LA\x01\0\x09\xFF\xFF\0");
}

#[test]
fn empty_and_oversized_pictures_and_unknown_loss_levels_are_refused() {
    const MAX_SIDE: u32 = 65_535;
    let bytes = vec![0; 4 * (MAX_SIDE as usize + 1)];
    for (width, height) in [(0, 0), (0, 1), (1, 0), (MAX_SIDE + 1, 1), (1, MAX_SIDE + 1)] {
        let size = Size::new(width, height);
        let image = &Image::new(&bytes, size, 4 * width as usize, PixelFormat::Bgra).unwrap();
        let out = &mut vec![1];
        let results = [
            planar::Encoder::default().encode(image, TopDown, out),
            nsc::Encoder::default().encode(image, TopDown, out),
            rle::Encoder::new().encode(image, Depth::Bits16, TopDown, out),
            alpha::encode(image, out),
            uncompressed::encode(image, TopDown, out),
        ];
        assert!(results.iter().all(|result| matches!(result, Err(Error::UnsupportedSize { .. }))));
        assert_eq!(out, &[1]);
    }
    assert!(ColorLoss::new(0).is_err() && ColorLoss::new(8).is_err());
}
