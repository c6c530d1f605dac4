//! Small streams, built by hand.

use std::panic::Location;
use std::time::Duration;

use rdpgfx_bulk::{Level, zgfx};
use rdpgfx_pdu::*;
use rdpgfx_strict::{Checker, Finding, Rule};

pub(crate) const SURFACE: SurfaceId = SurfaceId(0);
pub(crate) const FORMAT: SurfaceFormat = SurfaceFormat::Xrgb;

enum Step {
    Server(Vec<u8>, Option<Duration>),
    Client(Vec<u8>),
}

#[derive(Default)]
pub(crate) struct Stream(Vec<Step>);

/// A stream, and the one rule that it breaks.
pub(crate) struct Case {
    pub(crate) rule: Option<Rule>,
    pub(crate) place: &'static Location<'static>,
    stream: Stream,
}

impl Case {
    pub(crate) fn run(&self) -> Vec<Finding> {
        let mut checker = Checker::new();
        let mut findings = Vec::new();
        for step in &self.stream.0 {
            findings.extend(match step {
                Step::Server(message, utc) => checker.server_message(message, *utc),
                Step::Client(message) => checker.client_message(message),
            });
        }
        findings.extend(checker.finish());
        findings
    }
}

pub(crate) fn bytes<'a>(pdu: impl Into<ServerPdu<'a>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    pdu.into().write(&mut bytes).unwrap();
    bytes
}

pub(crate) fn set(version: Version, flags: u32) -> CapabilitySet<'static> {
    Capabilities::new(version, CapabilityFlags(flags)).into()
}

/// A confirmed channel with one mapped surface.
pub(crate) fn open_with(version: Version, flags: u32, size: Size) -> Stream {
    Stream::default()
        .pdu(CapsConfirm { set: set(version, flags) })
        .pdu(CreateSurface { surface: SURFACE, size, format: FORMAT })
        .pdu(MapSurfaceToOutput { surface: SURFACE, origin: Point::ORIGIN })
}

pub(crate) fn open() -> Stream {
    open_with(Version::V10_7, 0, Size::new(128, 64))
}

impl Stream {
    pub(crate) fn message(mut self, message: &[u8]) -> Self {
        self.0.push(Step::Server(message.to_vec(), None));
        self
    }

    pub(crate) fn plain(self, pdus: &[u8]) -> Self {
        if pdus.len() <= 65_535 {
            return self.message(&[&[0xE0, 0x04], pdus].concat());
        }
        let mut message = Vec::new();
        zgfx::Compressor::new(Level::Fast).compress(pdus, &mut message).unwrap();
        self.message(&message)
    }

    pub(crate) fn pdu<'a>(self, pdu: impl Into<ServerPdu<'a>>) -> Self {
        self.plain(&bytes(pdu))
    }

    /// Gives the last message a time.
    pub(crate) fn sent_at(mut self, seconds: u64) -> Self {
        if let Some(Step::Server(_, utc)) = self.0.last_mut() {
            *utc = Some(Duration::from_secs(seconds));
        }
        self
    }

    pub(crate) fn client<'a>(mut self, pdu: impl Into<ClientPdu<'a>>) -> Self {
        let mut bytes = Vec::new();
        pdu.into().write(&mut bytes).unwrap();
        self.0.push(Step::Client(bytes));
        self
    }

    pub(crate) fn start(self, frame: u32, timestamp: u32) -> Self {
        self.pdu(StartFrame { timestamp: Timestamp(timestamp), frame: FrameId(frame) })
    }

    pub(crate) fn end(self, frame: u32) -> Self {
        self.pdu(EndFrame { frame: FrameId(frame) })
    }

    pub(crate) fn frame(self, pdus: &[ServerPdu<'_>]) -> Self {
        let id = self.0.len() as u32;
        pdus.iter().fold(self.start(id, 0), |stream, &pdu| stream.pdu(pdu)).end(id)
    }

    #[track_caller]
    pub(crate) fn breaks(self, rule: Rule) -> Case {
        Case { rule: Some(rule), place: Location::caller(), stream: self }
    }

    #[track_caller]
    pub(crate) fn passes(self) -> Case {
        Case { rule: None, place: Location::caller(), stream: self }
    }
}
