//! IronRDP, whose codecs use one thread.

pub(crate) mod bulk;
pub(crate) mod client;
pub(crate) mod rfx;

/// The manifest pins these versions.
pub(super) const VERSION: &str =
    "IronRDP (ironrdp-egfx 0.5.0, ironrdp-graphics 0.11.0, ironrdp-bulk 0.2.0)";
