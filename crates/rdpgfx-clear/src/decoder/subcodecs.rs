//! The third layer: `CLEARCODEC_SUBCODECS_DATA` (2.2.4.1.1.3).

use rdpgfx_bitmap::{RowOrder, nsc};
use rdpgfx_bits::FieldReader;
use rdpgfx_pixels::{ImageBuf, ImageMut, PixelFormat, Point, Rect};

use super::canvas::Canvas;
use super::pixel::{Pixel, from_triplets, write_row};
use super::raster::SCRATCH;
use super::runs;
use crate::Error;
use crate::wire::{Subcodec, Triplet};

pub(super) fn decode(
    mut reader: FieldReader<'_>,
    canvas: &mut Canvas<'_>,
    nsc: &mut NsCodec,
    scratch: &mut [Pixel; SCRATCH],
) -> Result<(), Error> {
    while !reader.is_empty() {
        let offset = reader.offset();
        let (x, y) = (reader.u16("xStart")?, reader.u16("yStart")?);
        let (width, height) = (reader.u16("width")?, reader.u16("height")?);
        let rect = Rect::new(x.into(), y.into(), width.into(), height.into());
        let length = reader.u32("bitmapDataByteCount")?;
        let raw_length = rect.area() * size_of::<Triplet>() as u64;
        let fits_raw = reader.require(u64::from(length) == raw_length, "3 bytes for each pixel");
        let codec = Subcodec::from_id(reader.u8("subCodecId")?);
        let codec = codec.ok_or_else(|| reader.invalid("0, 1 or 2"))?;
        let data = reader.nested("bitmapData", length as usize)?;
        if rect.is_empty() {
            continue;
        }
        let target = &mut canvas.claim(rect, "CLEARCODEC_SUBCODEC", offset)?;
        match codec {
            Subcodec::Raw => fits_raw.map(|()| raw(data.rest(), target, scratch))?,
            Subcodec::NsCodec => nsc.decode(&data, target)?,
            Subcodec::Rlex => runs::rlex(data, target, scratch)?,
        }
    }
    Ok(())
}

fn raw(mut data: &[u8], target: &mut ImageMut<'_>, scratch: &mut [Pixel; SCRATCH]) {
    let format = target.format();
    for part in target.rows_mut().flat_map(|row| row.chunks_mut(SCRATCH)) {
        let triplets;
        (triplets, data) = data.split_at(part.len() * size_of::<Triplet>());
        from_triplets(triplets, scratch);
        write_row(scratch, part, format);
    }
}

#[derive(Default)]
pub(super) struct NsCodec {
    pub(super) decoder: nsc::Decoder,
    opaque: ImageBuf,
}

impl NsCodec {
    fn decode(&mut self, data: &FieldReader<'_>, target: &mut ImageMut<'_>) -> Result<(), Error> {
        let mut decode = |target: &mut ImageMut<'_>| {
            let result = self.decoder.decode(data.rest(), RowOrder::TopDown, target);
            result.map_err(|cause| Error::NsCodec { offset: data.offset(), cause })
        };
        if !target.format().has_alpha() {
            return decode(target);
        }
        // NSCodec may have an alpha plane, but ClearCodec must not change alpha (3.3.5.1).
        self.opaque.reset(target.size(), PixelFormat::Bgrx)?;
        decode(&mut self.opaque.view_mut())?;
        target.copy_color_from(&self.opaque.view(), Point::ORIGIN);
        Ok(())
    }
}
