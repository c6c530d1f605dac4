//! The decoded picture: MS-RDPRFX 4.2.4.4.

use rdpgfx_pixels::ycbcr::to_pixels;
use rdpgfx_pixels::{ImageBuf, InstructionSet, PixelFormat};
use rdpgfx_rfx::Decoder;
use rdpgfx_testkit::{hex_rows, vector_bytes};

use super::example::{COMPONENTS, FORMS, TILE, difference_from_picture, plane, printed, tileset};

/// The document converts in floating point, so a value near a half may round the other way. The
/// PSNR allows that in one sample of ten; rounding down throughout would miss four of ten.
#[track_caller]
fn assert_is_the_picture(image: &ImageBuf, set: InstructionSet) {
    let difference = difference_from_picture(&image.view());
    assert!(difference.largest() <= 1 && difference.psnr() > 58.1, "{set:?}: {difference:?}");
}

#[test]
fn the_printed_components_give_the_printed_colors() {
    for form in FORMS {
        let planes = COMPONENTS.map(|component| plane(printed(form, component, "ll0")));
        for set in InstructionSet::available() {
            let mut image = ImageBuf::new(TILE, PixelFormat::Bgrx).unwrap();
            to_pixels(set, &planes, form, TILE.bounds(), &mut image.view_mut());
            assert_is_the_picture(&image, set);
        }
    }
}

#[test]
fn the_tileset_decodes_to_the_printed_colors() {
    // The frame of 4.2.3, with this tileset in place of its own.
    let mut frame = vector_bytes("rdprfx/data-messages.hex");
    frame.splice(0x25..0x3fe, tileset());
    let stream = [vector_bytes("rdprfx/header-messages.hex"), frame].concat();
    let pictures = InstructionSet::available().into_iter().map(|set| {
        let mut image = ImageBuf::new(TILE, PixelFormat::Bgrx).unwrap();
        let mut decoder = Decoder::new().with_instruction_set(set);
        assert_eq!(decoder.decode(&stream, &mut image.view_mut()).unwrap(), [TILE.bounds()]);
        assert_is_the_picture(&image, set);
        hex_rows(image.bytes())
    });
    let pictures = Vec::from_iter(pictures);
    assert!(pictures.iter().all(|picture| *picture == pictures[0]));
    insta::assert_snapshot!("bgrx", pictures[0]);
}
