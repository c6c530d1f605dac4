//! Timing several implementations of the same work, taking turns.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rayon::ThreadPool;

use super::{Implementation, Job, Threads};

/// How long a candidate works before each timed run, in a comparison with threads. A system may
/// keep threads on one core until they have been busy for some time.
const RUN_UP: Duration = Duration::from_millis(60);

/// After its warm-up, a comparison goes on until it has had both the rounds and the time.
#[derive(Clone, Copy)]
struct Length {
    warm_up_rounds: usize,
    least_rounds: usize,
    least_time: Duration,
}

impl Default for Length {
    fn default() -> Self {
        Self { warm_up_rounds: 2, least_rounds: 11, least_time: Duration::from_secs(3) }
    }
}

/// Candidates that do the same work. Each round runs them all, so that a change in the machine's
/// load or clock falls on all alike.
#[derive(Default)]
pub struct Comparison<'a> {
    candidates: Vec<Candidate<'a>>,
    length: Length,
}

struct Candidate<'a> {
    entry: Entry,
    job: Box<dyn Job + 'a>,
    times: Vec<Duration>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) who: Implementation,
    pub(super) threads: Threads,
    /// How many times this candidate's speed rdpgfx is to reach, on the same threads. For rdpgfx
    /// itself, how many times its speed on one.
    pub(super) target: Option<f64>,
}

/// One candidate's result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub(super) entry: Entry,
    pub(super) best: Duration,
    pub(super) median: Duration,
}

impl<'a> Comparison<'a> {
    /// A shorter comparison, for a suite with many cases or a very slow peer.
    pub fn brief() -> Self {
        let least_time = Duration::from_millis(400);
        let length = Length { warm_up_rounds: 1, least_rounds: 5, least_time };
        Self { candidates: Vec::new(), length }
    }

    /// A longer comparison, for a figure that needs every core to be undisturbed at once.
    pub fn long() -> Self {
        Self { candidates: Vec::new(), length: Length { least_rounds: 25, ..Length::default() } }
    }

    /// Enters rdpgfx. The job runs inside a rayon pool of that many threads.
    pub fn ours(&mut self, threads: Threads, job: impl Job + 'a) {
        self.peer(Implementation::Rdpgfx, threads, None, job);
    }

    /// Enters rdpgfx on one thread and on all, where it is to be `target` times as fast.
    pub fn scaling<J: Job + 'a>(&mut self, target: Option<f64>, mut job: impl FnMut() -> J) {
        self.ours(Threads::One, job());
        let target = target.filter(|_| Threads::All.count() > 1);
        self.peer(Implementation::Rdpgfx, Threads::All, target, job());
    }

    /// Enters a plain copy of what the others decode.
    pub fn copy(&mut self, job: impl Job + 'a) {
        self.peer(Implementation::Copy, Threads::One, None, job);
    }

    /// Enters a peer, whose job must already be set up for `threads`. With a `target`, rdpgfx is
    /// to be that many times as fast on the same threads.
    pub fn peer(
        &mut self,
        who: Implementation,
        threads: Threads,
        target: Option<f64>,
        job: impl Job + 'a,
    ) {
        let entry = Entry { who, threads, target };
        self.candidates.push(Candidate { entry, job: Box::new(job), times: Vec::new() });
    }

    pub(super) fn run(mut self) -> Result<Vec<Timing>> {
        let one = Threads::One.pool()?;
        let all = Threads::All.pool()?;
        let count = self.candidates.len();
        let Length { warm_up_rounds, least_rounds, least_time } = self.length;
        let has_threads = self.candidates.iter().any(|it| it.entry.threads == Threads::All);
        let run_up = if has_threads { RUN_UP } else { Duration::ZERO };
        let start = Instant::now();
        let mut round = 0;
        while round < warm_up_rounds + least_rounds || start.elapsed() < least_time {
            for turn in 0..count {
                // Every other round runs backwards, so that nobody always inherits the same cache.
                let index = if round % 2 == 0 { turn } else { count - 1 - turn };
                let candidate = &mut self.candidates[index];
                let Entry { who, threads, .. } = candidate.entry;
                let time = candidate
                    .time_once(if threads == Threads::One { &one } else { &all }, run_up)
                    .with_context(|| format!("{who}, threads: {threads}"))?;
                if round >= warm_up_rounds {
                    candidate.times.push(time);
                }
            }
            round += 1;
        }
        Ok(self.candidates.into_iter().map(Candidate::into_timing).collect())
    }
}

impl Candidate<'_> {
    fn time_once(&mut self, pool: &ThreadPool, run_up: Duration) -> Result<Duration> {
        pool.install(|| {
            let start = Instant::now();
            while start.elapsed() < run_up && self.times.last().is_some_and(|&time| time < run_up) {
                self.job.reset()?;
                self.job.run()?;
            }
            self.job.reset()?;
            let start = Instant::now();
            self.job.run()?;
            let time = start.elapsed();
            self.job.check()?;
            Ok(time)
        })
    }

    fn into_timing(mut self) -> Timing {
        self.times.sort();
        Timing { entry: self.entry, best: self.times[0], median: self.times[self.times.len() / 2] }
    }
}

impl fmt::Debug for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.candidates.iter().map(|candidate| candidate.entry)).finish()
    }
}
