//! The connections that are being read, and the bounds on them.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::sync::Arc;

use super::flow::Flow;
use super::openings::{self, Ends};
use super::{Obstacle, Side};

/// Connections that have not drawn. Past either limit the least promising are dropped.
const MAX_UNDRAWN: usize = 4096;
const MAX_UNDRAWN_MEMORY: usize = 48 << 20;
/// The buffers and histories of all that have drawn, of which one may take 600 MiB at the worst.
const MAX_DRAWN_MEMORY: usize = 1 << 30;

/// Counts flows in the order that they started.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(super) struct FlowId(u64);

#[derive(Clone)]
struct Slot {
    /// Clones of a reader share the flows that have not moved since.
    flow: Arc<Flow>,
    /// As last counted.
    memory: usize,
    has_drawn: bool,
}

#[derive(Clone, Default)]
pub(super) struct Flows {
    slots: BTreeMap<FlowId, Slot>,
    /// Those that packets still go to.
    open: BTreeMap<Ends, FlowId>,
    /// Those that have steps to take before the next packet is read.
    pub(super) busy: VecDeque<FlowId>,
    next_id: FlowId,
    undrawn: usize,
    undrawn_memory: usize,
    drawn_memory: usize,
}

impl Flows {
    pub(super) fn add(&mut self, flow: Flow) -> FlowId {
        let id = self.next_id;
        self.next_id.0 += 1;
        self.open.insert(flow.ends, id);
        self.slots.insert(id, Slot { flow: Arc::new(flow), memory: 0, has_drawn: false });
        self.undrawn += 1;
        id
    }

    /// The flow of a packet, and which side sent it.
    pub(super) fn find(&self, from: SocketAddr, to: SocketAddr) -> Option<(FlowId, Side)> {
        openings::find(&self.open, from, to).map(|(ends, side)| (self.open[&ends], side))
    }

    /// The latest flow between a server and any port of the client's host.
    pub(super) fn latest(&self, server: SocketAddr, client: SocketAddr) -> Option<FlowId> {
        let [first, last] = [0, u16::MAX].map(|port| (server, (client.ip(), port).into()));
        self.open.range(first..=last).map(|(_, &id)| id).max()
    }

    pub(super) fn get(&mut self, id: FlowId) -> Option<&mut Flow> {
        self.slots.get_mut(&id).map(|slot| Arc::make_mut(&mut slot.flow))
    }

    /// Changes a flow, which then has steps to take.
    pub(super) fn wake(&mut self, id: FlowId, change: impl FnOnce(&mut Flow)) {
        self.get(id).map(change);
        self.busy.push_back(id);
    }

    /// Wakes each flow that is `wanted`, oldest first.
    pub(super) fn wake_all(&mut self, wanted: impl Fn(&Flow) -> bool, change: impl Fn(&mut Flow)) {
        for (&id, slot) in self.slots.iter_mut().filter(|(_, slot)| wanted(&slot.flow)) {
            change(Arc::make_mut(&mut slot.flow));
            self.busy.push_back(id);
        }
    }

    /// The flows before `id` that are closed and still wait for secrets.
    pub(super) fn locked_before(&self, id: FlowId) -> Vec<FlowId> {
        let is_locked = |flow: &Flow| flow.lock.is_some() && flow.is_rdp() && flow.has_peer_left();
        self.slots.range(..id).filter(|(_, it)| is_locked(&it.flow)).map(|(&id, _)| id).collect()
    }

    /// Ends a flow whose ports are being used again.
    pub(super) fn supersede(&mut self, id: FlowId) {
        if let Some(slot) = self.slots.get(&id) {
            self.open.remove(&slot.flow.ends);
        }
        self.wake(id, |flow| {
            flow.is_closed = true;
            // Its secrets may still come.
            flow.is_ending = flow.lock.is_none();
        });
    }

    /// Also returns whether packets still went to it.
    pub(super) fn remove(&mut self, id: FlowId) -> Option<(Arc<Flow>, bool)> {
        let slot = self.slots.remove(&id)?;
        self.uncount(slot.memory, slot.has_drawn);
        let was_open = self.open.get(&slot.flow.ends) == Some(&id);
        if was_open {
            self.open.remove(&slot.flow.ends);
        }
        Some((slot.flow, was_open))
    }

    fn uncount(&mut self, memory: usize, has_drawn: bool) {
        if has_drawn {
            self.drawn_memory -= memory;
        } else {
            self.undrawn_memory -= memory;
            self.undrawn -= 1;
        }
    }

    /// Counts what a flow holds now that it rests, and ends flows if that is too much.
    pub(super) fn recount(&mut self, id: FlowId) {
        let Some(slot) = self.slots.get_mut(&id) else { return };
        let before = (slot.memory, slot.has_drawn);
        slot.memory = slot.flow.memory();
        slot.has_drawn = slot.flow.number.is_some();
        if slot.has_drawn {
            self.drawn_memory += slot.memory;
        } else {
            self.undrawn_memory += slot.memory;
            self.undrawn += 1;
        }
        let has_drawn = slot.has_drawn;
        self.uncount(before.0, before.1);
        if has_drawn && self.drawn_memory > MAX_DRAWN_MEMORY {
            let limit = "1 GiB of buffers for the connections that are open at once";
            self.wake(id, |flow| flow.abort(Obstacle::OverLimit { limit }));
        } else if self.busy.is_empty()
            && (self.undrawn > MAX_UNDRAWN || self.undrawn_memory > MAX_UNDRAWN_MEMORY)
        {
            self.evict();
        }
    }

    /// Ends flows that have not drawn until a quarter of each limit is free: first what may not be
    /// RDP, then what has not reached MCS, and of each the longest idle.
    fn evict(&mut self) {
        let undrawn = self.slots.iter().filter(|(_, slot)| !slot.has_drawn);
        let rank = |flow: &Flow| (flow.is_rdp(), flow.has_started(), flow.last.offset);
        let mut ranked: Vec<_> = undrawn.map(|(&id, it)| (rank(&it.flow), id, it.memory)).collect();
        ranked.sort_unstable();
        let mut count = self.undrawn;
        let mut memory = self.undrawn_memory;
        for (_, id, freed) in ranked {
            if count <= MAX_UNDRAWN / 4 * 3 && memory <= MAX_UNDRAWN_MEMORY / 4 * 3 {
                break;
            }
            count -= 1;
            memory -= freed;
            let limit = "4,096 connections, or 48 MiB, that have not yet drawn";
            self.wake(id, |flow| match flow.has_started() {
                true => flow.abort(Obstacle::OverLimit { limit }),
                false => flow.is_ending = true,
            });
        }
    }

    pub(super) fn memory(&self) -> usize {
        self.undrawn_memory + self.drawn_memory
    }

    /// The same, counting the flow that is taking steps as it is now.
    pub(super) fn current_memory(&self) -> usize {
        let busy = self.busy.front().and_then(|id| self.slots.get(id));
        busy.map_or(self.memory(), |slot| self.memory() - slot.memory + slot.flow.memory())
    }
}
