//! [`H264Decoder`] on OpenH264.

use std::fmt;

use ::openh264::formats::YUVSource;
use rdpgfx_pixels::Size;

use crate::annex_b::slice::SliceKind;
use crate::software::{Backend, CodedPicture, Planes, Stream};
use crate::{Error, H264Decoder, SavedCodec, Yuv420};

/// OpenH264's decoder, for progressive Baseline, Main and High profile streams without B-frames.
pub struct Decoder {
    stream: Stream<OpenH264>,
}

impl Decoder {
    /// A decoder that waits for its first key frame.
    ///
    /// # Errors
    /// None today: OpenH264 starts with the first picture, which fails if it cannot.
    pub fn new() -> Result<Self, Error> {
        Ok(Self { stream: Stream::default() })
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

/// `None` before the first picture and after a failure: OpenH264 would refuse every picture up to
/// the next key frame, and its crate has no safe switch for error concealment.
#[derive(Default)]
struct OpenH264(Option<::openh264::decoder::Decoder>);

impl Backend for OpenH264 {
    /// Scalable Baseline, in which OpenH264 has the same tools but does not hold pictures back for
    /// reordering: it loses a buffer whenever it is made to let go of one.
    const HIGH_PROFILE: u8 = 83;
    // Those of level 5.2.
    const MAX_MACROBLOCKS: u64 = 36_864;
    const MAX_SIDE: u32 = 543 * 16;
    const MAX_BYTES: usize = 7_077_888;

    fn check(picture: &CodedPicture<'_>) -> Result<(), Error> {
        if picture.slices.iter().any(|slice| slice.kind == SliceKind::B) {
            return Err(Error::unsupported("B-frames"));
        }
        Ok(())
    }

    fn decode(&mut self, unit: &[u8], out: Option<&mut Planes>) -> Result<(), Error> {
        let mut codec = match self.0.take() {
            Some(codec) => codec,
            None => ::openh264::decoder::Decoder::new().map_err(Error::h264)?,
        };
        let picture = codec.decode(unit).map_err(|error| describe(&error))?;
        let picture = picture.ok_or_else(|| Error::h264("it is incomplete"))?;
        if let Some(out) = out {
            let (width, height) = picture.dimensions();
            let size = Size::new(width as u32, height as u32);
            let planes = [picture.y(), picture.u(), picture.v()];
            copy(&Yuv420::new(size, planes, picture.strides().into())?, out);
        }
        self.0 = Some(codec);
        Ok(())
    }

    fn is_running(&self) -> bool {
        self.0.is_some()
    }

    fn reset(&mut self) {
        self.0 = None;
    }
}

fn copy(picture: &Yuv420<'_>, out: &mut Planes) {
    out.size = picture.size();
    for (plane, samples) in out.samples.iter_mut().enumerate() {
        let rows = out.size.height as usize >> plane.min(1);
        samples.clear();
        samples.reserve_exact(rows * picture.row(plane, 0).len());
        (0..rows).for_each(|y| samples.extend_from_slice(picture.row(plane, y)));
    }
}

/// Puts the bits of OpenH264's `DECODING_STATE` into words.
fn describe(error: &::openh264::Error) -> Error {
    let state = error.native_code();
    let causes = [
        (0x4000, "OpenH264 ran out of memory"),
        (0x04, "OpenH264 cannot parse it"),
        (0x42, "a picture that it refers to is missing"),
        (0x10, "its parameter sets or an earlier picture are missing"),
    ];
    let cause = causes.iter().find(|(bits, _)| state & bits != 0);
    Error::h264(cause.map_or("OpenH264 cannot parse it", |(_, words)| words))
}
