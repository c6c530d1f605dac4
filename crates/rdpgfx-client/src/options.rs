//! What a client is made with.

use std::sync::Arc;

use rdpgfx_avc::H264Decoder;
use rdpgfx_pdu::{CacheLimits, Capabilities, CapabilityFlags, Version};
use rdpgfx_pixels::{InstructionSet, Size};

use crate::h264::H264Support;
use crate::{Limits, PersistentCache};

/// How a [`Client`](crate::Client) works. The default advertises every version and the large cache
/// but no H.264, and acknowledges each frame.
///
/// ```
/// use rdpgfx_client::{CacheSize, Client, ClientOptions, Limits};
///
/// let mut limits = Limits::default();
/// limits.max_surface_memory = 256 << 20;
/// let client = Client::new(ClientOptions::default().cache_size(CacheSize::Small).limits(limits));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ClientOptions {
    pub(crate) limits: Limits,
    cache_size: CacheSize,
    pub(crate) acknowledgement: Acknowledgement,
    pub(crate) persistent_cache: PersistentCache,
    max_version: Option<Version>,
    pub(crate) h264: H264Support,
    pub(crate) report_pdus: bool,
    pub(crate) instruction_set: InstructionSet,
}

/// The two sizes of bitmap cache (MS-RDPEGFX 3.3.1.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CacheSize {
    /// 100 MiB in 25,600 slots.
    #[default]
    Large,
    /// 16 MiB in 4,096 slots.
    Small,
}

/// Whether the server hears of each decoded frame (MS-RDPEGFX 2.2.2.13).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Acknowledgement {
    /// Each frame is acknowledged, with the bytes that still wait, so the server can keep pace.
    #[default]
    EveryFrame,
    /// The next frame's acknowledgement tells the server to expect no more.
    Suspended,
}

impl ClientOptions {
    /// Bounds the memory and work that a server can cause.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The bitmap cache to ask for. The server's confirmation decides. With H.264, version 8.1
    /// always asks for the small one (MS-RDPEGFX 2.2.3.2).
    pub fn cache_size(self, cache_size: CacheSize) -> Self {
        Self { cache_size, ..self }
    }

    /// Whether frames are acknowledged.
    pub fn acknowledgement(self, acknowledgement: Acknowledgement) -> Self {
        Self { acknowledgement, ..self }
    }

    /// Bitmaps to offer once the server has confirmed the capabilities.
    pub fn persistent_cache(self, cache: PersistentCache) -> Self {
        Self { persistent_cache: cache, ..self }
    }

    /// Advertises no version later than `version`.
    pub fn max_version(self, version: Version) -> Self {
        Self { max_version: Some(version), ..self }
    }

    /// Allows H.264, with a decoder from `factory` for each surface. It gets the surface's size
    /// when the first H.264 payload comes. If it fails, that payload does, and it is asked again
    /// for the next.
    ///
    /// Without a factory H.264 is not advertised, and is
    /// [`Fault::UnsupportedCodec`](crate::Fault::UnsupportedCodec) if it comes.
    pub fn h264(
        self,
        factory: impl Fn(Size) -> Result<Box<dyn H264Decoder>, rdpgfx_avc::Error>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self { h264: H264Support { factory: Some(Arc::new(factory)), ..self.h264 }, ..self }
    }

    /// Whether H.264 decoders keep a copy of their references, without which they cannot be saved.
    #[doc(hidden)]
    pub fn snapshots(mut self, snapshots: bool) -> Self {
        self.h264.keeps_references = snapshots;
        self
    }

    /// Allows H.264, with OpenH264.
    #[cfg(feature = "openh264")]
    pub fn openh264(self) -> Self {
        self.h264(|_| Ok(Box::new(rdpgfx_avc::openh264::Decoder::new()?)))
    }

    /// Allows H.264, with the decoder in Rust.
    #[cfg(feature = "rust-h264")]
    pub fn rust_h264(self) -> Self {
        self.h264(|_| Ok(Box::new(rdpgfx_avc::rust_h264::Decoder::new())))
    }

    /// Whether every PDU gives an [`Event::Pdu`](crate::Event::Pdu).
    pub fn report_pdus(self, report_pdus: bool) -> Self {
        Self { report_pdus, ..self }
    }

    /// Uses `set` rather than the best instruction set. The pixels are the same.
    pub fn instruction_set(self, set: InstructionSet) -> Self {
        Self { instruction_set: set, ..self }
    }

    /// The sets to advertise, given the flags that say which codecs there are.
    pub(crate) fn capabilities(&self, codecs: CapabilityFlags) -> Vec<Capabilities> {
        let small = self.cache_size == CacheSize::Small
            || self.limits.max_cache_memory < CacheLimits::LARGE.bytes;
        let flags = if small { codecs | CapabilityFlags::SMALL_CACHE } else { codecs };
        let avc = !codecs.contains(CapabilityFlags::AVC_DISABLED);
        let versions =
            Version::ALL.iter().filter(|&&v| self.max_version.is_none_or(|max| v <= max));
        versions
            .map(|&version| match version {
                // 8.1 has AVC420 only with the small cache (2.2.3.2), or Windows closes the channel.
                Version::V8_1 if avc => {
                    Capabilities::new(version, flags | CapabilityFlags::SMALL_CACHE)
                }
                _ => Capabilities::new(version, flags),
            })
            // 10.1 has no flags, so it can turn down neither H.264 nor the large cache.
            .filter(|set| set.version != Version::V10_1 || (avc && !small))
            .collect()
    }
}
