//! One connection, from its segments to its messages.

use std::time::Duration;

use rdpgfx_decrypt::{self as decrypt, Keys, tls};

use super::file::Stamp;
use super::frames::Streams;
use super::link::Header;
use super::openings::{Ends, Opening, connection_of};
use super::session::Session;
use super::tcp::Tcp;
use super::{Obstacle, Side};
use crate::Ending;

/// How much may wait for a missing segment: four times the largest window that Windows offers.
const MAX_WAITING: usize = 64 << 20;
/// Once a connection draws, the client's segments hardly matter, so they are waited for less.
const MAX_WAITING_FOR_CLIENT: usize = 4 << 20;
const MAX_TIME_WAITING_FOR_CLIENT: Duration = Duration::from_secs(1);
/// How much may wait for secrets that are embedded later, in RDP and in what may be any TLS.
const MAX_WAITING_FOR_SECRETS: usize = 32 << 20;
const MAX_OTHER_WAITING_FOR_SECRETS: usize = 64 << 10;
/// More than any authentication takes before MCS.
const MAX_BYTES_BEFORE_MCS: usize = 256 << 10;
/// More than the UDP transport's handshakes take, so some channel must have moved there.
const UDP_HANDSHAKE_BYTES: u64 = 32 << 10;
/// What a gateway's HTTP requests hold (MS-TSGU 3.3.5.1, MS-RPCH 2.1.2.1.1).
const GATEWAY_SIGNS: [&[u8]; 3] = [b"RDG_OUT_DATA", b"/remoteDesktopGateway", b"RPC_IN_DATA"];

/// What the connections of a capture are opened with.
#[derive(Clone)]
pub(super) struct Secrets {
    pub(super) keys: Keys,
    pub(super) sessions: tls::Sessions,
    /// The file may hold more of them further on.
    pub(super) may_come: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Advanced,
    NeedsPacket,
    NeedsSecrets,
    Over,
}

/// How a connection ended.
pub(super) struct Outcome {
    pub(super) ending: Ending,
    pub(super) fault: Option<Obstacle>,
    /// What to say if the whole capture gives neither a picture nor an error.
    pub(super) hint: Option<Obstacle>,
}

#[derive(Clone)]
pub(super) struct Flow {
    pub(super) ends: Ends,
    /// Its place among the capture's connections, once it has drawn.
    pub(super) number: Option<u64>,
    /// Exported PDUs have none.
    pub(super) tcp: Option<Tcp>,
    tls: Option<Box<tls::Decryptor>>,
    streams: Streams,
    pub(super) session: Session,
    /// That of its latest packet.
    pub(super) last: Stamp,
    last_sender: Side,
    is_rdp: bool,
    bytes_before_mcs: usize,
    pub(super) has_connect_initial: bool,
    /// What the server sent to the client by UDP, from the same port.
    pub(super) udp_bytes: u64,
    /// What keeps the next record shut, until more secrets come.
    pub(super) lock: Option<Obstacle>,
    /// What stopped the reading of the client, which the pictures can do without.
    client_fault: Option<Obstacle>,
    is_client_ignored: bool,
    /// What ended it.
    fault: Option<Obstacle>,
    /// No more packets will be given to it.
    pub(super) is_ending: bool,
    /// It is known to be over by other signs than TCP's.
    pub(super) is_closed: bool,
}

impl Flow {
    pub(super) fn of_tcp(opening: &Opening) -> Self {
        Self {
            tcp: Some(Tcp::new(opening.first_sequence)),
            tls: opening.is_tls.then(|| Box::new(tls::Decryptor::new())),
            is_rdp: opening.is_rdp,
            ..Self::of_exported(opening.ends)
        }
    }

    pub(super) fn of_exported(ends: Ends) -> Self {
        Self {
            ends,
            number: None,
            tcp: None,
            tls: None,
            streams: Streams::default(),
            session: Session::new(Some(connection_of(ends))),
            last: Stamp::default(),
            last_sender: Side::Client,
            is_rdp: true,
            bytes_before_mcs: 0,
            has_connect_initial: false,
            udp_bytes: 0,
            lock: None,
            client_fault: None,
            is_client_ignored: false,
            fault: None,
            is_ending: false,
            is_closed: false,
        }
    }

    /// Otherwise it is TLS that has not shown what it carries.
    pub(super) fn is_rdp(&self) -> bool {
        self.is_rdp || self.has_started()
    }

    pub(super) fn has_started(&self) -> bool {
        self.streams.has_started()
    }

    fn has_graphics(&self) -> bool {
        self.session.screen.has_graphics
    }

