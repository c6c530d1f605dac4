//! The `SSLKEYLOGFILE` format, with the labels that Wireshark adds to it.

use std::collections::BTreeSet;

use super::text;
use crate::side::Side;

/// What a line's secret is, and what identifies it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    MasterByRandom,
    MasterBySessionId,
    PremasterByRandom,
    /// By the first 8 bytes of its RSA encryption.
    PremasterByCiphertext,
    ClientHandshake,
    ServerHandshake,
    ClientTraffic,
    ServerTraffic,
}

impl Label {
    pub(crate) fn handshake(side: Side) -> Self {
        [Self::ClientHandshake, Self::ServerHandshake][side as usize]
    }

    pub(crate) fn traffic(side: Side) -> Self {
        [Self::ClientTraffic, Self::ServerTraffic][side as usize]
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    label: Label,
    id: Vec<u8>,
    secret: Vec<u8>,
}

impl Line {
    fn parse(line: &str) -> Option<Self> {
        let line = line.to_ascii_uppercase();
        let mut words = line.split_ascii_whitespace();
        let name = words.next()?;
        let mut id = words.next()?;
        let mut secret = words.next()?;
        let label = match name {
            "CLIENT_RANDOM" => Label::MasterByRandom,
            "PMS_CLIENT_RANDOM" => Label::PremasterByRandom,
            "RSA" if id.starts_with("SESSION-ID:") => {
                id = id.strip_prefix("SESSION-ID:")?;
                secret = secret.strip_prefix("MASTER-KEY:")?;
                Label::MasterBySessionId
            }
            "RSA" => Label::PremasterByCiphertext,
            "CLIENT_HANDSHAKE_TRAFFIC_SECRET" => Label::ClientHandshake,
            "SERVER_HANDSHAKE_TRAFFIC_SECRET" => Label::ServerHandshake,
            "CLIENT_TRAFFIC_SECRET_0" => Label::ClientTraffic,
            "SERVER_TRAFFIC_SECRET_0" => Label::ServerTraffic,
            _ => return None,
        };
        let id = hex::decode(id).ok()?;
        let secret = hex::decode(secret).ok()?;
        let is_whole = match label {
            Label::MasterByRandom => id.len() == 32 && secret.len() == 48,
            Label::MasterBySessionId => id.len() <= 32 && secret.len() == 48,
            Label::PremasterByRandom => id.len() == 32 && (1..=1024).contains(&secret.len()),
            Label::PremasterByCiphertext => id.len() == 8 && secret.len() == 48,
            _ => id.len() == 32 && matches!(secret.len(), 32 | 48),
        };
        is_whole.then_some(Self { label, id, secret })
    }
}

/// Lines that disagree are all kept, and the connection decides between them.
#[derive(Clone, Default)]
pub(crate) struct KeyLog {
    lines: BTreeSet<Line>,
}

impl KeyLog {
    pub(super) fn parse(text: &str) -> Self {
        Self { lines: text::lines(text).filter_map(Line::parse).collect() }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.lines.extend(other.lines);
    }

    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub(crate) fn secrets(&self, label: Label, id: &[u8]) -> impl Iterator<Item = &[u8]> {
        let first = Line { label, id: id.to_vec(), secret: Vec::new() };
        let lines = self.lines.range(first..);
        lines.take_while(move |line| line.label == label && line.id == id).map(|line| &*line.secret)
    }

    /// The master secrets of all connections.
    pub(crate) fn master_secrets(&self) -> impl Iterator<Item = &[u8]> {
        let is_master =
            |line: &&Line| matches!(line.label, Label::MasterByRandom | Label::MasterBySessionId);
        self.lines.iter().filter(is_master).map(|line| &*line.secret)
    }
}
