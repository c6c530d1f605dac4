//! Logical frames (3.2.5.11, 3.2.5.12), and the codecs that share one.

use std::collections::BTreeSet;

use rdpgfx_pdu::{CodecId, FrameId, Version};

use crate::Rule;
use crate::finding::{Log, require};

/// The IDs of this many frames are compared with each other.
const IDS_KEPT: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Frames {
    open: Option<Frame>,
    ids: BTreeSet<FrameId>,
}

struct Frame {
    id: FrameId,
    has_avc420: bool,
    other_codec: Option<CodecId>,
}

impl Frames {
    pub(crate) fn start(&mut self, id: FrameId, log: &mut Log) {
        if let Some(Frame { id: open, .. }) = self.open {
            log.add(Rule::FrameNested, format_args!("frameId {open} has not ended"));
        }
        if self.ids.len() == IDS_KEPT {
            self.ids.clear();
        }
        require!(log, self.ids.insert(id), FrameIdReused, "frameId {id} has been used before");
        self.open = Some(Frame { id, has_avc420: false, other_codec: None });
    }

    pub(crate) fn end(&mut self, id: FrameId, log: &mut Log) {
        match self.open.take() {
            Some(Frame { id: open, .. }) => {
                require!(log, id == open, FrameEnd, "frameId is {id}: expected {open}");
            }
            None => log.add(Rule::FrameEnd, format_args!("frameId {id} ends, but none is open")),
        }
        log.frames_ended += 1;
    }

    pub(crate) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(crate) fn note_codec(&mut self, codec: CodecId, version: Option<Version>, log: &mut Log) {
        let Some(frame) = &mut self.open else { return };
        if codec == CodecId::Avc420 {
            frame.has_avc420 = true;
        } else {
            frame.other_codec = Some(codec);
        }
        if let (true, Some(other), Some(version)) = (frame.has_avc420, frame.other_codec, version) {
            require!(
                log,
                version >= Version::V10_4,
                AvcMixedFrame,
                "AVC420 shares the frame with {other} under version {version}"
            );
        }
    }
}
