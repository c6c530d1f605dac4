//! Our graphics pipeline server, writing a recording as `rdpgfx encode` does.

use std::time::Duration;

use anyhow::Result;
use rdpgfx_pixels::{Image, ImageBuf, Rect};
use rdpgfx_server::{Capabilities, CapabilityFlags, ServerOptions, Update, Version};

pub(crate) const PICTURES_PER_SECOND: u32 = 30;

/// Awaits no acknowledgement, and makes a frame even of a picture that changes nothing.
pub(crate) struct Server {
    pub(crate) inner: rdpgfx_server::Server,
    pub(crate) messages: Vec<Vec<u8>>,
    pictures: u32,
}

impl Server {
    /// With the defaults, for a client without H.264.
    pub(crate) fn new() -> Self {
        Self::plain(ServerOptions::default())
    }

    pub(crate) fn plain(options: ServerOptions) -> Self {
        Self::with(options, Self::plain_client())
    }

    /// With OpenH264, for a client that takes it.
    pub(crate) fn with_h264(options: ServerOptions) -> Self {
        Self::with(options.openh264(), Capabilities::new(Version::V10_7, CapabilityFlags::NONE))
    }

    /// The latest version, without H.264.
    pub(crate) fn plain_client() -> Capabilities {
        Capabilities::new(Version::V10_7, CapabilityFlags::AVC_DISABLED)
    }

    pub(crate) fn with(options: ServerOptions, client: Capabilities) -> Self {
        let options = options.max_frames_in_flight(u32::MAX).empty_frames(true);
        let mut inner = rdpgfx_server::Server::new(options);
        inner.open(client);
        Self { inner, messages: Vec::new(), pictures: 0 }
    }

    /// Takes the next picture, and says whether it became a frame.
    pub(crate) fn show(&mut self, picture: &Image<'_>, damage: Option<&[Rect]>) -> Result<bool> {
        let now = Duration::from_secs(self.pictures.into()) / PICTURES_PER_SECOND;
        self.pictures += 1;
        let update = self.inner.update(picture, damage, now)?;
        while let Some(message) = self.inner.next_message() {
            self.messages.push(message.to_vec());
        }
        Ok(matches!(update, Update::Sent(_)))
    }

    /// Takes each picture in turn, without hints, and gives all messages.
    pub(crate) fn record(mut self, pictures: &[ImageBuf]) -> Result<Vec<Vec<u8>>> {
        for picture in pictures {
            self.show(&picture.view(), None)?;
        }
        Ok(self.messages)
    }

    /// Lets a second pass without a picture.
    pub(crate) fn pause(&mut self) {
        self.pictures += PICTURES_PER_SECOND;
    }

    /// How many PDUs have been sent whose codec or kind has `word` in its name.
    pub(crate) fn count(&self, word: &str) -> u64 {
        let usage = self.inner.statistics().usage.iter();
        usage.filter(|usage| usage.name.contains(word)).map(|usage| usage.count).sum()
    }
}
