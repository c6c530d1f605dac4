//! FreeRDP's ZGFX decompressor: `freerdp/codec/zgfx.h`.

use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};

use anyhow::{Context, Result, ensure};

use crate::peers::Decompress;

unsafe extern "C" {
    safe fn zgfx_context_new(compressor: c_int) -> Option<NonNull<c_void>>;
    fn zgfx_context_free(zgfx: NonNull<c_void>);
    fn zgfx_context_reset(zgfx: NonNull<c_void>, flush: c_int);
    fn zgfx_decompress(
        zgfx: NonNull<c_void>,
        source: *const u8,
        source_length: u32,
        output: &mut *mut u8,
        output_length: &mut u32,
        flags: u32,
    ) -> c_int;
}

pub(super) struct Decompressor {
    context: NonNull<c_void>,
    /// The last output, which FreeRDP takes from `malloc` for each message; or null.
    output: *mut u8,
}

// SAFETY: a context is tied to no thread, and every use of it goes through `&mut`.
unsafe impl Send for Decompressor {}

impl Decompressor {
    pub(super) fn new() -> Result<Self> {
        let context = zgfx_context_new(0).context("FreeRDP could not make a ZGFX context")?;
        Ok(Self { context, output: ptr::null_mut() })
    }

    fn free_output(&mut self) {
        // SAFETY: the pointer is null or ours to free, and `&mut self` shows that it is not lent.
        unsafe { libc::free(self.output.cast()) };
        self.output = ptr::null_mut();
    }
}

impl Decompress for Decompressor {
    fn reset(&mut self) -> Result<()> {
        // SAFETY: the context is alive.
        unsafe { zgfx_context_reset(self.context, 0) };
        Ok(())
    }

    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]> {
        self.free_output();
        let source = record.as_ptr();
        let size = u32::try_from(record.len())?;
        let mut output = ptr::null_mut();
        let mut length = 0;
        // SAFETY: the context is alive, and `source` has `size` bytes.
        let status =
            unsafe { zgfx_decompress(self.context, source, size, &mut output, &mut length, 0) };
        ensure!(status >= 0, "FreeRDP rejected the message with status {status}");
        self.output = output;
        if output.is_null() {
            return Ok(&[]);
        }
        // SAFETY: the output has `length` bytes, and is freed only through `&mut self`.
        Ok(unsafe { std::slice::from_raw_parts(output, length as usize) })
    }
}

impl Drop for Decompressor {
    fn drop(&mut self) {
        self.free_output();
        // SAFETY: the context is alive, and nothing uses it afterwards.
        unsafe { zgfx_context_free(self.context) }
    }
}
