//! Writes captures of small RDP connections without encryption. Sections are those of MS-RDPBCGR.

use rdpgfx::{Rect, Size};

const IO_CHANNEL: u16 = 1003;
const DYNAMIC_CHANNELS: u16 = 1004;
const GRAPHICS_CHANNEL: u8 = 7;
pub(super) const USER_NAME: &[u8] = b"not-for-sharing";
pub(super) const NSCODEC: u8 = 1;
pub(super) const REMOTEFX: u8 = 3;
const NSCODEC_GUID: u128 = 0xB91B8DCA_0F00_4F15_589F_AE2D1A87E2D6;
const REMOTEFX_GUID: u128 = 0x122F7776_72BD_6344_AFB3_B73C9C6F7886;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Client,
    Server,
}
use Side::{Client, Server};

/// A pcap file of raw IPv4 packets. Each connection has a client port of its own.
pub(super) struct Wire {
    pub(super) file: Vec<u8>,
    pub(super) millis: u32,
    ports: [u16; 2],
    sequence: [u32; 2],
}

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// After a type and a length that counts them too.
fn block(kind: u16, body: &[u8]) -> Vec<u8> {
    [&words(&[kind, body.len() as u16 + 4]), body].concat()
}

fn per(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u16 | 0x8000).to_be_bytes(), body].concat()
}

fn ber(tag: &[u8], body: &[u8]) -> Vec<u8> {
    [tag, &[0x82], &(body.len() as u16).to_be_bytes(), body].concat()
}

