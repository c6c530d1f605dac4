//! What the decoder paints, and where.

use rdpgfx_pixels::{Color, ImageMut, InstructionSet, Point};

use super::*;

#[test]
fn only_the_region_is_painted_and_reported() {
    let source = photo(200, 150);
    let rects = [Rect::new(10, 20, 100, 7), Rect::new(130, 60, 3, 80)];
    let whole = decode(&encode_whole(&source), source.size());
    let mut expected = black(source.size());
    for rect in rects {
        expected.view_mut().copy_from(&whole.view().crop(rect).unwrap(), rect.origin());
    }

    let mut shown = black(source.size());
    let mut decoder = Decoder::new();
    let bytes = encode(EncoderOptions::default(), &source, &rects);
    assert_eq!(decoder.decode(&bytes, &mut shown.view_mut()).unwrap(), rects);
    assert!(shown == expected);
    assert_eq!((decoder.frames(), decoder.channel_size()), (1, Some(source.size())));
}

#[test]
fn a_region_without_rectangles_is_the_whole_channel() {
    let source = photo(100, 70);
    let bytes = encode_whole(&source);
    let region = [0xC6, 0xCC, 15, 0, 0, 0, 1, 0, 1, 0, 0, 0xC1, 0xCA, 1, 0];
    let blocks = split(&bytes).into_iter();
    let edited: Vec<_> =
        blocks.map(|(name, old)| if name == "REGION" { &region } else { old }).collect();
    let larger = Size::new(128, 128);
    assert!(decode(&edited.concat(), larger) == decode(&bytes, larger));
}

#[test]
fn any_format_and_stride_gets_the_same_colours_and_keeps_its_alpha_and_padding() {
    let source = photo(90, 70);
    let bytes = encode_whole(&source);
    let expected = decode(&bytes, source.size());
    for format in [PixelFormat::Bgrx, PixelFormat::Bgra, PixelFormat::Rgbx, PixelFormat::Rgba] {
        let stride = 90 * 4 + 5;
        let mut buffer = vec![0x55; stride * 70];
        let mut target = ImageMut::new(&mut buffer, source.size(), stride, format).unwrap();
        Decoder::new().decode(&bytes, &mut target).unwrap();
        assert_eq!(Difference::between(&target.view(), &expected.view()).unwrap().largest(), 0);
        let fourth = if format.has_alpha() { 0x55 } else { 0xFF };
        assert!(target.view().rows().flatten().all(|pixel| pixel[3] == fourth), "{format:?}");
        assert!(buffer.chunks(stride).all(|row| row[360..] == [0x55; 5]), "{format:?}");
    }
}

#[test]
fn blocks_may_come_one_call_at_a_time_and_headers_in_any_order() {
    let source = photo(70, 70);
    let bytes = encode_whole(&source);
    let mut blocks = split(&bytes);
    blocks.swap(1, 3);
    let (mut decoder, mut shown) = (Decoder::new(), black(source.size()));
    for (_, block) in blocks {
        decoder.decode(block, &mut shown.view_mut()).unwrap();
    }
    assert!(shown == decode(&bytes, source.size()));
}

#[test]
fn a_cropped_target_moves_the_picture() {
    let mut source = black(Size::new(8, 8));
    source.view_mut().fill(Rect::new(0, 0, 8, 8), Color::rgb(200, 200, 200));
    let mut shown = black(Size::new(40, 40));
    let mut view = shown.view_mut();
    let mut target = view.crop(Rect::new(30, 20, 10, 20)).unwrap();
    Decoder::new().decode(&encode_whole(&source), &mut target).unwrap();
    let red = |x, y| shown.view().pixel(Point::new(x, y)).unwrap().red;
    assert_eq!([red(29, 20), red(30, 20), red(37, 27), red(38, 27)], [0, 200, 200, 0]);
}

#[test]
fn output_depends_on_neither_instruction_set_nor_thread_count() {
    let source = picture(PictureKind::Interface, Size::new(500, 330), 2);
    let run = |set| {
        let options = EncoderOptions::default().instruction_set(set);
        let bytes = encode(options, &source, &[source.size().bounds()]);
        let mut shown = black(source.size());
        Decoder::new().with_instruction_set(set).decode(&bytes, &mut shown.view_mut()).unwrap();
        (bytes, shown)
    };
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let expected = pool(1).install(|| run(InstructionSet::PLAIN));
    for (set, threads) in InstructionSet::available().into_iter().zip(2..) {
        assert!(pool(threads).install(|| run(set)) == expected, "{set:?}, {threads} threads");
    }
}
