//! Payloads spelled out field by field, independently of the encoder.

use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pixels::{ImageBuf, InstructionSet, PixelFormat, Point, Rect, Size};
use rdpgfx_progressive::{Decoder, Error};

pub(crate) const SIMPLE: u16 = 0xCCC5;
pub(crate) const FIRST: u16 = 0xCCC6;
/// Where LL3 starts with the reduce-extrapolate wavelet.
pub(crate) const LL3: usize = 4015;

pub(crate) fn block(kind: u16, body: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes()[..], &(body.len() as u32 + 6).to_le_bytes(), body].concat()
}

fn words(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u16).to_le_bytes()).collect()
}

fn rlgr(entries: &[(usize, i16)]) -> Vec<u8> {
    let (mut values, mut out) = ([0; 4096], [0; 500]);
    entries.iter().for_each(|&(index, value)| values[index] = value);
    let length = rlgr::encode(InstructionSet::PLAIN, Entropy::Rlgr1, &values, &mut out).unwrap();
    out[..length].to_vec()
}

/// A grey tile in row 0. `fields` are its flags and, for a first pass, its quality.
pub(crate) fn tile(
    kind: u16,
    column: u8,
    fields: &[u8],
    luma: &[(usize, i16)],
    tail: &[u8],
) -> Vec<u8> {
    let streams = [rlgr(luma), rlgr(&[]), rlgr(&[]), tail.to_vec()];
    let lengths = words(streams.iter().map(Vec::len));
    block(kind, &[&[0, 0, 0, column, 0, 0, 0], fields, &lengths, &streams.concat()].concat())
}

/// A simple original tile of level 128 + `level`.
pub(crate) fn flat(column: u8, level: i16) -> Vec<u8> {
    tile(SIMPLE, column, &[0], &[(LL3, level)], &[])
}

/// An upgrade of tile 0 to `quality`, with raw bits for luma alone.
pub(crate) fn upgrade(quality: u8, raw: &[u8]) -> Vec<u8> {
    block(
        0xCCC7,
        &[&[0, 0, 0, 0, 0, 0, 0, quality], &words([0, raw.len(), 0, 0, 0, 0])[..], raw].concat(),
    )
}

pub(crate) struct Region {
    pub(crate) rect: Rect,
    pub(crate) table: [u8; 5],
    /// For each quality, the bits held back of luma's LL3.
    pub(crate) held_back: Vec<u8>,
    pub(crate) flags: u8,
}

impl Default for Region {
    fn default() -> Self {
        Self { rect: Rect::new(0, 0, 128, 64), table: [0x66; 5], held_back: Vec::new(), flags: 1 }
    }
}

impl Region {
    pub(crate) fn block(&self, tiles: &[Vec<u8>]) -> Vec<u8> {
        let Rect { x, y, width, height } = self.rect;
        let mut body = vec![64, 1, 0, 1, self.held_back.len() as u8, self.flags];
        body.extend(words([tiles.len(), tiles.concat().len(), 0]));
        body.extend(words([x, y, width, height].map(|field| field as usize)));
        body.extend(self.table);
        self.held_back.iter().for_each(|&bits| body.extend([&[50, bits][..], &[0; 14]].concat()));
        block(0xCCC4, &[body, tiles.concat()].concat())
    }

    /// One frame, with neither SYNC nor CONTEXT, as Windows sends all but its first.
    pub(crate) fn payload(&self, tiles: &[Vec<u8>]) -> Vec<u8> {
        [block(0xCCC1, &[0, 0, 0, 0, 1, 0]), self.block(tiles), block(0xCCC2, &[])].concat()
    }
}

/// A decoder and its black surface of two tiles.
pub(crate) struct Screen {
    pub(crate) decoder: Decoder,
    pub(crate) pixels: ImageBuf,
}

impl Screen {
    pub(crate) fn new() -> Self {
        let pixels = ImageBuf::new(Size::new(128, 64), PixelFormat::Bgrx).unwrap();
        Self { decoder: Decoder::new(), pixels }
    }

    pub(crate) fn decode(&mut self, payload: &[u8]) -> Result<Vec<Rect>, Error> {
        self.decoder.decode(payload, &mut self.pixels.view_mut()).map(<[Rect]>::to_vec)
    }

    pub(crate) fn show(&mut self, tiles: &[Vec<u8>]) -> [u8; 2] {
        self.decode(&Region::default().payload(tiles)).unwrap();
        self.levels()
    }

    pub(crate) fn level(&self, x: u32, y: u32) -> u8 {
        self.pixels.view().pixel(Point::new(x, y)).unwrap().green
    }

    /// The last pixel of each tile.
    pub(crate) fn levels(&self) -> [u8; 2] {
        [self.level(63, 63), self.level(127, 63)]
    }
}
