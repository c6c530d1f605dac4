//! Puts the messages of connections that overlap in time one connection after another.
//!
//! Connections are numbered as they first draw or fail. The lowest that is not over passes
//! straight through, and the messages of the others are held.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Obstacle;
use super::file::Stamp;
use super::session::Outbox;
use crate::{Connection, Content, Ending, Error, Message};

/// How many connections may wait, however little they hold.
const MAX_TURNS: usize = 1 << 16;

/// Which pass over its input a reader makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Only,
    /// A connection that cannot be held gives only an `Overlap`, and is read by a further pass.
    First,
    /// Nothing at all is given of the connections that are not wanted.
    Further,
}

/// The messages of one PDU.
struct Batch {
    stamp: Stamp,
    messages: Outbox,
}

#[derive(Clone)]
enum Entry {
    Batch(Arc<Batch>),
    Mark(Stamp, Content<'static>),
    Fault(Box<Error>),
}

impl Entry {
    fn cost(&self) -> usize {
        match self {
            Self::Batch(batch) => size_of::<(Self, Batch)>() + batch.messages.memory(),
            Self::Mark(..) | Self::Fault(_) => 0,
        }
    }
}

#[derive(Clone)]
struct Turn {
    connection: Connection,
    entries: VecDeque<Entry>,
    cost: usize,
    /// That of its latest messages, if it has had any.
    last: Option<Stamp>,
    /// The `total` when it last drew.
    drew_at: u64,
    is_over: bool,
}

#[derive(Clone)]
pub(super) struct Order {
    pass: Pass,
    wanted: Option<u64>,
    max_held: usize,
    turns: VecDeque<Turn>,
    /// The number of the first turn.
    first: u64,
    /// How many connections have been numbered.
    count: u64,
    /// The cost of the entries that wait, and of all that there have been.
    held: usize,
    total: u64,
    /// Errors of connections whose turn is past.
    late: VecDeque<Error>,
    /// The entry being lent, and the index of its next message.
    current: Option<Entry>,
    index: usize,
}

impl Order {
    pub(super) fn new(pass: Pass, wanted: Option<u64>, max_held: usize) -> Self {
        Self {
            pass,
            wanted,
            max_held,
            turns: VecDeque::new(),
            first: 1,
            count: 0,
            held: 0,
            total: 0,
            late: VecDeque::new(),
            current: None,
            index: 0,
        }
    }

    /// Numbers a connection. Returns `None` if it is not wanted.
    pub(super) fn begin(&mut self, connection: Connection, stamp: Stamp) -> Option<u64> {
        self.count += 1;
        if self.wanted.is_some_and(|wanted| self.count > wanted.max(1)) {
            return None;
        }
        if self.turns.len() >= MAX_TURNS {
            self.displace_first();
        }
        let is_wanted = self.wanted.is_none_or(|wanted| self.count == wanted);
        let mut entries = VecDeque::new();
        if !is_wanted && self.pass != Pass::Further {
            let marks = [Content::Connection(connection), Content::Disconnect(Ending::Unseen)];
            entries.extend(marks.map(|content| Entry::Mark(stamp, content)));
        }
        self.turns.push_back(Turn {
            connection,
            entries,
            cost: 0,
            last: None,
            drew_at: self.total,
            is_over: !is_wanted,
        });
        is_wanted.then_some(self.count)
    }

    fn index_of(&self, number: u64) -> Option<usize> {
        let index = usize::try_from(number.checked_sub(self.first)?).ok()?;
        (!self.turns.get(index)?.is_over).then_some(index)
    }

