//! The coded pictures, kept in a spool until the video's size and index are known.

use std::io::{self, Read, Seek, SeekFrom, Write};

use rdpgfx_avc::openh264::{Decoder, Encoder};
use rdpgfx_avc::{H264Decoder, H264Encoder, PictureSettings};
use rdpgfx_pixels::Size;

use crate::Error;
use crate::container::{self, Description, Sample};
use crate::key_frames::Group;
use crate::nal::{self, ParameterSets};
use crate::planes::Planes;

/// Keeps small text legible. 16 costs a third more bytes for less than a decibel.
const QP: u8 = 20;

/// The pictures of one size, which lie back to back in the spool.
struct Segment {
    size: Size,
    sets: ParameterSets,
    offset: u64,
    samples: Vec<Sample>,
}

pub(crate) struct Track<S> {
    spool: S,
    spool_length: u64,
    encoder: Encoder,
    /// `None` when the next picture must be a key frame.
    group: Option<Group>,
    segments: Vec<Segment>,
    access_unit: Vec<u8>,
    sample: Vec<u8>,
}

impl<S: Read + Write + Seek> Track<S> {
    pub(crate) fn new(spool: S) -> Result<Self, Error> {
        Ok(Self {
            spool,
            spool_length: 0,
            encoder: Encoder::new()?.with_limited_range(),
            group: None,
            segments: Vec::new(),
            access_unit: Vec::new(),
            sample: Vec::new(),
        })
    }

    /// The time of the last picture.
    pub(crate) fn latest(&self) -> Option<u64> {
        Some(self.segments.last()?.samples.last()?.time)
    }

    /// Adds a picture that is later than the last one, and no smaller.
    pub(crate) fn push(
        &mut self,
        time: u64,
        planes: &Planes,
        is_repeat: bool,
    ) -> Result<(), Error> {
        let picture = planes.view()?;
        // After a failure the encoder may predict from a picture that the spool lacks.
        let group = self.group.take().filter(|group| !group.is_over(time, is_repeat));
        self.access_unit.clear();
        let settings = PictureSettings::new(QP, group.is_none());
        self.encoder.encode(&picture, settings, &mut self.access_unit)?;
        let sets = nal::to_sample(&self.access_unit, &mut self.sample);
        self.spool.seek(SeekFrom::Start(self.spool_length))?;
        self.spool.write_all(&self.sample)?;

        let sample = Sample { time, bytes: self.sample.len() as u32, is_key: sets.is_some() };
        if let Some(sets) =
            sets.filter(|sets| self.segments.last().is_none_or(|it| it.sets != *sets))
        {
            let offset = self.spool_length;
            self.segments.push(Segment { size: picture.size(), sets, offset, samples: Vec::new() });
        }
        let segment = self.segments.last_mut().ok_or_else(|| Error::index("no key frame"))?;
        segment.samples.push(sample);
        self.spool_length += u64::from(sample.bytes);
        self.group = group;
        match &mut self.group {
            Some(group) if !sample.is_key => group.add(sample.bytes),
            _ => self.group = Some(Group::new(time, sample.bytes)),
        }
        Ok(())
    }

    /// Writes the file, whose last picture lasts until `end`.
    pub(crate) fn finish(mut self, end: u64, out: &mut dyn Write) -> Result<Written, Error> {
        // Many players take no change of size within a track. So the smaller pictures are decoded
        // and coded again on the final canvas: once, however often the screen grew.
        let last = self.segments.pop().ok_or(Error::NoFrames)?;
        for segment in std::mem::take(&mut self.segments) {
            self.enlarge(&segment, last.size)?;
        }
        if self.segments.iter().any(|segment| segment.sets != last.sets) {
            return Err(Error::index("pictures of one size differ in their parameter sets"));
        }

        let enlarged = self.segments.iter().flat_map(|segment| &segment.samples);
        let samples: Vec<_> = enlarged.chain(&last.samples).copied().collect();
        let description = Description { size: last.size, sets: &last.sets, samples: &samples, end };
        let header = container::header(&description)?;
        out.write_all(&header)?;
        for segment in self.segments.iter().chain([&last]) {
            let length = container::total_bytes(&segment.samples);
            self.spool.seek(SeekFrom::Start(segment.offset))?;
            if io::copy(&mut (&mut self.spool).take(length), out)? < length {
                return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
            }
        }
        out.flush()?;
        let bytes = header.len() as u64 + container::total_bytes(&samples);
        Ok(Written { size: last.size, pictures: samples.len() as u64, bytes })
    }

    fn enlarge(&mut self, segment: &Segment, size: Size) -> Result<(), Error> {
        let mut decoder = Decoder::new()?;
        let mut planes = Planes::default();
        planes.reset(size);
        let mut offset = segment.offset;
        for sample in &segment.samples {
            self.sample.resize(sample.bytes as usize, 0);
            self.spool.seek(SeekFrom::Start(offset))?;
            self.spool.read_exact(&mut self.sample)?;
            offset += u64::from(sample.bytes);
            let sets = sample.is_key.then_some(&segment.sets);
            let access_unit = nal::to_access_unit(&self.sample, sets);
            decoder.decode(&access_unit, &mut |picture| planes.paste(picture, segment.size))?;
            // Key frames stay where they were, and time adds none.
            if sample.is_key {
                self.group = None;
            }
            self.push(sample.time, &planes, true)?;
        }
        Ok(())
    }
}

pub(crate) struct Written {
    pub(crate) size: Size,
    pub(crate) pictures: u64,
    pub(crate) bytes: u64,
}
