//! Turning pictures into the bytes of a recording or of a single payload.

mod gfx;
mod payload;

use std::num::NonZeroU64;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use rdpgfx::capture::MAX_MESSAGE_LENGTH;
use rdpgfx::server::Statistics;
use rdpgfx::{Color, Image, Quality, rfx};

use self::gfx::Recorder;
use crate::console::WrongCall;
use crate::palette::Palette;
use crate::values::Codec;

/// A recording's timestamps advance as if there were so many pictures a second.
pub(crate) const DEFAULT_FPS: u32 = 30;
pub(crate) const FRAME_TIME: Duration = Duration::from_nanos(1_000_000_000 / DEFAULT_FPS as u64);

/// What the file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Gfx,
    Rfx,
    Payload,
}

/// What the command line asks of the encoder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) codec: Codec,
    /// Codecs that can be exact stay so unless this is given.
    pub(crate) quality: Option<Quality>,
    pub(crate) lossless: bool,
    /// Whether `auto` may send video as H.264.
    pub(crate) h264: bool,
    pub(crate) entropy: rfx::Entropy,
    /// Whether Progressive's passes are frames of their own.
    pub(crate) passes: bool,
    pub(crate) bitrate: Option<NonZeroU64>,
    /// Not zero.
    pub(crate) fps: u32,
    pub(crate) unproven_forms: bool,
    pub(crate) palette: Palette,
}

impl Settings {
    fn remotefx(&self) -> rfx::Encoder {
        let options = rfx::EncoderOptions::default().entropy(self.entropy);
        rfx::Encoder::new(options.quality(self.quality.unwrap_or_default()))
    }
}

#[derive(Debug)]
pub(crate) enum Encoding {
    Gfx(Box<Recorder>),
    /// Only a stream of several pictures needs a copy of the last one.
    Rfx {
        encoder: Box<rfx::Encoder>,
        several: bool,
    },
    Payload(Box<Settings>),
}

impl Encoding {
    pub(crate) fn new(container: Container, settings: Settings, pictures: usize) -> Result<Self> {
        Ok(match container {
            Container::Gfx => Self::Gfx(Box::new(Recorder::new(&settings)?)),
            Container::Rfx if settings.codec == Codec::Rfx => {
                Self::Rfx { encoder: Box::new(settings.remotefx()), several: pictures > 1 }
            }
            Container::Rfx => {
                bail!(WrongCall("a .rfx file holds only RemoteFX; end the name in .gfx".into()))
            }
            Container::Payload => Self::Payload(Box::new(settings)),
        })
    }

    /// A recording of the graphics channel in which every pixel is exact.
    pub(crate) fn lossless() -> Result<Self> {
        let settings = Settings {
            codec: Codec::Auto,
            quality: None,
            lossless: true,
            h264: false,
            entropy: rfx::Entropy::Rlgr3,
            passes: false,
            bitrate: None,
            fps: DEFAULT_FPS,
            unproven_forms: false,
            palette: [Color::BLACK; 256],
        };
        Self::new(Container::Gfx, settings, usize::MAX)
    }

    /// Gives the next picture its time.
    pub(crate) fn set_time(&mut self, time: Duration) {
        if let Self::Gfx(recorder) = self {
            recorder.set_time(time);
        }
    }

    /// Appends what `image` adds to the file.
    pub(crate) fn picture(&mut self, image: &Image<'_>, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Gfx(recorder) => recorder.picture(image, out)?,
            Self::Rfx { encoder, several } => {
                let start = out.len();
                if *several {
                    encoder.encode_changes(image, out)?;
                } else {
                    encoder.encode(image, &[image.bounds()], out)?;
                }
                // The next picture must not build on one that was left out.
                ensure_readable(out.len() - start).inspect_err(|_| encoder.reset())?;
            }
            Self::Payload(settings) => {
                let start = out.len();
                payload::encode(settings, image, out)?;
                ensure_readable(out.len() - start)?;
            }
        }
        Ok(())
    }

    pub(crate) fn statistics(&self) -> Option<&Statistics> {
        if let Self::Gfx(recorder) = self { Some(recorder.statistics()) } else { None }
    }

    /// Whether the bitrate has held back some of the last picture.
    pub(crate) fn is_behind(&self) -> bool {
        matches!(self, Self::Gfx(recorder) if recorder.is_behind())
    }
}

/// Refuses a payload or a RemoteFX frame that `decode` would.
fn ensure_readable(length: usize) -> Result<()> {
    let limit = MAX_MESSAGE_LENGTH >> 20;
    ensure!(length <= MAX_MESSAGE_LENGTH, "{length} bytes are above the limit of {limit} MiB");
    Ok(())
}
