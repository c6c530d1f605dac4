//! IronRDP's RemoteFX. It offers messages and tiles; placing and cutting the tiles is the
//! caller's work.

use anyhow::{Result, ensure};
use ironrdp_graphics::color_conversion::to_64x64_ycbcr_tile;
use ironrdp_graphics::image_processing::PixelFormat::BgrX32;
use ironrdp_graphics::rfx::{MessageDecoder, TileDecoder};
use ironrdp_graphics::rfx_encode_component;
use ironrdp_pdu::codecs::rfx::{self as pdu, Block, CodecChannel, EntropyAlgorithm};
use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, ImageBuf, PixelFormat, Point, Rect, Size, tile};

use crate::peers::{Decode, Encode};

const TILE_SIZE: Size = Size::new(tile::SIDE, tile::SIDE);
const TILE_STRIDE: usize = tile::SIDE as usize * BYTES_PER_PIXEL;

pub(crate) struct Decoder {
    messages: MessageDecoder,
    tiles: TileDecoder,
}

impl Decoder {
    /// The format that IronRDP makes. A frame in any other costs it a conversion.
    pub(crate) const FORMAT: PixelFormat = PixelFormat::Rgbx;

    pub(crate) fn new() -> Self {
        Self { messages: MessageDecoder::new(), tiles: TileDecoder::new() }
    }
}

impl Decode for Decoder {
    fn reset(&mut self) -> Result<()> {
        self.messages = MessageDecoder::new();
        Ok(())
    }

    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()> {
        for parsed in self.messages.parse(message)?.frames {
            let set = &parsed.tile_set;
            for tile in &set.tiles {
                let pixels = self.tiles.decode(tile, &set.quants, set.entropy_algorithm)?;
                let pixels = Image::new(pixels, TILE_SIZE, TILE_STRIDE, Self::FORMAT)?;
                let [x, y] = [tile.x, tile.y].map(|index| u32::from(index) * tile::SIDE);
                let place = Rect::at(Point::new(x, y), TILE_SIZE);
                let region = parsed.rectangles.iter().map(|rect| {
                    Rect::new(rect.x.into(), rect.y.into(), rect.width.into(), rect.height.into())
                });
                for shown in region.filter_map(|rect| rect.intersection(place)) {
                    let part = pixels.crop(shown.relative_to(place.origin()))?;
                    frame.view_mut().copy_from(&part, shown.offset_by(origin).origin());
                }
            }
        }
        Ok(())
    }
}

/// Encodes whole pictures in RLGR3, with IronRDP's default quant table and headers every time.
#[derive(Default)]
pub(crate) struct Encoder {
    /// Room for each tile's three components.
    coded: Vec<u8>,
}

impl Encoder {
    const ENTROPY: EntropyAlgorithm = EntropyAlgorithm::Rlgr3;
    /// Twice the size of a tile's 16-bit coefficients.
    const ROOM_PER_TILE: usize = 2 * 3 * tile::AREA * size_of::<i16>();

    fn encode_tile<'a>(
        picture: &Image<'_>,
        [x, y]: [u32; 2],
        mut room: &'a mut [u8],
    ) -> Result<pdu::Tile<'a>> {
        let corner = Point::new(x * tile::SIDE, y * tile::SIDE);
        let place = Rect::at(corner, TILE_SIZE).intersection(picture.bounds()).unwrap_or_default();
        let pixels = picture.crop(place)?.bytes();
        let stride = u32::try_from(picture.stride())?;
        let mut planes = [[0; tile::AREA]; 3];
        let [luma, cb, cr] = &mut planes;
        to_64x64_ycbcr_tile(pixels, place.width, place.height, stride, BgrX32, luma, cb, cr)?;

        let mut components = [&[][..]; 3];
        for (plane, component) in planes.iter_mut().zip(&mut components) {
            let length = rfx_encode_component(plane, room, &pdu::Quant::default(), Self::ENTROPY)?;
            (*component, room) = {
                let (used, rest) = room.split_at_mut(length);
                (&*used, rest)
            };
        }
        let [y_data, cb_data, cr_data] = components;
        let (x, y) = (x.try_into()?, y.try_into()?);
        let y_quant_index = 0;
        let cb_quant_index = 0;
        let cr_quant_index = 0;
        Ok(pdu::Tile {
            y_quant_index,
            cb_quant_index,
            cr_quant_index,
            x,
            y,
            y_data,
            cb_data,
            cr_data,
        })
    }
}

impl Encode for Encoder {
    fn encode(&mut self, picture: &Image<'_>, damage: &[Rect], out: &mut Vec<u8>) -> Result<()> {
        ensure!(picture.format() == PixelFormat::Bgrx, "IronRDP is set up for BGRX");
        ensure!(damage == [picture.bounds()], "IronRDP is set up for whole pictures");
        let Size { width, height } = picture.size();
        let [columns, rows] = [width, height].map(|length| length.div_ceil(tile::SIDE));
        self.coded.resize((columns * rows) as usize * Self::ROOM_PER_TILE, 0);
        let tiles = (0..rows)
            .flat_map(|y| (0..columns).map(move |x| [x, y]))
            .zip(self.coded.chunks_mut(Self::ROOM_PER_TILE))
            .map(|(index, room)| Self::encode_tile(picture, index, room))
            .collect::<Result<_>>()?;

        let entropy_algorithm = Self::ENTROPY;
        let channel = pdu::RfxChannel { width: width.try_into()?, height: height.try_into()? };
        let (width, height) = (width.try_into()?, height.try_into()?);
        let rectangles = vec![pdu::RfxRectangle { x: 0, y: 0, width, height }];
        let flags = pdu::OperatingMode::empty();
        let quants = vec![pdu::Quant::default()];
        let headers = [
            Block::Sync(pdu::SyncPdu),
            Block::CodecVersions(pdu::CodecVersionsPdu),
            Block::Channels(pdu::ChannelsPdu(vec![channel])),
        ];
        let frame = [
            CodecChannel::Context(pdu::ContextPdu { flags, entropy_algorithm }),
            CodecChannel::FrameBegin(pdu::FrameBeginPdu { index: 0, number_of_regions: 1 }),
            CodecChannel::Region(pdu::RegionPdu { rectangles }),
            CodecChannel::TileSet(pdu::TileSetPdu { entropy_algorithm, quants, tiles }),
            CodecChannel::FrameEnd(pdu::FrameEndPdu),
        ];
        for block in headers.into_iter().chain(frame.map(Block::CodecChannel)) {
            out.extend(ironrdp_core::encode_vec(&block)?);
        }
        Ok(())
    }
}
