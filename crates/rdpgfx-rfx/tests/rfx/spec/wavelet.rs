//! Dequantisation and the inverse DWT: MS-RDPRFX 4.2.4.3.
//!
//! The dumps round the odd samples otherwise than the equations of 3.1.8.2.4, which we follow (see
//! testvectors/README.md). With that one term exchanged, our steps give the 11.5 dumps exactly.

use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::{FixedPoint, Plane};
use rdpgfx_testkit::{number_rows, vector_numbers};
use rdpgfx_wavelet::{Band, QuantTable, Transform, Wavelet, plain};

use super::example::{COMPONENTS, FORMS, assert_within, entropy_decoded, plane, printed};

/// The mean of an odd sample's two neighbours.
type Mean = fn(i16, i16) -> i16;

#[derive(Clone, Copy)]
struct Rounding {
    along_x: Mean,
    along_y: Mean,
}

const ROUNDED_DOWN: Mean = |a, b| (a + b) >> 1;
const EQUATIONS: Rounding = Rounding { along_x: ROUNDED_DOWN, along_y: ROUNDED_DOWN };
const DUMPS: Rounding = Rounding { along_x: |a, b| (a + b) / 2, along_y: |a, b| a / 2 + b / 2 };

/// Our inverse step on each row of `width` values, with `mean` in place of the equations' own.
fn inverse_rows(low: &[i16], high: &[i16], width: usize, mean: Mean) -> Vec<i16> {
    let mut out = vec![0; 2 * low.len()];
    for ((low, high), row) in
        low.chunks(width).zip(high.chunks(width)).zip(out.chunks_mut(2 * width))
    {
        plain::inverse_line(low, high, row);
        for odd in (1..row.len()).step_by(2) {
            let (before, after) = (row[odd - 1], *row.get(odd + 1).unwrap_or(&row[odd - 1]));
            row[odd] += mean(before, after) - ROUNDED_DOWN(before, after);
        }
    }
    out
}

fn transposed(values: &[i16], width: usize) -> Vec<i16> {
    (0..width).flat_map(|x| values[x..].iter().step_by(width).copied()).collect()
}

impl Rounding {
    fn inverse_x(self, level: u32, low: &[i16], high: &[i16]) -> Vec<i16> {
        inverse_rows(low, high, 64 >> level, self.along_x)
    }

    fn inverse_y(self, level: u32, low: &[i16], high: &[i16]) -> Vec<i16> {
        let side = 128 >> level;
        let (low, high) = (transposed(low, side), transposed(high, side));
        transposed(&inverse_rows(&low, &high, side / 2, self.along_y), side)
    }

    fn reconstruct(self, band: impl Fn(Band) -> Vec<i16>) -> Vec<i16> {
        let levels = (1..4).zip(Band::ALL.as_chunks().0).rev();
        levels.fold(band(Band::Ll3), |ll, (level, &[hl, lh, hh])| {
            let low = self.inverse_x(level, &ll, &band(hl));
            self.inverse_y(level, &low, &self.inverse_x(level, &band(lh), &band(hh)))
        })
    }
}

/// The coefficients after sub-band reconstruction (3.1.8.2.2).
fn quantised(component: &str) -> Plane {
    let mut coefficients = entropy_decoded(component);
    Wavelet::Classic.decode_ll3(&mut coefficients);
    coefficients
}

/// 3.1.8.2.3. `Transform` does this as it loads each band, and keeps no such stage to look at.
fn dequantised(form: FixedPoint, component: &str, band: Band) -> Vec<i16> {
    let shift = u32::from(QuantTable::default().factor(band)) - 6 + form.bits();
    quantised(component)[Wavelet::Classic.range(band)].iter().map(|value| value << shift).collect()
}

fn printed_band(form: FixedPoint, band: Band) -> Vec<i16> {
    printed(form, "y", &format!("{band:?}").to_lowercase())
}

