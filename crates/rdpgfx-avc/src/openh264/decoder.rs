//! [`H264Decoder`] on OpenH264.

use std::fmt;

use ::openh264::formats::YUVSource;
use rdpgfx_pixels::Size;

use crate::annex_b::{self, Bits, Sequence, UnitKind};
use crate::{Error, H264Decoder, Yuv420};

/// OpenH264's decoder, for Baseline, Main and High profile streams that do not reorder pictures.
pub struct Decoder {
    /// `None` after a reset, until the next picture.
    codec: Option<::openh264::decoder::Decoder>,
    rewritten: Vec<u8>,
}

impl Decoder {
    /// A decoder that waits for its first key frame.
    ///
    /// # Errors
    /// If OpenH264 cannot start.
    pub fn new() -> Result<Self, Error> {
        Ok(Self { codec: Some(start()?), rewritten: Vec::new() })
    }
}

impl H264Decoder for Decoder {
    fn decode(&mut self, data: &[u8], present: &mut dyn FnMut(&Yuv420<'_>)) -> Result<(), Error> {
        let codec = match &mut self.codec {
            Some(codec) => codec,
            none => none.insert(start()?),
        };
        let data = rewrite_sequences(data, &mut self.rewritten);
        if let Some(picture) = codec.decode(data).map_err(|error| describe(&error))? {
            let ((width, height), (y, u, v)) = (picture.dimensions(), picture.strides());
            let size = Size::new(width as u32, height as u32);
            present(&Yuv420::new(size, [picture.y(), picture.u(), picture.v()], [y, u, v])?);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.codec = None;
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}

fn start() -> Result<::openh264::decoder::Decoder, Error> {
    ::openh264::decoder::Decoder::new().map_err(Error::h264)
}

/// Puts the bits of OpenH264's `DECODING_STATE` into words.
fn describe(error: &::openh264::Error) -> Error {
    let state = error.native_code();
    let causes = [
        (0x4000, "OpenH264 ran out of memory"),
        (0x42, "a picture that it refers to is missing"),
        (0x10, "its parameter sets or an earlier picture are missing"),
    ];
    let cause = causes.iter().find(|(bits, _)| state & bits != 0);
    Error::h264(cause.map_or("OpenH264 cannot parse it", |(_, words)| words))
}

/// `data` with every sequence parameter set rewritten. Only key frames have any, and are copied.
fn rewrite_sequences<'a>(data: &'a [u8], out: &'a mut Vec<u8>) -> &'a [u8] {
    out.clear();
    let mut copied = 0;
    for (kind, payload) in annex_b::units(data) {
        if kind == UnitKind::SequenceParameters
            && let Some(sequence) = Sequence::parse(&data[payload.clone()])
        {
            out.extend_from_slice(&data[copied..payload.start]);
            copied = payload.end;
            write_sequence(&data[payload], sequence, out);
        }
    }
    if copied == 0 {
        return data;
    }
    out.extend_from_slice(&data[copied..]);
    out
}

/// Writes a set that decodes to the same samples, with two changes.
///
/// It has no cropping, because auxiliary views fill the whole coded picture. And Main and High
/// become Scalable Baseline, in which OpenH264 has the same tools but does not hold pictures back
/// for reordering: it loses a buffer whenever it is made to let go of one.
fn write_sequence(payload: &[u8], sequence: Sequence, out: &mut Vec<u8>) {
    const BASELINE: u8 = 66;
    const SCALABLE_BASELINE: u8 = 83;
    /// The fields that Main lacks: 4:2:0, 8 bits twice, no bypass and no scaling matrix.
    const FORMAT: [bool; 7] = [false, true, false, true, true, false, false];

    let source = || {
        let mut bits = Bits::new(payload);
        std::iter::from_fn(move || bits.flag()).take(sequence.bits_before_cropping)
    };
    let format: &[bool] = if matches!(payload[0], 77 | 88) { &FORMAT } else { &[] };
    let at = sequence.bits_before_format;
    let kept = source().take(at).chain(format.iter().copied()).chain(source().skip(at));
    // No cropping, no usability information, and the stop bit.
    let mut bits = kept.chain([false, false, true]).peekable();
    let start = out.len();
    while bits.peek().is_some() {
        let byte = (0..8).fold(0, |byte, _| byte << 1 | u8::from(bits.next() == Some(true)));
        if byte <= 3 && out.ends_with(&[0, 0]) {
            out.push(3);
        }
        out.push(byte);
    }
    out[start] = if payload[0] == BASELINE { BASELINE } else { SCALABLE_BASELINE };
}
