//! Kinds of security that the corpus lacks, recorded from real peers. Each check has Wireshark
//! confirm what was negotiated, and holds our last frame against the client's window.

use std::cell::LazyCell;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use openssl::ssl::{SslOptions, SslVersion};
use rdpgfx_pixels::ImageBuf;

use super::command::Rdpgfx;
use super::negotiated::{self, Standard, TLS_1_0, TLS_1_1, TLS_1_2, TLS_1_3};
use super::relay::Relay;
use super::{CAPTURE, KEYS, LEAST_SHADOW_PSNR, SIZE, plain_text, scene};
use crate::harness::Checks;
use crate::interop::programs::{PASSWORD, Screen, Security, ShadowServer, Xrdp, xfreerdp};
use crate::network::pcap::PcapWriter;
use crate::network::tls::Endpoints;
use crate::network::{Secret, Segment};
use crate::tolerance::Distance;

/// MS-RDPBCGR 2.2.1.4.3.
const ENCRYPTION_METHOD_40BIT: u32 = 0x01;
const ENCRYPTION_METHOD_56BIT: u32 = 0x08;
const ENCRYPTION_LEVEL_CLIENT_COMPATIBLE: u32 = 2;

struct TlsCase {
    name: &'static str,
    server: Security,
    /// For FreeRDP's `/tls:`. It offers an old version only when told to.
    client: &'static str,
    version: u32,
    suite: u32,
    encrypt_then_mac: bool,
    extended_master_secret: bool,
    /// Whether the server's key opens it, in place of a key log.
    by_private_key: bool,
}

const TLS_CASES: [TlsCase; 5] = [
    // As old Windows speaks it.
    TlsCase {
        name: "tls1.0-rsa-cbc",
        server: Security::Tls {
            protocol: "TLSv1",
            ciphers: "AES128-SHA",
            openssl: "Options=-EncryptThenMac,-ExtendedMasterSecret",
        },
        client: "seclevel:0,enforce:1.0",
        version: TLS_1_0,
        suite: 0x002f,
        encrypt_then_mac: false,
        extended_master_secret: false,
        by_private_key: true,
    },
    TlsCase {
        name: "tls1.1-rsa-cbc-etm",
        server: Security::Tls { protocol: "TLSv1.1", ciphers: "AES256-SHA", openssl: "" },
        client: "seclevel:0,enforce:1.1",
        version: TLS_1_1,
        suite: 0x0035,
        encrypt_then_mac: true,
        extended_master_secret: true,
        by_private_key: true,
    },
    TlsCase {
        name: "tls1.2-ecdhe-cbc",
        server: Security::Tls {
            protocol: "TLSv1.2",
            ciphers: "ECDHE-RSA-AES256-SHA384",
            openssl: "Options=-EncryptThenMac",
        },
        client: "seclevel:1",
        version: TLS_1_2,
        suite: 0xc028,
        encrypt_then_mac: false,
        extended_master_secret: true,
        by_private_key: false,
    },
    TlsCase {
        name: "tls1.2-chacha20",
        server: Security::Tls {
            protocol: "TLSv1.2",
            ciphers: "ECDHE-RSA-CHACHA20-POLY1305",
            openssl: "",
        },
        client: "seclevel:1",
        version: TLS_1_2,
        suite: 0xcca8,
        encrypt_then_mac: false,
        extended_master_secret: true,
        by_private_key: false,
    },
    TlsCase {
        name: "tls1.3-chacha20",
        server: Security::Tls {
            protocol: "TLSv1.3",
            ciphers: "DEFAULT",
            openssl: "Ciphersuites=TLS_CHACHA20_POLY1305_SHA256",
        },
        client: "seclevel:1",
        version: TLS_1_3,
        suite: 0x1303,
        encrypt_then_mac: false,
        extended_master_secret: false,
        by_private_key: false,
    },
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Resumption {
    SessionId,
    Ticket,
    PreSharedKey,
}

const RESUMPTIONS: [(&str, Resumption); 3] = [
    ("tls1.2-session-id", Resumption::SessionId),
    ("tls1.2-ticket", Resumption::Ticket),
    ("tls1.3-psk", Resumption::PreSharedKey),
];

pub(super) fn suite(checks: &mut Checks) {
    for case in &TLS_CASES {
        checks.check(&format!("capture/security/xrdp/{}", case.name), || xrdp_tls(case));
    }
    checks.check("capture/security/xrdp/rc4-40", xrdp_rc4);
    checks.check("capture/security/shadow/rc4-56-salted", shadow_rc4);
    let plain =
        LazyCell::new(|| Login::record(Security::Standard("none"), |_| ["/sec:rdp".into()]));
    for (name, resumption) in RESUMPTIONS {
        checks.check(&format!("capture/security/resumed/{name}"), || {
            resumed(plain.as_ref().map_err(|error| anyhow!("{error:#}"))?, resumption)
        });
    }
}

/// xrdp's login screen, captured in the server's folder.
struct Login {
    server: Xrdp,
    segments: Vec<Segment>,
    window: ImageBuf,
}

impl Login {
    /// `arguments` gives the client's, from the folder.
    fn record<const N: usize>(
        security: Security,
        arguments: impl FnOnce(&Path) -> [String; N],
    ) -> Result<Self> {
        let server = Xrdp::start(security)?;
        let folder = server.process.home();
        let screen = Screen::start(SIZE)?;
        let relay = Relay::start(server.address, &folder.join(CAPTURE))?;
        let mut client = xfreerdp(&screen, relay.address(), PASSWORD, |command| {
            command.arg("/bpp:32").args(arguments(folder))
        })?;
        let window = screen.wait_for_dialog(&mut client, Xrdp::BACKGROUND);
        let window = window.with_context(|| server.process.last_words())?;
        drop(client);
        let segments = relay.finish()?;
        Ok(Self { server, segments, window })
    }

    fn folder(&self) -> &Path {
        self.server.process.home()
    }
}

/// Fails unless the capture in `folder` ends in `window` exactly.
fn check_last_frame(folder: &Path, secret: &Secret, window: &ImageBuf) -> Result<&'static str> {
    let secret = secret.argument().context("no secret")?;
    let last = Rdpgfx::within(folder)?.frames(&[CAPTURE, &secret, "--frames", "last"])?;
    Distance::between(&last[0].view(), &window.view())?.within(Distance::EXACT)?;
    Ok("FreeRDP's window exactly")
}

