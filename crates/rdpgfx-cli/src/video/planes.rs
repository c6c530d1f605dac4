//! Pixels as planes of Y′, Cb and Cr: the matrix of ITU-R BT.709, at full range.

use rdpgfx::{Color, Image};

use super::Chroma;

/// The weights of red, green and blue, in 65536ths.
type Weights = [i32; 3];
const LUMA: Weights = [13933, 46871, 4732];
const BLUE_DIFFERENCE: Weights = [-7509, -25259, 32768];
const RED_DIFFERENCE: Weights = [32768, -29763, -3005];
const FRACTION_BITS: u32 = 16;
const NO_COLOUR: i32 = 128;

pub(super) fn append(image: &Image<'_>, chroma: Chroma, out: &mut Vec<u8>) {
    append_full(image, LUMA, 0, out);
    for weights in [BLUE_DIFFERENCE, RED_DIFFERENCE] {
        match chroma {
            Chroma::Full => append_full(image, weights, NO_COLOUR, out),
            Chroma::Halved => append_halved(image, weights, out),
        }
    }
}

fn append_full(image: &Image<'_>, weights: Weights, base: i32, out: &mut Vec<u8>) {
    let format = image.format();
    let sample = |&pixel| level(weigh(format.unpack(pixel), weights), FRACTION_BITS, base);
    image.rows().for_each(|row| out.extend(row.iter().map(sample)));
}

/// The mean of each four pixels. An odd side's last pixels count twice.
fn append_halved(image: &Image<'_>, weights: Weights, out: &mut Vec<u8>) {
    let (format, height) = (image.format(), image.size().height);
    for y in (0..height).step_by(2) {
        let (upper, lower) = (image.row(y), image.row((y + 1).min(height - 1)));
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
