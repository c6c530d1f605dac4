//! Writes captures of several connections that draw. Sections are those of MS-RDPBCGR.

use std::time::Duration;

use rdpgfx::{Rect, Size};
use rdpgfx_testkit::capture::{
    self, GRAPHICS, RAW, Turn, WIRE, connect_to, dynamic, fast_path, negotiation, open_graphics,
    pcap, pcap_record, words,
};

/// A pcap file of raw IPv4 packets. Each connection has a client port of its own.
pub(super) struct Wire {
    pub(super) file: Vec<u8>,
    pub(super) millis: u64,
    tcp: capture::Wire,
}

impl Wire {
    pub(super) fn new() -> Self {
        Self { file: pcap(RAW, &[]), millis: 0, tcp: WIRE }
    }

    fn record(&mut self, packets: Vec<Vec<u8>>) {
        let time = Duration::from_millis(self.millis);
        self.file.extend(packets.iter().flat_map(|packet| pcap_record(time, packet)));
    }

    fn send(&mut self, turns: &[Turn]) {
        let packets = self.tcp.send(turns);
        self.record(packets);
    }

    fn open(&mut self, turns: &[Turn]) {
        self.tcp.ports[0] += 1;
        let packets = self.tcp.handshake();
        self.record(packets);
        self.send(turns);
    }

    /// A connection that goes on in TLS.
    pub(super) fn connect_with_tls(&mut self) {
        self.open(&negotiation(1));
        let hello = |kind, rest: &[u8]| {
            let length = 35 + rest.len() as u8;
            [&[22, 3, 3, 0, length + 4, kind, 0, 0, length, 3, 3][..], &[kind; 32], &[0], rest]
                .concat()
        };
        let finished = [&[20, 3, 3, 0, 1, 1, 23, 3, 3, 0, 40][..], &[7; 40]].concat();
        self.send(&[
            Turn::Client(hello(1, &[0, 2, 0, 0x9C, 1, 0])),
            Turn::Server(hello(2, &[0, 0x9C, 0])),
            Turn::Client(finished.clone()),
            Turn::Server(finished),
        ]);
    }

    /// A connection, up to the end of the capability exchange.
    pub(super) fn connect(&mut self, desktop: Size) {
        self.open(&connect_to(desktop, 0));
    }

    /// A fast-path update (2.2.9.1.2).
    pub(super) fn update(&mut self, code: u8, body: &[u8]) {
        self.send(&[fast_path(code, 0, body)]);
    }

    pub(super) fn palette(&mut self, colors: &[[u8; 3]; 256]) {
        self.update(2, &[&words(&[2, 0, 256, 0]), colors.as_flattened()].concat());
    }

    /// A bitmap update of one rectangle, cut from a bitmap that is `width` wide.
    pub(super) fn bitmap(&mut self, to: Rect, width: u16, bits: u16, is_coded: bool, data: &[u8]) {
        let edges = [to.x, to.y, to.right() - 1, to.bottom() - 1].map(|edge| edge as u16);
        let rest =
            [width, to.height as u16, bits, if is_coded { 0x401 } else { 0 }, data.len() as u16];
        self.update(1, &[&words(&[&[1, 1][..], &edges, &rest].concat()), data].concat());
    }

    /// Surface bits between frame markers.
    pub(super) fn surface_bits(&mut self, to: Rect, codec: u8, data: &[u8]) {
        let edges = words(&[1, to.x, to.y, to.right(), to.bottom()].map(|edge| edge as u16));
        let sizes = words(&[to.width as u16, to.height as u16, data.len() as u16, 0]);
        let [begin, end] = [0, 1].map(|action| words(&[4, action, 1, 0]));
        self.update(4, &[&begin[..], &edges, &[32, 0, 0, codec], &sizes, data, &end].concat());
    }

    /// Opens the graphics channel, and sends these messages (MS-RDPEDYC 2.2).
    pub(super) fn graphics(&mut self, messages: &[&[u8]]) {
        self.send(&[open_graphics()]);
        for message in messages {
            let mut header =
                [[0x28, GRAPHICS].as_slice(), &(message.len() as u32).to_le_bytes()].concat();
            for piece in message.chunks(1500) {
                self.send(&[dynamic(&[&header, piece])]);
                header = vec![0x30, GRAPHICS];
            }
        }
    }
}
