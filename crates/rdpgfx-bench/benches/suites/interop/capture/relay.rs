//! Passes one TCP connection on, and records it as a pcap file of raw IPv4 packets.

use std::fs;
use std::io::{Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

const LINK_TYPE_RAW: u32 = 101;
const HEADERS_LENGTH: usize = 40;
const SEGMENT_LENGTH: usize = 1460;
const TIME_OUT: Duration = Duration::from_secs(60);
const SYN: u8 = 0x02;
const ACK: u8 = 0x10;

pub(super) struct Relay {
    address: SocketAddr,
    file: PathBuf,
    thread: JoinHandle<Result<Vec<u8>>>,
}

impl Relay {
    pub(super) fn start(server: SocketAddr, file: &Path) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let address = listener.local_addr()?;
        Ok(Self {
            address,
            file: file.into(),
            thread: thread::spawn(move || run(&listener, server)),
        })
    }

    pub(super) fn address(&self) -> SocketAddr {
        self.address
    }

    /// Waits for the connection's end, and writes the file.
    pub(super) fn finish(self) -> Result<()> {
        let packets = self.thread.join().map_err(|_| anyhow!("the relay panicked"))??;
        Ok(fs::write(self.file, packets)?)
    }
}

#[derive(Clone, Copy)]
enum Side {
    Client,
    Server,
}

fn run(listener: &TcpListener, address: SocketAddr) -> Result<Vec<u8>> {
    let (client, peer) = listener.accept()?;
    let server = TcpStream::connect(address)?;
    client.set_read_timeout(Some(TIME_OUT))?;
    server.set_read_timeout(Some(TIME_OUT))?;
    let log = Mutex::new(Log::new([peer.port(), address.port()]));
    let pump = |side, mut from: &TcpStream, mut to: &TcpStream| {
        let mut segment = [0; SEGMENT_LENGTH];
        // What is sent to a side that has left is still recorded, so that no message is cut.
        while let Ok(length @ 1..) = from.read(&mut segment) {
            log.lock().expect("recording does not panic").packet(side, ACK, &segment[..length]);
            let _ = to.write_all(&segment[..length]);
        }
        let _ = to.shutdown(Shutdown::Write);
    };
    thread::scope(|scope| {
        scope.spawn(|| pump(Side::Client, &client, &server));
        pump(Side::Server, &server, &client);
    });
    Ok(log.into_inner()?.file)
}

/// The arrays have an entry for each [`Side`].
struct Log {
    file: Vec<u8>,
    start: Instant,
    ports: [u16; 2],
    sequence: [u32; 2],
}

impl Log {
    fn new(ports: [u16; 2]) -> Self {
        let header = [0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, LINK_TYPE_RAW];
        let file = header.map(u32::to_le_bytes).concat();
        let mut log = Self { file, start: Instant::now(), ports, sequence: [0; 2] };
        log.packet(Side::Client, SYN, &[]);
        log.packet(Side::Server, SYN | ACK, &[]);
        log.packet(Side::Client, ACK, &[]);
        log
    }

    /// Checksums stay zero, as where a network card fills them in.
    fn packet(&mut self, side: Side, flags: u8, data: &[u8]) {
        let from = side as usize;
        let to = 1 - side as usize;
        let time = self.start.elapsed();
        let length = (HEADERS_LENGTH + data.len()) as u16;
        let record = [time.as_secs() as u32, time.subsec_micros(), length.into(), length.into()];
        let host = Ipv4Addr::LOCALHOST.octets();
        let parts: [&[u8]; 10] = [
            &record.map(u32::to_le_bytes).concat(),
            &[0x45, 0],
            &length.to_be_bytes(),
            &[0, 0, 0x40, 0, 64, 6, 0, 0],
            &[host, host].concat(),
            &[self.ports[from], self.ports[to]].map(u16::to_be_bytes).concat(),
            &[self.sequence[from], self.sequence[to]].map(u32::to_be_bytes).concat(),
            &[0x50, flags],
            &[0xFF, 0xFF, 0, 0, 0, 0],
            data,
        ];
        self.file.extend(parts.concat());
        self.sequence[from] += data.len() as u32 + u32::from(flags & SYN != 0);
    }
}
