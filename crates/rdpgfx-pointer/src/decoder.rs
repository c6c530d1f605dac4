//! The client's side: updates in, the pointer out.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_pixels::{Point, Size};

use crate::depth::Depth;
use crate::error::Error;
use crate::masks::{Layout, Masks};
use crate::pointer::{Appearance, Pointer};
use crate::shape::MAX_SIDE;
use crate::wire::{PTRMSGTYPE_SYSTEM, SYSPTR_DEFAULT, SYSPTR_NULL, UpdateCode};

/// Follows one connection's pointer, and holds its cache (MS-RDPBCGR 3.2.1.11).
///
/// Each call that takes input returns whether the pointer has changed. After an error, the pointer
/// and the cache are as they were. Any update may hold a shape of up to 384 pixels each way, and an
/// empty shape hides the pointer.
#[derive(Clone, Debug)]
pub struct Decoder {
    pointer: Pointer,
    palette: Vec<[u8; 3]>,
    cache: BTreeMap<u16, Appearance>,
    cache_size: u16,
    cache_memory: usize,
    max_cache_memory: usize,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder {
    /// Starts with the system's default pointer, at no position.
    pub fn new() -> Self {
        Self {
            pointer: Pointer::default(),
            palette: Vec::new(),
            cache: BTreeMap::new(),
            cache_size: 1024,
            cache_memory: 0,
            max_cache_memory: 64 << 20,
        }
    }

    /// The slots that the client offered in its Pointer Capability Set. The default is 1024.
    #[must_use]
    pub fn with_cache_size(self, cache_size: u16) -> Self {
        Self { cache_size, ..self }
    }

    /// Bounds the bytes of the cached pixels. The default, 64 MiB, holds 113 of the largest shapes.
    #[must_use]
    pub fn with_max_cache_memory(self, max_cache_memory: usize) -> Self {
        Self { max_cache_memory, ..self }
    }

    /// The pointer as it is now.
    pub fn pointer(&self) -> &Pointer {
        &self.pointer
    }

    /// Those of the pointer and of its cache.
    #[doc(hidden)]
    pub fn appearances(&self) -> impl Iterator<Item = &Appearance> {
        self.cache.values().chain([&self.pointer.appearance])
    }

    /// Forgets the pointer, the cache and the palette, for a new connection.
    pub fn reset(&mut self) {
        *self = Self::new()
            .with_cache_size(self.cache_size)
            .with_max_cache_memory(self.max_cache_memory);
    }

    /// The red, green and blue of each index, for later shapes of 4 and 8 bits per pixel. Without
    /// a palette, indices are levels of grey.
    pub fn set_palette(&mut self, entries: &[[u8; 3]]) {
        entries[..entries.len().min(256)].clone_into(&mut self.palette);
    }

    /// Takes the position of the client's own mouse, which servers do not send back.
    pub fn move_to(&mut self, position: Point) -> bool {
        self.pointer.position.replace(position) != Some(position)
    }

    /// Takes a fast-path update's `updateCode` and `updateData`, reassembled and decompressed.
    /// Updates that are not the pointer's are ignored.
    ///
    /// # Errors
    /// The update is malformed, reads an empty slot, or overfills the cache.
    pub fn receive_fast_path(&mut self, code: u8, data: &[u8]) -> Result<bool, Error> {
        let code = UpdateCode::ALL.into_iter().find(|&it| u8::from(it) == code);
        code.map_or(Ok(false), |code| self.run(code, &mut FieldReader::new(data)))
    }

    /// Takes a slow-path Pointer Update PDU from its `messageType` on, decompressed. An unknown
    /// type is ignored (MS-RDPBCGR 3.2.5.9.2).
    ///
    /// # Errors
    /// As [`receive_fast_path`](Self::receive_fast_path).
    pub fn receive_slow_path(&mut self, data: &[u8]) -> Result<bool, Error> {
        let mut reader = FieldReader::new(data);
        let message_type = reader.u16("messageType")?;
        reader.u16("pad2Octets")?;
        let code = match message_type {
            PTRMSGTYPE_SYSTEM => match reader.u32("systemPointerType")? {
                SYSPTR_NULL => Some(UpdateCode::Hidden),
                SYSPTR_DEFAULT => Some(UpdateCode::SystemDefault),
                _ => return Err(reader.invalid("0 or 0x7f00").into()),
            },
            _ => UpdateCode::ALL.into_iter().find(|it| it.message_type() == Some(message_type)),
        };
        code.map_or(Ok(false), |code| self.run(code, &mut reader))
    }

    fn run(&mut self, code: UpdateCode, reader: &mut FieldReader<'_>) -> Result<bool, Error> {
        let appearance = match code {
            UpdateCode::Position => return Ok(self.move_to(point(reader)?)),
            UpdateCode::Hidden => Appearance::Hidden,
            UpdateCode::SystemDefault => Appearance::SystemDefault,
            UpdateCode::Cached => {
                let offset = reader.offset();
                let index = self.cache_index(reader)?;
                self.cache.get(&index).ok_or(Error::EmptyCacheSlot { index, offset })?.clone()
            }
            UpdateCode::Color | UpdateCode::New | UpdateCode::Large => self.store(code, reader)?,
        };
        Ok(mem::replace(&mut self.pointer.appearance, appearance) != self.pointer.appearance)
    }

    fn cache_index(&self, reader: &mut FieldReader<'_>) -> Result<u16, FieldError> {
        let index = reader.u16("cacheIndex")?;
        reader.require(index < self.cache_size, "less than the size of the pointer cache")?;
        Ok(index)
    }

    /// Reads a shape into the cache (MS-RDPBCGR 2.2.9.1.1.4.4, 2.2.9.1.1.4.5, 2.2.9.1.2.1.11).
    fn store(
        &mut self,
        code: UpdateCode,
        reader: &mut FieldReader<'_>,
    ) -> Result<Appearance, Error> {
        let depth = match code {
            UpdateCode::Color => Depth::Bpp24,
            _ => Depth::from_bits(reader.u16("xorBpp")?)
                .ok_or_else(|| reader.invalid("1, 4, 8, 15, 16, 24 or 32"))?,
        };
        let offset = reader.offset();
        let index = self.cache_index(reader)?;
        let hotspot = point(reader)?;
        let size = Size::new(side(reader, "width")?, side(reader, "height")?);
        let masks = masks(code, Layout { depth, size }, reader)?;
        let appearance = if size.is_empty() {
            Appearance::Hidden
        } else {
            let inside = |at: u32, side: u32| if at < side { at } else { 0 };
            let hotspot = Point::new(inside(hotspot.x, size.width), inside(hotspot.y, size.height));
            Appearance::Shape(Arc::new(masks.to_shape(hotspot, &self.palette)?))
        };

        let replaced = self.cache.get(&index).map_or(0, memory);
        let cache_memory = (self.cache_memory - replaced).saturating_add(memory(&appearance));
        if cache_memory > self.max_cache_memory {
            return Err(Error::CacheFull { limit: self.max_cache_memory, offset });
        }
        self.cache_memory = cache_memory;
        self.cache.insert(index, appearance.clone());
        Ok(appearance)
    }
}

fn memory(appearance: &Appearance) -> usize {
    match appearance {
        Appearance::Shape(shape) => size_of_val(shape.pixels()),
        _ => 0,
    }
}

fn point(reader: &mut FieldReader<'_>) -> Result<Point, FieldError> {
    Ok(Point::new(reader.u16("xPos")?.into(), reader.u16("yPos")?.into()))
}

fn side(reader: &mut FieldReader<'_>, field: &'static str) -> Result<u32, FieldError> {
    let side = reader.u16(field)?.into();
    reader.require(side <= MAX_SIDE, "at most 384")?;
    Ok(side)
}

fn masks<'a>(
    code: UpdateCode,
    layout: Layout,
    reader: &mut FieldReader<'a>,
) -> Result<Masks<'a>, FieldError> {
    let length = |reader: &mut FieldReader<'_>, field| match code {
        UpdateCode::Large => reader.u32(field).map(|length| length as usize),
        _ => reader.u16(field).map(usize::from),
    };
    let and_length = length(reader, "lengthAndMask")?;
    let is_enough = and_length == 0 || and_length >= layout.and_length();
    reader.require(is_enough, "0, or enough for the width and height")?;
    let xor_length = length(reader, "lengthXorMask")?;
    reader.require(xor_length >= layout.xor_length(), "enough for the width, height and depth")?;
    let xor = reader.bytes("xorMaskData", xor_length)?;
    let and = reader.bytes("andMaskData", and_length)?;
    Ok(Masks { layout, xor, and })
}
