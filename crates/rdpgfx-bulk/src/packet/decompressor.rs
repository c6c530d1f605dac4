//! Expanding packets of any format.

use crate::flags::{Flags, Format};
use crate::mppc::{self, Window};
use crate::{Error, ncrush, xcrush};

/// Expands the packets that come one way on one connection, fast-path and slow-path alike.
///
/// Each packet's flags choose its format, since servers do not always keep to what was agreed. A
/// format's history is allocated when its first packet comes: 2.2 MB for XCRUSH, and about 130 KB
/// at most for the others.
#[derive(Clone, Debug, Default)]
pub struct Decompressor {
    mppc_8k: Option<mppc::Decompressor>,
    mppc_64k: Option<mppc::Decompressor>,
    ncrush: Option<ncrush::Decompressor>,
    xcrush: Option<xcrush::Decompressor>,
}

impl Decompressor {
    /// A decompressor at the start of a connection.
    pub fn new() -> Self {
        Self::default()
    }

    /// Expands one payload, and lends the packet out of the history, or out of `payload` if it was
    /// not compressed. Pass uncompressed packets too: their flags can act on the history.
    ///
    /// # Errors
    /// [`Error::UnknownType`] changes nothing. After any other error the history of that format no
    /// longer matches the sender's, and its compressed packets give [`Error::HistoryLost`] until
    /// one is [flushed](Flags::is_flushed). XCRUSH has two histories, and each needs its own flush.
    /// Uncompressed packets still pass. RDP cannot ask for a flush, so most callers disconnect.
    pub fn decompress<'a>(
        &'a mut self,
        flags: Flags,
        payload: &'a [u8],
    ) -> Result<&'a [u8], Error> {
        if !(flags.is_compressed() || flags.is_at_front() || flags.is_flushed()) {
            return Ok(payload);
        }
        match flags.format().ok_or(Error::UnknownType { value: flags.type_bits() })? {
            Format::Mppc8k => self
                .mppc_8k
                .get_or_insert_with(|| mppc::Decompressor::new(Window::Small))
                .decompress(flags, payload),
            Format::Mppc64k => self
                .mppc_64k
                .get_or_insert_with(|| mppc::Decompressor::new(Window::Large))
                .decompress(flags, payload),
            Format::Ncrush => {
                self.ncrush.get_or_insert_with(ncrush::Decompressor::new).decompress(flags, payload)
            }
            Format::Xcrush => {
                self.xcrush.get_or_insert_with(xcrush::Decompressor::new).decompress(flags, payload)
            }
        }
    }

    /// About how many bytes its histories take.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        const SMALL_HISTORY: usize = 128 << 10;
        const XCRUSH_HISTORIES: usize = 2_000_000 + SMALL_HISTORY;
        let small = [self.mppc_8k.is_some(), self.mppc_64k.is_some(), self.ncrush.is_some()];
        small.into_iter().filter(|&is_used| is_used).count() * SMALL_HISTORY
            + self.xcrush.as_ref().map_or(0, |_| XCRUSH_HISTORIES)
    }

    /// Returns to the start of a connection, and frees the histories.
    pub fn reset(&mut self) {
        *self = Self::new();
    }
}
