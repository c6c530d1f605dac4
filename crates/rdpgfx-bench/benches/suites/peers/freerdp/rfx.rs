//! FreeRDP's RemoteFX, through `rfx.c`.

use std::ffi::c_void;
use std::ptr::NonNull;

use anyhow::{Context as _, Result, ensure};
use rdpgfx_pixels::{Image, ImageBuf, PixelFormat, Point, Rect, Size};
use rdpgfx_rfx::Entropy;

use crate::harness::Threads;
use crate::peers::{Decode, Encode};

/// `RFX_RECT`: x, y, width and height.
type WireRect = [u16; 4];

unsafe extern "C" {
    safe fn shim_rfx_new(encoder: bool, thread_pool: bool, rlgr3: bool) -> Option<NonNull<c_void>>;
    fn shim_rfx_free(rfx: NonNull<c_void>);
    fn shim_rfx_reset(rfx: NonNull<c_void>, width: u32, height: u32) -> bool;
    fn shim_rfx_decode(
        rfx: NonNull<c_void>,
        message: *const u8,
        length: u32,
        left: u32,
        top: u32,
        pixels: *mut u8,
        stride: u32,
        height: u32,
    ) -> bool;
    fn shim_rfx_encode(
        rfx: NonNull<c_void>,
        rects: *const WireRect,
        count: usize,
        pixels: *const u8,
        width: u32,
        height: u32,
        stride: u32,
        length: &mut usize,
    ) -> *const u8;
}

/// Owns a `shim_rfx`.
struct Context(NonNull<c_void>);

// SAFETY: a context is tied to no thread, and every use of it goes through `&mut`.
unsafe impl Send for Context {}

impl Context {
    fn new(encoder: bool, threads: Threads, entropy: Entropy) -> Result<Self> {
        let rfx = shim_rfx_new(encoder, threads == Threads::All, entropy == Entropy::Rlgr3);
        rfx.map(Self).context("FreeRDP could not make a RemoteFX context")
    }

    fn reset(&mut self, size: Size) -> Result<()> {
        // SAFETY: the context is alive.
        let done = unsafe { shim_rfx_reset(self.0, size.width, size.height) };
        ensure!(done, "FreeRDP could not reset its RemoteFX context");
        Ok(())
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is alive, and nothing uses it afterwards.
        unsafe { shim_rfx_free(self.0) }
    }
}

pub(crate) struct Decoder(Context);

impl Decoder {
    pub(crate) fn new(threads: Threads) -> Result<Self> {
        // The stream's own headers replace this choice of entropy coder.
        Context::new(false, threads, Entropy::Rlgr1).map(Self)
    }
}

impl Decode for Decoder {
    fn reset(&mut self) -> Result<()> {
        self.0.reset(Size::new(0, 0))
    }

    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()> {
        let size = frame.size();
        let Point { x, y } = origin;
        ensure!(x < size.width && y < size.height, "{origin} is outside the frame");
        let data = message.as_ptr();
        let length = u32::try_from(message.len())?;
        let stride = u32::try_from(frame.view().stride())?;
        let done = super::with_bytes(frame, |pixels| {
            let pixels = pixels.as_mut_ptr();
            // SAFETY: the context is alive, `data` has `length` bytes, and `pixels` has
            // `stride * height`, to which FreeRDP clips.
            unsafe { shim_rfx_decode(self.0.0, data, length, x, y, pixels, stride, size.height) }
        })?;
        ensure!(done, "FreeRDP rejected the message");
        Ok(())
    }
}

/// Encodes with FreeRDP's only quant table, which is that of the specification's examples.
pub(crate) struct Encoder {
    context: Context,
    size: Option<Size>,
    rects: Vec<WireRect>,
}

impl Encoder {
    pub(crate) fn new(threads: Threads, entropy: Entropy) -> Result<Self> {
        Ok(Self { context: Context::new(true, threads, entropy)?, size: None, rects: Vec::new() })
    }

    /// Makes the next picture begin a new stream, with its headers.
    pub(crate) fn restart(&mut self) {
        self.size = None;
    }
}

impl Encode for Encoder {
    fn encode(&mut self, picture: &Image<'_>, damage: &[Rect], out: &mut Vec<u8>) -> Result<()> {
        ensure!(picture.format() == PixelFormat::Bgrx, "FreeRDP is set up for BGRX");
        ensure!(!damage.is_empty(), "FreeRDP needs a rectangle to encode");
        let size @ Size { width, height } = picture.size();
        if self.size.replace(size) != Some(size) {
            self.context.reset(size)?;
        }
        self.rects.clear();
        for &rect in damage {
            ensure!(
                !rect.is_empty() && size.bounds().contains(rect),
                "{rect} is not in the picture"
            );
            let [x, y, width, height] =
                [rect.x, rect.y, rect.width, rect.height].map(u16::try_from);
            self.rects.push([x?, y?, width?, height?]);
        }

        let rects = self.rects.as_ptr();
        let count = self.rects.len();
        let pixels = picture.bytes().as_ptr();
        let stride = u32::try_from(picture.stride())?;
        let mut length = 0;
        // SAFETY: the context is alive, the picture has this size and stride, and every rectangle
        // lies inside it.
        let message = unsafe {
            shim_rfx_encode(
                self.context.0,
                rects,
                count,
                pixels,
                width,
                height,
                stride,
                &mut length,
            )
        };
        ensure!(!message.is_null(), "FreeRDP could not encode the picture");
        // SAFETY: the shim's buffer holds `length` bytes until its next call.
        out.extend_from_slice(unsafe { std::slice::from_raw_parts(message, length) });
        Ok(())
    }
}
