//! Turning pictures into the bytes of a recording or of a single payload.

mod payload;

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use rdpgfx::capture::{MAX_MESSAGE_LENGTH, write_record};
use rdpgfx::server::{
    self, Capabilities, CapabilityFlags, Ladder, Server, ServerOptions, Statistics, Version,
};
use rdpgfx::{Color, Image, Quality, rfx};

use crate::console::WrongCall;
use crate::palette::Palette;
use crate::values::Codec;

/// A recording's timestamps advance as if there were 30 pictures a second.
pub(crate) const FRAME_TIME: Duration = Duration::from_nanos(1_000_000_000 / 30);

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
    Gfx {
        server: Box<Server>,
        now: Duration,
        passes: bool,
    },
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
            Container::Gfx => Self::Gfx {
                server: Box::new(server(&settings)?),
                now: Duration::ZERO,
                passes: settings.passes,
            },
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
            palette: [Color::BLACK; 256],
        };
        Self::new(Container::Gfx, settings, usize::MAX)
    }

    /// Gives the next picture its time.
    pub(crate) fn set_time(&mut self, time: Duration) {
        if let Self::Gfx { now, .. } = self {
            *now = time;
        }
    }

    /// Appends what `image` adds to the file.
    pub(crate) fn picture(&mut self, image: &Image<'_>, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Gfx { server, now, passes } => loop {
                server.update(image, None, *now)?;
                *now = now.saturating_add(FRAME_TIME);
                while let Some(message) = server.next_message() {
                    write_record(message, &mut *out)?;
                }
                if !*passes || server.is_settled() {
                    break;
                }
            },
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
        if let Self::Gfx { server, .. } = self { Some(server.statistics()) } else { None }
    }
}

/// Refuses a payload or a RemoteFX frame that `decode` would.
fn ensure_readable(length: usize) -> Result<()> {
    let limit = MAX_MESSAGE_LENGTH >> 20;
    ensure!(length <= MAX_MESSAGE_LENGTH, "{length} bytes are above the limit of {limit} MiB");
    Ok(())
}

/// A server whose client takes everything, and never holds it up.
fn server(
    &Settings { codec, quality, lossless, h264, entropy, passes, .. }: &Settings,
) -> Result<Server> {
    let h264 = h264 || matches!(codec, Codec::Avc420 | Codec::Avc444 | Codec::Avc444v2);
    let codec = match codec {
        Codec::Auto => server::Codec::Auto,
        Codec::Rfx => server::Codec::RemoteFx,
        Codec::Progressive => server::Codec::Progressive,
        Codec::Clear if quality.is_some() => server::Codec::ClearWithNsCodec,
        Codec::Clear => server::Codec::ClearCodec,
        Codec::Planar => server::Codec::Planar,
        Codec::Uncompressed => server::Codec::Uncompressed,
        Codec::Avc420 => server::Codec::Avc420,
        Codec::Avc444 => server::Codec::Avc444,
        Codec::Avc444v2 => server::Codec::Avc444v2,
        _ => bail!(WrongCall(
            "a .gfx recording cannot hold that codec; give --raw for a single payload".into()
        )),
    };
    let options =
        ServerOptions::default().codec(codec).quality(quality.unwrap_or_default()).entropy(entropy);
    let options = options.ladder(if passes { Ladder::default() } else { Ladder::NONE });
    let options = options.lossless(lossless).max_frames_in_flight(u32::MAX).empty_frames(true);
    let mut server = Server::new(if h264 { options.openh264() } else { options });
    let flags = if h264 { CapabilityFlags::NONE } else { CapabilityFlags::AVC_DISABLED };
    server.open(Capabilities::new(Version::V10_7, flags));
    Ok(server)
}
