//! Counts the PDUs of a recording of the graphics channel, and the bitmaps of a capture.

use std::mem;

use rdpgfx::client::PduReport;
use serde_json::{Value, json};

use super::ledger::{Ledger, Table, Tally};
use crate::console::count;

#[derive(Debug, Default)]
pub(super) struct PduLedger {
    frame: Counts,
    all: Counts,
}

#[derive(Debug, Default)]
struct Counts {
    messages: Tally,
    pdus: Table,
    codecs: Table,
}

impl Counts {
    fn json(&self) -> Value {
        let Tally { count, bytes } = self.pdus.total();
        json!({"pdus": count, "bytes": bytes, "wire_bytes": self.messages.bytes})
    }
}

impl Ledger for PduLedger {
    fn message(&mut self, length: usize) {
        self.frame.messages.add(length);
        self.all.messages.add(length);
    }

    fn bitmap(&mut self, name: &'static str, codec: &'static str, length: usize) {
        for counts in [&mut self.frame, &mut self.all] {
            counts.messages.add(length);
            counts.pdus.add(name, length);
            counts.codecs.add(codec, length);
        }
    }

    fn pdu(&mut self, pdu: &PduReport) {
        for counts in [&mut self.frame, &mut self.all] {
            counts.pdus.add(pdu.name, pdu.length);
            if let Some(codec) = pdu.codec {
                counts.codecs.add(codec.name(), pdu.length);
            }
        }
    }

    fn columns(&self) -> &'static str {
        "   PDUs      bytes    on wire  bytes by codec"
    }

    fn end_frame(&mut self) -> (String, Value) {
        let frame = mem::take(&mut self.frame);
        let (Tally { count, bytes }, wire) = (frame.pdus.total(), frame.messages.bytes);
        let codecs: String =
            frame.codecs.rows().map(|(name, tally)| format!("  {name} {}", tally.bytes)).collect();
        let mut row = frame.json();
        row["codecs"] = frame.codecs.json();
        (format!("{count:>7} {bytes:>10} {wire:>10}{codecs}"), row)
    }

    fn tables(&self) -> Vec<(&'static str, &Table)> {
        vec![("PDU", &self.all.pdus), ("codec", &self.all.codecs)]
    }

    fn totals(&self) -> Value {
        let mut totals = self.all.json();
        totals["messages"] = self.all.messages.count.into();
        totals
    }

    fn summary(&self) -> String {
        let (pdus, messages) = (self.all.pdus.total(), self.all.messages);
        format!(
            "{}, {}; {} on the wire in {}",
            count(pdus.count, "PDU"),
            count(pdus.bytes, "byte"),
            messages.bytes,
            count(messages.count, "message")
        )
    }
}
