//! Where a client gets its H.264 decoders.

use std::fmt;
use std::sync::Arc;

use rdpgfx_avc::{Error, H264Decoder};
use rdpgfx_pixels::Size;

use crate::Fault;

type Factory = dyn Fn(Size) -> Result<Box<dyn H264Decoder>, Error> + Send + Sync;

/// The source of H.264 decoders, if there is one. Each surface needs its own.
#[derive(Clone, Default)]
pub(crate) struct H264Support {
    pub(crate) factory: Option<Arc<Factory>>,
    /// Whether decoders are to keep what a snapshot needs.
    pub(crate) keeps_references: bool,
}

impl H264Support {
    pub(crate) fn is_available(&self) -> bool {
        self.factory.is_some()
    }

    pub(crate) fn decoder(&self, size: Size) -> Result<Box<dyn H264Decoder>, Fault> {
        let factory = self.factory.as_ref().ok_or(Fault::UnsupportedCodec)?;
        Ok(factory(size)?)
    }
}

impl fmt::Debug for H264Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("H264Support").field("is_available", &self.is_available()).finish()
    }
}