    /// Takes the messages of one PDU. Returns whether more of the connection is wanted.
    pub(super) fn push(&mut self, number: u64, stamp: Stamp, messages: Outbox) -> bool {
        let draws = messages.draws();
        let Some(index) = self.index_of(number) else {
            // It was taken for dead, which loses nothing unless it draws again.
            if draws {
                self.late.push_back(self.overlap(number).into());
            }
            return !draws;
        };
        let entry = Entry::Batch(Arc::new(Batch { stamp, messages }));
        let cost = entry.cost();
        let waits = self.turns.range(..index).any(|turn| !turn.is_over);
        if waits && self.held + cost > self.max_held && !self.make_room(index) {
            return false;
        }
        self.held += cost;
        self.total += cost as u64;
        let turn = &mut self.turns[index];
        turn.cost += cost;
        turn.last = Some(stamp);
        turn.entries.push_back(entry);
        if draws {
            turn.drew_at = self.total;
        }
        true
    }

    /// Returns whether the turn at `index` goes on.
    fn make_room(&mut self, index: usize) -> bool {
        let silence = self.total - self.turns[0].drew_at;
        if self.pass == Pass::Only && silence >= self.max_held as u64 / 2 {
            self.displace_first();
            return true;
        }
        let number = self.first + index as u64;
        let turn = &mut self.turns[index];
        if self.pass == Pass::First {
            turn.entries = VecDeque::new();
            turn.last = None;
            self.held -= std::mem::take(&mut turn.cost);
        }
        let stamp = turn.last.unwrap_or_default();
        self.end(number, stamp, Ending::Unseen, Some(self.overlap(number)));
        false
    }

    /// Takes the first connection for dead, as after a network failure, which closes nothing.
    fn displace_first(&mut self) {
        let stamp = self.turns.front().and_then(|turn| turn.last).unwrap_or_default();
        self.end(self.first, stamp, Ending::Unseen, None);
    }

    fn overlap(&self, number: u64) -> Obstacle {
        Obstacle::Overlap { number, max_held_size: self.max_held }
    }

    pub(super) fn end(&mut self, number: u64, at: Stamp, ending: Ending, fault: Option<Obstacle>) {
        let Some(index) = self.index_of(number) else { return };
        let turn = &mut self.turns[index];
        let connection = Some(turn.connection);
        let fault = fault.map(|obstacle| Box::new(Error::Capture { connection, obstacle }));
        turn.entries.extend(fault.map(Entry::Fault));
        turn.entries.extend(turn.last.map(|_| Entry::Mark(at, Content::Disconnect(ending))));
        turn.is_over = true;
    }

    /// Whether the one wanted connection has been given whole.
    pub(super) fn is_done(&self) -> bool {
        self.wanted.is_some_and(|wanted| self.first > wanted.max(1))
    }

    /// Returns whether a message waits for [`lend`](Self::lend).
    pub(super) fn prepare(&mut self) -> Result<bool, Error> {
        let length = match &self.current {
            Some(Entry::Batch(batch)) => batch.messages.len(),
            Some(Entry::Mark(..)) => 1,
            Some(Entry::Fault(_)) | None => 0,
        };
        if self.index < length {
            return Ok(true);
        }
        self.current = None;
        self.index = 0;
        self.late.pop_front().map_or(Ok(()), Err)?;
        while let Some(turn) = self.turns.front_mut() {
            match turn.entries.pop_front() {
                Some(Entry::Fault(error)) => return Err(*error),
                Some(entry) => {
                    turn.cost -= entry.cost();
                    self.held -= entry.cost();
                    self.current = Some(entry);
                    return Ok(true);
                }
                None if turn.is_over => {
                    self.turns.pop_front();
                    self.first += 1;
                }
                None => break,
            }
        }
        Ok(false)
    }

    pub(super) fn lend(&mut self) -> Option<Message<'_>> {
        let (stamp, content) = match self.current.as_ref()? {
            Entry::Batch(batch) => (batch.stamp, batch.messages.get(self.index)?),
            &Entry::Mark(stamp, content) => (stamp, content),
            Entry::Fault(_) => return None,
        };
        self.index += 1;
        Some(Message { offset: stamp.offset, timestamp: stamp.time, content })
    }

    /// What a clone takes. It shares the messages themselves.
    pub(super) fn memory(&self) -> usize {
        let entries: usize = self.turns.iter().map(|turn| turn.entries.len()).sum();
        self.turns.len() * size_of::<Turn>() + entries * size_of::<Entry>()
    }
}
