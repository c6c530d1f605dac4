//! Capability sets (MS-RDPEGFX 2.2.1.6, 2.2.3), and what they imply.

use std::{fmt, ops::BitOr};

use nom::Parser;
use rdpgfx_bits::FieldWriter;
use rdpgfx_bits::parse::{Input, Parsed, nested, u32};

use crate::CacheSlot;
use crate::layout::{Bytes, Layout, Name, Wire, Written};

/// The version of a capability set. Later versions compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[repr(u32)]
pub enum Version {
    /// 8.
    V8 = 0x0008_0004,
    /// 8.1, which adds AVC420.
    V8_1 = 0x0008_0105,
    /// 10, which adds AVC444 and QoE.
    V10 = 0x000A_0002,
    /// 10.1, which adds AVC444v2 and has no flags.
    V10_1 = 0x000A_0100,
    /// 10.2.
    V10_2 = 0x000A_0200,
    /// 10.3, which implies the small cache and adds the protocol reset.
    V10_3 = 0x000A_0301,
    /// 10.4.
    V10_4 = 0x000A_0400,
    /// 10.5, which adds scaled mapping.
    V10_5 = 0x000A_0502,
    /// 10.6.
    V10_6 = 0x000A_0600,
    /// 10.6, by the number that older editions of the specification printed.
    V10_6Misprint = 0x000A_0601,
    /// 10.7, which lets a client refuse scaled mapping.
    V10_7 = 0x000A_0701,
}

impl Version {
    /// The versions of the current specification, oldest first.
    pub const ALL: &'static [Self] = &[
        Self::V8,
        Self::V8_1,
        Self::V10,
        Self::V10_1,
        Self::V10_2,
        Self::V10_3,
        Self::V10_4,
        Self::V10_5,
        Self::V10_6,
        Self::V10_7,
    ];

    /// The version with this number on the wire, if it is known.
    pub fn from_number(number: u32) -> Option<Self> {
        let mut known = Self::ALL.iter().copied().chain([Self::V10_6Misprint]);
        known.find(|version| version.number() == number)
    }

    /// The number on the wire.
    pub const fn number(self) -> u32 {
        self as u32
    }

    /// The flags that this version defines.
    pub fn defined_flags(self) -> CapabilityFlags {
        use CapabilityFlags as Flags;
        let from_10_4 = Flags::SMALL_CACHE | Flags::AVC_DISABLED | Flags::AVC_THIN_CLIENT;
        match self {
            Self::V8 => Flags::THIN_CLIENT | Flags::SMALL_CACHE,
            Self::V8_1 => Flags::THIN_CLIENT | Flags::SMALL_CACHE | Flags::AVC420_ENABLED,
            Self::V10 | Self::V10_2 => Flags::SMALL_CACHE | Flags::AVC_DISABLED,
            Self::V10_1 => Flags::NONE,
            Self::V10_3 => Flags::AVC_DISABLED | Flags::AVC_THIN_CLIENT,
            Self::V10_4 | Self::V10_5 | Self::V10_6 | Self::V10_6Misprint => from_10_4,
            Self::V10_7 => from_10_4 | Flags::SCALED_MAP_DISABLED,
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [_, minor, major, _] = self.number().to_le_bytes();
        if minor == 0 { write!(f, "{major}") } else { write!(f, "{major}.{minor}") }
    }
}

/// The flags of a capability set. Unknown bits are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CapabilityFlags(pub u32);

impl CapabilityFlags {
    /// No flag.
    pub const NONE: Self = Self(0);
    /// The small cache, and RemoteFX in place of Progressive (8 and 8.1).
    pub const THIN_CLIENT: Self = Self(0x01);
    /// The small cache.
    pub const SMALL_CACHE: Self = Self(0x02);
    /// AVC420 may be used (8.1).
    pub const AVC420_ENABLED: Self = Self(0x10);
    /// H.264 may not be used (from 10).
    pub const AVC_DISABLED: Self = Self(0x20);
    /// The client prefers AVC444 (from 10.3).
    pub const AVC_THIN_CLIENT: Self = Self(0x40);
    /// Scaled mapping may not be used (10.7).
    pub const SCALED_MAP_DISABLED: Self = Self(0x80);

