//! Passes one TCP connection on, and records it.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread::{self, JoinHandle};
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Context, Result, anyhow};
use socket2::{Domain, Socket, Type};

use crate::network::pcap::PcapWriter;
use crate::network::{Segment, Side};

const TIME_OUT: Duration = Duration::from_secs(60);
/// Also loopback. FreeRDP's servers turn Standard RDP Security off for a client at 127.0.0.1.
const SOURCE: Ipv4Addr = Ipv4Addr::new(127, 0, 0, 2);

pub(super) struct Relay {
    address: SocketAddr,
    file: PathBuf,
    thread: JoinHandle<Result<Vec<Segment>>>,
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

    /// Waits for the connection's end, writes the capture, and gives what was sent.
    pub(super) fn finish(self) -> Result<Vec<Segment>> {
        let segments = self.thread.join().map_err(|_| anyhow!("the relay panicked"))??;
        let start = segments.first().context("nothing was sent")?.time;
        let mut capture = PcapWriter::create(&self.file, start)?;
        capture.connect()?;
        for segment in &segments {
            capture.time = segment.time;
            capture.send(segment.side, &segment.bytes)?;
        }
        capture.disconnect()?;
        Ok(segments)
    }
}

fn run(listener: &TcpListener, address: SocketAddr) -> Result<Vec<Segment>> {
    let (client, _) = listener.accept()?;
    let server = Socket::new(Domain::IPV4, Type::STREAM, None)?;
    server.bind(&SocketAddr::from((SOURCE, 0)).into())?;
    server.connect(&address.into())?;
    let server = TcpStream::from(server);
    for stream in [&client, &server] {
        stream.set_read_timeout(Some(TIME_OUT))?;
        stream.set_nodelay(true)?;
    }
    let segments = Mutex::new(Vec::new());
    let pump = |side, mut from: &TcpStream, mut to: &TcpStream| {
        let mut buffer = [0; 1 << 14];
        // What is sent to a side that has left is still recorded, so that no message is cut.
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let time = UNIX_EPOCH.elapsed().unwrap_or_default();
            let segment = Segment { time, side, bytes: buffer[..length].to_vec() };
            segments.lock().expect("recording does not panic").push(segment);
            let _ = to.write_all(&buffer[..length]);
        }
        let _ = to.shutdown(Shutdown::Write);
    };
    thread::scope(|scope| {
        scope.spawn(|| pump(Side::Client, &client, &server));
        pump(Side::Server, &server, &client);
    });
    Ok(segments.into_inner()?)
}
