//! The tile that MS-RDPRFX 4.2.4 follows through the decoder.

use std::fmt::Debug;

use rdpgfx_pixels::tile::{FixedPoint, Plane};
use rdpgfx_pixels::{Difference, Image, ImageBuf, PixelFormat, Size};
use rdpgfx_testkit::{vector_bytes, vector_numbers};

pub(crate) const TILE: Size = Size::new(64, 64);
pub(crate) const COMPONENTS: [&str; 3] = ["y", "cb", "cr"];
pub(crate) const FORMS: [FixedPoint; 2] = [FixedPoint::Q5, FixedPoint::Q4];

/// 4.2.4.1.
pub(crate) fn tileset() -> Vec<u8> {
    vector_bytes("rdprfx/tile/tileset.hex")
}

/// 4.2.4.2.
pub(crate) fn entropy_decoded(component: &str) -> Plane {
    plane(vector_numbers(&format!("rdprfx/tile/entropy-decoded-{component}.txt")))
}

/// A band of 4.2.4.3, such as `"hl2"`. The band `"ll0"` is the reconstructed component.
pub(crate) fn printed(form: FixedPoint, component: &str, band: &str) -> Vec<i16> {
    let folder = format!("{}.{}", 16 - form.bits(), form.bits());
    vector_numbers(&format!("rdprfx/tile/{folder}/{component}-{band}.txt"))
}

/// How far `image` is from the picture of 4.2.4.4.
pub(crate) fn difference_from_picture(image: &Image<'_>) -> Difference {
    let rgb = vector_bytes("rdprfx/tile/rgb.hex");
    let bytes = rgb.chunks(3).flat_map(|pixel| [pixel[0], pixel[1], pixel[2], 255]).collect();
    let picture = ImageBuf::from_vec(bytes, TILE, PixelFormat::Rgbx).unwrap();
    Difference::between(&picture.view(), image).unwrap()
}

pub(crate) fn plane(values: Vec<i16>) -> Plane {
    Plane(values.try_into().expect("4096 values"))
}

/// Names the first value that is too far off, where `assert_eq!` would print thousands.
#[track_caller]
pub(crate) fn assert_within(tolerance: u16, ours: &[i16], expected: &[i16], case: impl Debug) {
    assert_eq!(ours.len(), expected.len(), "{case:?}");
    for (index, (&ours, &expected)) in ours.iter().zip(expected).enumerate() {
        assert!(
            ours.abs_diff(expected) <= tolerance,
            "{case:?}: [{index}] is {ours}, not {expected}"
        );
    }
}
