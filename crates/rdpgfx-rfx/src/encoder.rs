//! The encoder: pixels in, messages out.

mod changes;
mod options;
mod tiles;

use std::ops::Range;

use rdpgfx_pixels::{Image, Rect, Region, Size};

use self::changes::Reference;
pub use self::options::EncoderOptions;
use self::tiles::EncodedTiles;
use crate::wire::constants::{Properties, QUANT_LENGTH, RECT_LENGTH};
use crate::wire::write;
use crate::{Error, Mode};

/// A channel's sides are signed 16-bit numbers (2.2.2.1.3).
const MAX_SIDE: u32 = i16::MAX as u32;
/// The most tiles, and the most rectangles, that one frame can count.
const MAX_COUNT: usize = u16::MAX as usize;

/// Encodes pictures as one RemoteFX stream.
///
/// Each call appends one or more messages. A message is a whole frame, after the headers if they
/// are due, and goes in one surface command or `WireToSurface1` PDU.
#[derive(Debug, Default)]
pub struct Encoder {
    options: EncoderOptions,
    /// The size in the headers that the decoder has.
    announced: Option<Size>,
    frame_index: u32,
    reference: Reference,
    region: Region,
    tiles: EncodedTiles,
    message_region: Region,
    messages: Vec<Range<usize>>,
}

impl Encoder {
    /// An encoder that will start with the header messages.
    pub fn new(options: EncoderOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Changes the options from the next frame on.
    pub fn set_options(&mut self, options: EncoderOptions) {
        if (options.mode, options.entropy) != (self.options.mode, self.options.entropy) {
            self.announced = None;
        }
        self.options = options;
    }

    /// Starts a new stream: headers and every tile will be sent again.
    pub fn reset(&mut self) {
        (self.announced, self.frame_index) = (None, 0);
        self.reference.forget();
    }

    /// Appends the parts of `image` that lie in `damage`, and returns where in `out` each message
    /// is. There are several only if one would pass the maximum message size.
    ///
    /// # Errors
    /// After an error, `out` and the stream are as they were before the call.
    pub fn encode(
        &mut self,
        image: &Image<'_>,
        damage: &[Rect],
        out: &mut Vec<u8>,
    ) -> Result<&[Range<usize>], Error> {
        check_size(image.size())?;
        self.region.set(damage.iter().filter_map(|rect| rect.intersection(image.bounds())));
        self.encode_region(image, out)
    }

    /// Like [`encode`](Self::encode), for the tiles that differ from the picture before. This keeps
    /// a copy of the picture. In image mode every tile is sent (3.1.8.1.2).
    pub fn encode_changes(
        &mut self,
        image: &Image<'_>,
        out: &mut Vec<u8>,
    ) -> Result<&[Range<usize>], Error> {
        check_size(image.size())?;
        match self.options.mode {
            Mode::Video => self.reference.find_changes(image, &mut self.region)?,
            Mode::Image => self.region.set([image.bounds()]),
        }
        self.encode_region(image, out)
    }

    /// What the last call encoded. If that is nothing, its frame has no tile and need not be sent,
    /// unless it was the first and so carries the headers.
    pub fn damage(&self) -> &[Rect] {
        self.region.rects()
    }

    fn encode_region(
        &mut self,
        image: &Image<'_>,
        out: &mut Vec<u8>,
    ) -> Result<&[Range<usize>], Error> {
        self.tiles.encode(image, &self.region, &self.options)?;
        let start = out.len();
        self.write_messages(image.size(), out).inspect_err(|_| out.truncate(start))?;
        self.announced = Some(image.size());
        self.frame_index = self.frame_index.wrapping_add(self.messages.len() as u32);
        self.reference.update(image, &self.region);
        Ok(&self.messages)
    }

    fn write_messages(&mut self, size: Size, out: &mut Vec<u8>) -> Result<(), Error> {
        let properties = Properties::new(self.options.mode, self.options.entropy);
        self.messages.clear();
        let mut next = 0;
        while next < self.tiles.len() || self.messages.is_empty() {
            let start = out.len();
            let first = self.messages.is_empty();
            if self.options.mode == Mode::Image || (first && self.announced != Some(size)) {
                write::headers(out, size, properties);
            }
            let chosen = next..self.fitting_end(next, out.len() - start)?;
            let covered = chosen.clone().flat_map(|at| self.region.clip(self.tiles.rect(at)));
            self.message_region.set(covered);
            // No rectangle at all would stand for the whole channel.
            let rects = match self.message_region.rects() {
                [] => &[Rect::default()],
                rects => rects,
            };
            let index = self.frame_index.wrapping_add(self.messages.len() as u32);
            let tiles = chosen.clone().map(|at| self.tiles.block(at));
            write::frame(out, index, properties, rects, self.tiles.tables(), tiles);
            self.messages.push(start..out.len());
            next = chosen.end;
        }
        Ok(())
    }

    /// The end of the longest run of tiles from `first` that fits in a message of `used` bytes.
    fn fitting_end(&self, first: usize, used: usize) -> Result<usize, Error> {
        let limit = self.options.max_message_size;
        let mut needed = used + write::FRAME_LENGTH + self.tiles.tables().len() * QUANT_LENGTH;
        if self.tiles.len() == 0 && needed + RECT_LENGTH > limit {
            return Err(Error::MessageTooLarge { needed: needed + RECT_LENGTH, limit });
        }
        let mut rects = 0;
        for at in first..self.tiles.len() {
            // Joining the tiles' rectangles can only make them fewer.
            let own_rects = self.region.clip(self.tiles.rect(at)).count();
            rects += own_rects;
            needed += self.tiles.block(at).len() + own_rects * RECT_LENGTH;
            if needed > limit || rects > MAX_COUNT {
                return if at > first {
                    Ok(at)
                } else {
                    Err(Error::MessageTooLarge { needed, limit })
                };
            }
        }
        Ok(self.tiles.len())
    }
}

fn check_size(size: Size) -> Result<(), Error> {
    let fits = !size.is_empty() && size.width.max(size.height) <= MAX_SIDE;
    if fits { Ok(()) } else { Err(Error::UnsupportedSize { size }) }
}
