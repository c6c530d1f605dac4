//! The PDUs of a connection without encryption. Sections are those of MS-RDPBCGR.

use rdpgfx_pixels::Size;

/// What the client or the server sends in one go.
#[derive(Clone, Debug)]
pub enum Turn {
    /// From the client.
    Client(Vec<u8>),
    /// From the server.
    Server(Vec<u8>),
}
use Turn::{Client, Server};

impl Turn {
    /// What was sent.
    pub fn bytes(&self) -> &[u8] {
        let (Client(bytes) | Server(bytes)) = self;
        bytes
    }
}

const X224_DATA: [u8; 3] = [2, 0xF0, 0x80];
const IO: u16 = 1003;
/// A static channel without graphics.
pub const CLIPBOARD: u16 = 1004;
/// The static channel that carries the dynamic ones.
pub const DRDYNVC: u16 = 1005;
/// The dynamic channel that [`open_graphics`] opens.
pub const GRAPHICS: u8 = 7;
/// The number that the client gives NSCodec.
pub const NSCODEC: u8 = 1;
/// The number that the client gives RemoteFX.
pub const REMOTEFX: u8 = 5;
/// Who logs on.
pub const USER_NAME: &[u8] = b"not-for-sharing";

const NSCODEC_GUID: u128 = 0xB91B8DCA_0F00_4F15_589F_AE2D1A87E2D6;
const REMOTEFX_GUID: u128 = 0x122F7776_72BD_6344_AFB3_B73C9C6F7886;

/// The values, little-endian.
pub fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn tpkt(parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[3, 0], &(body.len() as u16 + 4).to_be_bytes()[..], &body].concat()
}

fn block(kind: u16, body: &[u8]) -> Vec<u8> {
    [&words(&[kind, body.len() as u16 + 4]), body].concat()
}

fn per(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u16 | 0x8000).to_be_bytes(), body].concat()
}

fn ber(tag: &[u8], body: &[u8]) -> Vec<u8> {
    [tag, &[0x82], &(body.len() as u16).to_be_bytes(), body].concat()
}

fn send_data(choice: u8, channel: u16, data: &[u8]) -> Vec<u8> {
    tpkt(&[&X224_DATA, &[choice, 0, 1], &channel.to_be_bytes(), &[0x70], &per(data)])
}

fn share(choice: u8, kind: u16, body: &[u8]) -> Vec<u8> {
    send_data(choice, IO, &[&words(&[body.len() as u16 + 6, kind, 1002]), body].concat())
}

/// Up to the choice of security (2.2.1.1 and 2.2.1.2).
pub fn negotiation(protocol: u8) -> Vec<Turn> {
    vec![
        Client(tpkt(&[&[14, 0xE0, 0, 0, 0, 0, 0, 1, 0, 8, 0, protocol, 0, 0, 0]])),
        Server(tpkt(&[&[14, 0xD0, 0, 0, 0, 0, 0, 2, 0, 8, 0, protocol, 0, 0, 0]])),
    ]
}

/// Up to the first update of an 800x600 desktop. Any `encryption` but zero is RDP's own.
pub fn connect(encryption: u16) -> Vec<Turn> {
    connect_to(Size::new(800, 600), encryption)
}

/// Like [`connect`], for a desktop of any size.
pub fn connect_to(desktop: Size, encryption: u16) -> Vec<Turn> {
    let size = [desktop.width as u16, desktop.height as u16];
    let lengths = words(&[0x40, 0, 0, 0, 0, 0, 0, USER_NAME.len() as u16, 0, 0, 0]);
    let bitmap = block(2, &words(&[32, 1, 1, 1, size[0], size[1], 0, 1, 1, 0, 1, 0]));
    let codec = |guid: u128, id, properties: &[u8]| {
        [&guid.to_be_bytes()[..], &[id, properties.len() as u8, 0], properties].concat()
    };
    let codecs = [vec![2], codec(NSCODEC_GUID, NSCODEC, &[0]), codec(REMOTEFX_GUID, REMOTEFX, &[])];
    let mut turns = negotiation(0);
    turns.extend(settings(size, encryption));
    turns.extend([
        Client(send_data(0x64, IO, &[&lengths[..], &[0], USER_NAME, &[0; 4]].concat())),
        Server(send_data(0x68, IO, &words(&[0x80, 0, 0x03FF, 16, 7, 0, 2, 0, 4, 0]))),
        Server(share(0x68, 0x11, &activation(&[1, 1], &[&bitmap]))),
        Client(share(
            0x64,
            0x13,
            &activation(&[1, 1, 1002], &[&bitmap, &block(29, &codecs.concat())]),
        )),
    ]);
    turns
}

