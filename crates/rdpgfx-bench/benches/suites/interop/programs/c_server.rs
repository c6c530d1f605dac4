//! The example server in C on libfreerdp3, built as its users build it.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use rdpgfx_pixels::ImageBuf;

use super::examples::ppm;
use super::process::{Process, Scratch};
use crate::network::tls::Identity;

const CHECKOUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const SOURCES: &str = "crates/rdpgfx-c/examples/freerdp_server";
/// `eval` undoes pkg-config's escapes in paths.
const COMPILE: &str = r#"eval cc -Wall -Wextra -Werror *.c -o '"$PROGRAM"' \
    "$(pkg-config --cflags --libs rdpgfx freerdp-server3 freerdp3 winpr3)""#;
const PROGRAM: &str = "freerdp_server";

pub(crate) struct CServer {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
}

impl CServer {
    /// `mode` is `auto`, `lossless` or `h264`. It is built when a check first needs it.
    pub(crate) fn start(wallpaper: &ImageBuf, mode: &str) -> Result<Self> {
        static PREFIX: LazyLock<Result<PathBuf>> = LazyLock::new(build);
        let prefix = PREFIX.as_ref().map_err(|error| anyhow!("{error:#}"))?;

        let home = Scratch::new()?;
        let identity = Identity::generate()?;
        fs::write(home.path().join("cert.pem"), identity.certificate.to_pem()?)?;
        fs::write(home.path().join("key.pem"), identity.key.private_key_to_pem_pkcs8()?)?;
        fs::write(home.path().join("wallpaper.ppm"), ppm(wallpaper)?)?;
        // It cannot choose a port itself.
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?;
        let mut command = Command::new(prefix.join(PROGRAM));
        command.current_dir(home.path()).env("LD_LIBRARY_PATH", prefix.join("lib"));
        command.arg(address.port().to_string());
        command.args(["cert.pem", "key.pem", "wallpaper.ppm", mode]);
        let mut process = Process::start(&mut command, home)?;
        process.wait_for_line("listening on ")?;
        Ok(Self { process, address })
    }
}

/// Installs the library, compiles the example beside it, and gives their folder.
fn build() -> Result<PathBuf> {
    let prefix = Path::new(env!("CARGO_TARGET_TMPDIR")).join("c-host");
    let mut install = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    install.current_dir(CHECKOUT).args(["xtask", "c-library", "--dev", "--prefix"]).arg(&prefix);
    run(&mut install)?;

    let mut compile = Command::new("sh");
    compile.current_dir(Path::new(CHECKOUT).join(SOURCES)).args(["-c", COMPILE]);
    compile.env("PKG_CONFIG_PATH", prefix.join("lib/pkgconfig"));
    run(compile.env("PROGRAM", prefix.join(PROGRAM)))?;
    Ok(prefix)
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}
