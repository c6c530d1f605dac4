//! [`H264Decoder`] in Rust, on the `rusty_h264-decoder` crate, which the `rust-h264` feature adds.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rdpgfx_pixels::Size;
use rusty_h264_decoder::DecodeError;

use crate::annex_b::sequence::PictureOrder;
use crate::annex_b::slice::SliceKind;
use crate::software::{Backend, CodedPicture, Planes, Stream};
use crate::{Error, H264Decoder, SavedCodec, Yuv420};

/// A decoder without C or C++, for progressive Baseline, Main and High profile streams that do
/// not reorder pictures. It also compiles for WebAssembly.
///
/// It does not notice every damaged slice: one in CABAC that is cut short can give a wrong picture
/// and no error.
#[derive(Default)]
pub struct Decoder {
    stream: Stream<Rusty>,
}

impl Decoder {
    /// A decoder that waits for its first key frame.
    pub fn new() -> Self {
        Self::default()
    }
}

impl H264Decoder for Decoder {
    fn decode(&mut self, data: &[u8], present: &mut dyn FnMut(&Yuv420<'_>)) -> Result<(), Error> {
        self.stream.decode(data, present)
    }

    fn reset(&mut self) {
        self.stream.reset();
    }

    fn keep_references(&mut self) {
        self.stream.keep_references();
    }

    fn save(&self, keep_plane: &mut dyn FnMut(&[u8])) -> Option<SavedCodec> {
        self.stream.save(keep_plane)
    }

    fn restore(&mut self, saved: &SavedCodec, planes: Vec<Vec<u8>>) -> bool {
        self.stream.restore(saved, planes)
    }

    fn has_diverged(&self) -> bool {
        self.stream.has_diverged()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Rusty {
    /// `None` before the first picture and after a panic.
    codec: Option<Box<rusty_h264_decoder::Decoder>>,
    /// Whether the codec may hold part of a picture, for which it refuses the next one once.
    unfinished: bool,
    /// The order count of the picture that was shown last.
    shown: i32,
}

impl Backend for Rusty {
    const HIGH_PROFILE: u8 = 100;
    const MAX_MACROBLOCKS: u64 = 147_456;
    /// That of level 6.2.
    const MAX_SIDE: u32 = 1055 * 16;
    const MAX_BYTES: usize = usize::MAX;

    fn check(picture: &CodedPicture<'_>) -> Result<(), Error> {
        if picture.parameters.iter().any(|set| set.fields.two_chroma_offsets) {
            return Err(Error::unsupported("different QP offsets for Cb and Cr"));
        }
        if has_b_slices(picture) {
            if matches!(picture.sequence.fields.order, PictureOrder::Cyclic { .. }) {
                return Err(Error::unsupported("B-frames with picture order counts of type 1"));
            }
            if picture.parameters.iter().any(|set| set.fields.weighted_b) {
                return Err(Error::unsupported("B-frames with explicit weights"));
            }
        }
        Ok(())
    }

    fn decode(&mut self, unit: &[u8], out: Option<&mut Planes>) -> Result<(), Error> {
        let mut codec = self.codec.take().unwrap_or_default();
        let unfinished = std::mem::replace(&mut self.unfinished, true);
        // The library is young. If it panics it is dropped, so nothing half changed is seen again.
        let outcome = catch_unwind(AssertUnwindSafe(|| match codec.decode(unit) {
            Err(DecodeError::Truncated) if unfinished => codec.decode(unit),
            outcome => outcome,
        }));
        let outcome = outcome.map_err(|_| Error::h264("the decoder gave up on it"))?;
        self.codec = Some(codec);
        let frame = outcome.map_err(describe)?.ok_or_else(|| Error::h264("it is incomplete"))?;
        self.unfinished = false;
        if let Some(out) = out {
            out.size = Size::new(frame.width as u32, frame.height as u32);
            out.samples = [frame.y, frame.u, frame.v];
        }
        Ok(())
    }

    fn check_order(&mut self, picture: &CodedPicture<'_>) -> Result<(), Error> {
        let order = self.codec.as_ref().map_or(0, |codec| codec.last_poc());
        if has_b_slices(picture) && order < self.shown {
            return Err(Error::unsupported("B-frames out of display order"));
        }
        self.shown = if picture.slices[0].restarts_numbering() { 0 } else { order };
        Ok(())
    }

    fn is_running(&self) -> bool {
        self.codec.is_some()
    }

    fn reset(&mut self) {
        *self = Self::default();
    }
}

fn has_b_slices(picture: &CodedPicture<'_>) -> bool {
    picture.slices.iter().any(|slice| slice.kind == SliceKind::B)
}

/// The tools that the library lacks were refused before it ran, so what it names here is damage.
fn describe(error: DecodeError) -> Error {
    match error {
        DecodeError::Truncated => Error::h264("it is cut short or garbled"),
        DecodeError::MissingParameterSet => Error::h264("its parameter sets are missing"),
        DecodeError::Unsupported(what) | DecodeError::Internal(what) => Error::h264(what),
    }
}