fn xrdp_tls(case: &TlsCase) -> Result<String> {
    let login = Login::record(case.server, |folder| {
        let options = format!("/tls:{},secrets-file:{}", case.client, folder.join(KEYS).display());
        ["/sec:tls".into(), options]
    })?;
    let capture = login.folder().join(CAPTURE);
    let [hello] = &negotiated::server_hellos(&capture)?[..] else { bail!("not one handshake") };
    let agreed = format!("version {:#06x}, suite {:#06x}", hello.version, hello.suite);
    ensure!(hello.version == case.version && hello.suite == case.suite, agreed);
    ensure!(
        hello.encrypt_then_mac == case.encrypt_then_mac
            && hello.extended_master_secret == case.extended_master_secret,
        "the server chose other extensions"
    );
    let secret = if case.by_private_key {
        Secret::PrivateKey(login.server.private_key.clone())
    } else {
        Secret::KeyLog(login.folder().join(KEYS))
    };
    let frame = check_last_frame(login.folder(), &secret, &login.window)?;
    Ok(format!("{agreed}; {frame}; {}", plain_text::compare(&capture, &secret)?))
}

/// xrdp has no 56-bit keys: its level alone sets the method, whatever the client offers. It sends no
/// salted MAC, and drops a client that does.
fn xrdp_rc4() -> Result<String> {
    let arguments = ["/sec:rdp", "/encryption-methods:56", "/tune:FreeRDP_SaltedChecksum:FALSE"];
    let login = Login::record(Security::Standard("medium"), |_| arguments.map(String::from))?;
    let found = negotiated::standard(&login.folder().join(CAPTURE))?;
    let expected = Standard {
        method: ENCRYPTION_METHOD_40BIT,
        level: ENCRYPTION_LEVEL_CLIENT_COMPATIBLE,
        client_salts: false,
        server_salts: false,
    };
    ensure!(found == expected, "{found:?}");
    let secret = Secret::PrivateKey(login.server.private_key.clone());
    let frame = check_last_frame(login.folder(), &secret, &login.window)?;
    Ok(format!("40 bits, though the client asked for 56; {frame}"))
}

