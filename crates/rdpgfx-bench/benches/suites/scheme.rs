//! The bulk formats, ZGFX among them.

use std::fmt;

use rdpgfx_bulk::Format;

/// One of the five bulk formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Zgfx,
    Mppc8k,
    Mppc64k,
    Ncrush,
    Xcrush,
}

impl Scheme {
    pub(crate) const ALL: [Self; 5] =
        [Self::Zgfx, Self::Mppc8k, Self::Mppc64k, Self::Ncrush, Self::Xcrush];

    /// `None` for ZGFX, which has an interface of its own.
    pub(crate) fn format(self) -> Option<Format> {
        match self {
            Self::Zgfx => None,
            Self::Mppc8k => Some(Format::Mppc8k),
            Self::Mppc64k => Some(Format::Mppc64k),
            Self::Ncrush => Some(Format::Ncrush),
            Self::Xcrush => Some(Format::Xcrush),
        }
    }

    /// The low four bits of the flags (MS-RDPBCGR 2.2.8.1.1.1.2, MS-RDPEGFX 2.2.5.3).
    pub(crate) fn wire_type(self) -> u8 {
        match self {
            Self::Mppc8k => 0,
            Self::Mppc64k => 1,
            Self::Ncrush => 2,
            Self::Xcrush => 3,
            Self::Zgfx => 4,
        }
    }

    pub(crate) fn history_length(self) -> usize {
        match self {
            Self::Zgfx => 2_500_000,
            Self::Mppc8k => 8192,
            Self::Mppc64k | Self::Ncrush => 65_536,
            Self::Xcrush => 2_000_000,
        }
    }

    /// The longest packet. For ZGFX, whose messages have many segments, the longest segment.
    pub(crate) fn max_packet_length(self) -> usize {
        self.format().map_or(65_535, |format| format.max_packet_length())
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
