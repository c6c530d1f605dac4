//! A check that can neither pass nor fail.

use std::fmt;

/// The error of a step that this toolchain cannot judge, and why. Only CI fails on it.
#[derive(Debug)]
pub(crate) struct Undecided(pub(crate) String);

impl fmt::Display for Undecided {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
