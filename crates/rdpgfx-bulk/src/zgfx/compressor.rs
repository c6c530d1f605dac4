//! Cutting a message into segments, and keeping the history.

use std::fmt;

use super::segment_writer::SegmentWriter;
use super::{Decompressor, MULTIPART, PACKET_COMPRESSED, SINGLE, Variant};
use crate::lz::Matcher;
use crate::{Error, Level};

/// Compresses the messages of one channel, in order. Holds 6 to 14 MB, by its level.
pub struct Compressor {
    variant: Variant,
    max_message_size: usize,
    history: Vec<u8>,
    matcher: Matcher,
    writer: SegmentWriter,
}

impl Compressor {
    /// For the graphics channel.
    pub fn new(level: Level) -> Self {
        Self::with_variant(Variant::FULL, level)
    }

    /// For other dynamic channels, with an 8,192-byte history.
    pub fn lite(level: Level) -> Self {
        Self::with_variant(Variant::LITE, level)
    }

    fn with_variant(variant: Variant, level: Level) -> Self {
        Self {
            variant,
            max_message_size: Decompressor::DEFAULT_MAX_MESSAGE_SIZE,
            history: Vec::with_capacity(variant.buffer),
            matcher: Matcher::new(level, variant.history),
            writer: SegmentWriter::default(),
        }
    }

    /// Refuses messages of more than `bytes`. The default is a [`Decompressor`]'s, 128 MiB: raise
    /// it only for a receiver that takes more.
    #[must_use]
    pub fn with_max_message_size(self, bytes: usize) -> Self {
        Self { max_message_size: bytes, ..self }
    }

    /// Forgets the history, for a new channel.
    pub fn reset(&mut self) {
        self.history.clear();
        self.matcher.reset();
    }

    /// Appends `data` as one `RDP_SEGMENTED_DATA` message. A segment that does not shrink goes
    /// out as it is.
    ///
    /// # Errors
    /// If `data` is over the [size limit](Self::with_max_message_size), or needs more than 65,535
    /// segments. Nothing has changed then.
    pub fn compress(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let limit = self.max_message_size.min(usize::from(u16::MAX) * self.variant.segment);
        if data.len() > limit {
            return Err(Error::TooLarge { length: data.len(), limit });
        }
        let segments = data.chunks(self.variant.segment);
        let count = segments.len() as u16;
        if count <= 1 {
            out.push(SINGLE);
            self.segment(data, out);
            return Ok(());
        }
        out.push(MULTIPART);
        out.extend(count.to_le_bytes());
        out.extend((data.len() as u32).to_le_bytes());
        for segment in segments {
            out.extend([0; 4]);
            let start = out.len();
            self.segment(segment, out);
            let size = (out.len() - start) as u32;
            out[start - 4..start].copy_from_slice(&size.to_le_bytes());
        }
        Ok(())
    }

    fn segment(&mut self, data: &[u8], out: &mut Vec<u8>) {
        if self.history.len() + data.len() > self.variant.buffer {
            let old = self.history.len() - self.variant.history;
            self.history.drain(..old);
            self.matcher.slide(old);
        }
        let start = self.history.len();
        self.history.extend_from_slice(data);
        self.matcher.parse(&self.history, start, &mut self.writer);

        // FreeRDP refuses a segment without data, but takes a trailer without bits.
        let stream = if data.is_empty() { Some(&[0][..]) } else { self.writer.finish(data) };
        let flags = if stream.is_some() { PACKET_COMPRESSED } else { 0 };
        out.push(self.variant.compression_type | flags);
        out.extend_from_slice(stream.unwrap_or(data));
    }
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new(Level::default())
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("variant", &self.variant).finish_non_exhaustive()
    }
}
