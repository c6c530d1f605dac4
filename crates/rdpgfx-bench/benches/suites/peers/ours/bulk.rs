//! Our bulk compression.

use anyhow::{Context, Result};
use rdpgfx_bulk::{Compressor, Decompressor, Flags, Level, zgfx};

use crate::peers::{Compress, Decompress};
use crate::scheme::Scheme;

pub(crate) const LEVELS: [(&str, Level); 3] =
    [("fast", Level::Fast), ("default", Level::Default), ("best", Level::Best)];

pub(crate) fn decompressor(scheme: Scheme) -> Box<dyn Decompress> {
    match scheme {
        Scheme::Zgfx => Box::new(zgfx::Decompressor::new()),
        _ => Box::new(Decompressor::new()),
    }
}

pub(crate) fn compressor(scheme: Scheme, level: Level) -> Box<dyn Compress> {
    match scheme.format() {
        None => Box::new(zgfx::Compressor::new(level)),
        Some(format) => Box::new(Compressor::new(format, level)),
    }
}

impl Decompress for zgfx::Decompressor {
    fn reset(&mut self) -> Result<()> {
        zgfx::Decompressor::reset(self);
        Ok(())
    }

    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]> {
        Ok(zgfx::Decompressor::decompress(self, record)?)
    }
}

impl Compress for zgfx::Compressor {
    fn reset(&mut self) -> Result<()> {
        zgfx::Compressor::reset(self);
        Ok(())
    }

    fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<()> {
        Ok(zgfx::Compressor::compress(self, packet, out)?)
    }
}

impl Decompress for Decompressor {
    fn reset(&mut self) -> Result<()> {
        Decompressor::reset(self);
        Ok(())
    }

    fn decompress<'a>(&'a mut self, record: &'a [u8]) -> Result<&'a [u8]> {
        let (&flags, payload) = record.split_first().context("the record has no flags")?;
        Ok(Decompressor::decompress(self, Flags::from_bits(flags), payload)?)
    }
}

impl Compress for Compressor {
    fn reset(&mut self) -> Result<()> {
        Compressor::reset(self);
        Ok(())
    }

    fn compress(&mut self, packet: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        out.push(0);
        let flags = Compressor::compress(self, packet, out)?;
        out[start] = flags.bits();
        Ok(())
    }
}
