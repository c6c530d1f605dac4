//! What a client is made with.

use rdpgfx_pdu::{CacheLimits, Capabilities, CapabilityFlags, Version};
use rdpgfx_pixels::InstructionSet;

use crate::{H264Support, Limits, PersistentCache};

/// The settings of a [`Client`](crate::Client). Change the fields of the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClientOptions {
    /// Bounds on memory and work.
    pub limits: Limits,
    /// The bitmap cache to ask for. The server's confirmation decides.
    pub cache_size: CacheSize,
    /// Whether frames are acknowledged.
    pub acknowledgement: Acknowledgement,
    /// Bitmaps to offer once the server has confirmed the capabilities.
    pub persistent_cache: PersistentCache,
    /// The latest version to advertise, if not the latest known.
    pub max_version: Option<Version>,
    /// Where H.264 decoders come from. Without any, H.264 is not advertised.
    pub h264: H264Support,
    /// Whether every PDU gives an [`Event::Pdu`](crate::Event::Pdu).
    pub report_pdus: bool,
    /// The codecs' instruction set. The pixels are the same with each.
    pub instruction_set: InstructionSet,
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
    /// The sets to advertise, given the flags that say which codecs there are.
    pub(crate) fn capabilities(&self, codecs: CapabilityFlags) -> Vec<Capabilities> {
        let small = self.cache_size == CacheSize::Small
            || self.limits.max_cache_memory < CacheLimits::LARGE.bytes;
        let flags = if small { codecs | CapabilityFlags::SMALL_CACHE } else { codecs };
        let avc = !codecs.contains(CapabilityFlags::AVC_DISABLED);
        let versions =
            Version::ALL.iter().filter(|&&v| self.max_version.is_none_or(|max| v <= max));
        versions
            .map(|&version| Capabilities::new(version, flags))
            // 10.1 has no flags, so it can turn down neither H.264 nor the large cache.
            .filter(|set| set.version != Version::V10_1 || (avc && !small))
            .collect()
    }
}
