//! Sharing independent jobs among the threads of the caller's rayon pool.

/// Runs `work` on every job, on at most `threads` threads and in no fixed order.
///
/// Callers derive `threads` from the amount of work, so that small updates stay on their thread.
#[cfg(feature = "parallel")]
pub fn for_each<J>(jobs: impl Iterator<Item = J> + Send, threads: usize, work: impl Fn(J) + Sync) {
    use std::sync::{Mutex, PoisonError};

    /// `join` keeps its jobs on the stack, where `spawn` would allocate.
    fn fan_out(threads: usize, worker: &(dyn Fn() + Sync)) {
        if threads <= 1 {
            return worker();
        }
        rayon::join(|| fan_out(threads / 2, worker), || fan_out(threads.div_ceil(2), worker));
    }

    // Asking for the thread count starts the global pool, so ask only when it could be used.
    if threads <= 1 || rayon::current_num_threads() == 1 {
        return jobs.for_each(work);
    }
    // Jobs differ widely in cost, so each thread takes the next one when it is free.
    let queue = Mutex::new(jobs.fuse());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    fan_out(threads.min(rayon::current_num_threads()), &|| {
        std::iter::from_fn(next).for_each(&work);
    });
}

/// Runs `work` on every job. Without the `parallel` feature there is one thread.
#[cfg(not(feature = "parallel"))]
pub fn for_each<J>(jobs: impl Iterator<Item = J> + Send, _threads: usize, work: impl Fn(J) + Sync) {
    jobs.for_each(work);
}

/// Runs `aside` and `work`, at the same time if there is a thread to spare.
pub fn beside<R: Send>(aside: impl FnOnce() + Send, work: impl FnOnce() -> R + Send) -> R {
    #[cfg(feature = "parallel")]
    if rayon::current_num_threads() > 1 {
        return rayon::join(aside, work).1;
    }
    aside();
    work()
}