    /// Whether every flag of `other` is set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The flags set in both.
    pub const fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for CapabilityFlags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The size of a bitmap cache (MS-RDPEGFX 3.3.1.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CacheLimits {
    /// The number of slots, which is also the last slot.
    pub slots: u16,
    /// The most bytes of pixels in all slots together.
    pub bytes: u64,
}

impl CacheLimits {
    /// 100 MiB in 25,600 slots.
    pub const LARGE: Self = Self { slots: 25_600, bytes: 100 << 20 };
    /// 16 MiB in 4,096 slots.
    pub const SMALL: Self = Self { slots: 4_096, bytes: 16 << 20 };

    /// Whether such a cache has this slot.
    pub const fn contains(self, slot: CacheSlot) -> bool {
        slot.0 >= 1 && slot.0 <= self.slots
    }
}

/// A capability set of a known version. A flag counts only in the versions that define it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Capabilities {
    /// The version.
    pub version: Version,
    /// The flags. Version 10.1 has no room for any, and is written without them.
    pub flags: CapabilityFlags,
}

impl Capabilities {
    /// A set of `version`, with those of `flags` that it defines.
    pub fn new(version: Version, flags: CapabilityFlags) -> Self {
        Self { version, flags: flags.intersection(version.defined_flags()) }
    }

    fn has(self, flag: CapabilityFlags) -> bool {
        self.flags.intersection(self.version.defined_flags()).contains(flag)
    }

    /// The size of the bitmap cache.
    pub fn cache_limits(self) -> CacheLimits {
        let small = self.version == Version::V10_3
            || self.has(CapabilityFlags::SMALL_CACHE)
            || self.has(CapabilityFlags::THIN_CLIENT);
        if small { CacheLimits::SMALL } else { CacheLimits::LARGE }
    }

    /// Whether the server may send Progressive. If not, it sends RemoteFX instead.
    pub fn supports_progressive(self) -> bool {
        !self.has(CapabilityFlags::THIN_CLIENT)
    }

    /// Whether the server may send H.264 at all.
    pub fn supports_avc420(self) -> bool {
        self.has(CapabilityFlags::AVC420_ENABLED) || self.supports_avc444()
    }

    /// Whether the server may send H.264 in YUV444.
    pub fn supports_avc444(self) -> bool {
        self.version >= Version::V10 && !self.has(CapabilityFlags::AVC_DISABLED)
    }

    /// Whether the server may send AVC444v2 (1.7).
    pub fn supports_avc444v2(self) -> bool {
        self.version >= Version::V10_1 && self.supports_avc444()
    }

    /// Whether AVC420 may share a frame with other codecs (2.2.3.7).
    pub fn supports_avc420_beside_other_codecs(self) -> bool {
        self.version >= Version::V10_4 && self.supports_avc420()
    }

    /// Whether the server may map surfaces with scaling (1.5.1).
    pub fn supports_scaled_mapping(self) -> bool {
        self.version >= Version::V10_5 && !self.has(CapabilityFlags::SCALED_MAP_DISABLED)
    }

    /// Whether the client may send [`QoeFrameAcknowledge`](crate::QoeFrameAcknowledge) (2.2.2.21).
    pub fn supports_qoe(self) -> bool {
        self.version >= Version::V10 && self.version != Version::V10_1
    }

    /// Whether the client may reset the protocol by advertising again (3.2.5.18).
    pub fn supports_protocol_reset(self) -> bool {
        self.version >= Version::V10_3
    }
}

/// `RDPGFX_CAPSET`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CapabilitySet<'a> {
    /// A set of a known version.
    Known(Capabilities),
    /// Any other, kept as bytes. A receiver skips it.
    Unknown {
        /// The version's number.
        version: u32,
        /// `capsData`.
        data: &'a [u8],
    },
}

impl CapabilitySet<'_> {
    /// The capabilities, if the version is known.
    pub const fn known(self) -> Option<Capabilities> {
        match self {
            Self::Known(capabilities) => Some(capabilities),
            Self::Unknown { .. } => None,
        }
    }
}

impl From<Capabilities> for CapabilitySet<'_> {
    fn from(capabilities: Capabilities) -> Self {
        Self::Known(capabilities)
    }
}

const CAPS_DATA: Bytes = Bytes("capsDataLength", "capsData");

impl<'a> Wire<'a> for CapabilitySet<'a> {
    fn parse(input: Input<'a>, _: Name) -> Parsed<'a, Self> {
        let data = u32(CAPS_DATA.0).flat_map(|length| nested(CAPS_DATA.1, length as usize));
        let (input, (number, data)) = (u32("version"), data).parse(input)?;
        let Some(version) = Version::from_number(number) else {
            return Ok((input, Self::Unknown { version: number, data: data.rest() }));
        };
        let flags = match version {
            Version::V10_1 => 0,
            _ => u32("flags").parse(data)?.1,
        };
        Ok((input, Self::Known(Capabilities { version, flags: CapabilityFlags(flags) })))
    }

    fn write(self, out: &mut Vec<u8>, _: Name) -> Written {
        let (version, data): (u32, &[u8]) = match self {
            Self::Known(Capabilities { version: version @ Version::V10_1, .. }) => {
                (version.number(), &[0; 16])
            }
            Self::Known(known) => (known.version.number(), &known.flags.0.to_le_bytes()),
            Self::Unknown { version, data } => (version, data),
        };
        out.put_u32(version);
        CAPS_DATA.write(data, out)
    }
}
