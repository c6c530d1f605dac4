//! Cross-checks: a line for each, and a count at the end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow, ensure};

use super::Filter;

/// Runs the checks that a filter chooses.
#[derive(Debug)]
pub struct Checks {
    filter: Filter,
    passed: usize,
    failed: usize,
}

impl Checks {
    /// No check has run yet.
    pub fn new(filter: Filter) -> Self {
        Self { filter, passed: 0, failed: 0 }
    }

    /// Runs `check` if the filter admits `name`, and prints the figures that it returns.
    /// An error or a panic fails this check alone.
    pub fn check(&mut self, name: &str, check: impl FnOnce() -> Result<String>) {
        if !self.filter.admits(name) {
            return;
        }
        match catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err(anyhow!("panicked"))) {
            Ok(figures) => {
                self.passed += 1;
                println!("ok      {name}: {figures}");
            }
            Err(error) => {
                self.failed += 1;
                println!("FAILED  {name}: {error:#}");
            }
        }
    }

    /// Prints the count. Fails if a check failed or none ran.
    pub fn finish(self) -> Result<()> {
        let Self { filter, passed, failed } = self;
        println!("{passed} passed, {failed} failed");
        ensure!(passed + failed > 0, "no check has {filter} in its name");
        ensure!(failed == 0, "a cross-check failed");
        Ok(())
    }
}
