//! A decoder's state, for a player that seeks. The samples are kept by the caller.

use std::any::Any;
use std::sync::Arc;

/// What an [`H264Decoder`](crate::H264Decoder) needs, beside its planes, to carry on a stream.
#[derive(Clone, Debug)]
pub struct SavedCodec {
    // Only our own codecs make and read it.
    #[cfg_attr(not(any(feature = "openh264", feature = "rust-h264")), allow(dead_code))]
    pub(crate) state: Arc<dyn Any + Send + Sync>,
    /// The bytes that `state` holds.
    pub(crate) memory: usize,
}
