//! Finished bytes, in the shape that IronRDP sends.

use ironrdp_core::{Encode, EncodeResult, WriteCursor, ensure_size};
use ironrdp_dvc::{DvcEncode, DvcMessage};

struct Message(Vec<u8>);

pub(crate) fn message(bytes: &[u8]) -> DvcMessage {
    Box::new(Message(bytes.to_vec()))
}

impl Encode for Message {
    fn encode(&self, dst: &mut WriteCursor<'_>) -> EncodeResult<()> {
        ensure_size!(in: dst, size: self.size());
        dst.write_slice(&self.0);
        Ok(())
    }

    fn name(&self) -> &'static str {
        "graphics pipeline message"
    }

    fn size(&self) -> usize {
        self.0.len()
    }
}

impl DvcEncode for Message {}
