//! The PDUs of a connection without encryption.

/// What the client or the server sends in one go.
#[derive(Clone)]
pub(crate) enum Turn {
    Client(Vec<u8>),
    Server(Vec<u8>),
}
use Turn::{Client, Server};

const IO: u16 = 1003;
pub(crate) const CLIPBOARD: u16 = 1004;
pub(crate) const DRDYNVC: u16 = 1005;

pub(crate) fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn tpkt(parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[3, 0], &(body.len() as u16 + 4).to_be_bytes()[..], &body].concat()
}

fn block(kind: u16, body: &[u8]) -> Vec<u8> {
    [&words(&[kind, body.len() as u16 + 4]), body].concat()
}

fn send_data(choice: u8, channel: u16, data: &[u8]) -> Vec<u8> {
    let length = (data.len() as u16 | 0x8000).to_be_bytes();
    tpkt(&[&[2, 0xF0, 0x80, choice, 0, 1], &channel.to_be_bytes(), &[0x70], &length, data])
}

fn share(choice: u8, kind: u16, body: &[u8]) -> Vec<u8> {
    send_data(choice, IO, &[&words(&[body.len() as u16 + 6, kind, 1002]), body].concat())
}

pub(crate) fn negotiation(protocol: u8) -> Vec<Turn> {
    vec![
        Client(tpkt(&[&[14, 0xE0, 0, 0, 0, 0, 0, 1, 0, 8, 0, protocol, 0, 0, 0]])),
        Server(tpkt(&[&[14, 0xD0, 0, 0, 0, 0, 0, 2, 0, 8, 0, protocol, 0, 0, 0]])),
    ]
}

/// Up to the first update: an 800x600 desktop, with NSCodec as codec 1 and RemoteFX as 5.
pub(crate) fn connect(encryption: u16) -> Vec<Turn> {
    let names = block(0xC003, b"\x02\0\0\0cliprdr\0\0\0\0\0drdynvc\0\0\0\0\0");
    let security = block(0x0C02, &words(&[encryption, 0, encryption, 0]));
    let ids = block(0x0C03, &words(&[IO, 2, CLIPBOARD, DRDYNVC]));
    let bitmap = block(2, &words(&[32, 1, 1, 1, 800, 600]));
    let nscodec = b"\xB9\x1B\x8D\xCA\x0F\x00\x4F\x15\x58\x9F\xAE\x2D\x1A\x87\xE2\xD6\x01\x01\0\0";
    let remotefx = b"\x12\x2F\x77\x76\x72\xBD\x63\x44\xAF\xB3\xB7\x3C\x9C\x6F\x78\x86\x05\0\0";
    let codecs = block(0x1D, &[&[2][..], nscodec, remotefx].concat());
    let mut turns = negotiation(0);
    turns.extend([
        Client(tpkt(&[b"\x02\xF0\x80\x7F\x65Duca\x20", &names])),
        Server(tpkt(&[b"\x02\xF0\x80\x7F\x66McDn\x18", &security, &ids])),
        Server(send_data(0x68, IO, &words(&[0x80, 0, 0x03FF, 16, 7, 0, 2, 0, 4, 0]))),
        Server(share(0x68, 0x11, &[words(&[0, 0, 0, 0, 1, 0]), bitmap].concat())),
        Client(share(0x64, 0x13, &[words(&[0, 0, 1002, 0, 0, 1, 0]), codecs].concat())),
    ]);
    turns
}

pub(crate) fn chunk(channel: u16, flags: u16, compression: u8, data: &[u8]) -> Turn {
    let header = words(&[data.len() as u16, 0, flags, compression.into()]);
    Server(send_data(0x68, channel, &[&header, data].concat()))
}

pub(crate) fn dynamic(parts: &[&[u8]]) -> Turn {
    chunk(DRDYNVC, 3, 0, &parts.concat())
}

/// The graphics channel as channel 7, with these messages.
pub(crate) fn graphics(messages: &[&[u8]]) -> Vec<Turn> {
    let mut turns = connect(0);
    turns.push(dynamic(&[b"\x10\x07Microsoft::Windows::RDS::Graphics\0"]));
    turns.extend(messages.iter().map(|message| dynamic(&[&[0x30, 7], message])));
    turns
}

pub(crate) fn fast_path(header: u8, compression: u8, data: &[u8]) -> Turn {
    let [high, low] = (data.len() as u16 + 7).to_be_bytes();
    let header = [0, high | 0x80, low, header | 0x80, compression];
    Server([&header[..], &words(&[data.len() as u16]), data].concat())
}

pub(crate) fn slow_path(compression: u8, data: &[u8]) -> Turn {
    let header = words(&[0, 0, 0x100, 0, u16::from_le_bytes([2, compression]), 0]);
    Server(share(0x68, 0x17, &[&header, data].concat()))
}
