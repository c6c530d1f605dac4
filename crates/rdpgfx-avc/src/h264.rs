//! What this crate needs from an H.264 implementation.

use rdpgfx_pixels::Rect;

use crate::{Error, Nv12, SavedCodec, Yuv420};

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

    /// Prepares a new decoder for [`save`](Self::save).
    #[doc(hidden)]
    fn keep_references(&mut self) {}

    /// Lends each plane of its reference pictures to `keep_plane`, and returns the rest of its
    /// state. `None` if it cannot be saved now.
    #[doc(hidden)]
    fn save(&self, _keep_plane: &mut dyn FnMut(&[u8])) -> Option<SavedCodec> {
        None
    }

    /// Makes a new decoder carry on from a saved one. Returns whether it can.
    #[doc(hidden)]
    fn restore(&mut self, _saved: &SavedCodec, _planes: Vec<Vec<u8>>) -> bool {
        false
    }

    /// Whether a restored decoder may have given other pictures than the saved one would have.
    #[doc(hidden)]
    fn has_diverged(&self) -> bool {
        false
    }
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

    /// What this encoder wants and does. It is asked once, before the first picture.
    fn features(&self) -> H264Features {
        H264Features::default()
    }

    /// Like [`encode`](Self::encode), with all that is known of the picture. This is the method
    /// that [`Encoder`](crate::Encoder) calls; by default it passes the three planes on.
    ///
    /// # Errors
    /// [`Error::h264`], if the picture cannot be encoded.
    fn encode_input(
        &mut self,
        input: &H264Input<'_>,
        settings: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.encode(&input.planar, settings, out)
    }
}

/// What an [`H264Encoder`] wants and does. The default takes three planes, and obeys any QP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct H264Features {
    pub(crate) nv12: bool,
    pub(crate) rate_control: RateControl,
}

impl H264Features {
    /// Asks for [`H264Input::nv12`].
    pub const fn nv12(self, nv12: bool) -> Self {
        Self { nv12, ..self }
    }

    /// Says how the encoder is kept to a budget.
    pub const fn rate_control(self, rate_control: RateControl) -> Self {
        Self { rate_control, ..self }
    }
}

/// How an [`H264Encoder`] is kept to [`PictureSettings::picture_bytes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RateControl {
    /// It obeys [`PictureSettings::qp`], which may change with any picture.
    #[default]
    QpPerPicture,
    /// It obeys the QP, but needs a key frame to change it. Changes are then rare.
    QpPerKeyFrame,
    /// It keeps to the budget itself, and takes the QP as the finest to use.
    Bitrate,
}

/// One picture for an [`H264Encoder`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct H264Input<'a> {
    /// The picture in three planes.
    pub planar: Yuv420<'a>,
    /// The same picture, if the encoder's [`H264Features`] ask for it.
    pub nv12: Option<Nv12<'a>>,
    /// Disjoint rectangles of whole macroblocks, outside which the picture equals the one before.
    /// Only these need uploading or searching. For a key frame they cover the picture.
    pub changed: &'a [Rect],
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
    /// The bytes that pictures should take on average, if the link is limited. It may change with
    /// any picture. `qp` already allows for it, except with [`RateControl::Bitrate`].
    pub picture_bytes: Option<usize>,
}

impl PictureSettings {
    /// Settings for calling an encoder yourself.
    pub const fn new(qp: u8, key_frame: bool) -> Self {
        Self { qp, key_frame, picture_bytes: None }
    }

    /// The budget in bits a second, for a rate control that is set to `frame_rate` pictures a second.
    pub fn bitrate(&self, frame_rate: u32) -> Option<u64> {
        self.picture_bytes.map(|bytes| (bytes as u64).saturating_mul(8 * u64::from(frame_rate)))
    }
}
