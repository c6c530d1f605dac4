//! One pass over a capture: each packet goes to its connection, whose messages come out in order.

use std::io::Read;
use std::mem;
use std::panic::{RefUnwindSafe, UnwindSafe};

use pcap_parser::Linktype;
use rdpgfx_decrypt::{Keys, tls};

use super::exported::{self, EXPORTED_PDUS, Payload, Record};
use super::file::{Item, Items, Stamp};
use super::flow::{Flow, Outcome, Secrets, Step};
use super::flows::{FlowId, Flows};
use super::fragments::Fragments;
use super::link::{self, Datagram, Header, Transport};
use super::openings::{self, Openings, connection_of};
use super::order::{Order, Pass};
use super::{Obstacle, RDP_PORT, Side};
use crate::options::LaterKeys;
use crate::window::Window;
use crate::{Connection, Ending, Error, Kind, Message, ReaderOptions};

const MAX_EMBEDDED_SECRETS: usize = 8 << 20;

/// Where [`Connections::advance`] stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Message,
    /// Only in a first pass, whose caller can look ahead for them.
    NeedsSecrets,
    End,
}

#[derive(Clone)]
pub(crate) struct Connections {
    items: Items,
    pass: Pass,
    fragments: Fragments,
    openings: Openings,
    flows: Flows,
    order: Order,
    secrets: Secrets,
    later_keys: Option<LaterKeys>,
    embedded_length: usize,
    has_file_ended: bool,
    /// What ended the file early, told last.
    file_fault: Option<Error>,
    /// What to say at the end if there has been neither a picture nor an error.
    excuse: Option<Obstacle>,
    has_rdp: bool,
}

// The `io::Error` in a fault that waits is only ever moved out.
impl UnwindSafe for Connections {}
impl RefUnwindSafe for Connections {}

impl Connections {
    /// For the pcap or pcapng file that starts with `head`.
    pub(crate) fn new(kind: Kind, head: &[u8], options: ReaderOptions) -> Self {
        Self::for_pass(Pass::Only, kind, head, options)
    }

    pub(super) fn for_pass(pass: Pass, kind: Kind, head: &[u8], options: ReaderOptions) -> Self {
        let ReaderOptions { keys, later_keys, connection, max_held_size } = options;
        let items = Items::new(head);
        let may_come = (items.may_hold_secrets() || later_keys.is_some()) && pass != Pass::Further;
        let is_exported = kind == Kind::ExportedPdus;
        Self {
            items,
            pass,
            fragments: Fragments::default(),
            openings: Openings::default(),
            flows: Flows::default(),
            order: Order::new(pass, connection, max_held_size),
            secrets: Secrets { keys, sessions: tls::Sessions::default(), may_come },
            later_keys,
            embedded_length: 0,
            has_file_ended: false,
            file_fault: None,
            excuse: Some(if is_exported {
                Obstacle::NoExportedRdp
            } else {
                Obstacle::NoConnection
            }),
            has_rdp: false,
        }
    }

