//! The order of messages (MS-RDPRFX 3.1.8.3.1).
//!
//! Image mode's rule that headers precede every frame binds encoders only: a frame decodes just as
//! well with the headers before it.

use super::Block;

/// Which headers have come, and where in a frame the stream is.
#[derive(Clone, Debug, Default)]
pub struct Order {
    sync: bool,
    codec_versions: bool,
    channels: bool,
    context: bool,
    place: Place,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Place {
    #[default]
    BetweenFrames,
    InFrame,
    AfterRegion,
    /// After an error, where the rest of the frame may or may not follow.
    Unknown,
}

impl Order {
    /// As after the headers, and after a frame's REGION too if `has_region`.
    pub fn joined(has_region: bool) -> Self {
        let place = if has_region { Place::AfterRegion } else { Place::BetweenFrames };
        Self { sync: true, codec_versions: true, channels: true, context: true, place }
    }

    /// Moves past `block`, or says what had to come instead.
    pub fn accept(&mut self, block: &Block<'_>) -> Result<(), &'static str> {
        use Place::*;
        let (from, to) = match block {
            Block::FrameBegin { .. } => (BetweenFrames, InFrame),
            Block::Region(_) => (InFrame, AfterRegion),
            Block::Tileset(_) => (AfterRegion, InFrame),
            Block::FrameEnd => (InFrame, BetweenFrames),
            _ => (BetweenFrames, BetweenFrames),
        };
        if !self.sync && !matches!(block, Block::Sync) {
            return Err("SYNC");
        }
        if (from, to) != (BetweenFrames, BetweenFrames) {
            self.require_headers()?;
        }
        // A tileset is meaningless without its own region.
        if self.place != from && (self.place != Unknown || from == AfterRegion) {
            return Err(match self.place {
                BetweenFrames | Unknown => "FRAME_BEGIN",
                InFrame => "REGION or FRAME_END",
                AfterRegion => "TILESET",
            });
        }
        self.place = to;
        match block {
            Block::Sync => self.sync = true,
            Block::CodecVersions => self.codec_versions = true,
            Block::Channels(_) => self.channels = true,
            Block::Context { .. } => self.context = true,
            _ => {}
        }
        Ok(())
    }

    /// After an error, the rest of the frame may or may not follow.
    pub fn lose_place(&mut self) {
        self.place = Place::Unknown;
    }

    fn require_headers(&self) -> Result<(), &'static str> {
        match (self.codec_versions, self.channels, self.context) {
            (false, _, _) => Err("CODEC_VERSIONS"),
            (_, false, _) => Err("CHANNELS"),
            (_, _, false) => Err("CONTEXT"),
            _ => Ok(()),
        }
    }
}
