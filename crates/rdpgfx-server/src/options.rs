//! The server's settings.

use std::fmt;
use std::num::NonZeroU64;
use std::sync::Arc;

use rdpgfx_avc::H264Encoder;
use rdpgfx_bulk::Level;
use rdpgfx_pixels::{InstructionSet, Quality, Size};
use rdpgfx_progressive::Ladder;
use rdpgfx_rfx::Entropy;

type H264Factory = dyn Fn(Size) -> Result<Box<dyn H264Encoder>, rdpgfx_avc::Error> + Send + Sync;

/// How a [`Server`](crate::Server) codes what has changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// Whatever suits each part of the screen: moves, fills and the cache; ClearCodec for text and
    /// interface, exactly; Progressive for photographs; and H.264 for video, if it is allowed.
    #[default]
    Auto,
    /// RemoteFX.
    RemoteFx,
    /// RemoteFX Progressive, along the [ladder](ServerOptions::ladder) if there is one.
    Progressive,
    /// ClearCodec, without loss.
    ClearCodec,
    /// ClearCodec, with NSCodec for what would be dear without loss.
    ClearWithNsCodec,
    /// Planar, without loss.
    Planar,
    /// Four bytes a pixel.
    Uncompressed,
    /// H.264 with halved chroma.
    Avc420,
    /// H.264 with full chroma, in two views.
    Avc444,
    /// The same, with the second layout of the views. A client before version 10.3 gets the first.
    Avc444v2,
}

impl Codec {
    pub(crate) fn is_h264(self) -> bool {
        matches!(self, Self::Avc420 | Self::Avc444 | Self::Avc444v2)
    }

    pub(crate) fn is_lossy(self) -> bool {
        !matches!(self, Self::ClearCodec | Self::Planar | Self::Uncompressed)
    }
}

/// How a [`Server`](crate::Server) works.
#[derive(Clone)]
#[must_use]
pub struct ServerOptions {
    pub(crate) codec: Codec,
    pub(crate) quality: Quality,
    pub(crate) lossless: bool,
    pub(crate) bitrate: Option<NonZeroU64>,
    pub(crate) entropy: Entropy,
    pub(crate) ladder: Ladder,
    pub(crate) compression: Level,
    pub(crate) max_frames_in_flight: u32,
    pub(crate) empty_frames: bool,
    pub(crate) unproven_forms: bool,
    pub(crate) h264: Option<Arc<H264Factory>>,
    pub(crate) set: InstructionSet,
}

impl ServerOptions {
    /// Chooses the codec. A client that does not offer it gets an error.
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// The quality of whatever is sent with loss.
    pub fn quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Makes [`Codec::Auto`] keep every pixel exact.
    pub fn lossless(self, lossless: bool) -> Self {
        Self { lossless, ..self }
    }

    /// Keeps the channel, all monitors together, to so many bits a second. Frames are merged, and
    /// what moves is sent coarsely. The server also keeps to its own estimate of the link.
    pub fn bitrate(self, bits_per_second: Option<NonZeroU64>) -> Self {
        Self { bitrate: bits_per_second, ..self }
    }

    /// Chooses RLGR1 or RLGR3 for RemoteFX.
    pub fn entropy(self, entropy: Entropy) -> Self {
        Self { entropy, ..self }
    }

    /// Makes [`Codec::Progressive`] start on the first rung of `ladder`, and go one rung up with
    /// each picture that changes nothing.
    pub fn ladder(self, ladder: Ladder) -> Self {
        Self { ladder, ..self }
    }

    /// How hard ZGFX tries.
    pub fn compression(self, compression: Level) -> Self {
        Self { compression, ..self }
    }

    /// How many frames may await their acknowledgement before changes are merged into a later one.
    /// The default is 3. For a recording, which nobody acknowledges, give `u32::MAX`.
    pub fn max_frames_in_flight(self, frames: u32) -> Self {
        Self { max_frames_in_flight: frames.max(1), ..self }
    }

    /// Whether a picture with nothing to send still makes a frame, as a recording needs.
    pub fn empty_frames(self, empty_frames: bool) -> Self {
        Self { empty_frames, ..self }
    }

    /// Allows forms that the specification permits, but that neither Windows, xrdp nor GNOME Remote
    /// Desktop is known to send. They save a few percent, and mstsc may never have met them.
    pub fn unproven_forms(self, unproven_forms: bool) -> Self {
        Self { unproven_forms, ..self }
    }

    /// Allows H.264, with an encoder from `factory` for each monitor. It gets the size of
    /// the surface, whose pictures are that rounded up to 16.
    pub fn h264(
        self,
        factory: impl Fn(Size) -> Result<Box<dyn H264Encoder>, rdpgfx_avc::Error>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self { h264: Some(Arc::new(factory)), ..self }
    }

    /// Allows H.264, with OpenH264.
    #[cfg(feature = "openh264")]
    pub fn openh264(self) -> Self {
        self.h264(|_| Ok(Box::new(rdpgfx_avc::openh264::Encoder::for_video()?)))
    }

    /// Uses `set` rather than the best instruction set.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { set, ..self }
    }
}

impl ServerOptions {
    /// The quality for Progressive. With text and interface exact, [`Codec::Auto`] can give
    /// photographs a little less and still show a better picture.
    pub(crate) fn photo_quality(&self) -> Quality {
        let quality = self.quality.get();
        let less = if self.codec == Codec::Auto { ((100 - quality) / 3).min(6) } else { 0 };
        Quality::new(quality.saturating_sub(less)).unwrap_or(self.quality)
    }
}

impl Default for ServerOptions {
    fn default() -> Self {
        Self {
            codec: Codec::default(),
            quality: Quality::DEFAULT,
            lossless: false,
            bitrate: None,
            entropy: Entropy::default(),
            ladder: Ladder::NONE,
            compression: Level::Default,
            max_frames_in_flight: 3,
            empty_frames: false,
            unproven_forms: false,
            h264: None,
            set: InstructionSet::best(),
        }
    }
}

impl fmt::Debug for ServerOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServerOptions")
            .field("codec", &self.codec)
            .field("quality", &self.quality)
            .field("h264", &self.h264.is_some())
            .finish_non_exhaustive()
    }
}
