//! The values that options take.

use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::ControlFlow;

use clap::ValueEnum;
use rdpgfx::{Quality, Size, bulk, rfx};

const MAX_THREADS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Codec {
    /// Whatever suits each part of the screen; for encoding a .gfx recording
    Auto,
    /// RemoteFX
    Rfx,
    /// RemoteFX Progressive
    Progressive,
    /// ClearCodec
    Clear,
    /// Planar
    Planar,
    /// NSCodec, bottom row first
    Nsc,
    /// Blue, green, red and an unused byte
    Uncompressed,
    /// The alpha codec, shown as grey levels
    Alpha,
    /// Interleaved RLE with a palette, bottom row first
    Rle8,
    /// Interleaved RLE, 15 bits
    Rle15,
    /// Interleaved RLE, 16 bits
    Rle16,
    /// Interleaved RLE, 24 bits
    Rle24,
    /// H.264 with halved chroma
    Avc420,
    /// H.264 with full chroma
    Avc444,
    /// H.264 with full chroma, second layout
    Avc444v2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Entropy {
    Rlgr1,
    Rlgr3,
}

impl From<Entropy> for rfx::Entropy {
    fn from(entropy: Entropy) -> Self {
        match entropy {
            Entropy::Rlgr1 => Self::Rlgr1,
            Entropy::Rlgr3 => Self::Rlgr3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// RDP 8.0, for the graphics channel
    Zgfx,
    /// RDP 6.0
    Ncrush,
    /// RDP 6.1
    Xcrush,
    /// RDP 4.0
    Mppc8k,
    /// RDP 5.0
    Mppc64k,
}

impl Format {
    /// The format of a `.bulk` file, which ZGFX is not.
    pub(crate) fn bulk(self) -> Option<bulk::Format> {
        match self {
            Self::Zgfx => None,
            Self::Ncrush => Some(bulk::Format::Ncrush),
            Self::Xcrush => Some(bulk::Format::Xcrush),
            Self::Mppc8k => Some(bulk::Format::Mppc8k),
            Self::Mppc64k => Some(bulk::Format::Mppc64k),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Level {
    Fast,
    Default,
    Best,
}

impl From<Level> for bulk::Level {
    fn from(level: Level) -> Self {
        match level {
            Level::Fast => Self::Fast,
            Level::Default => Self::Default,
            Level::Best => Self::Best,
        }
    }
}

/// Which frames of a recording to write. They count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frames {
    All,
    Last,
    Range { first: u64, last: u64 },
}

impl Frames {
    /// Whether to read on after the frame with this number.
    pub(crate) fn after(self, number: u64) -> ControlFlow<()> {
        match self {
            Self::Range { last, .. } if number >= last => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }
}

pub(crate) fn frames(text: &str) -> Result<Frames, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (text, first.parse(), last.parse()) {
        ("all", ..) => Ok(Frames::All),
        ("last", ..) => Ok(Frames::Last),
        (_, Ok(first @ 1..), Ok(last)) if first <= last => Ok(Frames::Range { first, last }),
        _ => Err("expected all, last, a number from 1 up, or a rising range such as 10-20"),
    }
}

pub(crate) fn size(text: &str) -> Result<Size, &'static str> {
    let sides = text.split_once(['x', 'X']).map(|(w, h)| (w.parse::<u16>(), h.parse::<u16>()));
    match sides {
        Some((Ok(width @ 1..), Ok(height @ 1..))) => Ok(Size::new(width.into(), height.into())),
        _ => Err("expected a width and height from 1 to 65535, such as 1024x768"),
    }
}

pub(crate) fn quality(text: &str) -> Result<Quality, &'static str> {
    let quality = text.parse().ok().and_then(|value| Quality::new(value).ok());
    quality.ok_or("expected a whole number from 0 to 100")
}

pub(crate) fn bitrate(text: &str) -> Result<NonZeroU64, &'static str> {
    let units = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let scaled = units.iter().find_map(|&(names, unit)| Some((text.strip_suffix(names)?, unit)));
    let (number, unit) = scaled.unwrap_or((text, 1.0));
    let bits = number.parse().ok().map(|number: f64| number * unit);
    let bits = bits.filter(|bits| (1.0..u64::MAX as f64).contains(bits));
    bits.and_then(|bits| NonZeroU64::new(bits.round() as u64))
        .ok_or("expected bits a second, from 1 up, such as 800000, 500k or 2.5M")
}

pub(crate) fn threads(text: &str) -> Result<NonZeroUsize, String> {
    let threads = text.parse().ok().filter(|threads: &NonZeroUsize| threads.get() <= MAX_THREADS);
    threads.ok_or_else(|| format!("expected a whole number from 1 to {MAX_THREADS}"))
}
