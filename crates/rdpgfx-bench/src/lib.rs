//! Benchmarks and cross-checks of rdpgfx beside FreeRDP and IronRDP.
//!
//! Run them with `cargo xtask bench` and `cargo xtask interop`. Words after the command choose the
//! cases whose names contain one of them.
//!
//! - [`harness`] times, counts memory and prints. It knows no codec.
//! - `peers` wraps each implementation's public interface, with a module for each codec.
//! - `bench` and `interop` hold the suites. A new one is a file, and a line in that folder's list.
//!
//! All but the harness need the `peers` feature, which links FreeRDP 3.
//!
//! ```
//! use rdpgfx_bench::harness::{Checks, Filter};
//!
//! let mut checks = Checks::new(Filter::new(["sums".to_owned()]));
//! checks.check("sums/small", || {
//!     anyhow::ensure!(2 + 2 == 4, "the sum is wrong");
//!     Ok("exact".to_owned())
//! });
//! checks.finish()?;
//! # anyhow::Ok(())
//! ```

pub mod harness;

#[cfg(feature = "peers")]
pub mod bench;
#[cfg(feature = "peers")]
mod footage;
#[cfg(feature = "peers")]
mod inputs;
#[cfg(feature = "peers")]
pub mod interop;
#[cfg(feature = "peers")]
mod peers;
#[cfg(feature = "peers")]
mod recorder;
#[cfg(feature = "peers")]
mod streams;
#[cfg(feature = "peers")]
mod tolerance;
