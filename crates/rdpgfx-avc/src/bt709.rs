//! Pixels as planes of Y′, Cb and Cr: the matrix of ITU-R BT.709, at full range.

use rdpgfx_pixels::{Color, Image};

/// The weights of red, green and blue, in 65536ths.
type Weights = [i32; 3];
pub(crate) const LUMA: Weights = [13933, 46871, 4732];
pub(crate) const BLUE_DIFFERENCE: Weights = [-7509, -25259, 32768];
pub(crate) const RED_DIFFERENCE: Weights = [32768, -29763, -3005];
const FRACTION_BITS: u32 = 16;
const NO_COLOUR: i32 = 128;

/// Appends the three planes, each at full resolution.
pub fn append_444(image: &Image<'_>, out: &mut Vec<u8>) {
    append_full(image, LUMA, 0, out);
    append_full(image, BLUE_DIFFERENCE, NO_COLOUR, out);
    append_full(image, RED_DIFFERENCE, NO_COLOUR, out);
}

/// Appends the three planes, with Cb and Cr halved both ways.
pub fn append_420(image: &Image<'_>, out: &mut Vec<u8>) {
    append_full(image, LUMA, 0, out);
    append_halved(image, BLUE_DIFFERENCE, out);
    append_halved(image, RED_DIFFERENCE, out);
}

fn append_full(image: &Image<'_>, weights: Weights, base: i32, out: &mut Vec<u8>) {
    let format = image.format();
    let sample = |&pixel| level(weigh(format.unpack(pixel), weights), FRACTION_BITS, base);
    image.rows().for_each(|row| out.extend(row.iter().map(sample)));
}

/// The mean of each four pixels. An odd side's last pixels count twice.
fn append_halved(image: &Image<'_>, weights: Weights, out: &mut Vec<u8>) {
    let format = image.format();
    let height = image.size().height;
    for y in (0..height).step_by(2) {
        let upper = image.row(y);
        let lower = image.row((y + 1).min(height - 1));
        out.extend(upper.chunks(2).zip(lower.chunks(2)).map(|(upper, lower)| {
            let four = [upper[0], upper[upper.len() - 1], lower[0], lower[lower.len() - 1]];
            let sum = four.into_iter().map(|pixel| weigh(format.unpack(pixel), weights)).sum();
            level(sum, FRACTION_BITS + 2, NO_COLOUR)
        }));
    }
}

fn weigh(color: Color, [red, green, blue]: Weights) -> i32 {
    red * i32::from(color.red) + green * i32::from(color.green) + blue * i32::from(color.blue)
}

fn level(sum: i32, fraction_bits: u32, base: i32) -> u8 {
    (base + ((sum + (1 << (fraction_bits - 1))) >> fraction_bits)).clamp(0, 255) as u8
}
