//! What is measured: a piece of work, who does it, and on how many threads.

use std::fmt;
use std::num::NonZero;

use anyhow::Result;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Work that can be repeated. Only [`run`](Self::run) is timed.
pub trait Job: Send {
    /// Goes back to the start of a stream and wipes the output.
    ///
    /// Buffers and thread pools stay, as they do in a long connection. Building them anew would
    /// time the page faults of whichever side allocates more.
    fn reset(&mut self) -> Result<()>;

    /// Does the work once.
    fn run(&mut self) -> Result<()>;

    /// Fails unless the last run gave the right output.
    fn check(&mut self) -> Result<()>;
}

/// Whose code does a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implementation {
    /// This project.
    Rdpgfx,
    /// This project's Rust calls, beside the same work through its C interface.
    RustCalls,
    /// FreeRDP 3, or 2 for the codecs that 3 does not export.
    FreeRdp,
    /// IronRDP.
    IronRdp,
    /// No codec: a plain copy of the same pixels, as a floor.
    Copy,
}

impl fmt::Display for Implementation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rdpgfx => "rdpgfx",
            Self::RustCalls => "its Rust calls",
            Self::FreeRdp => "FreeRDP",
            Self::IronRdp => "IronRDP",
            Self::Copy => "plain copy",
        })
    }
}

/// How much of the machine a job may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threads {
    /// One thread, with a peer's own pool turned off.
    One,
    /// A thread for each core, or a peer's own pool.
    All,
}

impl Threads {
    /// Both settings.
    pub const EACH: [Self; 2] = [Self::One, Self::All];

    /// The number of threads in our pool.
    pub fn count(self) -> usize {
        match self {
            Self::One => 1,
            Self::All => std::thread::available_parallelism().map_or(1, NonZero::get),
        }
    }

    /// A new pool whose threads have all started, and hold no scratch yet.
    pub fn pool(self) -> Result<ThreadPool> {
        let pool = ThreadPoolBuilder::new().num_threads(self.count()).build()?;
        pool.broadcast(|_| ());
        Ok(pool)
    }
}

impl fmt::Display for Threads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::One => "one",
            Self::All => "all",
        })
    }
}
