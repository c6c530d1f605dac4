//! The link's rate, from when frames are acknowledged: delivery-rate sampling, as in BBR.
//!
//! A frame that queued behind another was on the link from that one's acknowledgement to its own.
//! One that found the link idle took its round trip less the least round trip, give or take how
//! well those times are known. So the samples bound the rate from both sides, and within the bounds
//! the estimate grows until a queue shows that it is too high.

use std::collections::VecDeque;
use std::time::Duration;

use rdpgfx_pdu::FrameId;

use crate::budget::Allowance;

/// A client that never acknowledges must not make the list grow.
const MOST_FRAMES: usize = 256;
/// Seconds by which a client's decoding and the network vary.
const JITTER: f32 = 0.01;
/// The seconds of the link's time over which samples fade.
const MEMORY: f32 = 0.4;
/// In bytes a second: 64 kbit/s, and 10 Gbit/s, above which the link counts as unlimited.
const LEAST_RATE: f32 = 8_000.0;
const MOST_RATE: f32 = 1.25e9;
/// So few bytes in flight take no time on any usual link: their round trip is the path's own.
const SMALL_BYTES: usize = 2_000;
/// One late frame of this size is evidence enough. Smaller ones must be late twice in a row.
const LARGE_BYTES: f32 = 64_000.0;
/// A frame that was on the link for fewer seconds shows no limit that would matter.
const TELLING_TIME: f32 = 0.04;
/// The least round trip is measured anew this often, if frames take this much longer.
const PROBE_INTERVAL: Duration = Duration::from_secs(10);
const PROBE_EXCESS: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug)]
struct SentFrame {
    id: FrameId,
    at: Duration,
    bytes: usize,
    /// With those of the frames ahead of it.
    bytes_in_flight: usize,
}

