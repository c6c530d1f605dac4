//! Cross-checks: a line for each, and a count at the end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow, ensure};

use super::Filter;

/// Runs the checks that a filter chooses.
#[derive(Debug)]
pub struct Checks {
    filter: Filter,
    /// Comes before each name.
    label: String,
    passed: usize,
    failed: usize,
}

impl Checks {
    /// No check has run yet.
    pub fn new(filter: Filter) -> Self {
        Self { filter, label: String::new(), passed: 0, failed: 0 }
    }

    /// Says on each line which version of a peer the check ran with.
    #[must_use]
    pub fn with_peer(self, peer: &str) -> Self {
        Self { label: format!("[{peer}] "), ..self }
    }

    /// Whether any check has run.
    pub fn has_run(&self) -> bool {
        self.passed + self.failed > 0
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
                println!("ok      {}{name}: {figures}", self.label);
            }
            Err(error) => {
                self.failed += 1;
                println!("FAILED  {}{name}: {error:#}", self.label);
            }
        }
    }

    /// Prints the count. Fails if a check failed or none ran.
    pub fn finish(self) -> Result<()> {
        let Self { filter, label, passed, failed } = self;
        println!("{label}{passed} passed, {failed} failed");
        ensure!(passed + failed > 0, "no check has {filter} in its name");
        ensure!(failed == 0, "a cross-check failed");
        Ok(())
    }
}
