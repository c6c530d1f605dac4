//! FreeRDP's whole graphics pipeline client, through `client.c`.

use std::ffi::c_void;
use std::ptr::NonNull;

use anyhow::{Context as _, Result, ensure};
use rdpgfx_pdu::SurfaceId;
use rdpgfx_pixels::{Image, PixelFormat, Size};

use crate::harness::Threads;
use crate::peers::{FrameSink, Play};

type RawSink = unsafe extern "C" fn(*mut c_void, *const u8, u32, u32, u32);

unsafe extern "C" {
    safe fn shim_client_new(thread_pool: bool, width: u32, height: u32) -> Option<NonNull<c_void>>;
    fn shim_client_free(client: NonNull<c_void>);
    fn shim_client_receive(
        client: NonNull<c_void>,
        message: *const u8,
        length: usize,
        sink: RawSink,
        user: *mut c_void,
    ) -> u32;
    fn shim_client_output(
        client: NonNull<c_void>,
        width: &mut u32,
        height: &mut u32,
        stride: &mut u32,
    ) -> *const u8;
    fn shim_client_surface(
        client: NonNull<c_void>,
        id: u16,
        width: &mut u32,
        height: &mut u32,
        stride: &mut u32,
    ) -> *const u8;
    fn shim_client_empty_slot_reads(client: NonNull<c_void>) -> u64;
}

/// Its ZGFX, parser, codecs (H.264 too) and GDI. After an error it skips the rest of the message.
pub(crate) struct Client {
    shim: NonNull<c_void>,
    threads: Threads,
}

// SAFETY: a client is tied to no thread, and every change to it goes through `&mut`.
unsafe impl Send for Client {}

impl Client {
    pub(crate) fn new(threads: Threads) -> Result<Self> {
        Self::with_output(threads, Size::new(1024, 768))
    }

    fn with_output(threads: Threads, size: Size) -> Result<Self> {
        let shim = shim_client_new(threads == Threads::All, size.width, size.height);
        Ok(Self { shim: shim.context("FreeRDP could not open its graphics channel")?, threads })
    }

    /// A surface's own pixels, with their alpha.
    pub(crate) fn surface(&self, id: SurfaceId) -> Result<Image<'_>> {
        let mut width = 0;
        let mut height = 0;
        let mut stride = 0;
        // SAFETY: the client is alive.
        let pixels =
            unsafe { shim_client_surface(self.shim, id.0, &mut width, &mut height, &mut stride) };
        ensure!(!pixels.is_null(), "FreeRDP has no such surface");
        // SAFETY: the surface has `stride * height` bytes, which change only through `&mut self`.
        let bytes =
            unsafe { std::slice::from_raw_parts(pixels, stride as usize * height as usize) };
        Ok(Image::new(bytes, Size::new(width, height), stride as usize, PixelFormat::Bgra)?)
    }

    /// How many reads of cache slots that were never filled this connection has skipped.
    pub(crate) fn empty_slot_reads(&self) -> u64 {
        // SAFETY: the client is alive.
        unsafe { shim_client_empty_slot_reads(self.shim) }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: the client is alive, and nothing uses it afterwards.
        unsafe { shim_client_free(self.shim) }
    }
}

/// Carries a sink through the C code, and its first error back.
struct Delivery<'a, 'b> {
    sink: &'a mut FrameSink<'b>,
    outcome: Result<()>,
}

/// # Safety
///
/// `user` must be a `Delivery` that nothing else is using, and `pixels` must have
/// `stride * height` bytes.
unsafe extern "C" fn deliver(
    user: *mut c_void,
    pixels: *const u8,
    width: u32,
    height: u32,
    stride: u32,
) {
    let stride = stride as usize;
    // SAFETY: both are the caller's contract.
    let (delivery, bytes) = unsafe {
        let bytes = std::slice::from_raw_parts(pixels, stride * height as usize);
        (&mut *user.cast::<Delivery<'_, '_>>(), bytes)
    };
    if delivery.outcome.is_ok() {
        delivery.outcome = Image::new(bytes, Size::new(width, height), stride, PixelFormat::Bgrx)
            .map_err(Into::into)
            .and_then(|frame| (delivery.sink)(frame));
    }
}

impl Play for Client {
    fn reconnect(&mut self) -> Result<()> {
        *self = Self::with_output(self.threads, self.output()?.size())?;
        Ok(())
    }

    fn receive(&mut self, message: &[u8], sink: &mut FrameSink<'_>) -> Result<()> {
        let mut delivery = Delivery { sink, outcome: Ok(()) };
        let user = (&raw mut delivery).cast();
        // SAFETY: the client is alive, and calls `deliver` only on this thread, before it returns.
        let status = unsafe {
            shim_client_receive(self.shim, message.as_ptr(), message.len(), deliver, user)
        };
        ensure!(status == 0, "FreeRDP rejected the message with error {status}");
        delivery.outcome
    }

    fn output(&self) -> Result<Image<'_>> {
        let mut width = 0;
        let mut height = 0;
        let mut stride = 0;
        // SAFETY: the client is alive, and its output has `stride * height` bytes, which change
        // only through `&mut self`.
        let bytes = unsafe {
            let pixels = shim_client_output(self.shim, &mut width, &mut height, &mut stride);
            std::slice::from_raw_parts(pixels, stride as usize * height as usize)
        };
        Ok(Image::new(bytes, Size::new(width, height), stride as usize, PixelFormat::Bgrx)?)
    }
}
