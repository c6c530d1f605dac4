//! Identifiers and other small values that PDUs carry.

use std::{fmt, time::Duration};

use nom::Parser;
use rdpgfx_bits::parse::{Input, Parsed, u8, u16};
use rdpgfx_pixels::{PixelFormat, Point};

use crate::layout::{Name, Wire, Written};

macro_rules! newtypes {
    ($($(#[$doc:meta])* $name:ident($integer:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $integer);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl Wire<'_> for $name {
            #[inline]
            fn parse(input: Input<'_>, field: Name) -> Parsed<'_, Self> {
                (|input| Wire::parse(input, field)).map(Self).parse(input)
            }

            fn write(self, out: &mut Vec<u8>, field: Name) -> Written {
                self.0.write(out, field)
            }
        }
    )*};
}

newtypes! {
    /// Names a surface.
    SurfaceId(u16);
    /// A place in the bitmap cache, counted from 1 (MS-RDPEGFX 3.3.1.4).
    CacheSlot(u16);
    /// Names a cached bitmap across sessions.
    CacheKey(u64);
    /// Names a frame.
    FrameId(u32);
    /// Names a RemoteApp window (MS-RDPERP).
    WindowId(u64);
    /// Names a Progressive compression context of a surface.
    CodecContextId(u32);
    /// A frame's time of day in UTC, as bit fields (MS-RDPEGFX 2.2.2.11). Zero stands for none.
    Timestamp(u32);
    /// The bytes that a client has buffered and not yet processed, or one of the two constants.
    QueueDepth(u32);
    /// The flags of a [`Monitor`](crate::Monitor). Unknown bits are kept.
    MonitorFlags(u32);
}

impl MonitorFlags {
    /// No flag.
    pub const NONE: Self = Self(0);
    /// `TS_MONITOR_PRIMARY`.
    pub const PRIMARY: Self = Self(1);
}

impl QueueDepth {
    /// The client does not tell.
    pub const UNAVAILABLE: Self = Self(0);
    /// The client sends no more acknowledgements, until it sends one with another depth.
    pub const SUSPEND: Self = Self(u32::MAX);

    /// A depth of `bytes`, capped so that it never reads as [`SUSPEND`](Self::SUSPEND).
    pub fn from_bytes(bytes: u64) -> Self {
        Self(bytes.min(u64::from(u32::MAX - 1)) as u32)
    }
}

impl Timestamp {
    /// The timestamp of a time since midnight. Whole days are dropped.
    pub fn from_time_of_day(time: Duration) -> Self {
        let seconds = (time.as_secs() % (24 * 3600)) as u32;
        let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
        Self(hours << 22 | minutes << 16 | (seconds % 60) << 10 | time.subsec_millis())
    }

    /// The time since midnight. Fields beyond their range count for what they say.
    pub fn time_of_day(self) -> Duration {
        let bits = u64::from(self.0);
        let seconds = (bits >> 22) * 3600 + (bits >> 16 & 0x3F) * 60 + (bits >> 10 & 0x3F);
        Duration::from_millis(seconds * 1000 + (bits & 0x3FF))
    }
}

structures! {
    /// `RDPGFX_POINT16` (MS-RDPEGFX 2.2.1.1), which may lie left of or above its surface.
    #[derive(Default, Hash)]
    pub struct Point16 {
        /// The column.
        x: i16 = "destPts.x",
        /// The row.
        y: i16 = "destPts.y",
    }
}

impl Point16 {
    /// The point in column `x` of row `y`.
    pub const fn new(x: i16, y: i16) -> Self {
        Self { x, y }
    }

    /// The same point, if it fits.
    pub fn from_point(point: Point) -> Option<Self> {
        Some(Self::new(point.x.try_into().ok()?, point.y.try_into().ok()?))
    }
}

impl fmt::Display for Point16 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.x, self.y)
    }
}

/// `RDPGFX_PIXELFORMAT` (MS-RDPEGFX 2.2.1.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SurfaceFormat {
    /// 32 bits without alpha.
    #[default]
    Xrgb = 0x20,
    /// 32 bits with alpha.
    Argb = 0x21,
}

impl SurfaceFormat {
    /// The order of such a pixel's bytes on the wire.
    pub const fn pixel_format(self) -> PixelFormat {
        match self {
            Self::Xrgb => PixelFormat::Bgrx,
            Self::Argb => PixelFormat::Bgra,
        }
    }
}

impl Wire<'_> for SurfaceFormat {
    #[inline]
    fn parse(input: Input<'_>, field: Name) -> Parsed<'_, Self> {
        let format = |number| match number {
            0x20 => Ok(Self::Xrgb),
            0x21 => Ok(Self::Argb),
            _ => Err("XRGB (0x20) or ARGB (0x21)"),
        };
        u8(field).try_map(format).parse(input)
    }

    fn write(self, out: &mut Vec<u8>, _: Name) -> Written {
        out.push(self as u8);
        Ok(())
    }
}

macro_rules! codecs {
    ($($(#[$doc:meta])* $variant:ident = $id:literal, $name:literal;)*) => {
        /// The codec of a payload (MS-RDPEGFX 2.2.2.1, 2.2.2.2).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum CodecId {
            $($(#[$doc])* $variant,)*
            /// A number that the specification does not define. Make one with `From<u16>`.
            #[non_exhaustive]
            Unknown {
                /// The number.
                id: u16,
            },
        }

        impl CodecId {
            /// The codec's usual name.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Unknown { .. } => "unknown codec",
                }
            }
        }

        impl From<u16> for CodecId {
            fn from(id: u16) -> Self {
                match id {
                    $($id => Self::$variant,)*
                    _ => Self::Unknown { id },
                }
            }
        }

        impl From<CodecId> for u16 {
            fn from(codec: CodecId) -> Self {
                match codec {
                    $(CodecId::$variant => $id,)*
                    CodecId::Unknown { id } => id,
                }
            }
        }
    };
}

codecs! {
    /// Plain pixels, top row first.
    Uncompressed = 0x00, "Uncompressed";
    /// RemoteFX: `CAVIDEO`.
    RemoteFx = 0x03, "RemoteFX";
    /// ClearCodec.
    ClearCodec = 0x08, "ClearCodec";
    /// RemoteFX Progressive, the only codec of [`WireToSurface2`](crate::WireToSurface2).
    Progressive = 0x09, "Progressive";
    /// Planar.
    Planar = 0x0A, "Planar";
    /// H.264 in YUV420p.
    Avc420 = 0x0B, "AVC420";
    /// The alpha channel alone.
    Alpha = 0x0C, "Alpha";
    /// H.264 in YUV444.
    Avc444 = 0x0E, "AVC444";
    /// H.264 in YUV444, second layout.
    Avc444v2 = 0x0F, "AVC444v2";
}

impl fmt::Display for CodecId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown { id } => write!(f, "codec {id:#06x}"),
            known => f.pad(known.name()),
        }
    }
}

impl Wire<'_> for CodecId {
    #[inline]
    fn parse(input: Input<'_>, field: Name) -> Parsed<'_, Self> {
        u16(field).map(Self::from).parse(input)
    }

    fn write(self, out: &mut Vec<u8>, field: Name) -> Written {
        u16::from(self).write(out, field)
    }
}
