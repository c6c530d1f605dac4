//! IronRDP's bulk compression.

use anyhow::{Context, Result, anyhow};
use ironrdp_bulk::{BulkCompressor, CompressionType, flags};
use ironrdp_graphics::zgfx::{self, CompressionMode};

use crate::peers::{Compress, Decompress};
use crate::scheme::Scheme;

pub(crate) fn decompressor(scheme: Scheme) -> Box<dyn Decompress> {
    match Bulk::new(scheme) {
        Some(bulk) => Box::new(bulk),
        None => Box::new(ZgfxDecompressor(zgfx::Decompressor::new(), Vec::new())),
    }
}

pub(crate) fn compressor(scheme: Scheme) -> Box<dyn Compress> {
    match Bulk::new(scheme) {
        Some(bulk) => Box::new(bulk),
        None => Box::new(zgfx::Compressor::new()),
    }
}

/// A decompressor and its output.
struct ZgfxDecompressor(zgfx::Decompressor, Vec<u8>);

impl Decompress for ZgfxDecompressor {
    fn reset(&mut self) -> Result<()> {
        self.0 = zgfx::Decompressor::new();
        Ok(())
    }

    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]> {
        self.1.clear();
        self.0.decompress(record, &mut self.1)?;
        Ok(&self.1)
    }
}

impl Compress for zgfx::Compressor {
    fn reset(&mut self) -> Result<()> {
        *self = Self::new();
        Ok(())
    }

    fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.extend(zgfx::compress_and_wrap_egfx(packet, self, CompressionMode::Auto)?);
        Ok(())
    }
}

struct Bulk(BulkCompressor, Scheme);

impl Bulk {
    fn new(scheme: Scheme) -> Option<Self> {
        let kind = match scheme {
            Scheme::Zgfx => return None,
            Scheme::Mppc8k => CompressionType::Rdp4,
            Scheme::Mppc64k => CompressionType::Rdp5,
            Scheme::Ncrush => CompressionType::Rdp6,
            Scheme::Xcrush => CompressionType::Rdp61,
        };
        Some(Self(BulkCompressor::new(kind), scheme))
    }
}

impl Decompress for Bulk {
    fn reset(&mut self) -> Result<()> {
        self.0.reset();
        Ok(())
    }

    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]> {
        let (&flags, payload) = record.split_first().context("the record has no flags")?;
        self.0.decompress(payload, flags.into()).map_err(|error| anyhow!("{error}"))
    }
}

impl Compress for Bulk {
    fn reset(&mut self) -> Result<()> {
        self.0.reset();
        Ok(())
    }

    fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let (length, bits) = self.0.compress(packet).map_err(|error| anyhow!("{error}"))?;
        out.push(u8::try_from(bits)? | self.1.wire_type());
        let is_compressed = bits & flags::PACKET_COMPRESSED != 0;
        out.extend_from_slice(if is_compressed { self.0.compressed_data(length) } else { packet });
        Ok(())
    }
}