/// Runs each of the nine steps on its printed inputs, and compares with its printed result.
fn check_steps(form: FixedPoint, rounding: Rounding, tolerance: u16) {
    for level in [3, 2, 1] {
        let input = |name| printed(form, "y", &format!("{name}{level}"));
        let output = |name| printed(form, "y", &format!("{name}{}", level - 1));
        for (name, ours) in [
            ("l", rounding.inverse_x(level, &input("ll"), &input("hl"))),
            ("h", rounding.inverse_x(level, &input("lh"), &input("hh"))),
            ("ll", rounding.inverse_y(level, &output("l"), &output("h"))),
        ] {
            assert_within(tolerance, &ours, &output(name), (form, name, level - 1));
        }
    }
}

/// 3.1.8.1.6.
#[test]
fn ll3_is_coded_as_the_printed_differences() {
    let printed: Vec<i16> = vector_numbers("rdprfx/ll3.txt");
    let (values, differences) = printed.split_at(8);
    let start = Wavelet::Classic.range(Band::Ll3).start;
    let mut plane = [0; 4096];
    plane[start..][..8].copy_from_slice(values);
    Wavelet::Classic.encode_ll3(&mut plane);
    assert_eq!(plane[start..][..8], *differences);
    insta::assert_snapshot!("ll3-differences", number_rows(&plane[start..][..8], 8));
    Wavelet::Classic.decode_ll3(&mut plane);
    assert_eq!(plane[start..][..8], *values);
}

#[test]
fn the_default_table_gives_the_printed_bands() {
    for form in FORMS {
        for band in Band::ALL {
            assert_within(
                0,
                &dequantised(form, "y", band),
                &printed_band(form, band),
                (form, band),
            );
        }
    }
}

#[test]
fn each_step_is_within_one_unit_of_its_dump() {
    for form in FORMS {
        check_steps(form, EQUATIONS, 1);
    }
}

#[test]
fn rounding_is_all_that_sets_the_dumps_apart() {
    check_steps(FixedPoint::Q5, DUMPS, 0);
    for component in COMPONENTS {
        let ours = DUMPS.reconstruct(|band| dequantised(FixedPoint::Q5, component, band));
        assert_within(0, &ours, &printed(FixedPoint::Q5, component, "ll0"), component);
        let halved: Vec<_> = ours.iter().map(|value| value / 2).collect();
        assert_within(0, &halved, &printed(FixedPoint::Q4, component, "ll0"), component);
    }
}

#[test]
fn every_instruction_set_reconstructs_the_components() {
    for (form, component) in FORMS.into_iter().flat_map(|form| COMPONENTS.map(|name| (form, name)))
    {
        let by_steps = EQUATIONS.reconstruct(|band| dequantised(form, component, band));
        for set in InstructionSet::available() {
            let (transform, mut ours) = (Transform::new(set, Wavelet::Classic, form), Plane::ZERO);
            transform.inverse(&quantised(component), QuantTable::default(), &mut ours);
            assert_within(0, &ours.0, &by_steps, (form, component, set));
            assert_within(2, &ours.0, &printed(form, component, "ll0"), (form, component, set));
        }
        if form == FixedPoint::Q5 {
            insta::assert_snapshot!(
                format!("reconstructed-{component}"),
                number_rows(&by_steps, 16)
            );
        }
    }
}

#[test]
fn the_forward_transform_returns_to_the_printed_coefficients() {
    for (form, component) in FORMS.into_iter().flat_map(|form| COMPONENTS.map(|name| (form, name)))
    {
        let samples = plane(printed(form, component, "ll0"));
        for set in InstructionSet::available() {
            let (transform, mut ours) = (Transform::new(set, Wavelet::Classic, form), Plane::ZERO);
            transform.forward(&samples, QuantTable::default(), &mut ours);
            Wavelet::Classic.encode_ll3(&mut ours);
            assert_within(0, &ours.0, &entropy_decoded(component).0, (form, component, set));
        }
    }
}
