//! What a channel has sent.

use rdpgfx_pdu::{FrameId, ServerPdu};
use rdpgfx_pixels::Quality;

/// The share of one codec, or of one kind of PDU that carries none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The codec's name, or the PDU's.
    pub name: &'static str,
    /// How many PDUs.
    pub count: u64,
    /// Their bytes, before ZGFX.
    pub bytes: u64,
}

/// Totals since the channel was made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// How many frames have ended.
    pub frames: u64,
    /// The bytes of all messages, after ZGFX.
    pub message_bytes: u64,
    /// By codec and by PDU, in the order of first use.
    pub usage: Vec<Usage>,
}

/// What one update sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStatistics {
    /// Its frame, or the last of them.
    pub frame: FrameId,
    /// The bytes of its messages that have been taken so far, after ZGFX.
    pub message_bytes: u64,
    /// By codec and by PDU.
    pub usage: Vec<Usage>,
    /// The lowest quality that the automatic encoder gave to Progressive or RemoteFX, if it sent any.
    pub quality: Option<Quality>,
    /// How many tiles did not fit the link, and wait for a later frame.
    pub postponed_tiles: usize,
}

impl Statistics {
    /// Adds to `usage` what has been sent since the totals were `earlier`.
    pub(crate) fn usage_since(&self, earlier: &[Usage], usage: &mut Vec<Usage>) {
        for (index, &total) in self.usage.iter().enumerate() {
            let (count, bytes) = earlier.get(index).map_or((0, 0), |it| (it.count, it.bytes));
            if total.count > count {
                usage.push(Usage {
                    count: total.count - count,
                    bytes: total.bytes - bytes,
                    ..total
                });
            }
        }
    }

    pub(crate) fn count(&mut self, pdu: &ServerPdu<'_>, bytes: usize) {
        let name = match pdu {
            ServerPdu::WireToSurface1(pdu) => pdu.codec.name(),
            ServerPdu::WireToSurface2(pdu) => pdu.codec.name(),
            other => other.name(),
        };
        let index = self.usage.iter().position(|usage| usage.name == name).unwrap_or_else(|| {
            self.usage.push(Usage { name, count: 0, bytes: 0 });
            self.usage.len() - 1
        });
        self.usage[index].count += 1;
        self.usage[index].bytes += bytes as u64;
        self.frames += u64::from(matches!(pdu, ServerPdu::EndFrame(_)));
    }
}
