//! The jobs that every picture codec shares: decoding a recording, encoding a picture, copying.

use std::hint::black_box;

use anyhow::{Result, ensure};
use rdpgfx_pixels::{Color, Difference, Image, ImageBuf, ImageMut, PixelFormat, Point, Rect};

use crate::harness::Job;
use crate::inputs::Recording;
use crate::peers::{Decode, Encode};

fn wipe(mut frame: ImageMut<'_>) {
    frame.fill(frame.bounds(), Color::BLACK);
}

/// A recording, and the picture that it ends on.
pub(super) struct Playback {
    pub(super) recording: Recording,
    pub(super) last_frame: ImageBuf,
    /// How many levels a decoder may be from `last_frame`.
    pub(super) tolerance: u8,
}

impl Playback {
    /// Takes the last frame from `reference`.
    pub(super) fn new(
        recording: Recording,
        mut reference: impl Decode,
        tolerance: u8,
    ) -> Result<Self> {
        let mut last_frame = ImageBuf::new(recording.size, PixelFormat::Bgrx)?;
        for update in &recording.updates {
            reference.decode(&update.message, &mut last_frame, update.origin)?;
        }
        Ok(Self { recording, last_frame, tolerance })
    }

    pub(super) fn blank_frame(&self, format: PixelFormat) -> Result<ImageBuf> {
        Ok(ImageBuf::new(self.recording.size, format)?)
    }
}

/// Decodes a whole recording into one frame.
pub(super) struct DecodeJob<'a, D> {
    pub(super) playback: &'a Playback,
    pub(super) decoder: D,
    pub(super) frame: ImageBuf,
}

impl<D: Decode> Job for DecodeJob<'_, D> {
    fn reset(&mut self) -> Result<()> {
        wipe(self.frame.view_mut());
        self.decoder.reset()
    }

    fn run(&mut self) -> Result<()> {
        for update in &self.playback.recording.updates {
            self.decoder.decode(&update.message, black_box(&mut self.frame), update.origin)?;
        }
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        let Playback { last_frame, tolerance, .. } = self.playback;
        let levels = Difference::between(&self.frame.view(), &last_frame.view())?.largest();
        ensure!(levels <= *tolerance, "the last frame is {levels} levels from the reference");
        Ok(())
    }
}

/// Copies the rectangles that a recording paints, from its last frame.
pub(super) struct CopyJob<'a> {
    last_frame: &'a ImageBuf,
    rects: Vec<Rect>,
    /// The source, a gap, and the destination.
    memory: Vec<u8>,
}

impl<'a> CopyJob<'a> {
    const PAGE: usize = 4096;

    pub(super) fn new(last_frame: &'a ImageBuf, mut rects: Vec<Rect>) -> Self {
        // The output may have been larger earlier.
        let bounds = last_frame.size().bounds();
        rects.iter_mut().for_each(|rect| *rect = rect.intersection(bounds).unwrap_or_default());
        // Two buffers allocated in a row often lie 16 bytes apart within a page, where `memcpy`
        // is ten times slower on AMD Zen 3. Half a page apart, the floor is a true one.
        let mut memory = last_frame.bytes().to_vec();
        let destination = memory.len().next_multiple_of(Self::PAGE) + Self::PAGE / 2;
        memory.resize(destination + memory.len(), 0);
        Self { last_frame, rects, memory }
    }

    fn frames(&mut self) -> Result<(Image<'_>, ImageMut<'_>)> {
        let size = self.last_frame.size();
        let stride = self.last_frame.view().stride();
        let start = self.memory.len() - self.last_frame.bytes().len();
        let (source, destination) = black_box(&mut self.memory).split_at_mut(start);
        let source = Image::new(source, size, stride, PixelFormat::Bgra)?;
        Ok((source, ImageMut::new(destination, size, stride, PixelFormat::Bgra)?))
    }
}

impl Job for CopyJob<'_> {
    fn reset(&mut self) -> Result<()> {
        wipe(self.frames()?.1);
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        let rects = std::mem::take(&mut self.rects);
        let (source, mut destination) = self.frames()?;
        for &rect in &rects {
            for (into, from) in destination.crop(rect)?.rows_mut().zip(source.crop(rect)?.rows()) {
                into.copy_from_slice(from);
            }
        }
        self.rects = rects;
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        let (source, destination) = self.frames()?;
        let levels = Difference::between(&source, &destination.view())?.largest();
        ensure!(levels == 0, "the rectangles do not cover what was painted");
        Ok(())
    }
}

/// Encodes a whole picture. Another decoder, the judge, must get the picture back.
pub(super) struct EncodeJob<'a, E, D> {
    picture: &'a ImageBuf,
    encoder: E,
    judge: D,
    least_psnr: f64,
    output: Vec<u8>,
}

impl<'a, E: Encode, D: Decode> EncodeJob<'a, E, D> {
    pub(super) fn new(picture: &'a ImageBuf, encoder: E, judge: D, least_psnr: f64) -> Self {
        Self { picture, encoder, judge, least_psnr, output: Vec::new() }
    }

    /// Runs once, and gives the bytes and the PSNR.
    pub(super) fn size_and_psnr(&mut self) -> Result<(usize, f64)> {
        self.reset()?;
        self.run()?;
        Ok((self.output.len(), self.psnr()?))
    }

    fn psnr(&mut self) -> Result<f64> {
        let mut frame = ImageBuf::new(self.picture.size(), PixelFormat::Bgrx)?;
        self.judge.decode(&self.output, &mut frame, Point::ORIGIN)?;
        Ok(Difference::between(&frame.view(), &self.picture.view())?.psnr())
    }
}

impl<E: Encode, D: Decode> Job for EncodeJob<'_, E, D> {
    fn reset(&mut self) -> Result<()> {
        self.output.clear();
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        let picture = black_box(self.picture).view();
        self.encoder.encode(&picture, &[picture.bounds()], &mut self.output)
    }

    fn check(&mut self) -> Result<()> {
        let psnr = self.psnr()?;
        ensure!(psnr >= self.least_psnr, "the output decodes to only {psnr:.1} dB");
        Ok(())
    }
}
