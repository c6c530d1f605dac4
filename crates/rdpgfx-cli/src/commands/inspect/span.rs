//! When a recording starts and ends.

use std::time::Duration;

use rdpgfx::capture::Kind;
use serde_json::json;

use crate::times;

#[derive(Debug)]
pub(super) struct Span {
    /// A `.gfx` recording has times of day without a date, and a `.rfx` stream has none.
    pub(super) is_dated: bool,
    /// The time of the first frame that has one.
    start: Option<Duration>,
    end: Option<Duration>,
}

impl Span {
    pub(super) fn new(kind: Kind) -> Self {
        Self { is_dated: !matches!(kind, Kind::Gfx | Kind::Rfx), start: None, end: None }
    }

    /// Takes a frame's time, and returns its seconds since the start.
    pub(super) fn frame(&mut self, time: Duration) -> f64 {
        let start = *self.start.get_or_insert(time);
        self.extend(Some(time));
        time.saturating_sub(start).as_secs_f64()
    }

    /// Takes the time of something else that a video would wait for.
    pub(super) fn extend(&mut self, time: Option<Duration>) {
        self.end = self.end.max(time).filter(|_| self.start.is_some());
    }

    pub(super) fn utc(&self, time: Option<Duration>) -> Option<String> {
        times::utc(time.filter(|_| self.is_dated)?)
    }

    fn duration(&self) -> Option<Duration> {
        Some(self.end?.saturating_sub(self.start?))
    }

    /// The members `start`, `end` and `duration` of the report's object.
    pub(super) fn members(&self) -> String {
        let [start, end] = [self.start, self.end].map(|time| json!(self.utc(time)));
        let duration = json!(self.duration().map(|duration| duration.as_secs_f64()));
        format!(r#""start":{start},"end":{end},"duration":{duration}"#)
    }

    pub(super) fn sentence(&self) -> Option<String> {
        let duration = times::elapsed(self.duration()?);
        Some(match self.utc(self.start).zip(self.utc(self.end)) {
            Some((start, end)) => format!("It lasts {duration}, from {start} to {end}."),
            None => format!("It lasts {duration}."),
        })
    }
}
