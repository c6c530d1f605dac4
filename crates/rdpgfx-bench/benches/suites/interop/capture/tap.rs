//! Captures the traffic of one loopback port.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::relay::Relay;

/// The kernel hands packets to dumpcap in batches, four times a second.
const TIME_TO_DRAIN: Duration = Duration::from_secs(1);

pub(super) enum Tap {
    Dumpcap(Dumpcap, SocketAddr),
    Relay(Relay),
}

impl Tap {
    /// With dumpcap, or with a relay for a user who may not capture.
    pub(super) fn start(server: SocketAddr, file: &Path) -> Result<Self> {
        match Dumpcap::start(server, file) {
            Ok(dumpcap) => Ok(Self::Dumpcap(dumpcap, server)),
            Err(error) => {
                println!("note    recording through a relay: {error:#}");
                Self::relay(server, file)
            }
        }
    }

    pub(super) fn relay(server: SocketAddr, file: &Path) -> Result<Self> {
        Ok(Self::Relay(Relay::start(server, file)?))
    }

    /// Where the client is to connect.
    pub(super) fn address(&self) -> SocketAddr {
        match self {
            Self::Dumpcap(_, server) => *server,
            Self::Relay(relay) => relay.address(),
        }
    }

    /// Completes the file, once the client has gone.
    pub(super) fn finish(self) -> Result<()> {
        match self {
            Self::Dumpcap(dumpcap, _) => dumpcap.finish(),
            Self::Relay(relay) => relay.finish().map(drop),
        }
    }
}

pub(super) struct Dumpcap(Child);

impl Dumpcap {
    fn start(server: SocketAddr, file: &Path) -> Result<Self> {
        let filter = format!("host {} and tcp port {}", server.ip(), server.port());
        let mut command = Command::new("dumpcap");
        command.args(["-q", "-i", "lo", "-B", "64", "-f", &filter, "-w"]).arg(file);
        let mut dumpcap = Self(command.stderr(Stdio::piped()).spawn().context("no dumpcap")?);
        let messages = BufReader::new(dumpcap.0.stderr.as_mut().context("no pipe")?);
        let has_started = messages.lines().map_while(Result::ok).any(|it| it.starts_with("File:"));
        ensure!(has_started, "dumpcap cannot capture");
        Ok(dumpcap)
    }

    fn finish(mut self) -> Result<()> {
        thread::sleep(TIME_TO_DRAIN);
        // SAFETY: `kill` touches no memory, and a child that is not yet reaped keeps its id.
        unsafe { libc::kill(self.0.id().try_into()?, libc::SIGTERM) };
        ensure!(self.0.wait()?.success(), "dumpcap failed");
        Ok(())
    }
}

impl Drop for Dumpcap {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
