//! The entropy coders through their public interface.

mod passes;
mod rlgr;
