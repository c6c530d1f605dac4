//! Bytes and rectangles, to and from C.

use std::mem::MaybeUninit;
use std::{ptr, slice};

use rdpgfx::Rect;

use crate::failure::{Failure, Result, required};
use crate::status::*;

/// Bytes that are lent.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct RdpgfxBytes {
    /// The first.
    pub data: *const u8,
    /// How many there are.
    pub length: usize,
}

/// A rectangle of pixels.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct RdpgfxRect {
    /// The left edge.
    pub x: u32,
    /// The top edge.
    pub y: u32,
    /// The columns.
    pub width: u32,
    /// The rows.
    pub height: u32,
}

/// Rectangles that are lent.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct RdpgfxRects {
    /// The first.
    pub data: *const RdpgfxRect,
    /// How many there are.
    pub count: usize,
}

impl From<&[u8]> for RdpgfxBytes {
    fn from(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr(), length: bytes.len() }
    }
}

impl From<Rect> for RdpgfxRect {
    fn from(Rect { x, y, width, height }: Rect) -> Self {
        Self { x, y, width, height }
    }
}

impl Default for RdpgfxRects {
    fn default() -> Self {
        Self { data: ptr::null(), count: 0 }
    }
}

impl RdpgfxRect {
    pub(crate) fn checked(self) -> Result<Rect> {
        let Self { x, y, width, height } = self;
        match (x.checked_add(width), y.checked_add(height)) {
            (Some(_), Some(_)) => Ok(Rect::new(x, y, width, height)),
            _ => Err(Failure::argument("a rectangle reaches beyond 32 bits")),
        }
    }
}

/// Holds the rectangles that a handle lends.
#[derive(Debug, Default)]
pub(crate) struct LentRects(Vec<RdpgfxRect>);

impl LentRects {
    pub(crate) fn lend(&mut self, rects: &[Rect]) -> RdpgfxRects {
        self.0.clear();
        self.0.extend(rects.iter().map(|&rect| RdpgfxRect::from(rect)));
        RdpgfxRects { data: self.0.as_ptr(), count: self.0.len() }
    }
}

/// Refuses what cannot be an array of `count` items, which must be at least one.
pub(crate) fn check_array<T>(data: *const T, count: usize, name: &str) -> Result<()> {
    required((!data.is_null()).then_some(()), name)?;
    if !data.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::argument(format_args!("{name} is misaligned or impossibly long")));
    }
    Ok(())
}

/// # Safety
/// Unless it is null, `data` points to `count` items that nobody changes during `'a`.
pub(crate) unsafe fn array<'a, T>(data: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check_array(data, count, name)?;
    // SAFETY: the pointer and the length have been checked, and the caller vouches for the items.
    Ok(unsafe { slice::from_raw_parts(data, count) })
}

/// # Safety
/// As for [`array`].
pub(crate) unsafe fn rects(data: *const RdpgfxRect, count: usize, name: &str) -> Result<Vec<Rect>> {
    // SAFETY: the contract is the same.
    unsafe { array(data, count, name) }?.iter().map(|rect| rect.checked()).collect()
}

/// Like [`rects`], but null and 0 give no hint, rather than no damage.
///
/// # Safety
/// As for [`array`].
pub(crate) unsafe fn hint(data: *const RdpgfxRect, count: usize) -> Result<Option<Vec<Rect>>> {
    if data.is_null() && count == 0 {
        return Ok(None);
    }
    // SAFETY: the contract is the same.
    unsafe { rects(data, count, "damage") }.map(Some)
}

pub(crate) fn lend_message(
    message: Option<&[u8]>,
    out: &mut MaybeUninit<RdpgfxBytes>,
) -> RdpgfxStatus {
    let Some(message) = message else { return RDPGFX_NONE };
    out.write(message.into());
    RDPGFX_OK
}

/// Writes an output that the caller may have left out.
pub(crate) fn give<T>(out: Option<&mut MaybeUninit<T>>, value: T) {
    if let Some(out) = out {
        out.write(value);
    }
}
