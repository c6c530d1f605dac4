//! Payloads spelled out from the specification. Colours are `0xRRGGBB`.

use rdpgfx_clear::{Decoder, Error};
use rdpgfx_pixels::{Color, Image, ImageBuf, PixelFormat, Size};

/// What the target holds before a payload is decoded.
pub(crate) const BLANK: u32 = 0x0A0B0C;

pub(crate) fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub(crate) fn triplets(colors: &[u32]) -> Vec<u8> {
    colors.iter().flat_map(|color| color.to_le_bytes().into_iter().take(3)).collect()
}

pub(crate) fn run_length(length: u32) -> Vec<u8> {
    match length {
        0..255 => vec![length as u8],
        255..65535 => [vec![255], words(&[length as u16])].concat(),
        _ => [&[255; 3][..], &length.to_le_bytes()].concat(),
    }
}

pub(crate) fn run(color: u32, length: u32) -> Vec<u8> {
    [triplets(&[color]), run_length(length)].concat()
}

pub(crate) fn band(x: u16, y: u16, height: u16, background: u32, vbars: &[Vec<u8>]) -> Vec<u8> {
    let edges = words(&[x, x + (vbars.len() - 1) as u16, y, y + height - 1]);
    [edges, triplets(&[background]), vbars.concat()].concat()
}

pub(crate) fn miss(top: u8, colors: &[u32]) -> Vec<u8> {
    [vec![top, top + colors.len() as u8], triplets(colors)].concat()
}

pub(crate) fn short_hit(index: u16, top: u8) -> Vec<u8> {
    [words(&[0x4000 | index]), vec![top]].concat()
}

pub(crate) fn hit(index: u16) -> Vec<u8> {
    words(&[0x8000 | index])
}

pub(crate) fn subcodec(rect: [u16; 4], id: u8, data: &[u8]) -> Vec<u8> {
    [&words(&rect)[..], &(data.len() as u32).to_le_bytes(), &[id], data].concat()
}

pub(crate) fn rlex(rect: [u16; 4], palette: &[u32], segments: &[u8]) -> Vec<u8> {
    subcodec(rect, 2, &[&[palette.len() as u8][..], &triplets(palette), segments].concat())
}

/// One NSCodec pixel of that grey, in raw planes, with an alpha of 0x11.
pub(crate) fn nscodec_grey(x: u16, y: u16, grey: u8) -> Vec<u8> {
    let data = [&[1, 0, 0, 0].repeat(4)[..], &[3, 0, 0, 0], &[grey, 0, 0, 0x11]].concat();
    subcodec([x, y, 1, 1], 1, &data)
}

/// Has sequence number 0, which is always accepted.
pub(crate) fn payload(residual: &[u8], bands: &[u8], subcodecs: &[u8]) -> Vec<u8> {
    let layers = [residual, bands, subcodecs];
    let lengths = layers.map(|layer| (layer.len() as u32).to_le_bytes());
    [vec![0, 0], lengths.concat(), layers.concat()].concat()
}

pub(crate) fn one_band(height: u16, background: u32, vbars: &[Vec<u8>]) -> Vec<u8> {
    payload(&[], &band(0, 0, height, background, vbars), &[])
}

pub(crate) fn raw(width: u16, height: u16, colors: &[u32]) -> Vec<u8> {
    payload(&[], &[], &subcodec([0, 0, width, height], 0, &triplets(colors)))
}

pub(crate) fn as_glyph(index: u16, payload: &[u8]) -> Vec<u8> {
    [&[1, 0][..], &index.to_le_bytes(), &payload[2..]].concat()
}

pub(crate) fn glyph_hit(index: u16) -> Vec<u8> {
    words(&[3, index])
}

pub(crate) fn colors(image: &Image<'_>) -> Vec<u32> {
    let pixels = image.rows().flatten().map(|pixel| image.format().unpack(*pixel));
    pixels.map(|color| u32::from_be_bytes([0, color.red, color.green, color.blue])).collect()
}

pub(crate) fn blank(width: u32, height: u32, format: PixelFormat) -> ImageBuf {
    let mut image = ImageBuf::new(Size::new(width, height), format).unwrap();
    image.view_mut().fill(Size::new(width, height).bounds(), Color::rgba(0x0A, 0x0B, 0x0C, 0x5A));
    image
}

pub(crate) fn attempt(
    decoder: &mut Decoder,
    data: &[u8],
    width: u32,
    height: u32,
) -> (Vec<u32>, Result<(), Error>) {
    let mut image = blank(width, height, PixelFormat::Bgrx);
    let result = decoder.decode(data, &mut image.view_mut());
    (colors(&image.view()), result)
}

#[track_caller]
pub(crate) fn decode(decoder: &mut Decoder, data: &[u8], width: u32, height: u32) -> Vec<u32> {
    let (colors, result) = attempt(decoder, data, width, height);
    result.unwrap();
    colors
}
