//! The mouse pointer's updates.

use std::mem::MaybeUninit;

use rdpgfx::Point;
use rdpgfx::pointer::{Encoder, EncoderOptions, Error, Shape, UpdateCode};

use crate::buffers::RdpgfxBytes;
use crate::failure::{Failure, create, guard, release, required};
use crate::image::RdpgfxImage;
use crate::status::*;

/// Writes one connection's fast-path pointer updates, and mirrors the client's cache.
#[derive(Debug)]
pub struct RdpgfxPointerEncoder {
    inner: Encoder,
    data: Vec<u8>,
}

/// A fast-path update (MS-RDPBCGR 2.2.9.1.2.1). Send each, in order, under your own header.
#[repr(C)]
#[derive(Debug)]
pub struct RdpgfxPointerUpdate {
    /// Its `updateData`, which is lent.
    pub data: RdpgfxBytes,
    /// Its `updateCode`.
    pub code: u8,
}

impl RdpgfxPointerEncoder {
    fn write(
        &mut self,
        out: Option<&mut MaybeUninit<RdpgfxPointerUpdate>>,
        encode: impl FnOnce(&mut Encoder, &mut Vec<u8>) -> Result<UpdateCode, Error>,
    ) -> Result<RdpgfxStatus, Failure> {
        let out = required(out, "out")?;
        self.data.clear();
        let code = encode(&mut self.inner, &mut self.data).map_err(Failure::argument)?;
        out.write(RdpgfxPointerUpdate { data: self.data[..].into(), code: code.into() });
        Ok(RDPGFX_OK)
    }
}

/// Makes an encoder from the fields of the client's Pointer and Large Pointer capability sets.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_pointer_encoder_new(
    color_pointer_cache_size: u16,
    pointer_cache_size: u16,
    large_pointer_flags: u16,
    out: Option<&mut MaybeUninit<*mut RdpgfxPointerEncoder>>,
) -> RdpgfxStatus {
    create(out, || {
        let options = EncoderOptions::default()
            .color_pointer_cache_size(color_pointer_cache_size)
            .pointer_cache_size(pointer_cache_size)
            .large_pointer_flags(large_pointer_flags);
        Ok(RdpgfxPointerEncoder { inner: Encoder::new(options), data: Vec::new() })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_pointer_encoder_free(handle: Option<Box<RdpgfxPointerEncoder>>) {
    release(handle);
}

/// Shows a shape, whose alpha is not premultiplied. One that the client has goes by its slot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_pointer_encoder_shape(
    encoder: Option<&mut RdpgfxPointerEncoder>,
    image: Option<&RdpgfxImage>,
    hotspot_x: u32,
    hotspot_y: u32,
    out: Option<&mut MaybeUninit<RdpgfxPointerUpdate>>,
) -> RdpgfxStatus {
    guard(|| {
        // SAFETY: the caller lends the image's buffer for this call.
        let image = unsafe { required(image, "image")?.view() }?;
        required(encoder, "encoder")?.write(out, |encoder, data| {
            encoder.encode(&Shape::from_image(&image, Point::new(hotspot_x, hotspot_y))?, data)
        })
    })
}

/// Moves the pointer.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_pointer_encoder_position(
    encoder: Option<&mut RdpgfxPointerEncoder>,
    x: u32,
    y: u32,
    out: Option<&mut MaybeUninit<RdpgfxPointerUpdate>>,
) -> RdpgfxStatus {
    guard(|| {
        required(encoder, "encoder")?
            .write(out, |encoder, data| encoder.encode_position(Point::new(x, y), data))
    })
}

/// Hides the pointer.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_pointer_encoder_hide(
    encoder: Option<&mut RdpgfxPointerEncoder>,
    out: Option<&mut MaybeUninit<RdpgfxPointerUpdate>>,
) -> RdpgfxStatus {
    guard(|| {
        required(encoder, "encoder")?.write(out, |encoder, data| Ok(encoder.encode_hidden(data)))
    })
}

/// Shows the client's own default pointer.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_pointer_encoder_default(
    encoder: Option<&mut RdpgfxPointerEncoder>,
    out: Option<&mut MaybeUninit<RdpgfxPointerUpdate>>,
) -> RdpgfxStatus {
    guard(|| {
        required(encoder, "encoder")?
            .write(out, |encoder, data| Ok(encoder.encode_system_default(data)))
    })
}
