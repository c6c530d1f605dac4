//! The server's side: shapes and positions in, updates out.

use rdpgfx_pixels::{Point, Size};

use crate::depth::Depth;
use crate::error::Error;
use crate::masks::{self, Layout};
use crate::options::EncoderOptions;
use crate::shape::Shape;
use crate::wire::{SYSPTR_DEFAULT, SYSPTR_NULL, UpdateCode};

/// The most slots that are used, so that a client cannot choose the server's memory.
const MAX_SLOTS: u16 = 64;
/// Larger shapes need the Large Pointer Update.
const MAX_NEW_POINTER_SIDE: u32 = 96;

/// Writes one connection's pointer updates, and mirrors the client's cache (MS-RDPBCGR 3.3.1.9).
///
/// Each call appends one update's data and returns its code. Send every update, in order; the
/// header, compression and fragmentation are the caller's. After an error nothing has changed.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    options: EncoderOptions,
    palette: Vec<[u8; 3]>,
    /// Each used slot and its shape, the least recently used first.
    cache: Vec<(u16, Shape)>,
}

impl Encoder {
    /// An encoder for a client whose cache is empty.
    pub fn new(options: EncoderOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Changes the options, as after a reactivation, and forgets the cache.
    pub fn set_options(&mut self, options: EncoderOptions) {
        self.options = options;
        self.reset();
    }

    /// The session's palette, for shapes of 4 and 8 bits per pixel. It must hold black, and white
    /// if a shape inverts. The cache is forgotten.
    pub fn set_palette(&mut self, entries: &[[u8; 3]]) {
        entries[..entries.len().min(256)].clone_into(&mut self.palette);
        self.reset();
    }

    /// Forgets the cache, so that each shape is sent anew.
    pub fn reset(&mut self) {
        self.cache.clear();
    }

    /// Shows a shape: by its slot if the client has it, or else in place of the least recently
    /// used of at most 64.
    ///
    /// Translucent pixels become opaque or transparent below 32 bits per pixel, and in a shape that
    /// also inverts.
    ///
    /// # Errors
    /// The shape is above [`max_side`](EncoderOptions::max_side), or the client has no cache.
    pub fn encode(&mut self, shape: &Shape, out: &mut Vec<u8>) -> Result<UpdateCode, Error> {
        if let Some(found) = self.cache.iter().position(|(_, cached)| cached == shape) {
            let index = self.cache[found].0;
            self.cache[found..].rotate_left(1);
            self.begin(UpdateCode::Cached, out);
            out.extend(index.to_le_bytes());
            return Ok(UpdateCode::Cached);
        }
        let code = self.code_for(shape.size())?;
        let index = self.take_slot()?;
        self.cache.push((index, shape.clone()));
        self.write_shape(code, index, shape, out);
        Ok(code)
    }

    /// Moves the client's mouse. It is for moves that the client did not make itself.
    ///
    /// # Errors
    /// The position is beyond 65535.
    pub fn encode_position(&self, position: Point, out: &mut Vec<u8>) -> Result<UpdateCode, Error> {
        if position.x.max(position.y) > u16::MAX.into() {
            return Err(Error::PositionTooFar { position });
        }
        self.begin(UpdateCode::Position, out);
        write_words([position.x, position.y], out);
        Ok(UpdateCode::Position)
    }

    /// Hides the pointer.
    pub fn encode_hidden(&self, out: &mut Vec<u8>) -> UpdateCode {
        self.system(UpdateCode::Hidden, SYSPTR_NULL, out)
    }

    /// Shows the default pointer of the client's system.
    pub fn encode_system_default(&self, out: &mut Vec<u8>) -> UpdateCode {
        self.system(UpdateCode::SystemDefault, SYSPTR_DEFAULT, out)
    }

    fn system(&self, code: UpdateCode, pointer_type: u32, out: &mut Vec<u8>) -> UpdateCode {
        self.begin(code, out);
        if self.options.slow_path {
            out.extend(pointer_type.to_le_bytes());
        }
        code
    }

    /// Writes the slow path's `messageType` and padding.
    fn begin(&self, code: UpdateCode, out: &mut Vec<u8>) {
        if let Some(message_type) = code.message_type().filter(|_| self.options.slow_path) {
            write_words([message_type.into(), 0], out);
        }
    }

    fn code_for(&self, size: Size) -> Result<UpdateCode, Error> {
        let max_side = self.options.max_side();
        match size.width.max(size.height) {
            side if side > max_side => Err(Error::TooLarge { size, max_side }),
            side if side > MAX_NEW_POINTER_SIDE => Ok(UpdateCode::Large),
            _ if self.options.takes_new_pointers() => Ok(UpdateCode::New),
            _ => Ok(UpdateCode::Color),
        }
    }

    fn take_slot(&mut self) -> Result<u16, Error> {
        let used = self.cache.len() as u16;
        match self.options.cache_size().min(MAX_SLOTS) {
            0 => Err(Error::NoCache),
            slots if used < slots => Ok(used),
            _ => Ok(self.cache.remove(0).0),
        }
    }

    fn write_shape(&self, code: UpdateCode, index: u16, shape: &Shape, out: &mut Vec<u8>) {
        self.begin(code, out);
        let mut depth = Depth::Bpp24;
        if code != UpdateCode::Color {
            depth = self.options.depth.unwrap_or_else(|| masks::least_depth(shape));
            write_words([depth as u32], out);
        }
        let size = shape.size();
        let hotspot = shape.hotspot();
        write_words([index.into(), hotspot.x, hotspot.y, size.width, size.height], out);
        let layout = Layout { depth, size };
        let lengths = [layout.and_length() as u32, layout.xor_length() as u32];
        match code {
            UpdateCode::Large => out.extend(lengths.map(u32::to_le_bytes).as_flattened()),
            _ => write_words(lengths, out),
        }
        masks::write(shape, depth, &self.palette, out);
    }
}

/// Appends values that fit in 16 bits.
fn write_words<const N: usize>(values: [u32; N], out: &mut Vec<u8>) {
    out.extend(values.map(|value| (value as u16).to_le_bytes()).as_flattened());
}
