//! The nine-grid cache, and the streamed bitmaps that fill it (MS-RDPEGDI 3.1.1.1.6).

use rdpgfx_bitmap::rle;
use rdpgfx_orders::{CreateNineGridBitmap, StreamBitmapFirst, StreamBitmapNext};
use rdpgfx_pixels::Size;
use rdpgfx_snapshot::save_fields;

use super::slots::{Memory, Slots};
use crate::work::{DECODED_PIXEL, Work};
use crate::{Cache, Fault};

/// The most that a client may offer (2.2.1.2).
const ENTRIES: u16 = 256;
/// Above the 2,560 KB that the whole cache may have (2.2.1.2).
const MOST_STREAMED_BYTES: u32 = 4 << 20;

#[derive(Debug)]
pub(crate) struct NineGrid {
    pub(crate) layout: CreateNineGridBitmap,
    /// Alpha, red, green and blue, in rows from the bottom up.
    pixels: Vec<u32>,
}

save_fields!(NineGrid { saved: pixels; cloned: layout; });

impl NineGrid {
    /// Row `y`, counted from the top.
    pub(crate) fn row(&self, y: i32) -> &[u32] {
        let width = usize::from(self.layout.width);
        &self.pixels[self.pixels.len() - (y as usize + 1) * width..][..width]
    }
}

/// A bitmap's blocks so far.
#[derive(Debug)]
struct Stream {
    size: Size,
    compressed: bool,
    length: usize,
    data: Vec<u8>,
    ended: bool,
}

save_fields!(Stream { saved: data; cloned: size, compressed, length, ended; });

/// The specification has the stream both before its Create NineGrid Bitmap order (2.2.2.2.1.3.5)
/// and after it (3.3.5.1.3.1.4), so whichever comes first waits for the other.
#[derive(Debug)]
pub(crate) struct NineGrids {
    entries: Slots<NineGrid>,
    layout: Option<CreateNineGridBitmap>,
    stream: Option<Stream>,
}

save_fields!(NineGrids { saved: entries, stream; cloned: layout; });

impl NineGrids {
    pub(crate) fn new() -> Self {
        Self { entries: Slots::new(Cache::NineGrid, ENTRIES), layout: None, stream: None }
    }

    pub(crate) fn get(&self, id: u16) -> Result<&NineGrid, Fault> {
        self.entries.get(id)
    }

    pub(crate) fn create(
        &mut self,
        layout: CreateNineGridBitmap,
        memory: &mut Memory,
        work: &mut Work,
    ) -> Result<(), Fault> {
        self.layout = Some(layout);
        self.store_if_whole(memory, work)
    }

    pub(crate) fn first_block(
        &mut self,
        order: StreamBitmapFirst<'_>,
        memory: &mut Memory,
        work: &mut Work,
    ) -> Result<(), Fault> {
        self.stream = None;
        if order.bits_per_pixel != 32 || order.size > MOST_STREAMED_BYTES {
            self.layout = None;
            return Err(Fault::BadOrder {
                expected: "a streamed bitmap of 32 bpp and at most 4 MiB",
            });
        }
        self.stream = Some(Stream {
            size: Size::new(order.width.into(), order.height.into()),
            compressed: order.compressed,
            length: order.size as usize,
            data: Vec::new(),
            ended: false,
        });
        self.append(order.block, order.end)?;
        self.store_if_whole(memory, work)
    }

    pub(crate) fn next_block(
        &mut self,
        order: StreamBitmapNext<'_>,
        memory: &mut Memory,
        work: &mut Work,
    ) -> Result<(), Fault> {
        self.append(order.block, order.end)?;
        self.store_if_whole(memory, work)
    }

    fn append(&mut self, block: &[u8], ended: bool) -> Result<(), Fault> {
        match &mut self.stream {
            Some(stream) if !stream.ended && stream.data.len() + block.len() <= stream.length => {
                stream.data.extend_from_slice(block);
                stream.ended = ended;
                Ok(())
            }
            _ => {
                self.stream = None;
                self.layout = None;
                Err(Fault::BadOrder {
                    expected: "a block within the BitmapSize of a streamed bitmap",
                })
            }
        }
    }

    fn store_if_whole(&mut self, memory: &mut Memory, work: &mut Work) -> Result<(), Fault> {
        let Some(layout) = self.layout else { return Ok(()) };
        let size = Size::new(layout.width.into(), layout.height.into());
        let Some(stream) = self.stream.take_if(|stream| stream.ended) else { return Ok(()) };
        self.layout = None;
        if stream.size != size {
            return Err(Fault::BadOrder { expected: "a streamed bitmap of the nine-grid's size" });
        }
        let slot = self.entries.slot(layout.bitmap_id)?;
        memory.release(slot.take().map_or(0, |old| 4 * old.pixels.len() as u64));
        let bytes = 4 * size.area();
        memory.reserve(bytes)?;
        work.spend(DECODED_PIXEL * size.area());
        let pixels = work.check().and_then(|()| stream.decode());
        *slot = Some(NineGrid { layout, pixels: pixels.inspect_err(|_| memory.release(bytes))? });
        Ok(())
    }
}

impl Stream {
    /// The specification does not name the compression. Its example in 4.3.5 reads as interleaved
    /// RLE with pixels of four bytes.
    fn decode(&self) -> Result<Vec<u32>, Fault> {
        let area = self.size.area() as usize;
        if self.compressed {
            let mut pixels = vec![0; area];
            rle::expand_32bpp(&self.data, self.size.width as usize, &mut pixels)?;
            return Ok(pixels);
        }
        let too_few = Fault::TooFewBytes { length: self.data.len(), size: self.size };
        let pixels = self.data.as_chunks().0.get(..area).ok_or(too_few)?;
        Ok(pixels.iter().copied().map(u32::from_le_bytes).collect())
    }
}