impl Wire {
    pub(super) fn new() -> Self {
        let file = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, 101].map(u32::to_le_bytes).concat();
        Self { file, millis: 0, ports: [50000, 3389], sequence: [0; 2] }
    }

    fn segment(&mut self, side: Side, flags: u8, data: &[u8]) {
        let (from, to, length) = (side as usize, 1 - side as usize, data.len() as u16 + 40);
        let record = [self.millis / 1000, self.millis % 1000 * 1000, length.into(), length.into()];
        self.file.extend(record.map(u32::to_le_bytes).concat());
        self.file.extend([0x4500, length, 0, 0x4000, 0x4006, 0].map(u16::to_be_bytes).concat());
        self.file.extend([127, 0, 0, 1, 127, 0, 0, 1]);
        self.file.extend([self.ports[from], self.ports[to]].map(u16::to_be_bytes).concat());
        self.file.extend([self.sequence[from], self.sequence[to]].map(u32::to_be_bytes).concat());
        self.file.extend([&[0x50, flags, 0xFF, 0xFF, 0, 0, 0, 0], data].concat());
        self.sequence[from] += data.len() as u32 + u32::from(flags & 2 != 0);
    }

    fn tpkt(&mut self, side: Side, body: &[u8]) {
        self.segment(side, 0x18, &[&[3, 0], &(body.len() as u16 + 4).to_be_bytes(), body].concat());
    }

    fn x224(&mut self, side: Side, body: &[u8]) {
        self.tpkt(side, &[&[2, 0xF0, 0x80], body].concat());
    }

    fn mcs(&mut self, side: Side, channel: u16, body: &[u8]) {
        let kind = if side == Client { 0x64 } else { 0x68 };
        self.x224(side, &[&[kind, 0, 6][..], &channel.to_be_bytes(), &[0x70], &per(body)].concat());
    }

    /// Opens a connection, up to the choice of security (2.2.1.1 and 2.2.1.2).
    fn negotiate(&mut self, protocol: u8) {
        (self.ports[0], self.sequence) = (self.ports[0] + 1, [0; 2]);
        self.segment(Client, 0x02, &[]);
        self.segment(Server, 0x12, &[]);
        self.tpkt(Client, &[14, 0xE0, 0, 0, 0, 0, 0, 1, 0, 8, 0, protocol, 0, 0, 0]);
        self.tpkt(Server, &[14, 0xD0, 0, 0, 0, 0, 0, 2, 0, 8, 0, protocol, 0, 0, 0]);
    }

    /// A connection that goes on in TLS.
    pub(super) fn connect_with_tls(&mut self) {
        self.negotiate(1);
        let hello = |kind, rest: &[u8]| {
            let length = 35 + rest.len() as u8;
            [&[22, 3, 3, 0, length + 4, kind, 0, 0, length, 3, 3][..], &[kind; 32], &[0], rest]
                .concat()
        };
        self.segment(Client, 0x18, &hello(1, &[0, 2, 0, 0x9C, 1, 0]));
        self.segment(Server, 0x18, &hello(2, &[0, 0x9C, 0]));
        for side in [Client, Server] {
            self.segment(
                side,
                0x18,
                &[&[20, 3, 3, 0, 1, 1, 23, 3, 3, 0, 40][..], &[7; 40]].concat(),
            );
        }
    }

    /// A connection, up to the end of the capability exchange.
    pub(super) fn connect(&mut self, desktop: Size) {
        self.negotiate(0);
        let size = [desktop.width as u16, desktop.height as u16];
        let parameters = [&[0x30, 24][..], &[2, 1, 2].repeat(8)].concat();
        let object = [0, 5, 0, 0x14, 0x7C, 0, 1];

        let core = block(0xC001, &[words(&[4, 8]), words(&size), vec![0; 120]].concat());
        let channels = block(0xC003, b"\x01\0\0\0drdynvc\0\0\0\0\x80");
        let blocks = per(&[core, block(0xC002, &[0; 8]), channels].concat());
        let request = per(&[&b"\0\x08\0\x10\0\x01\xC0\0Duca"[..], &blocks].concat());
        let data = ber(&[4], &[&object[..], &request].concat());
        let initial = [&[4, 1, 1, 4, 1, 1, 1, 1, 0xFF][..], &parameters.repeat(3), &data].concat();
        self.x224(Client, &ber(&[0x7F, 0x65], &initial));

        let channels = block(0x0C03, &words(&[IO_CHANNEL, 1, DYNAMIC_CHANNELS, 0]));
        let blocks =
            per(&[block(0x0C01, &words(&[4, 8])), channels, block(0x0C02, &[0; 8])].concat());
        let answer = [&object[..], b"\x2A\x14\x76\x0A\x01\x01\0\x01\xC0\0McDn", &blocks].concat();
        let response = [&[0x0A, 1, 0, 2, 1, 0][..], &parameters, &ber(&[4], &answer)].concat();
        self.x224(Server, &ber(&[0x7F, 0x66], &response));

        let lengths = words(&[0x40, 0, 0, 0, 0, 0, 0, USER_NAME.len() as u16, 0, 0, 0]);
        self.mcs(Client, IO_CHANNEL, &[&lengths[..], &[0], USER_NAME, &[0; 4]].concat());
        self.mcs(Server, IO_CHANNEL, &words(&[0x80, 0, 0x03FF, 16, 7, 0, 2, 0, 4, 0]));

        let bitmap = block(2, &words(&[32, 1, 1, 1, size[0], size[1], 0, 1, 1, 0, 1, 0]));
        self.activate(Server, &[&bitmap]);
        let codec = |guid: u128, id| [&guid.to_be_bytes()[..], &[id, 0, 0]].concat();
        let codecs = [vec![2], codec(NSCODEC_GUID, NSCODEC), codec(REMOTEFX_GUID, REMOTEFX)];
        self.activate(Client, &[&bitmap, &block(29, &codecs.concat())]);
    }

    /// Demand Active or Confirm Active (2.2.1.13).
    fn activate(&mut self, side: Side, sets: &[&[u8]]) {
        let head: &[u16] =
            if side == Server { &[0x11, 1002, 1, 1] } else { &[0x13, 1007, 1, 1, 1002] };
        let sizes = words(&[0, sets.concat().len() as u16 + 4, sets.len() as u16, 0]);
        let body = [words(head), sizes, sets.concat(), vec![0; 4]].concat();
        self.mcs(side, IO_CHANNEL, &[words(&[body.len() as u16 + 2]), body].concat());
    }

    /// A fast-path update (2.2.9.1.2).
    pub(super) fn update(&mut self, code: u8, body: &[u8]) {
        let length = ((body.len() as u16 + 6) | 0x8000).to_be_bytes();
        let header = [&[0][..], &length, &[code], &words(&[body.len() as u16])].concat();
        self.segment(Server, 0x18, &[&header, body].concat());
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
        let name = b"Microsoft::Windows::RDS::Graphics\0";
        self.dynamic(Server, &[0x50, 0, 1, 0]);
        self.dynamic(Client, &[0x50, 0, 1, 0]);
        self.dynamic(Server, &[&[0x10, GRAPHICS_CHANNEL][..], name].concat());
        self.dynamic(Client, &[0x10, GRAPHICS_CHANNEL, 0, 0, 0, 0]);
        for message in messages {
            let first =
                [0x28, GRAPHICS_CHANNEL].into_iter().chain((message.len() as u32).to_le_bytes());
            let mut header: Vec<_> = first.collect();
            for piece in message.chunks(1500) {
                self.dynamic(Server, &[&header, piece].concat());
                header = vec![0x30, GRAPHICS_CHANNEL];
            }
        }
    }

    fn dynamic(&mut self, side: Side, pdu: &[u8]) {
        self.mcs(side, DYNAMIC_CHANNELS, &[&words(&[pdu.len() as u16, 0, 3, 0]), pdu].concat());
    }
}
