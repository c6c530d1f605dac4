//! FreeRDP's codecs for single bitmaps, through `bitmap.c`.

use std::ffi::c_void;
use std::ptr::NonNull;

use anyhow::{Context as _, Result, ensure};
use rdpgfx_pixels::{ImageBuf, Point, Size};

use crate::peers::{BitmapCodec, Decode, PALETTE};

type Shim = NonNull<c_void>;

/// `shim_image`.
#[repr(C)]
struct RawImage {
    pixels: *const u8,
    width: u32,
    height: u32,
    stride: u32,
    alpha: bool,
}

impl RawImage {
    fn of(picture: &ImageBuf) -> Result<Self> {
        let view = picture.view();
        let Size { width, height } = picture.size();
        ensure!(!view.format().is_red_first(), "FreeRDP is set up for BGRX and BGRA");
        let stride = u32::try_from(view.stride())?;
        let alpha = view.format().has_alpha();
        Ok(Self { pixels: picture.bytes().as_ptr(), width, height, stride, alpha })
    }
}

unsafe extern "C" {
    safe fn shim_bitmap_new() -> Option<Shim>;
    fn shim_bitmap_free(shim: Shim);
    fn shim_planar_decode(
        shim: Shim,
        data: *const u8,
        length: u32,
        bottom_up: bool,
        image: &RawImage,
    ) -> bool;
    fn shim_planar_encode(
        shim: Shim,
        image: &RawImage,
        rle: bool,
        bottom_up: bool,
        length: &mut u32,
    ) -> *const u8;
    fn shim_nsc_decode(
        shim: Shim,
        data: *const u8,
        length: u32,
        bottom_up: bool,
        image: &RawImage,
    ) -> bool;
    fn shim_nsc_encode(
        shim: Shim,
        image: &RawImage,
        color_loss: u32,
        subsampling: bool,
        length: &mut u32,
    ) -> *const u8;
    fn shim_interleaved_decode(
        shim: Shim,
        data: *const u8,
        length: u32,
        bits: u32,
        palette: &[[u8; 3]; 256],
        image: &RawImage,
    ) -> bool;
    fn shim_interleaved_encode(
        shim: Shim,
        image: &RawImage,
        bits: u32,
        length: &mut u32,
    ) -> *const u8;
    fn shim_progressive_decode(shim: Shim, data: *const u8, length: u32, image: &RawImage) -> bool;
    fn shim_progressive_encode(shim: Shim, image: &RawImage, length: &mut u32) -> *const u8;
}

/// Owns a `shim_bitmap`.
struct Context(Shim);

// SAFETY: a context is tied to no thread, and every use of it goes through `&mut`.
unsafe impl Send for Context {}

impl Context {
    fn new() -> Result<Self> {
        shim_bitmap_new().map(Self).context("out of memory")
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is alive, and nothing uses it afterwards.
        unsafe { shim_bitmap_free(self.0) }
    }
}

/// Decodes bitmaps of one size, each of which fills the frame.
pub(crate) struct Decoder {
    context: Context,
    codec: BitmapCodec,
    size: Size,
}

impl Decoder {
    pub(crate) fn new(codec: BitmapCodec, size: Size) -> Result<Self> {
        Ok(Self { context: Context::new()?, codec, size })
    }
}

impl Decode for Decoder {
    fn reset(&mut self) -> Result<()> {
        Ok(())
    }

    fn decode(&mut self, message: &[u8], frame: &mut ImageBuf, origin: Point) -> Result<()> {
        ensure!((origin, frame.size()) == (Point::ORIGIN, self.size), "a bitmap fills its frame");
        let shim = self.context.0;
        let data = message.as_ptr();
        let length = message.len().try_into()?;
        let layout = RawImage::of(frame)?;
        let done = super::with_bytes(frame, |pixels| {
            let image = &RawImage { pixels: pixels.as_mut_ptr(), ..layout };
            // SAFETY: the context is alive and has seen no other size, `data` has `length` bytes,
            // and `image` describes `pixels`.
            unsafe {
                match self.codec {
                    BitmapCodec::Planar { bottom_up } => {
                        shim_planar_decode(shim, data, length, bottom_up, image)
                    }
                    BitmapCodec::Nsc { bottom_up } => {
                        shim_nsc_decode(shim, data, length, bottom_up, image)
                    }
                    BitmapCodec::Interleaved { bits } => {
                        shim_interleaved_decode(shim, data, length, bits, &PALETTE, image)
                    }
                    BitmapCodec::Progressive => shim_progressive_decode(shim, data, length, image),
                }
            }
        })?;
        ensure!(done, "FreeRDP rejected the bitmap");
        Ok(())
    }
}

/// An encoder and its settings.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Encoding {
    /// With an alpha plane if the picture has alpha.
    Planar {
        rle: bool,
        bottom_up: bool,
    },
    Nsc {
        color_loss: u32,
        subsampling: bool,
    },
    /// For up to 64 by 64 pixels, in widths that are multiples of four.
    Interleaved {
        bits: u32,
    },
    /// Simple tiles with the classic wavelet.
    Progressive,
}

impl Encoding {
    /// What decodes the payloads.
    pub(crate) fn codec(self) -> BitmapCodec {
        match self {
            Self::Planar { bottom_up, .. } => BitmapCodec::Planar { bottom_up },
            Self::Nsc { .. } => BitmapCodec::Nsc { bottom_up: true },
            Self::Interleaved { bits } => BitmapCodec::Interleaved { bits },
            Self::Progressive => BitmapCodec::Progressive,
        }
    }

    /// The payload for a whole picture.
    pub(crate) fn encode(self, picture: &ImageBuf) -> Result<Vec<u8>> {
        Ok(Encoder::new(self, picture)?.encode()?.to_vec())
    }
}

/// Encodes one picture, as often as asked, with one context.
pub(crate) struct Encoder {
    context: Context,
    encoding: Encoding,
    layout: RawImage,
    padded: Vec<u8>,
}

// SAFETY: the pointer in `layout` is never followed.
unsafe impl Send for Encoder {}

impl Encoder {
    pub(crate) fn new(encoding: Encoding, picture: &ImageBuf) -> Result<Self> {
        // The vector code reads whole groups of pixels, also at the end of the last row.
        const OVERREAD: usize = 64;
        let padded = [picture.bytes(), &[0; OVERREAD]].concat();
        Ok(Self { context: Context::new()?, encoding, layout: RawImage::of(picture)?, padded })
    }

    pub(crate) fn encode(&mut self) -> Result<&[u8]> {
        let image = &RawImage { pixels: self.padded.as_ptr(), ..self.layout };
        let context = &self.context;
        let mut length = 0;
        // SAFETY: the context has seen no other size, and `image` describes `padded`.
        let payload = unsafe {
            match self.encoding {
                Encoding::Planar { rle, bottom_up } => {
                    shim_planar_encode(context.0, image, rle, bottom_up, &mut length)
                }
                Encoding::Nsc { color_loss, subsampling } => {
                    shim_nsc_encode(context.0, image, color_loss, subsampling, &mut length)
                }
                Encoding::Interleaved { bits } => {
                    shim_interleaved_encode(context.0, image, bits, &mut length)
                }
                Encoding::Progressive => shim_progressive_encode(context.0, image, &mut length),
            }
        };
        ensure!(!payload.is_null(), "FreeRDP could not encode the picture");
        // SAFETY: the shim's buffer holds `length` bytes until its next call.
        Ok(unsafe { std::slice::from_raw_parts(payload, length as usize) })
    }
}
