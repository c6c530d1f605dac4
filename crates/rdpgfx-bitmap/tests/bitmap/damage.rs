//! Cuts, flips and wrong sizes. `Codec::decode` checks the target and the instruction sets.

use fastrand::Rng;
use rdpgfx_bitmap::rle::Depth;
use rdpgfx_pixels::Size;
use rdpgfx_testkit::{Mutation, mutations, vector_bytes};

use crate::support::Codec;
use crate::{nsc, planar};

fn samples() -> Vec<(Codec, Vec<u8>, u32, u32)> {
    let (rng, size) = (&mut Rng::with_seed(4), Size::new(45, 21));
    vec![
        (Codec::Nsc, vector_bytes("nscodec/encoded.hex"), 15, 10),
        (Codec::Nsc, nsc::raw_and_coded(rng, size, false).1, 45, 21),
        (Codec::Planar, planar::raw_and_coded(rng, size, 0x00).1, 45, 21),
        (Codec::Planar, planar::raw_and_coded(rng, size, 0x2B).1, 45, 21),
        (Codec::Planar, planar::raw_and_coded(rng, size, 0x2B).0, 45, 21),
        (Codec::Rle(Depth::Bits16), vector_bytes("interleaved-rle/encoded.hex"), 32, 32),
        (Codec::Alpha, vec![0x4C, 0x41, 1, 0, 9, 100, 8, 0xFF, 44, 1], 20, 20),
    ]
}

#[test]
fn every_cut_is_an_error_and_every_error_points_into_the_input() {
    for (codec, data, width, height) in samples() {
        codec.decode(&data, width, height).unwrap();
        for (mutation, damaged) in mutations(&data, 1) {
            match codec.decode(&damaged, width, height) {
                Ok(_) => {
                    assert!(matches!(mutation, Mutation::Flip { .. }), "{codec:?} {mutation:?}")
                }
                Err(error) => assert!(error.offset().unwrap() <= damaged.len(), "{error}"),
            }
        }
    }
}

#[test]
fn a_target_of_any_size_is_safe_and_a_larger_one_is_refused() {
    for (codec, data, width, height) in samples() {
        for (width, height) in [(0, 0), (0, 5), (5, 0), (1, 1), (1, 300), (300, 1), (33, 3)] {
            let _ = codec.decode(&data, width, height);
        }
        assert!(codec.decode(&data, width, height + 2).is_err(), "{codec:?}");
    }
}
