//! Counts the PDUs of a recording of the graphics channel, and the bitmaps and orders of a session.

use std::mem;

use rdpgfx::capture::{Content, Message};
use rdpgfx::player::Event;
use serde_json::{Value, json};

use super::statistics::{Statistics, Table, Tally};
use crate::console::count;

#[derive(Debug, Default)]
pub(super) struct PduStatistics {
    frame: Counts,
    all: Counts,
}

#[derive(Debug, Default)]
struct Counts {
    messages: Tally,
    pdus: Table,
    codecs: Table,
    orders: Table,
}

impl Counts {
    fn count(&mut self, event: &Event<'_>) {
        match event {
            Event::Message(Message { content: Content::GfxMessage(data), .. }) => {
                self.messages.add(data.len());
            }
            Event::Message(Message { content: Content::Orders(orders), .. }) => {
                self.messages.add(orders.data.len());
                self.pdus.add("Orders", orders.data.len());
            }
            Event::Order(order) => self.orders.add(order.kind.name(), order.length),
            Event::Bitmap(bitmap) => {
                self.messages.add(bitmap.length);
                self.pdus.add(bitmap.name, bitmap.length);
                self.codecs.add(bitmap.codec.name(), bitmap.length);
            }
            Event::Pdu(pdu) => {
                self.pdus.add(pdu.name, pdu.length);
                if let Some(codec) = pdu.codec {
                    self.codecs.add(codec.name(), pdu.length);
                }
            }
            _ => {}
        }
    }

    fn has_orders(&self) -> bool {
        self.orders.rows().next().is_some()
    }

    fn json(&self) -> Value {
        let Tally { count, bytes } = self.pdus.total();
        json!({"pdus": count, "bytes": bytes, "wire_bytes": self.messages.bytes})
    }
}

impl Statistics for PduStatistics {
    fn count(&mut self, event: &Event<'_>) {
        self.frame.count(event);
        self.all.count(event);
    }

    fn columns(&self) -> &'static str {
        "   PDUs      bytes    on wire  bytes by codec"
    }

    fn end_frame(&mut self) -> (String, Value) {
        let frame = mem::take(&mut self.frame);
        let Tally { count, bytes } = frame.pdus.total();
        let wire = frame.messages.bytes;
        let mut codecs: String =
            frame.codecs.rows().map(|(name, tally)| format!("  {name} {}", tally.bytes)).collect();
        if let bytes @ 1.. = frame.orders.total().bytes {
            codecs += &format!("  orders {bytes}");
        }
        let mut row = frame.json();
        if frame.has_orders() {
            row["orders"] = frame.orders.json();
        }
        row["codecs"] = frame.codecs.json();
        (format!("{count:>7} {bytes:>10} {wire:>10}{codecs}"), row)
    }

    fn tables(&self) -> Vec<(&'static str, &Table)> {
        let mut tables = vec![("PDU", &self.all.pdus), ("codec", &self.all.codecs)];
        if self.all.has_orders() {
            tables.push(("order", &self.all.orders));
        }
        tables
    }

    fn totals(&self) -> Value {
        let mut totals = self.all.json();
        totals["messages"] = self.all.messages.count.into();
        if self.all.has_orders() {
            totals["orders"] = self.all.orders.total().count.into();
        }
        totals
    }

    fn summary(&self) -> String {
        let pdus = self.all.pdus.total();
        let messages = self.all.messages;
        format!(
            "{}, {}; {} on the wire in {}",
            count(pdus.count, "PDU"),
            count(pdus.bytes, "byte"),
            messages.bytes,
            count(messages.count, "message")
        )
    }
}
