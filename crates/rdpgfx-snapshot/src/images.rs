//! Pictures are saved in blocks, so that a change in one window costs only the blocks under it.

use std::sync::Arc;

use rdpgfx_pixels::{BYTES_PER_PIXEL, Image, ImageBuf, ImageMut, PaddedImage, Rect, Size};

use crate::chunks::{CHUNK_LENGTH, Chunk};
use crate::save::Save;
use crate::snapshot::Snapshot;
use crate::store::Store;

const BLOCK_WIDTH: u32 = 128;
const BLOCK_HEIGHT: u32 = (CHUNK_LENGTH / BYTES_PER_PIXEL) as u32 / BLOCK_WIDTH;
const INSIDE: &str = "a block lies in its picture";

impl Save for ImageBuf {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let size = self.size();
        let format = self.format();
        let chunks = compress(&self.view(), store);
        Some(store.snapshot(size_of_val(&*chunks), move || {
            let mut image = Self::new(size, format)?;
            expand(&chunks, &mut image.view_mut());
            Ok(image)
        }))
    }
}

impl Save for PaddedImage {
    fn save(&mut self, store: &mut Store) -> Option<Snapshot<Self>> {
        let size = self.size();
        let format = self.view().format();
        let chunks = compress(&self.view(), store);
        Some(store.snapshot(size_of_val(&*chunks), move || {
            let mut image = Self::zeroed(size, format)?;
            expand(&chunks, &mut image.view_mut());
            Ok(image)
        }))
    }
}

fn blocks(size: Size) -> impl Iterator<Item = Rect> {
    (0..size.height).step_by(BLOCK_HEIGHT as usize).flat_map(move |y| {
        (0..size.width).step_by(BLOCK_WIDTH as usize).map(move |x| {
            Rect::new(x, y, BLOCK_WIDTH.min(size.width - x), BLOCK_HEIGHT.min(size.height - y))
        })
    })
}

fn compress(image: &Image<'_>, store: &mut Store) -> Box<[Arc<Chunk>]> {
    let mut bytes = Vec::new();
    let chunks = blocks(image.size()).map(|block| {
        bytes.clear();
        for row in image.crop(block).expect(INSIDE).rows() {
            bytes.extend_from_slice(row.as_flattened());
        }
        store.chunk(&bytes)
    });
    chunks.collect()
}

fn expand(chunks: &[Arc<Chunk>], image: &mut ImageMut<'_>) {
    let mut bytes = Vec::new();
    for (block, chunk) in blocks(image.size()).zip(chunks) {
        let row_length = block.width as usize * BYTES_PER_PIXEL;
        bytes.resize(row_length * block.height as usize, 0);
        chunk.expand(&mut bytes);
        let mut target = image.crop(block).expect(INSIDE);
        for (row, saved) in target.rows_mut().zip(bytes.chunks_exact(row_length)) {
            row.as_flattened_mut().copy_from_slice(saved);
        }
    }
}
