//! Where a client gets its H.264 decoders.

use std::fmt;
use std::sync::Arc;

use rdpgfx_avc::{Error, H264Decoder};
use rdpgfx_pixels::Size;

use crate::Fault;

type Factory = dyn Fn(Size) -> Result<Box<dyn H264Decoder>, Error> + Send + Sync;

/// The source of H.264 decoders, of which each surface needs its own.
///
/// The default is OpenH264 with the `openh264` feature, and otherwise [`none`](Self::none).
#[derive(Clone)]
pub struct H264Support(Option<Arc<Factory>>);

impl H264Support {
    /// No decoder: H.264 is not advertised, and is [`Fault::UnsupportedCodec`] if it comes.
    pub fn none() -> Self {
        Self(None)
    }

    /// Your own decoders. `factory` gets a surface's size when its first H.264 payload comes. If
    /// it fails, that payload does, and it is asked again for the next.
    pub fn new(
        factory: impl Fn(Size) -> Result<Box<dyn H264Decoder>, Error> + Send + Sync + 'static,
    ) -> Self {
        Self(Some(Arc::new(factory)))
    }

    /// Whether there is a source.
    pub fn is_available(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn decoder(&self, size: Size) -> Result<Box<dyn H264Decoder>, Fault> {
        let factory = self.0.as_ref().ok_or(Fault::UnsupportedCodec)?;
        Ok(factory(size)?)
    }
}

impl Default for H264Support {
    #[cfg(feature = "openh264")]
    fn default() -> Self {
        Self::new(|_| Ok(Box::new(rdpgfx_avc::openh264::Decoder::new()?)))
    }

    #[cfg(not(feature = "openh264"))]
    fn default() -> Self {
        Self::none()
    }
}

impl fmt::Debug for H264Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("H264Support").field("is_available", &self.is_available()).finish()
    }
}
