//! Bitmaps to pixels.

use std::mem;

use rdpgfx_bitmap::RowOrder::BottomUp;
use rdpgfx_bitmap::rle::{self, Depth};
use rdpgfx_bitmap::{nsc, planar, uncompressed};
use rdpgfx_pixels::{ImageBuf, ImageMut, PixelFormat, Point, Rect, Size};
use rdpgfx_rfx::wire::Blocks;
use rdpgfx_snapshot::{Save, Snapshot, Store};

use crate::depth::GREYS;
use crate::framebuffer::Framebuffer;
use crate::work::DECODED_PIXEL;
use crate::{Bitmap, Codec, Fault};

/// Servers pad a bitmap to a whole tile at the most.
const MOST_PADDING: u32 = 64;

/// The decoders, and a picture to decode into.
pub(crate) struct Codecs {
    rle: rle::Decoder,
    planar: planar::Decoder,
    nsc: nsc::Decoder,
    remotefx: rdpgfx_rfx::Decoder,
    picture: ImageBuf,
}

impl Save for Codecs {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let remotefx = self.remotefx.save(store)?;
        Some(store.snapshot(0, move || Ok(Self { remotefx: remotefx.restore()?, ..Self::new() })))
    }
}

impl Codecs {
    pub(crate) fn new() -> Self {
        Self {
            rle: rle::Decoder::new(),
            planar: planar::Decoder::new(),
            nsc: nsc::Decoder::new(),
            remotefx: rdpgfx_rfx::Decoder::new(),
            picture: ImageBuf::default(),
        }
    }

    pub(crate) fn draw(&mut self, bitmap: &Bitmap<'_>, to: &mut Framebuffer) -> Result<(), Fault> {
        let corner = bitmap.destination.origin();
        if bitmap.codec == Codec::RemoteFx {
            return self.draw_remotefx(bitmap.data, corner, to);
        }
        let screen = to.pixels.size();
        let size = bitmap.size;
        if screen.is_empty() {
            return Err(Fault::NoSize);
        }
        if size.width.saturating_sub(screen.width) > MOST_PADDING
            || size.height.saturating_sub(screen.height) > MOST_PADDING
        {
            return Err(Fault::BitmapTooLarge { size, screen });
        }
        if let Some(shown) = bitmap.destination.size().bounds().intersection(size.bounds()) {
            to.work.spend(DECODED_PIXEL * size.area());
            let mut picture = mem::take(&mut self.picture);
            let outcome = self.decode_into(bitmap, &mut picture);
            self.picture = picture;
            outcome?;
            let is_indexed = bitmap.bits_per_pixel == 8
                && matches!(bitmap.codec, Codec::Rle | Codec::Uncompressed);
            to.put(&self.picture.view().crop(shown)?, corner, is_indexed);
        }
        Ok(())
    }

    /// Decodes a bitmap that is not empty. Palette indices become greys.
    pub(crate) fn decode_into(
        &mut self,
        bitmap: &Bitmap<'_>,
        picture: &mut ImageBuf,
    ) -> Result<(), Fault> {
        let &Bitmap { size, bits_per_pixel, codec, data, .. } = bitmap;
        // Only RemoteFX may leave pixels as they were.
        if picture.size() != size || codec == Codec::RemoteFx {
            picture.reset(size, PixelFormat::Bgrx)?;
        }
        let target = &mut picture.view_mut();
        match codec {
            Codec::Rle => self.rle.decode(data, depth(bits_per_pixel)?, BottomUp, target)?,
            Codec::Planar => self.planar.decode(data, BottomUp, target)?,
            Codec::NsCodec => self.nsc.decode(data, BottomUp, target)?,
            Codec::Uncompressed if bits_per_pixel == 32 => {
                uncompressed::decode(data, PixelFormat::Bgrx, BottomUp, target)?;
            }
            Codec::Uncompressed => decode_plain(data, bits_per_pixel, target)?,
            Codec::RemoteFx => {
                let fault = |cause| Fault::RemoteFx { block_offset: 0, cause };
                self.remotefx.decode(data, target).map_err(fault)?;
            }
            Codec::Unknown => return Err(Fault::UnsupportedCodec),
        }
        Ok(())
    }

    /// Decodes block by block, so that a bad one does not cost those after it.
    fn draw_remotefx(
        &mut self,
        data: &[u8],
        corner: Point,
        to: &mut Framebuffer,
    ) -> Result<(), Fault> {
        let Size { width, height } = to.pixels.size();
        let area = Rect::from_edges(corner.x.min(width), corner.y.min(height), width, height);
        let mut blocks = Blocks::new(data);
        let mut start = 0;
        let mut outcome = Ok(());
        while let Some(block) = blocks.next() {
            // The decoder gets a malformed block too, so that it knows that it has lost its place.
            let end = if block.is_ok() { blocks.offset() } else { data.len() };
            let mut target = to.pixels.view_mut().into_crop(area)?;
            if let Err(cause) = self.remotefx.decode(&data[start..end], &mut target) {
                outcome = outcome.and(Err(Fault::RemoteFx { block_offset: start, cause }));
            }
            for rect in self.remotefx.damage() {
                to.mark(rect.offset_by(corner));
                to.work.spend(DECODED_PIXEL * rect.area());
            }
            if block.is_err() {
                break;
            }
            start = end;
        }
        outcome
    }
}

fn depth(bits_per_pixel: u8) -> Result<Depth, Fault> {
    match bits_per_pixel {
        8 => Ok(Depth::Bits8),
        15 => Ok(Depth::Bits15),
        16 => Ok(Depth::Bits16),
        24 => Ok(Depth::Bits24),
        _ => Err(Fault::UnsupportedDepth { bits_per_pixel }),
    }
}

/// Bitmap updates pad each row to four bytes (2.2.9.1.1.3.1.2.2); surface bits need not.
fn decode_plain(data: &[u8], bits_per_pixel: u8, target: &mut ImageMut<'_>) -> Result<(), Fault> {
    let depth = depth(bits_per_pixel)?;
    let size = target.size();
    let pixel_length = usize::from(bits_per_pixel.div_ceil(8));
    let packed = size.width as usize * pixel_length;
    let stride = [packed.next_multiple_of(4), packed]
        .into_iter()
        .find(|stride| data.len() / stride >= size.height as usize)
        .ok_or(Fault::TooFewBytes { length: data.len(), size })?;
    let format = target.format();
    let palette = &*GREYS;
    for (row, bytes) in target.rows_mut().rev().zip(data.chunks_exact(stride)) {
        for (pixel, bytes) in row.iter_mut().zip(bytes.chunks_exact(pixel_length)) {
            let value = bytes.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte));
            *pixel = format.pack(depth.color(value, palette));
        }
    }
    Ok(())
}