    pub(super) fn has_peer_left(&self) -> bool {
        self.is_closed
            || self.session.has_disconnected
            || self.tcp.as_ref().is_some_and(Tcp::is_closing)
            || self
                .tls
                .as_ref()
                .is_some_and(|it| it.is_closed(Side::Client) || it.is_closed(Side::Server))
    }

    pub(super) fn memory(&self) -> usize {
        size_of::<Self>()
            + self.tcp.as_ref().map_or(0, Tcp::memory)
            + self.tls.as_ref().map_or(0, |tls| tls.memory())
            + self.streams.memory()
            + self.session.memory()
    }

    /// Takes a segment. `is_idle` says that all before it has been stepped through.
    pub(super) fn segment(
        &mut self,
        side: Side,
        header: &Header,
        payload: &[u8],
        stamp: Stamp,
        is_idle: bool,
    ) {
        self.last = stamp.after(self.last);
        // Segments stay with TCP while secrets are awaited, which keeps the two sides in order.
        let may_release = is_idle && self.lock.is_none();
        let Some(tcp) = &mut self.tcp else { return };
        if let Some(bytes) = tcp.accept(side, header, payload, stamp, may_release) {
            self.feed(side, bytes, stamp);
        }
    }

    /// Takes the next bytes of a side's stream.
    pub(super) fn feed(&mut self, side: Side, bytes: &[u8], stamp: Stamp) {
        self.last = if self.tcp.is_some() { self.last } else { stamp.after(self.last) };
        self.last_sender = side;
        // A retransmission completes the segments that were captured before it.
        self.streams.stamp = stamp.after(self.streams.stamp);
        match &mut self.tls {
            _ if side == Side::Client && self.is_client_ignored => {}
            Some(tls) => tls.push(side, bytes),
            None => self.streams.append(side, bytes),
        }
    }

    /// Reads one PDU, or moves some bytes up by a layer.
    pub(super) fn step(&mut self, secrets: &mut Secrets) -> Step {
        if self.fault.is_some() {
            return Step::Over;
        }
        let sides = [self.last_sender, self.last_sender.other()];
        if sides.into_iter().any(|side| self.read_pdu(side, &secrets.keys))
            || sides.into_iter().any(|side| self.read_record(side, secrets))
        {
            return Step::Advanced;
        }
        if self.lock.is_some() {
            return self.await_secrets(secrets);
        }
        let Some(tcp) = &mut self.tcp else {
            let is_over = self.is_ending || self.session.has_disconnected;
            return if is_over { Step::Over } else { Step::NeedsPacket };
        };
        match tcp.pop() {
            Some(released) => {
                self.feed(released.side, released.bytes(), released.stamp);
                Step::Advanced
            }
            None => self.await_segments(),
        }
    }

    /// Returns whether there was a whole PDU, or a fault.
    fn read_pdu(&mut self, side: Side, keys: &Keys) -> bool {
        let Some(frame) = self.streams.next(side).transpose() else { return false };
        if let Err(obstacle) = frame.and_then(|frame| self.session.receive(&frame, keys)) {
            self.fail(side, obstacle);
        }
        true
    }

    /// Returns whether there was a record of application data, or a fault.
    fn read_record(&mut self, side: Side, secrets: &mut Secrets) -> bool {
        let is_rdp = self.is_rdp();
        let is_shut = self.lock.is_some() || side == Side::Client && self.is_client_ignored;
        let Some(tls) = self.tls.as_mut().filter(|_| !is_shut) else { return false };
        match tls.next(side, &secrets.keys, &mut secrets.sessions) {
            Ok(None) => return false,
            Ok(Some(data)) if is_rdp => self.streams.append(side, data),
            Ok(Some(data)) => {
                self.streams.append(side, data);
                self.bytes_before_mcs += data.len();
                let has = |sign: &&[u8]| data.windows(sign.len()).any(|text| text == *sign);
                if side == Side::Client && GATEWAY_SIGNS.iter().any(has) {
                    self.fault = Some(Obstacle::Gateway);
                } else if self.bytes_before_mcs > MAX_BYTES_BEFORE_MCS {
                    self.fault = Some(Obstacle::NoConnection);
                }
            }
            Err(cause) => {
                let needs_keys = cause.needs_keys();
                let obstacle = Obstacle::decryption(self.streams.stamp.offset, cause);
                if needs_keys {
                    self.lock = Some(obstacle);
                } else {
                    self.fail(side, obstacle);
                }
            }
        }
        true
    }

    fn fail(&mut self, side: Side, obstacle: Obstacle) {
        if side == Side::Client && self.has_graphics() {
            self.client_fault = Some(obstacle);
            self.ignore_client();
        } else {
            self.fault = Some(obstacle);
        }
    }

