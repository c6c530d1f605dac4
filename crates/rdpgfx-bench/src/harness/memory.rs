//! Heap use, from a counting global allocator. It sees Rust's allocations on every thread, and
//! neither stacks nor a C library's `malloc`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

use anyhow::Result;

use super::{Job, Threads};

/// Enough for every thread of the pool to have had work, and so to have made its scratch.
const WARM_UP_RUNS: usize = 4;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator {
    counting: AtomicBool::new(false),
    held: AtomicIsize::new(0),
    peak: AtomicIsize::new(0),
    allocations: AtomicUsize::new(0),
};

struct CountingAllocator {
    /// Off during comparisons, so that counting does not slow a candidate that allocates often.
    counting: AtomicBool,
    /// Bytes gained since counting began.
    held: AtomicIsize,
    peak: AtomicIsize,
    allocations: AtomicUsize,
}

impl CountingAllocator {
    fn record(&self, old_size: usize, new_size: usize) {
        if self.counting.load(Relaxed) {
            let gain = new_size.cast_signed() - old_size.cast_signed();
            self.peak.fetch_max(self.held.fetch_add(gain, Relaxed) + gain, Relaxed);
            self.allocations.fetch_add(usize::from(new_size > 0), Relaxed);
        }
    }
}

// SAFETY: every call goes to the system allocator unchanged, and `record` never allocates.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.record(0, layout.size());
        // SAFETY: the caller's contract is the system allocator's.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        self.record(0, layout.size());
        // SAFETY: the caller's contract is the system allocator's.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        self.record(layout.size(), new_size);
        // SAFETY: the caller's contract is the system allocator's.
        unsafe { System.realloc(pointer, layout, new_size) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.record(layout.size(), 0);
        // SAFETY: the caller's contract is the system allocator's.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What a job took from the heap.
#[derive(Clone, Copy, Debug)]
pub struct MemoryUse {
    /// The most bytes held at once, from building the job to the end of its last run.
    pub peak_bytes: usize,
    /// Allocations and reallocations in one run after the warm-up.
    pub warm_allocations: usize,
}

impl MemoryUse {
    /// Builds a job and runs it on new threads, so that thread-local scratch is counted too.
    ///
    /// What was allocated before the call, such as a frame that `build` takes over, is left out.
    /// The counters are the whole process's: nothing else may run meanwhile.
    pub fn measure<J: Job>(
        threads: Threads,
        build: impl FnOnce() -> Result<J> + Send,
    ) -> Result<Self> {
        threads.pool()?.install(|| {
            ALLOCATOR.held.store(0, Relaxed);
            ALLOCATOR.peak.store(0, Relaxed);
            ALLOCATOR.counting.store(true, Relaxed);
            let outcome = build().and_then(|mut job| Ok((Self::of_runs(&mut job)?, job)));
            ALLOCATOR.counting.store(false, Relaxed);
            let (memory, mut job) = outcome?;
            job.check()?;
            Ok(memory)
        })
    }

    fn of_runs(job: &mut impl Job) -> Result<Self> {
        for _ in 0..WARM_UP_RUNS {
            job.run()?;
            job.reset()?;
        }
        ALLOCATOR.allocations.store(0, Relaxed);
        job.run()?;
        Ok(Self {
            peak_bytes: ALLOCATOR.peak.load(Relaxed).cast_unsigned(),
            warm_allocations: ALLOCATOR.allocations.load(Relaxed),
        })
    }
}
