//! The harness for benchmarks and cross-checks: it times, counts memory and prints, and knows no
//! codec. The suites that use it are in `benches/suites`, and need the `peers` feature.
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
