//! Recording what a server sends down the graphics channel.

use std::time::Duration;

use anyhow::{Result, bail};
use rdpgfx::Image;
use rdpgfx::capture::write_record;
use rdpgfx::server::{
    self, Capabilities, CapabilityFlags, Ladder, Server, ServerOptions, Statistics, Update, Version,
};

use super::Settings;
use crate::console::WrongCall;
use crate::values::Codec;

/// Gives a server pictures at a steady rate, and makes a frame of each.
#[derive(Debug)]
pub(crate) struct Recorder {
    server: Server,
    passes: bool,
    fps: u32,
    /// Each frame's time is counted from `start`, so that rounding does not add up.
    start: Duration,
    frames_since_start: u64,
    is_behind: bool,
}

impl Recorder {
    pub(super) fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            server: server(settings)?,
            passes: settings.passes,
            fps: settings.fps,
            start: Duration::ZERO,
            frames_since_start: 0,
            is_behind: false,
        })
    }

    pub(super) fn set_time(&mut self, time: Duration) {
        self.start = time;
        self.frames_since_start = 0;
    }

    pub(super) fn picture(&mut self, image: &Image<'_>, out: &mut Vec<u8>) -> Result<()> {
        self.frame(image, out)?;
        while self.passes && !self.server.is_settled() {
            self.frame(image, out)?;
        }
        Ok(())
    }

    fn frame(&mut self, image: &Image<'_>, out: &mut Vec<u8>) -> Result<()> {
        let elapsed = Duration::from_secs(self.frames_since_start) / self.fps;
        let now = self.start.saturating_add(elapsed);
        if self.server.update(image, None, now)? == Update::Deferred {
            self.server.send_empty_frame(now)?;
            self.is_behind = true;
        } else {
            self.is_behind = self.server.last_frame().is_some_and(|it| it.postponed_tiles > 0);
        }
        self.frames_since_start += 1;
        while let Some(message) = self.server.next_message() {
            write_record(message, &mut *out)?;
        }
        Ok(())
    }

    pub(super) fn is_behind(&self) -> bool {
        self.is_behind
    }

    pub(super) fn statistics(&self) -> &Statistics {
        self.server.statistics()
    }
}

/// A server whose client takes everything. Only the bitrate can hold it up.
fn server(settings: &Settings) -> Result<Server> {
    let Settings { codec, quality, lossless, h264, entropy, passes, .. } = *settings;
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
    let options = options.bitrate(settings.bitrate).unproven_forms(settings.unproven_forms);
    let mut server = Server::new(if h264 { options.openh264() } else { options });
    let flags = if h264 { CapabilityFlags::NONE } else { CapabilityFlags::AVC_DISABLED };
    server.open(Capabilities::new(Version::V10_7, flags));
    Ok(server)
}
