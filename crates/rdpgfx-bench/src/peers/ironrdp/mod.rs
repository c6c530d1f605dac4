//! IronRDP, whose codecs use one thread.

pub(crate) mod rfx;

/// The manifest pins this version.
pub(super) const VERSION: &str = "IronRDP (ironrdp-graphics 0.11.0)";
