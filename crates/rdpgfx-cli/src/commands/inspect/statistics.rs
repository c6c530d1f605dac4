//! The counting that differs between kinds of recording.

use std::collections::BTreeMap;

use rdpgfx::player::Event;
use serde_json::{Value, json};

/// Counts a player's events, and words the result.
pub(super) trait Statistics {
    fn count(&mut self, event: &Event<'_>);

    /// The headings over a frame's cells.
    fn columns(&self) -> &'static str;
    /// The frame's counts, as cells of the table and as a JSON object.
    fn end_frame(&mut self) -> (String, Value);
    /// Each table, with the name of what it counts.
    fn tables(&self) -> Vec<(&'static str, &Table)>;
    /// The totals as a JSON object.
    fn totals(&self) -> Value;
    /// The totals in words.
    fn summary(&self) -> String;
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub(super) count: u64,
    pub(super) bytes: u64,
}

impl Tally {
    pub(super) fn add(&mut self, length: usize) {
        self.count += 1;
        self.bytes += length as u64;
    }
}

/// Tallies by name.
#[derive(Debug, Default)]
pub(super) struct Table(BTreeMap<&'static str, Tally>);

impl Table {
    pub(super) fn add(&mut self, name: &'static str, length: usize) {
        self.0.entry(name).or_default().add(length);
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = (&'static str, Tally)> {
        self.0.iter().map(|(&name, &tally)| (name, tally))
    }

    pub(super) fn total(&self) -> Tally {
        let sum = |part: fn(&Tally) -> u64| self.0.values().map(part).sum();
        Tally { count: sum(|tally| tally.count), bytes: sum(|tally| tally.bytes) }
    }

    pub(super) fn json(&self) -> Value {
        let entry =
            |(name, Tally { count, bytes })| (name, json!({"count": count, "bytes": bytes}));
        self.rows().map(entry).collect()
    }

    pub(super) fn text(&self, heading: &str) -> String {
        let total = self.total().bytes.max(1) as f64;
        let rows = self.rows().map(|(name, Tally { count, bytes })| {
            format!("\n{name:<24} {count:>9} {bytes:>11} {:>6.1}%", bytes as f64 * 100.0 / total)
        });
        format!("{heading:<24}     count       bytes   share{}", rows.collect::<String>())
    }
}
