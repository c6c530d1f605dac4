//! Real servers' orders. Each update's orders must end just where the update does.

use std::collections::BTreeMap;

use rdpgfx_capture::{Capture, Content, Reader};
use rdpgfx_orders::{OrderKind, Parser};
use rdpgfx_testkit::{corpus, read};

#[derive(Default)]
struct Tally {
    parser: Parser,
    counts: BTreeMap<OrderKind, usize>,
}

impl Tally {
    fn take(&mut self, content: Content<'_>) {
        match content {
            Content::Capabilities(_) => self.parser = Parser::new(),
            Content::Orders(update) => {
                let mut orders = self.parser.orders(update.data, update.count);
                while let Some(order) = orders.next_order().unwrap() {
                    *self.counts.entry(order.kind()).or_default() += 1;
                }
                assert_eq!(orders.offset(), update.data.len());
            }
            _ => {}
        }
    }
}

#[test]
fn every_order_from_windows_parses() {
    let Some(corpus) = corpus() else { return };
    for (name, kind) in [
        ("win7-offscreen.pyrdp", OrderKind::CreateOffscreenBitmap),
        ("win2000-8bpp.pcap", OrderKind::CacheColorTable),
        ("ws2003-mem3blt.pcap", OrderKind::Mem3Blt),
        ("ws2008-server-manager.pcap", OrderKind::LineTo),
        ("ws2012-pointers.pcap", OrderKind::FrameMarker),
    ] {
        let file = read(corpus.join("orders").join(name));
        let mut reader = Reader::new(&file[..]).unwrap();
        let mut tally = Tally::default();
        while let Some(message) = reader.next_message().unwrap() {
            tally.take(message.content);
        }
        assert!(tally.counts.contains_key(&kind), "{name}");
        if name == "win7-offscreen.pyrdp" {
            // As the corpus's own notes count them.
            let count = |kind| tally.counts[&kind];
            assert_eq!(count(OrderKind::MemBlt), 4155);
            assert_eq!(count(OrderKind::FastIndex) + count(OrderKind::FastGlyph), 1164);
            assert_eq!(count(OrderKind::CreateOffscreenBitmap), 126);
        }
    }
}

#[test]
fn every_order_from_xrdp_parses() {
    let Some(corpus) = corpus() else { return };
    for name in ["xrdp-vnc-rdpnone-orders24", "xrdp-vnc-tls12-orders16-resize"] {
        let path = corpus.join("captures").join(name);
        let keys = Some(path.with_extension("keys")).filter(|keys| keys.exists());
        let mut capture = Capture::open(path.with_extension("pcapng"), keys.as_deref()).unwrap();
        let mut tally = Tally::default();
        while let Some(message) = capture.next_message().unwrap() {
            tally.take(message.content);
        }
        assert!(tally.counts.contains_key(&OrderKind::MemBlt), "{name}");
    }
}