fn shadow_rc4() -> Result<String> {
    let picture = scene()?;
    let shared = Screen::start(SIZE)?;
    shared.paint(&picture.view())?;
    let server = ShadowServer::start(&shared, |command| {
        command.args(["/sec:rdp", "-auth", "-gfx", "-rfx", "-nsc"])
    })?;
    let folder = server.process.home();
    let screen = Screen::start(SIZE)?;
    let relay = Relay::start(server.address, &folder.join(CAPTURE))?;
    let mut client = xfreerdp(&screen, relay.address(), PASSWORD, |command| {
        command.args(["/sec:rdp", "/encryption-methods:56", "/bpp:32"])
    })?;
    screen.wait_for_picture(&mut client, &picture.view(), LEAST_SHADOW_PSNR)?;
    let window = screen.screenshot()?;
    drop(client);
    relay.finish()?;

    let found = negotiated::standard(&folder.join(CAPTURE))?;
    let expected = Standard {
        method: ENCRYPTION_METHOD_56BIT,
        level: ENCRYPTION_LEVEL_CLIENT_COMPATIBLE,
        client_salts: true,
        server_salts: true,
    };
    ensure!(found == expected, "{found:?}");
    let frame = check_last_frame(folder, &Secret::PrivateKey(server.private_key()), &window)?;
    Ok(format!("56 bits, salted MACs both ways; {frame}"))
}

/// No client here keeps a TLS session from one connection to the next, so OpenSSL encrypts a login
/// that was recorded in the clear. A first connection ends after its handshake, and a second resumes it.
fn resumed(login: &Login, resumption: Resumption) -> Result<String> {
    let (version, options) = match resumption {
        Resumption::SessionId => (SslVersion::TLS1_2, SslOptions::NO_TICKET),
        Resumption::Ticket => (SslVersion::TLS1_2, SslOptions::empty()),
        Resumption::PreSharedKey => (SslVersion::TLS1_3, SslOptions::empty()),
    };
    let [request, _confirm, segments @ ..] = &login.segments[..] else { bail!("no negotiation") };
    let capture = login.folder().join(CAPTURE);
    let mut writer = PcapWriter::create(&capture, request.time)?;
    let mut endpoints = Endpoints::new(version, options)?;
    endpoints.connect(&mut writer)?;
    writer.disconnect()?;
    let first_secrets = endpoints.key_log();
    endpoints.connect(&mut writer)?;
    for segment in segments {
        writer.time = segment.time;
        endpoints.send(segment.side, &segment.bytes, &mut writer)?;
    }
    writer.disconnect()?;

    // In TLS 1.3 each connection has secrets of its own. Before, the first one's line must do.
    let is_tls13 = resumption == Resumption::PreSharedKey;
    let key_log = if is_tls13 { endpoints.key_log() } else { first_secrets };
    fs::write(login.folder().join(KEYS), &key_log)?;
    let [first, second] = &negotiated::server_hellos(&capture)?[..] else {
        bail!("not two handshakes")
    };
    ensure!(!first.resumes && second.resumes, "the second connection does not resume the first");
    ensure!(
        (second.version == TLS_1_3) == is_tls13
            && first.promises_ticket == (resumption == Resumption::Ticket),
        "it resumes in another way"
    );
    let secret = Secret::KeyLog(login.folder().join(KEYS));
    let frame = check_last_frame(login.folder(), &secret, &login.window)?;
    let messages = plain_text::compare(&capture, &secret)?;
    Ok(format!("key log lines: {}; {frame}; {messages}", key_log.lines().count()))
}
