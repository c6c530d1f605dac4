//! What the client takes.

use crate::depth::Depth;

const LARGE_POINTER_FLAG_96X96: u16 = 1;
const LARGE_POINTER_FLAG_384X384: u16 = 2;

/// The settings of an [`Encoder`](crate::Encoder): mostly the client's capabilities, as it sent
/// them. The defaults ask the least of it: one slot, 24 bits per pixel and 32 pixels each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct EncoderOptions {
    pub(crate) color_pointer_cache_size: u16,
    pub(crate) pointer_cache_size: u16,
    pub(crate) large_pointer_flags: u16,
    pub(crate) slow_path: bool,
    pub(crate) depth: Option<Depth>,
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            color_pointer_cache_size: 1,
            pointer_cache_size: 0,
            large_pointer_flags: 0,
            slow_path: false,
            depth: None,
        }
    }
}

impl EncoderOptions {
    /// `colorPointerCacheSize` of the Pointer Capability Set (MS-RDPBCGR 2.2.7.1.5).
    pub fn color_pointer_cache_size(self, color_pointer_cache_size: u16) -> Self {
        Self { color_pointer_cache_size, ..self }
    }

    /// Its `pointerCacheSize`. With zero, shapes go as Color Pointer Updates, which have no alpha.
    pub fn pointer_cache_size(self, pointer_cache_size: u16) -> Self {
        Self { pointer_cache_size, ..self }
    }

    /// `largePointerSupportFlags` (MS-RDPBCGR 2.2.7.2.7), which allow 96 or 384 pixels each way.
    pub fn large_pointer_flags(self, large_pointer_flags: u16) -> Self {
        Self { large_pointer_flags, ..self }
    }

    /// Writes slow-path PDUs from their `messageType` on, for a client without fast-path output.
    /// Those cannot be fragmented, so they carry shapes of at most 64 pixels each way.
    pub fn slow_path(self, slow_path: bool) -> Self {
        Self { slow_path, ..self }
    }

    /// Sends every shape at this depth, in its nearest colours, if the client has a choice of
    /// depths. The default is the least of 1, 24 and 32 bits that loses nothing.
    pub fn depth(self, depth: Option<Depth>) -> Self {
        Self { depth, ..self }
    }

    /// The largest width and height of a shape that can be sent.
    pub fn max_side(&self) -> u32 {
        let has = |flag| self.large_pointer_flags & flag != 0;
        if !has(LARGE_POINTER_FLAG_96X96 | LARGE_POINTER_FLAG_384X384) {
            32
        } else if self.slow_path {
            64
        } else if has(LARGE_POINTER_FLAG_384X384) && self.takes_new_pointers() {
            384
        } else {
            96
        }
    }

    pub(crate) fn takes_new_pointers(&self) -> bool {
        self.pointer_cache_size > 0
    }

    pub(crate) fn cache_size(&self) -> u16 {
        if self.takes_new_pointers() {
            self.pointer_cache_size
        } else {
            self.color_pointer_cache_size
        }
    }
}