/// MCS Connect Initial and Connect Response (2.2.1.3 and 2.2.1.4).
fn settings(size: [u16; 2], encryption: u16) -> [Turn; 2] {
    let parameters = [&[0x30, 24][..], &[2, 1, 2].repeat(8)].concat();
    let object = [0, 5, 0, 0x14, 0x7C, 0, 1];

    let core = block(0xC001, &[words(&[4, 8]), words(&size), vec![0; 120]].concat());
    let names = block(0xC003, b"\x02\0\0\0cliprdr\0\0\0\0\0drdynvc\0\0\0\0\x80");
    let blocks = per(&[core, block(0xC002, &[0; 8]), names].concat());
    let request = per(&[&b"\0\x08\0\x10\0\x01\xC0\0Duca"[..], &blocks].concat());
    let data = ber(&[4], &[&object[..], &request].concat());
    let initial = [&[4, 1, 1, 4, 1, 1, 1, 1, 0xFF][..], &parameters.repeat(3), &data].concat();

    let ids = block(0x0C03, &words(&[IO, 2, CLIPBOARD, DRDYNVC]));
    let security = block(0x0C02, &words(&[encryption, 0, encryption, 0]));
    let blocks = per(&[block(0x0C01, &words(&[4, 8])), ids, security].concat());
    let answer = [&object[..], b"\x2A\x14\x76\x0A\x01\x01\0\x01\xC0\0McDn", &blocks].concat();
    let response = [&[0x0A, 1, 0, 2, 1, 0][..], &parameters, &ber(&[4], &answer)].concat();
    [
        Client(tpkt(&[&X224_DATA, &ber(&[0x7F, 0x65], &initial)])),
        Server(tpkt(&[&X224_DATA, &ber(&[0x7F, 0x66], &response)])),
    ]
}

/// The body of Demand Active or Confirm Active (2.2.1.13).
fn activation(head: &[u16], sets: &[&[u8]]) -> Vec<u8> {
    let sizes = words(&[0, sets.concat().len() as u16 + 4, sets.len() as u16, 0]);
    [words(head), sizes, sets.concat(), vec![0; 4]].concat()
}

/// Data of a static channel, from the server (2.2.6.1).
pub fn chunk(channel: u16, flags: u16, compression: u8, data: &[u8]) -> Turn {
    let header = words(&[data.len() as u16, 0, flags, compression.into()]);
    Server(send_data(0x68, channel, &[&header, data].concat()))
}

/// A PDU of the dynamic channels, from the server (MS-RDPEDYC 2.2).
pub fn dynamic(parts: &[&[u8]]) -> Turn {
    chunk(DRDYNVC, 3, 0, &parts.concat())
}

/// Opens the graphics channel.
pub fn open_graphics() -> Turn {
    dynamic(&[&[0x10, GRAPHICS], b"Microsoft::Windows::RDS::Graphics\0"])
}

/// A whole connection, with these short messages on the graphics channel.
pub fn graphics(messages: &[&[u8]]) -> Vec<Turn> {
    let mut turns = connect(0);
    turns.push(open_graphics());
    turns.extend(messages.iter().map(|message| dynamic(&[&[0x30, GRAPHICS], message])));
    turns
}

/// A fast-path update (2.2.9.1.2.1).
pub fn fast_path(header: u8, compression: u8, data: &[u8]) -> Turn {
    let [high, low] = (data.len() as u16 + 7).to_be_bytes();
    let header = [0, high | 0x80, low, header | 0x80, compression];
    Server([&header[..], &words(&[data.len() as u16]), data].concat())
}

/// A slow-path update (2.2.9.1.1.3).
pub fn slow_path(compression: u8, data: &[u8]) -> Turn {
    Server(send_data(0x68, IO, &share_data(2, compression, data)))
}

/// A data PDU from its share control header on (2.2.8.1.1.1.2). `kind` is its `pduType2`.
pub fn share_data(kind: u8, compression: u8, data: &[u8]) -> Vec<u8> {
    let types = u16::from_le_bytes([kind, compression]);
    [&words(&[data.len() as u16 + 18, 0x17, 1002, 0, 0, 0x100, 0, types, 0]), data].concat()
}

/// Share PDUs from the server, in one MCS PDU.
pub fn from_server(pdus: &[u8]) -> Turn {
    Server(send_data(0x68, IO, pdus))
}

/// Share PDUs from the client, in one MCS PDU.
pub fn from_client(pdus: &[u8]) -> Turn {
    Client(send_data(0x64, IO, pdus))
}

/// A Confirm Active with only a bitmap capability set, from its share control header on.
pub fn confirm_active(desktop: Size, depth: u16) -> Vec<u8> {
    let (width, height) = (desktop.width as u16, desktop.height as u16);
    let bitmap = block(2, &words(&[depth, 1, 1, 1, width, height, 0, 1, 1, 0, 1, 0]));
    let body = activation(&[1, 1, 1002], &[&bitmap]);
    [words(&[body.len() as u16 + 6, 0x13, 1002]), body].concat()
}

/// The client's core data (2.2.1.3.2).
pub fn client_core(desktop: Size, depth: u16) -> Vec<u8> {
    let head = words(&[4, 8, desktop.width as u16, desktop.height as u16]);
    block(0xC001, &[head, vec![0; 120], words(&[0xCA01, 1, 0, 0, depth, 7, 1])].concat())
}

/// Fast-path input of up to 15 events (2.2.8.1.2).
pub fn fast_path_input(events: &[&[u8]]) -> Turn {
    let body = events.concat();
    Client([&[(events.len() as u8) << 2, body.len() as u8 + 2], &body[..]].concat())
}
