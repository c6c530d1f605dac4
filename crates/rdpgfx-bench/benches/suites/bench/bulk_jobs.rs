//! Bulk compression as work to be timed.

use std::hint::black_box;

use anyhow::{Result, ensure};

use crate::harness::Job;
use crate::peers::{Compress, Decompress, freerdp};
use crate::scheme::Scheme;
use crate::streams::Stream;

pub(super) struct DecompressJob<'a> {
    stream: &'a Stream,
    decompressor: Box<dyn Decompress>,
    bytes: usize,
}

impl<'a> DecompressJob<'a> {
    pub(super) fn new(stream: &'a Stream, decompressor: Box<dyn Decompress>) -> Self {
        Self { stream, decompressor, bytes: 0 }
    }
}

impl Job for DecompressJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.bytes = 0;
        self.decompressor.reset()
    }

    fn run(&mut self) -> Result<()> {
        for record in &self.stream.records {
            self.bytes += black_box(self.decompressor.decompress(record)?).len();
        }
        Ok(())
    }

    /// Keeping the packets would time a copy, so their bytes are compared in a second pass.
    fn check(&mut self) -> Result<()> {
        let expected: usize = self.stream.packets.iter().map(Vec::len).sum();
        ensure!(self.bytes == expected, "got {} bytes for {expected}", self.bytes);
        self.stream.verify(&mut *self.decompressor)
    }
}

pub(super) struct CompressJob {
    /// Its records are the output.
    stream: Stream,
    compressor: Box<dyn Compress>,
}

impl CompressJob {
    /// A stream whose records are empty, with room for the worst case.
    pub(super) fn blank(scheme: Scheme, packets: &[Vec<u8>]) -> Stream {
        let records = packets.iter().map(|packet| Vec::with_capacity(2 * packet.len() + 64));
        Stream { scheme, records: records.collect(), packets: packets.to_vec() }
    }

    pub(super) fn new(stream: Stream, compressor: Box<dyn Compress>) -> Self {
        Self { stream, compressor }
    }
}

impl Job for CompressJob {
    fn reset(&mut self) -> Result<()> {
        self.stream.records.iter_mut().for_each(Vec::clear);
        self.compressor.reset()
    }

    fn run(&mut self) -> Result<()> {
        let mut pairs = self.stream.packets.iter().zip(&mut self.stream.records);
        pairs.try_for_each(|(packet, record)| self.compressor.compress(packet, record))
    }

    fn check(&mut self) -> Result<()> {
        self.stream.verify(&mut *freerdp::bulk::decompressor(self.stream.scheme)?)
    }
}

/// Copies each packet into one buffer, as a decompressor fills its history.
pub(super) struct CopyBytesJob<'a> {
    packets: &'a [Vec<u8>],
    history: Vec<u8>,
}

impl<'a> CopyBytesJob<'a> {
    pub(super) fn new(stream: &'a Stream) -> Self {
        Self { packets: &stream.packets, history: Vec::new() }
    }
}

impl Job for CopyBytesJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.history.clear();
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        self.packets.iter().for_each(|packet| self.history.extend_from_slice(black_box(packet)));
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        ensure!(self.history == self.packets.concat(), "the copy differs");
        Ok(())
    }
}
