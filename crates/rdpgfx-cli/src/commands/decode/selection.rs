//! The options that choose a part of a recording.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;
use rdpgfx::player::{ClipOptions, Sampling};

use crate::console::{Console, WrongCall, count};
use crate::times::{self, elapsed};
use crate::values::{self, Frames};

#[derive(Clone, Copy, Debug, Args)]
#[group(id = "selection")]
pub(crate) struct Selection {
    /// Which frames to write, counting from 1
    #[arg(long, value_name = "all|last|N|N-M", default_value = "all", value_parser = values::frames)]
    frames: Frames,
    /// Write the screen as it stood then. TIME is seconds, M:SS or H:MM:SS since the first frame
    #[arg(long, value_name = "TIME", value_parser = times::parse)]
    #[arg(conflicts_with_all = ["from", "to", "every"])]
    at: Option<Duration>,
    /// Start with the screen as it stood then
    #[arg(long, value_name = "TIME", value_parser = times::parse)]
    from: Option<Duration>,
    /// Stop at this time
    #[arg(long, value_name = "TIME", value_parser = times::parse)]
    to: Option<Duration>,
    /// Take one picture after each such interval; a video becomes a time-lapse
    #[arg(long, value_name = "TIME", value_parser = times::parse_interval)]
    every: Option<Duration>,
}

/// What playing a selection came to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub(super) frames: u64,
    pub(super) pictures: u64,
    /// The time that was reached, unless the recording has no times.
    pub(super) end: Option<Duration>,
}

impl Selection {
    /// Refuses options that contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        let problem = match (self.from, self.to) {
            (Some(from), Some(to)) if from > to => "--from lies after --to; swap them",
            _ if self.at.is_some() && self.frames != Frames::All => {
                "--at and --frames each choose the frame; give one of them"
            }
            _ if self.every.is_some() && self.frames == Frames::Last => {
                "--every takes many pictures and --frames last takes one; give one of them"
            }
            _ => return Ok(()),
        };
        bail!(WrongCall(problem.into()))
    }

    pub(super) fn is_moment(&self) -> bool {
        self.at.is_some()
    }

    pub(super) fn is_sampled(&self) -> bool {
        self.every.is_some()
    }

    pub(super) fn is_one_picture(&self) -> bool {
        match self.frames {
            Frames::All => self.is_moment(),
            Frames::Last => true,
            Frames::Range { first, last } => first == last && !self.is_sampled(),
        }
    }

    /// `otherwise` is the sampling that suits the output.
    pub(super) fn clip_options(&self, otherwise: Sampling) -> ClipOptions {
        let sampling = match self.every {
            Some(interval) => Sampling::Every(interval),
            None if self.is_moment() || self.frames == Frames::Last => Sampling::Last,
            None => otherwise,
        };
        let options = ClipOptions::default().sampling(sampling).from(self.from).to(self.end());
        match self.frames {
            Frames::Range { first, last } => options.frames(first..=last),
            Frames::All | Frames::Last => options,
        }
    }

    fn end(&self) -> Option<Duration> {
        self.at.or(self.to)
    }

    /// Whether to read on after the frame with this number and time.
    pub(crate) fn after(&self, number: u64, time: Option<Duration>) -> ControlFlow<()> {
        let is_late = self.end().is_some() && time > self.end();
        if is_late { ControlFlow::Break(()) } else { self.frames.after(number) }
    }

    /// Tells what was asked for that the recording lacks.
    pub(super) fn review(&self, outcome: Outcome, input: &Path, console: &Console) -> Result<()> {
        let Outcome { frames, pictures, end } = outcome;
        let name = crate::input::name(input);
        let has = format!("{name} has {}", count(frames, "frame"));
        let needs_times = self.clip_options(Sampling::Frames).needs_times();
        let ends = format!("{name} ends at {}", elapsed(end.unwrap_or_default()));
        let falls_short_of = |time: Option<Duration>| end.is_some() && end < time;
        let is_past_to = end.is_some() && end == self.to;
        match self.frames {
            _ if pictures > 0 => {}
            Frames::Range { first, .. } if (1..first).contains(&frames) && !is_past_to => {
                bail!("{has}; give --frames a number from 1 to {frames}")
            }
            _ if falls_short_of(self.from) && !self.stopped_at_last(frames) => {
                bail!("{ends}; give --from an earlier time")
            }
            _ if needs_times && end.is_some() => {
                bail!("none of those frames shows at those times; `rdpgfx inspect` lists both")
            }
            _ if needs_times && frames > 0 => {
                bail!("{has} without times; choose among them with --frames")
            }
            // The faults have given the cause, and `inspect` would only repeat them.
            _ if console.faults() > 0 => bail!("no frame of {name} could be decoded"),
            _ => bail!("{name} has no frame; `rdpgfx inspect` shows what it holds"),
        }
        match self.frames {
            Frames::Range { last, .. } if frames < last && !is_past_to => {
                console.warn(format_args!("{has}, fewer than --frames asks for"));
            }
            Frames::Range { .. } => {}
            _ if falls_short_of(self.at) => {
                console.warn(format_args!("{ends}, before --at; this is its last screen"));
            }
            _ if falls_short_of(self.to) => console.warn(format_args!("{ends}, before --to")),
            _ => {}
        }
        Ok(())
    }

    fn stopped_at_last(&self, frames: u64) -> bool {
        matches!(self.frames, Frames::Range { last, .. } if frames > last)
    }
}
