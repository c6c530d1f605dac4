//! FreeRDP's whole client with its software GDI, reading from memory through `gdi.c`.

use std::ffi::c_void;
use std::ptr::NonNull;

use anyhow::{Context, Result, ensure};
use rdpgfx_pixels::{Image, PixelFormat, Size};

use crate::transcript::Transcript;

#[repr(C)]
struct RawPdu {
    bytes: *const u8,
    length: usize,
}

unsafe extern "C" {
    fn shim_gdi_connect(
        pdus: *const RawPdu,
        count: usize,
        glyph_support_level: u32,
    ) -> Option<NonNull<c_void>>;
    fn shim_gdi_free(client: NonNull<c_void>);
    fn shim_gdi_play(client: NonNull<c_void>, pdus: *const RawPdu, count: usize) -> usize;
    fn shim_gdi_screen(
        client: NonNull<c_void>,
        width: &mut u32,
        height: &mut u32,
        stride: &mut u32,
    ) -> *const u8;
}

/// Its parsers, bulk decompression, bitmap codecs, caches and drawing, on one thread.
pub(crate) struct Client<'a> {
    shim: NonNull<c_void>,
    transcript: &'a Transcript,
}

// SAFETY: a client is tied to no thread, and every change to it goes through `&mut`.
unsafe impl Send for Client<'_> {}

impl<'a> Client<'a> {
    /// A client that has exchanged capabilities, and has no screen or caches yet.
    pub(crate) fn connect(transcript: &'a Transcript) -> Result<Self> {
        let pdus = raw(&transcript.connecting);
        let level = transcript.glyph_support_level.into();
        // SAFETY: the PDUs are alive during the call, and are not read after it.
        let shim = unsafe { shim_gdi_connect(pdus.as_ptr(), pdus.len(), level) };
        Ok(Self { shim: shim.context("FreeRDP did not take the connection sequence")?, transcript })
    }

    /// Plays the whole session, which a client can do once.
    pub(crate) fn play(&mut self) -> Result<()> {
        let pdus = raw(&self.transcript.session);
        // SAFETY: the client is alive. The PDUs are alive during the call, and not read after it.
        let taken = unsafe { shim_gdi_play(self.shim, pdus.as_ptr(), pdus.len()) };
        ensure!(taken == pdus.len(), "FreeRDP stopped after {taken} of {} PDUs", pdus.len());
        Ok(())
    }

    pub(crate) fn screen(&self) -> Result<Image<'_>> {
        let mut width = 0;
        let mut height = 0;
        let mut stride = 0;
        // SAFETY: the client is alive.
        let pixels = unsafe { shim_gdi_screen(self.shim, &mut width, &mut height, &mut stride) };
        ensure!(!pixels.is_null(), "FreeRDP has no screen");
        let stride = stride as usize;
        // SAFETY: the screen has `stride * height` bytes, which change only through `&mut self`.
        let bytes = unsafe { std::slice::from_raw_parts(pixels, stride * height as usize) };
        Ok(Image::new(bytes, Size::new(width, height), stride, PixelFormat::Bgrx)?)
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        // SAFETY: the client is alive, and is not used again.
        unsafe { shim_gdi_free(self.shim) }
    }
}

fn raw(pdus: &[Vec<u8>]) -> Vec<RawPdu> {
    pdus.iter().map(|pdu| RawPdu { bytes: pdu.as_ptr(), length: pdu.len() }).collect()
}
