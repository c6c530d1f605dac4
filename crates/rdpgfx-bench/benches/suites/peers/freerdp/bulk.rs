//! FreeRDP's bulk compression, from whichever version exports the format.

use anyhow::Result;

use super::{version2, zgfx};
use crate::peers::{Compress, Decompress};
use crate::scheme::Scheme;

pub(crate) fn decompressor(scheme: Scheme) -> Result<Box<dyn Decompress>> {
    Ok(match scheme {
        Scheme::Zgfx => Box::new(zgfx::Decompressor::new()?),
        _ => Box::new(version2::Codec::decompressor(scheme)?),
    })
}

/// Fails for ZGFX, which FreeRDP only wraps and never compresses.
pub(crate) fn compressor(scheme: Scheme) -> Result<Box<dyn Compress>> {
    Ok(Box::new(version2::Codec::compressor(scheme)?))
}
