//! The encoder's settings.

use rdpgfx_pixels::{InstructionSet, Quality};

use crate::Codec;

/// H.264's coarsest quantiser, for quality 0.
const COARSEST_QP: u32 = 51;
/// The quantiser for quality 100. Its step of 2.5 levels is about what the colour conversion loses.
const FINEST_QP: u32 = 12;

/// How an [`Encoder`](crate::Encoder) codes. The default is AVC420, which every client with H.264
/// takes, at [`Quality::DEFAULT`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(super) codec: Codec,
    pub(super) quality: Quality,
    pub(super) whole_key_frames: bool,
    pub(super) whole_macroblocks: bool,
    pub(super) picture_bytes: Option<usize>,
    pub(super) set: InstructionSet,
}

impl EncoderOptions {
    /// Chooses AVC420, AVC444 or AVC444v2.
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// Sets the quantisation parameter: from 51 at quality 0 down to 12 at 100, and 20 by default.
    pub fn quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Whether a stream's first key frame paints the whole surface, which is the default, or only
    /// the damage. Turn it off where other codecs draw on the same surface.
    pub fn paint_key_frames_whole(self, whole_key_frames: bool) -> Self {
        Self { whole_key_frames, ..self }
    }

    /// Whether a picture paints the macroblocks that the damage touches, which is the default, or
    /// only the damage, rounded out to even coordinates. Turn it off where other codecs draw on the
    /// same surface. AVC444 and AVC444v2 always paint macroblocks, as their auxiliary view needs.
    pub fn paint_whole_macroblocks(self, whole_macroblocks: bool) -> Self {
        Self { whole_macroblocks, ..self }
    }

    /// Sets the bytes that a picture should take on average, both views together: the bitrate over
    /// eight times the frame rate. Pictures get coarser to fit, and never finer than the quality.
    /// It may change with any picture. The default is no limit.
    pub fn picture_bytes(self, picture_bytes: Option<usize>) -> Self {
        Self { picture_bytes, ..self }
    }

    /// Uses `set` rather than the best instruction set.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }

    /// The quality that stands for `qp` in the metablock.
    pub(super) fn quality_at(&self, qp: u8) -> u8 {
        let coarser_by = u32::from(qp.saturating_sub(self.qp())) * 100 / (COARSEST_QP - FINEST_QP);
        self.quality.get().saturating_sub(coarser_by as u8)
    }

    pub(super) fn qp(&self) -> u8 {
        let finer_by = (u32::from(self.quality.get()) * (COARSEST_QP - FINEST_QP) + 50) / 100;
        (COARSEST_QP - finer_by) as u8
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self {
            codec: Codec::Avc420,
            quality: Quality::DEFAULT,
            whole_key_frames: true,
            whole_macroblocks: true,
            picture_bytes: None,
            set: InstructionSet::best(),
        }
    }
}
