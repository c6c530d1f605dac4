//! Messages and progress on standard error, results on standard output. None of it can panic.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Error, Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};

/// Faults after this many are only counted.
const FAULTS_SHOWN: u64 = 20;
/// A report lists this many faults, and as many warnings.
const REASONS_KEPT: usize = 1000;

/// An error in the call rather than in the input: exit status 2.
#[derive(Debug)]
pub(crate) struct WrongCall(pub(crate) String);

impl Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

/// How much work there is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Work {
    /// Bytes to read, unknown for a pipe.
    Bytes(Option<u64>),
    Steps(u64),
}

/// The words of the faults and warnings so far.
#[derive(Debug, Default)]
pub(crate) struct Reasons {
    pub(crate) errors: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

fn keep(text: String, reasons: &mut Vec<String>) {
    if reasons.len() < REASONS_KEPT {
        reasons.push(text);
    }
}

#[derive(Debug)]
pub(crate) struct Console {
    /// Draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    faults: AtomicU64,
    reasons: Mutex<Reasons>,
    warnings_muted: AtomicBool,
}

impl Console {
    pub(crate) fn new() -> Self {
        Self {
            bar: ProgressBar::hidden(),
            faults: AtomicU64::new(0),
            reasons: Mutex::default(),
            warnings_muted: AtomicBool::new(false),
        }
    }

    /// Shows the progress bar, and lends it to be advanced.
    pub(crate) fn start(&self, label: &'static str, work: Work) -> &ProgressBar {
        let (template, length) = match work {
            Work::Bytes(None) => ("{msg} {bytes}", 0),
            Work::Bytes(Some(length)) => ("{msg} {wide_bar} {bytes}/{total_bytes}, {eta}", length),
            Work::Steps(length) => ("{msg} {wide_bar} {pos}/{len}, {eta}", length),
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style);
        }
        self.bar.set_length(length);
        self.bar.set_message(label);
        self.bar.set_draw_target(indicatif::ProgressDrawTarget::stderr());
        &self.bar
    }

    /// The progress bar, as it was last started.
    pub(crate) fn bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    pub(crate) fn note(&self, text: impl Display) {
        let text = escape_controls(&text.to_string());
        // If standard error is gone there is nobody left to tell.
        self.bar.suspend(|| writeln!(io::stderr(), "{text}")).ok();
    }

    /// Says that a file of `number` frames or packets is complete.
    pub(crate) fn wrote(&self, number: u64, noun: &str, bytes: usize, path: &Path) {
        self.note(format_args!(
            "wrote {}, {bytes} bytes, to {}",
            count(number, noun),
            path.display()
        ));
    }

    pub(crate) fn warn(&self, text: impl Display) {
        if !self.warnings_muted.load(Ordering::Relaxed) {
            self.note(format_args!("warning: {text}"));
            keep(text.to_string(), &mut self.reasons().warnings);
        }
    }

    pub(crate) fn mute_warnings(&self) {
        self.warnings_muted.store(true, Ordering::Relaxed);
    }

    /// Reports damage that the command works around. The exit status becomes 1.
    pub(crate) fn fault(&self, error: &Error) {
        keep(format!("{error:#}"), &mut self.reasons().errors);
        if self.faults.fetch_add(1, Ordering::Relaxed) < FAULTS_SHOWN {
            self.note(format_args!("error: {error:#}"));
        }
    }

    pub(crate) fn faults(&self) -> u64 {
        self.faults.load(Ordering::Relaxed)
    }

    pub(crate) fn reasons(&self) -> MutexGuard<'_, Reasons> {
        self.reasons.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes to standard output.
    pub(crate) fn print(&self, text: impl Display) -> Result<()> {
        let text = escape_controls(&text.to_string());
        let written = self.bar.suspend(|| writeln!(io::stdout(), "{text}"));
        written.map_err(standard_output_error)
    }

    pub(crate) fn finish(&self, fatal: Option<&Error>) {
        self.bar.finish_and_clear();
        if let unseen @ 1.. = self.faults().saturating_sub(FAULTS_SHOWN) {
            self.note(format_args!("error: {} not shown", count(unseen, "more error")));
        }
        if let Some(error) = fatal {
            self.note(format_args!("error: {error:#}"));
        }
    }
}

/// Spells out the characters that would steer a terminal or reorder a line, such as a file's name
/// may hold. The notation is JSON's, so that a JSON string keeps its value.
pub(crate) fn escape_controls(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if reorders || (character.is_control() && character != '\n') {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

pub(crate) fn standard_output_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => anyhow!(
            "the program that reads standard output closed it before the end; if it should not \
             have, see its messages"
        ),
        _ => anyhow!("cannot write to standard output: {error}; send it somewhere else"),
    }
}

/// "1 frame" or "2 frames".
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
