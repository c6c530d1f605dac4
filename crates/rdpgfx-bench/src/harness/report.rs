//! The benchmark's results, each beside its target.

use std::fmt;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::comparison::{Entry, Timing};
use super::table::Table;
use super::{Comparison, Filter, Implementation, MemoryUse, Threads};

/// The bound that a figure is to keep.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// This or more.
    AtLeast(f64),
    /// This or less.
    AtMost(f64),
}

impl Limit {
    fn admits(self, value: f64) -> bool {
        match self {
            Self::AtLeast(bound) => value >= bound,
            Self::AtMost(bound) => value <= bound,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtLeast(bound) => write!(f, "≥ {bound}"),
            Self::AtMost(bound) => write!(f, "≤ {bound}"),
        }
    }
}

/// Runs the cases that a filter chooses, and collects their rows.
#[derive(Debug)]
pub struct Report {
    filter: Filter,
    speed: Table<8>,
    figures: Table<4>,
    cases: usize,
    met: usize,
    missed: usize,
    failed: usize,
}

impl Report {
    /// A report with no rows.
    pub fn new(filter: Filter) -> Self {
        let speed = Table::new(
            "Speed",
            "Candidates take turns, and every output is checked. The ratio is \
             a peer's time over rdpgfx's on the same threads. Copies is the best time as a multiple \
             of copying the same pixels, or bytes. Scaling is the gain over one thread. Medians are \
             in brackets. A target is for best times: for the ratio, or in rdpgfx's row the scaling.",
            [
                "Case",
                "Threads",
                "Code",
                "ms: best (median)",
                "Ratio",
                "Target",
                "Copies",
                "Scaling",
            ],
        );
        let figures = Table::new(
            "Size, quality and memory",
            "Memory is the heap beyond input and frame, with thread-local scratch.",
            ["Case", "Figure", "Value", "Target"],
        );
        Self { filter, speed, figures, cases: 0, met: 0, missed: 0, failed: 0 }
    }

    /// Runs `measure` if the filter admits `name`. An error is printed and fails the report.
    pub fn case(&mut self, name: &str, measure: impl FnOnce(&mut Case<'_>) -> Result<()>) {
        if !self.filter.admits(name) {
            return;
        }
        eprintln!("measuring {name}");
        self.cases += 1;
        if let Err(error) = measure(&mut Case { name, report: self }) {
            eprintln!("FAILED {name}: {error:#}");
            self.failed += 1;
        }
    }

    /// Prints the tables. Fails if no case ran, a case failed, or a target was missed.
    pub fn finish(self) -> Result<()> {
        let Self { filter, speed, figures, cases, met, missed, failed } = self;
        ensure!(cases > 0, "no case has {filter} in its name");
        println!("{speed}{figures}{met} targets met, {missed} missed");
        ensure!(failed == 0, "{failed} of {cases} cases could not be measured");
        ensure!(missed == 0, "a target was missed");
        Ok(())
    }

    /// Counts the verdict, and gives the cell that shows it.
    fn judge(&mut self, value: f64, limit: Option<Limit>) -> String {
        match limit {
            None => String::new(),
            Some(limit) if limit.admits(value) => {
                self.met += 1;
                format!("{limit}: met")
            }
            Some(limit) => {
                self.missed += 1;
                format!("{limit}: **missed**")
            }
        }
    }
}

/// Adds rows to a [`Report`] under one name.
#[derive(Debug)]
pub struct Case<'a> {
    name: &'a str,
    report: &'a mut Report,
}

impl Case<'_> {
    /// Runs the comparison, and adds a row for each candidate.
    pub fn compare(&mut self, comparison: Comparison<'_>) -> Result<()> {
        let mut timings = comparison.run()?;
        timings.sort_by_key(|timing| timing.entry.threads == Threads::All);
        timings.iter().try_for_each(|timing| self.speed_row(timing, &timings))
    }

    fn speed_row(&mut self, timing: &Timing, all: &[Timing]) -> Result<()> {
        let Timing { entry: Entry { who, threads, target }, best, median } = *timing;
        let other = |other_who, other_threads| {
            let wanted = (other_who, other_threads);
            let found = all.iter().find(|other| (other.entry.who, other.entry.threads) == wanted);
            found.filter(|_| wanted != (who, threads))
        };
        let times = |long: Duration, short| format!("{:.2}", long.div_duration_f64(short));
        let milliseconds = |time: Duration| time.as_secs_f64() * 1000.0;

        let ours = other(Implementation::Rdpgfx, threads).filter(|_| who != Implementation::Copy);
        let alone = other(who, Threads::One);
        let judged = if who == Implementation::Rdpgfx {
            alone.map(|alone| alone.best.div_duration_f64(best))
        } else {
            ours.map(|ours| best.div_duration_f64(ours.best))
        };
        ensure!(judged.is_some() || target.is_none(), "the target for {who} has nothing to judge");
        let verdict = judged.map(|value| self.report.judge(value, target.map(Limit::AtLeast)));
        let ratio = ours
            .map(|ours| format!("**{}** ({})", times(best, ours.best), times(median, ours.median)));
        let copies = other(Implementation::Copy, Threads::One).map(|copy| times(best, copy.best));
        let scaling = alone
            .map(|alone| format!("{} ({})", times(alone.best, best), times(alone.median, median)));
        self.report.speed.push([
            self.name.to_owned(),
            threads.to_string(),
            who.to_string(),
            format!("{:.2} ({:.2})", milliseconds(best), milliseconds(median)),
            ratio.unwrap_or_default(),
            verdict.unwrap_or_default(),
            copies.unwrap_or_default(),
            scaling.unwrap_or_default(),
        ]);
        Ok(())
    }

    /// Adds any figure, such as a size or a PSNR, shown to three decimals at the most.
    pub fn figure(&mut self, label: impl fmt::Display, value: f64, limit: Option<Limit>) {
        let verdict = self.report.judge(value, limit);
        let shown = ((value * 1000.0).round() / 1000.0).to_string();
        self.report.figures.push([self.name.to_owned(), label.to_string(), shown, verdict]);
    }

    /// Adds the peak, which is to stay within `most_bytes`, and the allocations of a warm run,
    /// of which there are to be none.
    pub fn memory(&mut self, threads: Threads, memory: MemoryUse, most_bytes: Option<usize>) {
        let peak_limit = most_bytes.map(|bytes| Limit::AtMost(bytes as f64));
        self.figure(
            format!("Peak bytes, threads: {threads}"),
            memory.peak_bytes as f64,
            peak_limit,
        );
        let label = format!("Allocations once warm, threads: {threads}");
        self.figure(label, memory.warm_allocations as f64, Some(Limit::AtMost(0.0)));
    }
}
