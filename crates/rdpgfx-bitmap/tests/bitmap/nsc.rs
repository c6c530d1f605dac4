use fastrand::Rng;
use rdpgfx_bitmap::{RowOrder, nsc};
use rdpgfx_pixels::{Color, PixelFormat, Size};
use rdpgfx_testkit::{hex_rows, vector_bytes};

use crate::support::Codec::Nsc;
use crate::support::{FORMATS, backdrop, colors, grid, over, runs_and_noise};

fn stream(loss: u8, subsampled: bool, planes: [&[u8]; 4]) -> Vec<u8> {
    let counts = planes.map(|plane| (plane.len() as u32).to_le_bytes());
    [counts.as_flattened(), &[loss, subsampled.into(), 0, 0], &planes.concat()].concat()
}

/// MS-RDPNSC 3.1.8.1.1.
fn run_length_code(plane: &[u8]) -> Vec<u8> {
    let (body, end) = plane.split_at(plane.len().saturating_sub(4));
    let mut coded = Vec::new();
    for run in body.chunk_by(u8::eq) {
        coded.extend(run.iter().take(2));
        match run.len() {
            1 => {}
            length @ ..256 => coded.push(length as u8 - 2),
            length => coded.extend([0xFF].into_iter().chain((length as u32).to_le_bytes())),
        }
    }
    coded.extend(end);
    if coded.len() < plane.len() { coded } else { plane.to_vec() }
}

/// One random bitmap, with raw planes and with run-length coded ones.
pub(crate) fn raw_and_coded(rng: &mut Rng, size: Size, subsampled: bool) -> (Vec<u8>, Vec<u8>) {
    let (width, height) = (size.width as usize, size.height as usize);
    let (area, padded) = (width * height, width.next_multiple_of(8));
    let (luma, chroma) =
        if subsampled { (padded * height, padded / 2 * height.div_ceil(2)) } else { (area, area) };
    let (loss, alpha) = (rng.u8(1..=7), if rng.bool() { area } else { 0 });
    let raw = [luma, chroma, chroma, alpha].map(|length| runs_and_noise(rng, length));
    let coded = raw.each_ref().map(|plane| run_length_code(plane));
    let build = |planes: &[Vec<u8>; 4]| stream(loss, subsampled, planes.each_ref().map(|p| &p[..]));
    (build(&raw), build(&coded))
}

#[test]
fn the_example_of_the_specification() {
    let bytes = vector_bytes("nscodec/bgra.hex");
    let expected = bytes.as_chunks().0.iter().map(|pixel| PixelFormat::Bgra.unpack(*pixel));
    let pixels = Nsc.decode(&vector_bytes("nscodec/encoded.hex"), 15, 10).unwrap();
    assert_eq!(pixels, Vec::from_iter(expected));
    insta::assert_snapshot!("example", grid(&pixels, 15));
}

/// MS-RDPNSC 3.1.8.1, as a luma plane without chroma.
#[test]
fn the_example_of_runs() {
    let data =
        stream(1, false, [&vector_bytes("nscodec/runs-encoded.hex"), &[0; 27], &[0; 27], &[]]);
    let luma = Vec::from_iter(Nsc.decode(&data, 27, 1).unwrap().iter().map(|color| color.green));
    assert_eq!(luma, vector_bytes("nscodec/runs-plain.hex"));
    insta::assert_snapshot!("runs", hex_rows(&luma));
}

#[test]
fn colour_loss_3_without_subsampling_or_alpha_as_inside_clearcodec() {
    // Chroma is signed, whether or not its spare top bits are set: 0x3F and 0xFF are both -1.
    let data = stream(3, false, [&[100, 100, 250], &[5, 0x3F, 0xFF], &[0, 0xFF, 3], &[]]);
    let expected = vec![over(120, 100, 80), over(100, 96, 108), over(234, 255, 242)];
    assert_eq!(Nsc.decode(&data, 3, 1), Ok(expected));
}

#[test]
fn every_pair_of_chroma_values_clamps_alike_in_every_instruction_set() {
    let orange: Vec<u8> = (0..=u16::MAX).map(|index| index as u8).collect();
    let green: Vec<u8> = (0..=u16::MAX).map(|index| (index >> 8) as u8).collect();
    for luma in [0, 1, 127, 128, 254, 255] {
        let data = stream(1, false, [&vec![luma; 1 << 16], &orange, &green, &[]]);
        assert_eq!(Nsc.decode(&data, 256, 256).unwrap()[0x807F].red, 255);
    }
}

#[test]
fn a_literal_before_end_data_of_the_same_value_is_no_run() {
    let flat: &[u8] = &[0; 12];
    let data = stream(1, false, [&[7, 7, 5, 9, 9, 9, 9, 9], flat, flat, &[]]);
    let expected = [vec![over(7, 7, 7); 7], vec![over(9, 9, 9); 5]].concat();
    assert_eq!(Nsc.decode(&data, 12, 1), Ok(expected));
}

#[test]
fn bottom_up_rows_and_an_alpha_plane() {
    let data = stream(1, false, [&[10, 20], &[0, 0], &[0, 0], &[1, 2]]);
    let decoded = Nsc.decode_as(&data, Size::new(1, 2), RowOrder::BottomUp, PixelFormat::Rgba);
    assert_eq!(decoded, Ok(vec![Color::rgba(20, 20, 20, 2), Color::rgba(10, 10, 10, 1)]));
}

#[test]
fn coded_planes_equal_raw_ones_whatever_the_decoder_held_before() {
    let (mut rng, mut used) = (Rng::with_seed(1), nsc::Decoder::new());
    for case in 0..400 {
        let (size, format) = (Size::new(rng.u32(1..100), rng.u32(1..20)), FORMATS[case % 4]);
        let order = if rng.bool() { RowOrder::TopDown } else { RowOrder::BottomUp };
        let (raw, coded) = raw_and_coded(&mut rng, size, case % 3 == 0);
        let expected = Nsc.decode_as(&raw, size, order, format).unwrap();
        assert_eq!(Nsc.decode_as(&coded, size, order, format).unwrap(), expected, "case {case}");
        let mut image = backdrop(size, format);
        used.decode(&coded, order, &mut image.view_mut()).unwrap();
        assert_eq!(colors(&image), expected, "case {case}");
    }
}

#[test]
fn bad_fields_are_named() {
    let flat: &[u8] = &[0; 20];
    let with_luma = |luma: &[u8]| stream(1, false, [luma, flat, flat, &[]]);
    Nsc.refuses(&stream(0, false, [flat; 4]), 20, 1, "ColorLossLevel at offset 16 is 0");
    Nsc.refuses(&stream(8, false, [flat; 4]), 20, 1, "ColorLossLevel at offset 16 is 8");
    Nsc.refuses(&with_luma(&[]), 20, 1, "LumaPlaneByteCount at offset 0 is 0");
    Nsc.refuses(&with_luma(&[0; 21]), 20, 1, "LumaPlaneByteCount at offset 0 is 21");
    Nsc.refuses(&with_luma(&[1, 1, 14, 0]), 20, 1, "LumaPlane at offset 23 is cut short");
    let endless = with_luma(&[1, 1, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0]);
    Nsc.refuses(&endless, 20, 1, "LumaPlane at offset 20 holds 4294967295 values");
    let mut data = with_luma(flat);
    data[17] = 2;
    Nsc.refuses(&data, 20, 1, "ChromaSubsamplingLevel at offset 17 is 2");
}
