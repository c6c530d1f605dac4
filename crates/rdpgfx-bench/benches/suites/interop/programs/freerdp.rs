//! FreeRDP's client and shadow server.

use std::fs;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::process::{Process, Scratch};
use super::{Screen, USER};

/// The MD4 of [`PASSWORD`](super::PASSWORD) in UTF-16, as a SAM file holds it.
const PASSWORD_HASH: &str = "a712884b595432a7039929d2694f2511";

/// Starts FreeRDP's client, in a window that covers `screen`.
pub(crate) fn xfreerdp(
    screen: &Screen,
    server: SocketAddr,
    password: &str,
    customize: impl FnOnce(&mut Command) -> &mut Command,
) -> Result<Process> {
    let size = screen.size();
    let mut command = Command::new("xfreerdp3");
    command.env("DISPLAY", screen.display());
    command.args([format!("/v:{server}"), format!("/u:{USER}"), format!("/p:{password}")]);
    command.arg(format!("/size:{}x{}", size.width, size.height));
    command.args(["/cert:ignore", "-decorations", "/window-position:0x0"]);
    // Otherwise it looks for a Kerberos server first.
    command.arg("/auth-pkg-list:!kerberos");
    Process::start(customize(&mut command), Scratch::new()?)
}

/// FreeRDP's shadow server, which shares a screen and requires NLA unless `/sec:` says otherwise.
pub(crate) struct ShadowServer {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
}

impl ShadowServer {
    pub(crate) fn start(
        screen: &Screen,
        customize: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Self> {
        let home = Scratch::new()?;
        let accounts = home.path().join("accounts");
        fs::write(&accounts, format!("{USER}:::{PASSWORD_HASH}:::\n"))?;
        // It cannot choose a port itself.
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?;
        let mut command = Command::new("freerdp-shadow-cli3");
        command.env("DISPLAY", screen.display());
        command.arg(format!("/bind-address:{}", address.ip()));
        command.arg(format!("/port:{}", address.port()));
        command.arg(format!("/sam-file:{}", accounts.display())).arg("/sec:nla");
        let mut process = Process::start(customize(&mut command), home)?;
        process.wait_for("open port", |_| Ok(TcpStream::connect(address).ok()))?;
        Ok(Self { process, address })
    }

    /// It makes one when it starts.
    pub(crate) fn private_key(&self) -> PathBuf {
        self.process.home().join("freerdp/shadow/shadow.key")
    }
}
