//! Findings, and the log that gives each its place in the stream.

use std::fmt::{self, Display};
use std::mem;

use crate::Rule;

/// A broken rule, and where it was broken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule, which knows its severity and its section.
    pub rule: Rule,
    /// The frame, counting from 1. What lies between two frames belongs to the later one.
    pub frame: u64,
    /// The PDU's name, or `RDP_SEGMENTED_DATA` for the envelope, or `end of stream`.
    pub pdu: &'static str,
    /// Where the PDU starts in its message, once that is expanded.
    pub offset: usize,
    /// What was found, with its values. Offsets in it count from the start of a codec's payload.
    pub detail: String,
    /// How often the message breaks the rule. The other fields describe the first time.
    pub count: u64,
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, frame, pdu, detail, count, .. } = self;
        write!(f, "frame {frame}, {pdu}: {}: {detail}", rule.severity())?;
        if *count > 1 {
            write!(f, ", and {} more in this message", count - 1)?;
        }
        write!(f, " [{rule}, {}]", rule.section())
    }
}

/// The findings of one message: at most one for each rule, so that their memory is bounded.
#[derive(Debug, Default)]
pub(crate) struct Log {
    findings: Vec<Finding>,
    pub(crate) frames_ended: u64,
    /// Whether some of the stream could not be followed.
    pub(crate) has_gap: bool,
    pdu: &'static str,
    offset: usize,
}

impl Log {
    pub(crate) fn enter(&mut self, pdu: &'static str, offset: usize) {
        self.pdu = pdu;
        self.offset = offset;
    }

    pub(crate) fn add(&mut self, rule: Rule, detail: impl Display) {
        if self.has_gap && rule.needs_history() {
            return;
        }
        match self.findings.iter_mut().find(|finding| finding.rule == rule) {
            Some(finding) => finding.count += 1,
            None => self.findings.push(Finding {
                rule,
                frame: self.frames_ended + 1,
                pdu: self.pdu,
                offset: self.offset,
                detail: detail.to_string(),
                count: 1,
            }),
        }
    }

    /// Whether a collection of `length` `things` may grow. If not, the stream has a gap from here.
    pub(crate) fn has_room(&mut self, length: usize, things: &str) -> bool {
        const MOST: usize = 1 << 18;
        if length >= MOST {
            self.give_up(format_args!("more than {MOST} {things}"));
        }
        length < MOST
    }

    pub(crate) fn give_up(&mut self, reason: impl Display) {
        self.add(Rule::TooMuchState, reason);
        self.has_gap = true;
    }

    pub(crate) fn take(&mut self) -> Vec<Finding> {
        mem::take(&mut self.findings)
    }
}

/// Logs a finding, with a formatted detail, unless the condition holds.
macro_rules! require {
    ($log:expr, $holds:expr, $rule:ident, $($detail:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            $log.add($crate::Rule::$rule, format_args!($($detail)+));
        }
    };
}
pub(crate) use require;
