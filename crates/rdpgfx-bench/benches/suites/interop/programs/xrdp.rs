//! xrdp with settings and keys of its own. It shows its login screen, and can start no session.

use std::fs;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::process::{Process, Scratch};
use crate::network::tls::Identity;

const TLS_KEY: &str = "key.pem";
const STANDARD_KEY: &str = "rsakeys.ini";

/// How xrdp protects a connection.
#[derive(Clone, Copy)]
pub(crate) enum Security {
    /// With this `crypt_level`.
    Standard(&'static str),
    Tls {
        /// Its `ssl_protocols`.
        protocol: &'static str,
        /// Its `tls_ciphers`, which count up to TLS 1.2.
        ciphers: &'static str,
        /// What it has no setting for, as a line of OpenSSL's configuration.
        openssl: &'static str,
    },
}

pub(crate) struct Xrdp {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
    pub(crate) private_key: PathBuf,
}

impl Xrdp {
    /// Around the login dialog, in red, green and blue.
    pub(crate) const BACKGROUND: [u8; 3] = [0x20, 0x80, 0xb0];

    pub(crate) fn start(security: Security) -> Result<Self> {
        let home = Scratch::new()?;
        let file = |name| home.path().join(name);
        // It is not on an ordinary user's path.
        let mut command = Command::new("/usr/sbin/xrdp");
        command.args(["--nodaemon", "--config", "xrdp.ini"]).current_dir(home.path());
        command.env("LD_PRELOAD", concat!(env!("OUT_DIR"), "/xrdp_keys.so"));
        let (settings, private_key) = match security {
            Security::Standard(level) => {
                let mut keygen = Command::new("xrdp-keygen");
                keygen.arg("xrdp").arg(file(STANDARD_KEY)).arg("2048");
                let output = keygen.output().context("no xrdp-keygen: see docs/contributing.md")?;
                ensure!(output.status.success(), "xrdp-keygen failed");
                (format!("security_layer=rdp\ncrypt_level={level}"), file(STANDARD_KEY))
            }
            Security::Tls { protocol, ciphers, openssl } => {
                let identity = Identity::generate()?;
                fs::write(file(TLS_KEY), identity.key.private_key_to_pem_pkcs8()?)?;
                fs::write(file("cert.pem"), identity.certificate.to_pem()?)?;
                let sections = "openssl_conf=init\n[init]\nssl_conf=ssl\n[ssl]\nsystem_default=tls";
                fs::write(file("openssl.cnf"), format!("{sections}\n[tls]\n{openssl}\n"))?;
                command.env("OPENSSL_CONF", file("openssl.cnf"));
                // OpenSSL 3 speaks TLS 1.0 and 1.1 only at security level 0.
                let settings = format!(
                    "security_layer=tls\nssl_protocols={protocol}\n\
                     tls_ciphers={ciphers}:@SECLEVEL=0\ncertificate={}\nkey_file={}",
                    file("cert.pem").display(),
                    file(TLS_KEY).display(),
                );
                (settings, file(TLS_KEY))
            }
        };
        // It cannot choose a port itself.
        let address = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?;
        let [red, green, blue] = Self::BACKGROUND;
        let configuration = format!(
            include_str!("xrdp.ini"),
            address = address,
            security = settings,
            background = format_args!("{red:02x}{green:02x}{blue:02x}"),
            log = file("xrdp.log").display(),
        );
        fs::write(file("xrdp.ini"), configuration)?;
        let mut process = Process::start(&mut command, home)?;
        process.wait_for("open port", |_| Ok(TcpStream::connect(address).ok()))?;
        Ok(Self { process, address, private_key })
    }
}