    /// Ends it with this fault, unless it waits for secrets.
    pub(super) fn abort(&mut self, obstacle: Obstacle) {
        self.fault = self.lock.take().or(Some(obstacle));
    }

    fn ignore_client(&mut self) {
        self.is_client_ignored = true;
        self.streams.clear(Side::Client);
        if let Some(tcp) = &mut self.tcp {
            tcp.ignore(Side::Client);
        }
    }

    fn await_secrets(&mut self, secrets: &Secrets) -> Step {
        let limit =
            if self.is_rdp() { MAX_WAITING_FOR_SECRETS } else { MAX_OTHER_WAITING_FOR_SECRETS };
        let waiting = self.tcp.as_ref().map_or(0, Tcp::memory);
        if secrets.may_come && !self.is_ending && waiting <= limit {
            return Step::NeedsSecrets;
        }
        self.fault = self.lock.take();
        Step::Over
    }

    /// Decides how long a missing segment is waited for.
    fn await_segments(&mut self) -> Step {
        let has_graphics = self.has_graphics();
        let Some(tcp) = &mut self.tcp else { return Step::NeedsPacket };
        if tcp.is_finished() {
            return Step::Over;
        }
        let is_stalled = tcp.stalled_since(Side::Server).is_some_and(|since| {
            let waited = self.last.time.zip(since.time).map(|(now, then)| now.saturating_sub(then));
            waited > Some(MAX_TIME_WAITING_FOR_CLIENT) || tcp.memory() > MAX_WAITING_FOR_CLIENT
        });
        let is_full = tcp.memory() > MAX_WAITING;
        if tcp.is_causal && (self.is_ending || is_full || has_graphics && is_stalled) {
            tcp.is_causal = false;
            Step::Advanced
        } else if has_graphics && tcp.waiting(Side::Client) > MAX_WAITING_FOR_CLIENT {
            self.ignore_client();
            Step::Advanced
        } else if is_full {
            self.fault = Some(Obstacle::LostSegments);
            Step::Over
        } else if self.is_ending {
            Step::Over
        } else {
            Step::NeedsPacket
        }
    }

    /// For a flow that is over. If the file `is_cut`, that explains a message without its end.
    pub(super) fn outcome(&self, is_cut: bool) -> Outcome {
        let has_record = self.tls.as_ref().is_some_and(|tls| tls.buffered(Side::Server) > 0);
        let is_midway = self.has_started()
            && (has_record || self.streams.is_midway() || self.session.is_midway());
        let mut outcome = Outcome { ending: Ending::Unseen, fault: None, hint: None };
        let is_alert = |it: &&Obstacle| {
            matches!(it, Obstacle::Decryption { cause: decrypt::Error::Alert { .. }, .. })
        };
        // A peer that gives up with an alert, as over a certificate, has only disconnected.
        let alert = self.fault.iter().chain(&self.client_fault).find(is_alert);
        let has_left = self.has_peer_left() || alert.is_some();
        let fault = self.fault.as_ref().filter(|it| !is_alert(it));
        if !self.is_rdp() {
            outcome.hint = fault.filter(|it| matches!(it, Obstacle::Gateway)).cloned();
            return outcome;
        }
        outcome.hint = alert.cloned();
        outcome.fault = fault.cloned().or_else(|| self.loss(is_cut));
        if outcome.fault.is_some() {
            return outcome;
        }
        let mut late = self.client_fault.iter().chain(self.session.key_fault());
        outcome.fault = late.find(|it| !is_alert(it)).cloned();
        match (has_left, is_midway) {
            (true, true) => outcome.ending = Ending::ClosedInMessage,
            (true, false) => outcome.ending = Ending::Closed,
            (false, true) if !is_cut => _ = outcome.fault.get_or_insert(Obstacle::Unfinished),
            (false, _) => {}
        }
        outcome
    }

    /// What the capture lacks of the connection.
    fn loss(&self, is_cut: bool) -> Option<Obstacle> {
        let Some(tcp) = &self.tcp else {
            return (!self.has_started()).then_some(Obstacle::MidConnection);
        };
        let has_gap =
            tcp.has_gap(Side::Server) || tcp.has_gap(Side::Client) && !self.has_graphics();
        let harmless_udp = if self.has_graphics() { UDP_HANDSHAKE_BYTES } else { 0 };
        if has_gap && !is_cut {
            Some(Obstacle::LostSegments)
        } else {
            (self.udp_bytes > harmless_udp).then_some(Obstacle::UdpTransport)
        }
    }
}
