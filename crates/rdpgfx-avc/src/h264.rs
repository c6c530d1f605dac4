//! What this crate needs from an H.264 implementation.

use crate::{Error, Yuv420};

/// Decodes one H.264 stream. Implement it to bring a hardware codec.
pub trait H264Decoder: Send {
    /// Decodes one access unit in Annex B form and, if it holds a picture, lends that to `present`
    /// before returning. The picture may lie in the codec's own memory, or in a mapped buffer.
    /// It should have its coded size: the stream's cropping would cut colour out of AVC444.
    ///
    /// # Errors
    /// [`Error::h264`], if the data is corrupt or refers to a picture that is missing. It may
    /// still present what it made of the picture. Later access units keep coming, key frames or not.
    fn decode(&mut self, annex_b: &[u8], present: &mut dyn FnMut(&Yuv420<'_>))
    -> Result<(), Error>;

    /// Forgets the stream. The next access unit is a key frame.
    fn reset(&mut self);
}

/// Encodes one H.264 stream. Implement it to bring a hardware codec.
pub trait H264Encoder: Send {
    /// Appends one access unit in Annex B form to `out`. Pictures must not be skipped or held
    /// back. The samples are full-range BT.709, and both sides are multiples of 16.
    ///
    /// # Errors
    /// [`Error::h264`], if the picture cannot be encoded.
    fn encode(
        &mut self,
        picture: &Yuv420<'_>,
        settings: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error>;
}

/// How an [`H264Encoder`] is to code one picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PictureSettings {
    /// The quantisation parameter, 0 to 51.
    pub qp: u8,
    /// Asks for an IDR picture with its parameter sets. It is set for the first picture and
    /// whenever the size changes.
    pub key_frame: bool,
}

impl PictureSettings {
    /// Settings for calling an encoder yourself.
    pub const fn new(qp: u8, key_frame: bool) -> Self {
        Self { qp, key_frame }
    }
}
