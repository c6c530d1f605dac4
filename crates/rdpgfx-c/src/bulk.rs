//! Bulk compression, both ways.

use std::mem::MaybeUninit;

use rdpgfx::bulk::{Compressor, Decompressor, Error, Flags, Format, zgfx};

use crate::buffers::{RdpgfxBytes, array, give};
use crate::failure::{Failure, Result, create, guard, release, required};
use crate::options::{RdpgfxSettings, or_default};
use crate::status::*;

/// One of `RDPGFX_BULK_*`.
pub type RdpgfxBulkFormat = u32;
/// MPPC with 8 KB of history (RDP 4.0).
pub const RDPGFX_BULK_MPPC_8K: RdpgfxBulkFormat = 0;
/// MPPC with 64 KB of history (RDP 5.0).
pub const RDPGFX_BULK_MPPC_64K: RdpgfxBulkFormat = 1;
/// NCRUSH (RDP 6.0).
pub const RDPGFX_BULK_NCRUSH: RdpgfxBulkFormat = 2;
/// XCRUSH (RDP 6.1).
pub const RDPGFX_BULK_XCRUSH: RdpgfxBulkFormat = 3;
/// ZGFX (RDP 8.0), as the graphics channel's RDP_SEGMENTED_DATA. It has no flags.
pub const RDPGFX_BULK_ZGFX: RdpgfxBulkFormat = 4;
/// Its lite form, for dynamic channels.
pub const RDPGFX_BULK_ZGFX_LITE: RdpgfxBulkFormat = 5;

#[derive(Debug)]
enum AnyCompressor {
    Packets(Box<Compressor>),
    Zgfx(Box<zgfx::Compressor>),
}

#[derive(Debug)]
enum AnyDecompressor {
    Packets(Box<Decompressor>),
    Zgfx(Box<zgfx::Decompressor>),
}

/// Compresses one direction of a connection.
#[derive(Debug)]
pub struct RdpgfxCompressor {
    inner: AnyCompressor,
    payload: Vec<u8>,
}

/// Decompresses one direction of a connection.
#[derive(Debug)]
pub struct RdpgfxDecompressor {
    inner: AnyDecompressor,
}

fn packet_format(format: RdpgfxBulkFormat) -> Result<Format> {
    match format {
        RDPGFX_BULK_MPPC_8K => Ok(Format::Mppc8k),
        RDPGFX_BULK_MPPC_64K => Ok(Format::Mppc64k),
        RDPGFX_BULK_NCRUSH => Ok(Format::Ncrush),
        RDPGFX_BULK_XCRUSH => Ok(Format::Xcrush),
        other => Err(Failure::unknown("bulk format", other)),
    }
}

/// Makes a compressor.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_compressor_new(
    format: RdpgfxBulkFormat,
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxCompressor>>,
) -> RdpgfxStatus {
    create(out, || {
        let level = or_default(settings).compression;
        let inner = match format {
            RDPGFX_BULK_ZGFX => AnyCompressor::Zgfx(zgfx::Compressor::new(level).into()),
            RDPGFX_BULK_ZGFX_LITE => AnyCompressor::Zgfx(zgfx::Compressor::lite(level).into()),
            other => AnyCompressor::Packets(Compressor::new(packet_format(other)?, level).into()),
        };
        Ok(RdpgfxCompressor { inner, payload: Vec::new() })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_compressor_free(handle: Option<Box<RdpgfxCompressor>>) {
    release(handle);
}

/// Lends a packet's payload, and gives its compression flags as on the wire. For ZGFX they are 0,
/// and `flags` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_compressor_compress(
    compressor: Option<&mut RdpgfxCompressor>,
    data: *const u8,
    length: usize,
    out: Option<&mut MaybeUninit<RdpgfxBytes>>,
    flags: Option<&mut MaybeUninit<u8>>,
) -> RdpgfxStatus {
    guard(|| {
        let RdpgfxCompressor { inner, payload } = required(compressor, "compressor")?;
        let out = required(out, "out")?;
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let packet = unsafe { array(data, length, "data") }?;
        payload.clear();
        match inner {
            AnyCompressor::Packets(it) => {
                let flags = required(flags, "flags")?;
                flags.write(it.compress(packet, payload).map_err(Failure::argument)?.bits());
            }
            AnyCompressor::Zgfx(it) => {
                it.compress(packet, payload).map_err(Failure::argument)?;
                give(flags, 0);
            }
        }
        out.write(payload[..].into());
        Ok(RDPGFX_OK)
    })
}

/// Makes a decompressor. Any but those of ZGFX follow the type in each packet's flags.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_decompressor_new(
    format: RdpgfxBulkFormat,
    settings: Option<&RdpgfxSettings>,
    out: Option<&mut MaybeUninit<*mut RdpgfxDecompressor>>,
) -> RdpgfxStatus {
    create(out, || {
        let limit = or_default(settings).limits.max_message_size;
        let inner = match format {
            RDPGFX_BULK_ZGFX => {
                AnyDecompressor::Zgfx(zgfx::Decompressor::new().with_max_message_size(limit).into())
            }
            RDPGFX_BULK_ZGFX_LITE => AnyDecompressor::Zgfx(zgfx::Decompressor::lite().into()),
            other => packet_format(other)
                .map(|_| AnyDecompressor::Packets(Decompressor::new().into()))?,
        };
        Ok(RdpgfxDecompressor { inner })
    })
}

/// Frees the handle. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn rdpgfx_decompressor_free(handle: Option<Box<RdpgfxDecompressor>>) {
    release(handle);
}

/// Lends the packet. One that was not compressed may be lent in place, within `data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rdpgfx_decompressor_decompress(
    decompressor: Option<&mut RdpgfxDecompressor>,
    flags: u8,
    data: *const u8,
    length: usize,
    out: Option<&mut MaybeUninit<RdpgfxBytes>>,
) -> RdpgfxStatus {
    guard(|| {
        let out = required(out, "out")?;
        // SAFETY: the caller lends `length` bytes at `data` for this call.
        let payload = unsafe { array(data, length, "data") }?;
        let packet = match &mut required(decompressor, "decompressor")?.inner {
            AnyDecompressor::Packets(it) => it.decompress(Flags::from_bits(flags), payload),
            AnyDecompressor::Zgfx(it) => it.decompress(payload),
        };
        let packet = packet.map_err(|error| match error {
            Error::TooLarge { .. } => Failure::new(RDPGFX_ERROR_LIMIT, error),
            _ => Failure::data(error),
        })?;
        out.write(packet.into());
        Ok(RDPGFX_OK)
    })
}
