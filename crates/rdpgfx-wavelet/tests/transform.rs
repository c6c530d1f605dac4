//! The vector transform equals the plain one, and both do what the specifications describe.

use fastrand::Rng;
use rdpgfx_pixels::tile::{FixedPoint, Plane, SparsePlane, TileIndex};
use rdpgfx_pixels::{ImageBuf, InstructionSet, PixelFormat, Quality, Rect, Region, Size};
use rdpgfx_wavelet::{Band, QuantTable, Samples, Transform, Wavelet};

const WAVELETS: [Wavelet; 2] = [Wavelet::Classic, Wavelet::ReduceExtrapolate];

fn random_plane(rng: &mut Rng, wavelet: Wavelet) -> Plane {
    let limit = [3, 4096, i16::MAX][rng.usize(..3)];
    let mut plane = Plane(std::array::from_fn(|_| rng.i16(!limit..=limit)));
    // Empty levels take a shortcut, which one stray value at either end must turn off.
    let empty = wavelet.range([Band::Hl1, Band::Hl2, Band::Hl3][rng.usize(..3)]).start;
    plane[..empty].fill(0);
    if empty > 0 && rng.bool() {
        plane[[0, empty - 1][rng.usize(..2)]] = 1;
    }
    plane
}

#[test]
fn every_instruction_set_equals_the_plain_twin() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let wavelet = WAVELETS[rng.usize(..2)];
        let fixed_point = [FixedPoint::Q5, FixedPoint::Q4][rng.usize(..2)];
        let table = QuantTable::new(std::array::from_fn(|_| rng.u8(6..=15))).unwrap();
        let input = random_plane(&mut rng, wavelet);
        let run = |set| {
            let transform = Transform::new(set, wavelet, fixed_point);
            let transform = if seed % 2 == 0 { transform.with_dead_zone() } else { transform };
            let mut results = [Plane([7; 4096]), Plane([7; 4096])];
            transform.forward(&input, table, &mut results[0]);
            transform.inverse(&input, table, &mut results[1]);
            results
        };
        let [forward, inverse] = run(InstructionSet::PLAIN);
        for set in InstructionSet::available() {
            let results = run(set);
            assert!(results[0] == forward, "forward, {set:?}, {wavelet:?}, seed {seed}");
            assert!(results[1] == inverse, "inverse, {set:?}, {wavelet:?}, seed {seed}");
        }
    }
}

/// Flat components take shortcuts, which build on the tile before.
#[test]
fn flat_and_busy_tiles_in_any_order_are_painted_as_on_the_plain_path() {
    let run = |set| {
        let (mut rng, mut samples) = (Rng::with_seed(2), Samples::default());
        let paint = |_| {
            let wavelet = WAVELETS[rng.usize(..2)];
            let transform = Transform::new(set, wavelet, FixedPoint::Q5);
            for component in 0..3 {
                let mut plane = Plane::ZERO;
                plane[wavelet.range(Band::Ll3)].fill([0, 0, -40, 511, 512, -513][rng.usize(..6)]);
                if rng.u8(..6) == 0 {
                    plane[[100, 4000, 4095][rng.usize(..3)]] += 9;
                }
                let coefficients = SparsePlane::from(plane.0);
                samples.reconstruct(transform, component, &coefficients, QuantTable::default());
            }
            let mut region = Region::default();
            region.set([Rect::new(rng.u32(..9), rng.u32(..9), rng.u32(1..80), rng.u32(1..80))]);
            let format = [PixelFormat::Bgrx, PixelFormat::Rgbx, PixelFormat::Bgra][rng.usize(..3)];
            let size = Size::new(60, 64);
            let mut tile = ImageBuf::from_vec(vec![7; 60 * 64 * 4], size, format).unwrap();
            samples.paint(transform, TileIndex::default(), &region, &mut tile.view_mut());
            tile
        };
        (0..300).map(paint).collect::<Vec<_>>()
    };
    let expected = run(InstructionSet::PLAIN);
    for set in InstructionSet::available() {
        assert!(run(set) == expected, "{set:?}");
    }
}

#[test]
fn the_inverse_undoes_the_forward_transform() {
    let table = QuantTable::for_quality(Quality::MAX);
    let mut rng = Rng::with_seed(1);
    for wavelet in WAVELETS {
        let transform = Transform::new(InstructionSet::best(), wavelet, FixedPoint::Q4);
        let samples = Plane(std::array::from_fn(|_| rng.i16(-128..128) << 4));
        let (mut coefficients, mut decoded) = (Plane::ZERO, Plane::ZERO);
        transform.forward(&samples, table, &mut coefficients);
        transform.inverse(&coefficients, table, &mut decoded);
        let worst = samples.iter().zip(decoded.iter()).map(|(a, b)| a.abs_diff(*b)).max();
        assert!(worst < Some(5 << 4), "{wavelet:?}: {worst:?}");
    }
}

/// This is the point of extrapolating: a slope has no detail even at the tile's edge.
#[test]
fn only_the_classic_wavelet_finds_detail_in_a_slope() {
    let slope = Plane(std::array::from_fn(|index| ((index % 64 + index / 64) as i16) << 5));
    let details = WAVELETS.map(|wavelet| {
        let mut coefficients = Plane::ZERO;
        let transform = Transform::new(InstructionSet::best(), wavelet, FixedPoint::Q4);
        transform.forward(&slope, QuantTable::for_quality(Quality::MAX), &mut coefficients);
        coefficients[..wavelet.range(Band::Ll3).start].iter().any(|&value| value != 0)
    });
    assert_eq!(details, [true, false]);
}

/// MS-RDPRFX 4.2.4.2 and MS-RDPEGFX figure 3.
#[test]
fn bands_have_the_printed_sizes() {
    let sizes = |wavelet: Wavelet| Band::ALL.map(|band| wavelet.range(band).len());
    assert_eq!(sizes(Wavelet::Classic), [1024, 1024, 1024, 256, 256, 256, 64, 64, 64, 64]);
    assert_eq!(sizes(Wavelet::ReduceExtrapolate), [1023, 1023, 961, 272, 272, 256, 72, 72, 64, 81]);
}

/// MS-RDPRFX 3.1.8.1.6.
#[test]
fn ll3_is_sent_as_differences() {
    let mut coefficients = Plane::ZERO;
    coefficients[4032..4040].copy_from_slice(&[64, 32, 42, 54, 50, 60, 40, 70]);
    let original = coefficients.clone();
    Wavelet::Classic.encode_ll3(&mut coefficients);
    assert_eq!(coefficients[4032..4040], [64, -32, 10, 12, -4, 10, -20, 30]);
    Wavelet::Classic.decode_ll3(&mut coefficients);
    assert_eq!(coefficients, original);
}
