//! The updates that wait to be run, taken apart one command at a time.

use std::collections::VecDeque;
use std::ops::Range;

use rdpgfx_bits::{FieldError, FieldReader};
use rdpgfx_snapshot::save_fields;

use crate::ScreenOptions;
use crate::wire::{self, Command};

/// The fast path's update codes. The first three are the slow path's update types too.
pub(crate) const ORDERS: u8 = 0;
const BITMAP: u8 = 1;
pub(crate) const PALETTE: u8 = 2;
const SURFACE_COMMANDS: u8 = 4;

/// What comes next in an update.
#[derive(Clone, Copy, Debug)]
enum State {
    OrdersHeader,
    Orders(u16),
    BitmapHeader,
    Rectangles(u16),
    Palette,
    SurfaceCommands,
    End,
}

#[derive(Clone, Debug)]
struct Update {
    state: State,
    range: Range<usize>,
    /// How much of it has been taken.
    offset: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Inbox {
    updates: VecDeque<Update>,
    data: Vec<u8>,
}

save_fields!(Inbox { saved: data; cloned: updates; });

impl Inbox {
    /// The bytes held. They are released once every update has been run.
    pub(crate) fn load(&self) -> usize {
        let records = self.updates.len() * size_of::<Update>();
        if self.updates.is_empty() { 0 } else { self.data.len() + records }
    }

    /// Drops an update that does not concern the screen.
    pub(crate) fn push(&mut self, code: u8, data: &[u8]) {
        let state = match code {
            ORDERS => State::OrdersHeader,
            BITMAP => State::BitmapHeader,
            PALETTE => State::Palette,
            SURFACE_COMMANDS => State::SurfaceCommands,
            _ => return,
        };
        self.queue(state, data);
    }

    pub(crate) fn push_orders(&mut self, count: u16, data: &[u8]) {
        self.queue(State::Orders(count), data);
    }

    /// Steps over the order that [`next`](Self::next) gave.
    pub(crate) fn take_order(&mut self, length: usize) {
        if let Some(update) = self.updates.front_mut() {
            update.offset += length;
        }
    }

    /// Drops the rest of the current update.
    pub(crate) fn abandon(&mut self) {
        if let Some(update) = self.updates.front_mut() {
            update.state = State::End;
        }
    }

    fn queue(&mut self, state: State, data: &[u8]) {
        if self.updates.is_empty() {
            self.data.clear();
        }
        let start = self.data.len();
        self.data.extend_from_slice(data);
        self.updates.push_back(Update { state, range: start..self.data.len(), offset: 0 });
    }

    /// The next command, after its offset in its update.
    pub(crate) fn next(
        &mut self,
        options: &ScreenOptions,
    ) -> Option<(usize, Result<Command<'_>, FieldError>)> {
        let update = self.updates.front_mut()?;
        let offset = update.offset;
        let mut fields = FieldReader::at(&self.data[update.range.clone()][offset..], offset);
        let command = parse(&mut update.state, &mut fields, options);
        update.offset = fields.offset();
        match command {
            Ok(Command::UpdateEnd) => drop(self.updates.pop_front()),
            Err(_) | Ok(Command::Palette(_)) => update.state = State::End,
            Ok(_) => {}
        }
        Some((offset, command))
    }
}

fn parse<'a>(
    state: &mut State,
    fields: &mut FieldReader<'a>,
    options: &ScreenOptions,
) -> Result<Command<'a>, FieldError> {
    match *state {
        State::OrdersHeader => {
            *state = State::Orders(fields.u16("numberOrders")?);
            parse(state, fields, options)
        }
        State::Orders(left @ 1..) => {
            *state = State::Orders(left - 1);
            Ok(Command::Order(fields.rest()))
        }
        State::BitmapHeader => {
            fields.u16("updateType")?;
            *state = State::Rectangles(fields.u16("numberRectangles")?);
            parse(state, fields, options)
        }
        State::Rectangles(left @ 1..) => {
            *state = State::Rectangles(left - 1);
            wire::bitmap_data(fields)
        }
        State::Palette => wire::palette(fields),
        State::SurfaceCommands if !fields.is_empty() => wire::surface_command(fields, options),
        State::Orders(0) | State::Rectangles(0) | State::SurfaceCommands | State::End => {
            Ok(Command::UpdateEnd)
        }
    }
}
