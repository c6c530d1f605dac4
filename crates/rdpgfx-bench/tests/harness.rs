//! The harness reports failures. One test, since the allocation counters are the whole process's.

use anyhow::{Result, bail, ensure};
use rdpgfx_bench::harness::{
    Case, Checks, Comparison, Filter, Implementation, Job, Limit, MemoryUse, Report, Threads,
};

const BYTES: usize = 1 << 20;

/// Allocates a block in every run.
#[derive(Default)]
struct Allocate {
    block: Vec<u8>,
    is_lazy: bool,
}

impl Job for Allocate {
    fn reset(&mut self) -> Result<()> {
        self.block = Vec::new();
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        self.block = vec![1; if self.is_lazy { 0 } else { BYTES }];
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        ensure!(self.block.len() == BYTES, "no work was done");
        Ok(())
    }
}

fn checks_pass(word: &str) -> bool {
    let mut checks = Checks::new(Filter::new([word.to_owned()]));
    checks.check("a/good", || Ok(String::new()));
    checks.check("a/error", || bail!("wrong"));
    checks.check("b/panic", || panic!("wrong"));
    checks.finish().is_ok()
}

fn report_passes(measure: impl FnOnce(&mut Case<'_>) -> Result<()>) -> bool {
    let mut report = Report::new(Filter::default());
    report.case("case", measure);
    report.finish().is_ok()
}

#[test]
fn counts_memory_and_never_passes_in_silence() {
    let memory = MemoryUse::measure(Threads::One, || Ok(Allocate::default())).unwrap();
    assert!((BYTES..BYTES + BYTES / 8).contains(&memory.peak_bytes), "{memory:?}");
    assert!(memory.warm_allocations > 0, "{memory:?}");

    assert_eq!(["good", "a/", "panic", "absent"].map(checks_pass), [true, false, false, false]);

    for (value, passes) in [(3.0, true), (2.9, false), (f64::NAN, false)] {
        let passed = report_passes(|case| {
            case.figure("figure", value, Some(Limit::AtLeast(3.0)));
            Ok(())
        });
        assert_eq!(passed, passes, "{value}");
    }

    let mut comparison = Comparison::default();
    comparison.ours(Threads::One, Allocate { is_lazy: true, ..Allocate::default() });
    comparison.peer(Implementation::FreeRdp, Threads::One, None, Allocate::default());
    assert!(!report_passes(|case| case.compare(comparison)));
}