/// Bytes, and the least and the most seconds that they can have been on the link.
#[derive(Clone, Copy, Debug, Default)]
struct Sample {
    bytes: f32,
    least: f32,
    most: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Estimator {
    in_flight: VecDeque<SentFrame>,
    /// Of the frame that is being taken.
    bytes: usize,
    acknowledged_at: Duration,
    least_round_trip: Option<Duration>,
    last_round_trip: Duration,
    /// When a small frame last measured the least round trip.
    measured_at: Option<Duration>,
    /// In bytes a second.
    rate: Option<f32>,
    sums: Sample,
    /// A sample far slower than the estimate, which may be only a hiccup.
    suspect: Option<Sample>,
    /// The seconds of the link's time for which no queue has held the estimate down.
    unhindered: f32,
}

impl Estimator {
    pub(crate) fn spend(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    /// The bytes spent since the last frame make up frame `id`.
    pub(crate) fn frame_sent(&mut self, id: FrameId, at: Duration) {
        if self.in_flight.len() == MOST_FRAMES {
            self.in_flight.pop_front();
        }
        let bytes = std::mem::take(&mut self.bytes);
        let bytes_in_flight = bytes + self.in_flight.iter().map(|frame| frame.bytes).sum::<usize>();
        self.in_flight.push_back(SentFrame { id, at, bytes, bytes_in_flight });
    }

    /// Frame `id` was acknowledged at `at`, or up to `uncertainty` later.
    pub(crate) fn acknowledged(&mut self, id: FrameId, at: Duration, uncertainty: Duration) {
        let is_covered = |frame: &&SentFrame| id.0.wrapping_sub(frame.id.0) < u32::MAX / 2;
        let count = self.in_flight.iter().take_while(is_covered).count();
        let Some(last) = count.checked_sub(1).map(|last| self.in_flight[last]) else { return };
        let first = self.in_flight[0];
        let bytes = self.in_flight.drain(..count).map(|frame| frame.bytes as f32).sum();
        let least_round_trip = self.note_round_trip(last, at);

        let previous = std::mem::replace(&mut self.acknowledged_at, at);
        let since_start_of = |frame: SentFrame| {
            let idle_start = frame.at.saturating_add(least_round_trip);
            let time = at.saturating_sub(previous.max(idle_start)).as_secs_f32();
            // Errors in the times of frames that queued cancel out along the queue.
            let has_queued = previous.saturating_sub(idle_start).as_secs_f32() > JITTER;
            (time, if has_queued { 0.0 } else { uncertainty.as_secs_f32() + JITTER })
        };
        // One acknowledgement may cover many frames, with the link idle between them.
        let (shortest, error) = since_start_of(last);
        let least = (shortest - error).max(0.0);
        let (longest, error) = since_start_of(first);
        self.sample(Sample { bytes, least, most: longest + error });
    }

    fn note_round_trip(&mut self, frame: SentFrame, at: Duration) -> Duration {
        self.last_round_trip = at.saturating_sub(frame.at);
        let is_small = frame.bytes_in_flight <= SMALL_BYTES;
        if is_small && self.is_outdated(at) {
            self.least_round_trip = None;
            self.measured_at = Some(at);
        }
        let least = self.least_round_trip.unwrap_or(Duration::MAX).min(self.last_round_trip);
        *self.least_round_trip.insert(least)
    }

    fn is_outdated(&self, now: Duration) -> bool {
        self.measured_at.is_none_or(|at| now.saturating_sub(at) > PROBE_INTERVAL)
    }

    /// Whether an empty frame should be sent down an empty link. While all frames are large, nothing
    /// else tells a slow link from a long one.
    pub(crate) fn wants_probe(&self, now: Duration) -> bool {
        let known = self.measured_at.and(self.least_round_trip).unwrap_or_default();
        self.is_outdated(now) && self.last_round_trip.saturating_sub(known) > PROBE_EXCESS
    }

    fn sample(&mut self, sample: Sample) {
        let expected = self.rate.map_or(0.0, |rate| sample.bytes / rate);
        if sample.bytes < SMALL_BYTES as f32 && expected < JITTER {
            return;
        }
        let is_slow = sample.least > 2.0 * expected + TELLING_TIME;
        match self.suspect.take() {
            None if is_slow && sample.bytes < LARGE_BYTES => return self.suspect = Some(sample),
            // The link has changed, and what it did before no longer counts.
            suspect if is_slow => self.sums = suspect.unwrap_or_default(),
            _ if self.rate.is_none() => return,
            _ => {}
        }
        let fade = (-expected.max(sample.least) / MEMORY).exp();
        self.sums = Sample {
            bytes: self.sums.bytes * fade + sample.bytes,
            least: self.sums.least * fade + sample.least,
            most: self.sums.most * fade + sample.most,
        };

        // By a quarter each second at first, and ever faster while nothing stops it.
        let growth = (expected * (0.25 + self.unhindered)).exp();
        let wish = self.rate.map_or(f32::INFINITY, |rate| rate * growth);
        let (least, most) = (self.sums.bytes / self.sums.most, self.sums.bytes / self.sums.least);
        self.unhindered =
            if wish < most && sample.least == 0.0 { self.unhindered + expected } else { 0.0 };
        self.rate =
            Some(wish.min(most).max(least).max(LEAST_RATE)).filter(|&rate| rate < MOST_RATE);
    }

    pub(crate) fn rate(&self) -> Option<f32> {
        self.rate
    }

    pub(crate) fn round_trip(&self) -> Option<Duration> {
        self.least_round_trip
    }

    /// The backlog comes from the bytes that really are in flight, so an estimate that is too high
    /// cannot build a queue.
    pub(crate) fn allowance(&self, now: Duration) -> Option<Allowance> {
        let (rate, round_trip) = (self.rate?, self.least_round_trip?.as_secs_f32());
        let ago = |then: Duration| now.saturating_sub(then).as_secs_f32();
        // In seconds from now: when each acknowledgement is due, none of which is in the past.
        let due = self.in_flight.iter().fold(-ago(self.acknowledged_at), |before, frame| {
            (before.max(round_trip - ago(frame.at)) + frame.bytes as f32 / rate).max(0.0)
        });
        Some(Allowance { bytes_per_second: rate, backlog: (due - round_trip).max(0.0) })
    }
}