    pub(crate) fn next(
        &mut self,
        window: &mut Window<impl Read>,
    ) -> Result<Option<Message<'_>>, Error> {
        self.advance(window)?;
        Ok(self.lend())
    }

    pub(super) fn lend(&mut self) -> Option<Message<'_>> {
        self.order.lend()
    }

    /// Whether the rest of the file is of no use.
    pub(crate) fn is_over(&self) -> bool {
        self.has_file_ended || self.order.is_done()
    }

    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>()
            + self.fragments.memory()
            + self.openings.memory()
            + self.flows.current_memory()
            + self.order.memory()
    }

    pub(super) fn is_first_pass(&self) -> bool {
        self.pass == Pass::First
    }

    pub(super) fn keys(&self) -> &Keys {
        &self.secrets.keys
    }

    /// Reads until a message waits. A packet is read only when nothing else is left to do.
    pub(super) fn advance(&mut self, window: &mut Window<impl Read>) -> Result<Progress, Error> {
        loop {
            if self.order.prepare()? {
                return Ok(Progress::Message);
            } else if self.order.is_done() {
                return self.file_fault.take().map_or(Ok(Progress::End), Err);
            } else if !self.openings.faults.is_empty() {
                self.tell_unopened();
            } else if let Some(&id) = self.flows.busy.front() {
                if self.step(id) == Step::NeedsSecrets && self.pass == Pass::First {
                    return Ok(Progress::NeedsSecrets);
                }
            } else if self.has_file_ended {
                return self.last_word().map_or(Ok(Progress::End), Err);
            } else {
                self.read_item(window)?;
            }
        }
    }

    /// Takes one step in the first busy flow.
    fn step(&mut self, id: FlowId) -> Step {
        let Some(flow) = self.flows.get(id) else {
            self.flows.busy.pop_front();
            return Step::Over;
        };
        let step = flow.step(&mut self.secrets);
        if !flow.session.screen.outbox.is_empty() {
            self.deliver(id);
        }
        match step {
            Step::Advanced => {}
            Step::Over => self.finish(id),
            Step::NeedsPacket | Step::NeedsSecrets => {
                self.flows.busy.pop_front();
                self.flows.recount(id);
            }
        }
        if step == Step::NeedsSecrets
            && let Some(LaterKeys(add)) = &self.later_keys
            && add(&mut self.secrets.keys)
        {
            self.retry_locked();
            return Step::Advanced;
        }
        step
    }

    /// Tries again what waited for secrets.
    fn retry_locked(&mut self) {
        self.flows.wake_all(|flow| flow.lock.is_some(), |flow| flow.lock = None);
    }

    fn deliver(&mut self, id: FlowId) {
        if self.flows.get(id).is_some_and(|flow| flow.number.is_none()) {
            self.settle_before(id);
        }
        let Some(flow) = self.flows.get(id) else { return };
        if flow.number.is_none() {
            flow.number = self.order.begin(connection_of(flow.ends), flow.last);
        }
        let screen = &mut flow.session.screen;
        if screen.has_graphics || flow.number.is_none() {
            self.excuse = None;
        }
        self.has_rdp = true;
        let messages = mem::take(&mut screen.outbox);
        if !flow.number.is_some_and(|number| self.order.push(number, screen.stamp, messages)) {
            self.retire(id);
        }
    }

    /// Gives up on the earlier connections that are all but sure to fail, so that they keep their
    /// numbers whether or not there are keys for them.
    fn settle_before(&mut self, id: FlowId) {
        self.openings.give_up_midway();
        self.tell_unopened();
        for earlier in self.flows.locked_before(id) {
            self.flows.get(earlier).into_iter().for_each(|flow| flow.abort(Obstacle::NoSecrets));
            self.finish(earlier);
        }
    }

    /// Stops reading a flow.
    fn retire(&mut self, id: FlowId) {
        let Some((flow, true)) = self.flows.remove(id) else { return };
        let first = flow.tcp.as_ref().map_or(0, |tcp| tcp.first_sequence(Side::Client));
        self.openings.retire(flow.ends, first, flow.has_peer_left(), flow.last);
    }

    fn finish(&mut self, id: FlowId) {
        let Some(flow) = self.flows.get(id) else { return };
        let Outcome { ending, fault, hint } = flow.outcome(self.file_fault.is_some());
        let &mut Flow { ends, number, last, .. } = flow;
        self.has_rdp |= flow.is_rdp();
        self.retire(id);
        hint.into_iter().for_each(|hint| self.hint(hint));
        match (number, fault) {
            (Some(number), fault) => {
                self.excuse.take_if(|_| fault.is_some());
                self.order.end(number, last, ending, fault);
            }
            (None, Some(fault)) => self.tell(connection_of(ends), fault, last),
            (None, None) => {}
        }
    }

    /// Tells the fault of a connection that has no messages.
    fn tell(&mut self, connection: Connection, fault: Obstacle, stamp: Stamp) {
        self.excuse = None;
        if let Some(number) = self.order.begin(connection, stamp) {
            self.order.end(number, stamp, Ending::Unseen, Some(fault));
        }
    }

    fn tell_unopened(&mut self) {
        while let Some((connection, fault)) = self.openings.faults.pop_front() {
            self.tell(connection, fault, Stamp::default());
        }
    }

    fn hint(&mut self, hint: Obstacle) {
        if let Some(excuse) = &mut self.excuse {
            *excuse = hint;
        }
    }

    /// A file without graphics always gives an error that says why.
    fn last_word(&mut self) -> Option<Error> {
        let has_rdp = self.has_rdp || self.openings.has_request;
        let lacks_keys = self.openings.has_chosen_tls && self.secrets.keys.is_empty();
        let excuse = self.excuse.take().map(|excuse| match excuse {
            Obstacle::Decryption { .. } => excuse,
            _ if has_rdp && lacks_keys => Obstacle::NoSecrets,
            _ if has_rdp => Obstacle::NoGraphics,
            _ => excuse,
        });
        self.file_fault.take().or(excuse.map(Error::from))
    }

    fn read_item(&mut self, window: &mut Window<impl Read>) -> Result<(), Error> {
        let outcome = match self.items.next(window) {
            Ok(Some(Item::Packet { stamp, link, data })) => self.packet(link, data, stamp),
            Ok(Some(Item::Secrets(log))) if self.secrets.may_come => self.embed(log),
            Ok(Some(_)) => Ok(()),
            Ok(None) => {
                self.end_file(None);
                Ok(())
            }
            Err(error) => Err(error),
        };
        match outcome {
            Err(error) if window.is_waiting() => return Err(error),
            Err(error) => self.end_file(Some(error)),
            Ok(()) => {}
        }
        Ok(())
    }

    fn end_file(&mut self, fault: Option<Error>) {
        self.has_file_ended = true;
        self.file_fault = fault;
        self.openings.end();
        self.flows.wake_all(|_| true, |flow| flow.is_ending = true);
    }

    /// Takes secrets from the file, and tries again what waited for them.
    pub(super) fn embed(&mut self, log: &[u8]) -> Result<(), Error> {
        self.embedded_length += log.len();
        if self.embedded_length > MAX_EMBEDDED_SECRETS {
            return Err(Obstacle::OverLimit { limit: "8 MiB of embedded TLS secrets" }.into());
        }
        // A block without a secret is as good as none: the connections say what they lack.
        if self.secrets.keys.add_key_log(log).is_ok() {
            self.retry_locked();
        }
        Ok(())
    }

    /// Says that every secret in the file has been [embedded](Self::embed).
    pub(super) fn end_secrets(&mut self) {
        self.secrets.may_come = false;
        self.retry_locked();
    }

    /// Forgets how many secrets have been embedded, before all are embedded again.
    pub(super) fn restart_secrets(&mut self) {
        self.embedded_length = 0;
    }

    fn packet(&mut self, link: Linktype, data: &[u8], stamp: Stamp) -> Result<(), Error> {
        if link == EXPORTED_PDUS {
            let damaged = Obstacle::DamagedFile { offset: stamp.offset };
            if let Record::Rdp(payload) = exported::parse(data).ok_or(damaged)? {
                self.exported(&payload, stamp);
            }
            return Ok(());
        }
        match link::parse(link, data) {
            Ok(Some(datagram @ Datagram { fragment: Some(fragment), .. })) => {
                if let Some(whole) = self.fragments.add(&datagram, fragment, stamp.time) {
                    self.datagram(&Datagram { payload: &whole, ..datagram }, stamp);
                }
            }
            Ok(Some(datagram)) => self.datagram(&datagram, stamp),
            Ok(None) => {}
            Err(obstacle) => self.hint(obstacle),
        }
        Ok(())
    }

    fn datagram(&mut self, datagram: &Datagram<'_>, stamp: Stamp) {
        match datagram.transport() {
            Some(Transport::Tcp(header, payload)) => self.segment(&header, payload, stamp),
            Some(Transport::Udp { from, to, length }) => {
                if let Some(flow) = self.flows.latest(from, to).and_then(|id| self.flows.get(id)) {
                    flow.udp_bytes += length as u64;
                } else if from.port() == RDP_PORT {
                    self.hint(Obstacle::UdpTransport);
                }
            }
            None => {}
        }
    }

    fn segment(&mut self, header: &Header, payload: &[u8], stamp: Stamp) {
        if let Some((id, side)) = self.flows.find(header.from, header.to) {
            let tcp = self.flows.get(id).and_then(|flow| flow.tcp.as_ref());
            let first = tcp.map_or(0, |tcp| tcp.first_sequence(Side::Client));
            if !openings::starts_anew(header, payload, first) {
                return self.flows.wake(id, |it| it.segment(side, header, payload, stamp, true));
            }
            self.flows.supersede(id);
        }
        let Some(opening) = self.openings.sight(header, payload, stamp) else { return };
        let id = self.flows.add(Flow::of_tcp(&opening));
        self.flows.wake(id, |flow| {
            for (side, it) in self.openings.early(&opening) {
                flow.segment(side, &it.header, &it.payload, it.stamp, false);
            }
            flow.segment(Side::Client, header, payload, stamp, false);
        });
    }

    /// Such a file does not say when a connection opens. A second Connect Initial means that the
    /// same ports are used again.
    fn exported(&mut self, payload: &Payload<'_>, stamp: Stamp) {
        let &Payload { from, to, bytes } = payload;
        let is_initial = openings::is_connect_initial(bytes);
        let mut known = self.flows.find(from, to);
        if let Some((id, _)) = known
            && is_initial
            && self.flows.get(id).is_some_and(|flow| flow.has_connect_initial)
        {
            self.flows.supersede(id);
            known = None;
        }
        let (id, side) = match known {
            Some(known) => known,
            None if !is_initial && self.openings.is_retired(from, to, stamp) => return,
            None if !is_initial && from.port() == RDP_PORT => {
                (self.flows.add(Flow::of_exported((from, to))), Side::Server)
            }
            None => (self.flows.add(Flow::of_exported((to, from))), Side::Client),
        };
        self.flows.wake(id, |flow| {
            flow.has_connect_initial |= is_initial;
            flow.feed(side, bytes, stamp);
        });
    }
}
