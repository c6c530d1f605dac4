//! The security that a capture really has, as Wireshark reads it.

use std::path::Path;

use anyhow::{Context, Result};

use crate::network::tshark::{self, Transport};

const CERTIFICATE: u32 = 11;
const ENCRYPT_THEN_MAC: u32 = 22;
const EXTENDED_MASTER_SECRET: u32 = 23;
const SESSION_TICKET: u32 = 35;
const PRE_SHARED_KEY: u32 = 41;
pub(super) const TLS_1_0: u32 = 0x0301;
pub(super) const TLS_1_1: u32 = 0x0302;
pub(super) const TLS_1_2: u32 = 0x0303;
pub(super) const TLS_1_3: u32 = 0x0304;

/// In the flags of a security header, and of a fast-path header (MS-RDPBCGR 2.2.8.1.1.2.1, 2.2.9.1.2).
const SEC_SECURE_CHECKSUM: u32 = 0x0800;
const FASTPATH_SECURE_CHECKSUM: u32 = 0x1;

/// A TLS server's answer.
pub(super) struct ServerHello {
    pub(super) version: u32,
    pub(super) suite: u32,
    pub(super) encrypt_then_mac: bool,
    pub(super) extended_master_secret: bool,
    /// Up to TLS 1.2.
    pub(super) promises_ticket: bool,
    pub(super) resumes: bool,
}

/// One for each connection.
pub(super) fn server_hellos(capture: &Path) -> Result<Vec<ServerHello>> {
    let names = [
        "tls.handshake.version",
        "tls.handshake.extensions.supported_version",
        "tls.handshake.ciphersuite",
        "tls.handshake.extension.type",
        "tls.handshake.type",
    ];
    let hello = |[legacy, supported, suite, extensions, messages]: [Vec<u32>; 5]| {
        let version = *supported.first().or(legacy.first()).context("no version")?;
        Ok(ServerHello {
            version,
            suite: *suite.first().context("no cipher suite")?,
            encrypt_then_mac: extensions.contains(&ENCRYPT_THEN_MAC),
            extended_master_secret: extensions.contains(&EXTENDED_MASTER_SECRET),
            promises_ticket: extensions.contains(&SESSION_TICKET),
            // The small certificates of these checks come in the ServerHello's packet.
            resumes: match version {
                TLS_1_3 => extensions.contains(&PRE_SHARED_KEY),
                _ => !messages.contains(&CERTIFICATE),
            },
        })
    };
    let packets = tshark::fields(capture, Transport::Tls, "tls.handshake.type == 2", names)?;
    packets.into_iter().map(hello).collect()
}

/// Standard RDP Security.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Standard {
    /// Of the Server Security Data (MS-RDPBCGR 2.2.1.4.3).
    pub(super) method: u32,
    pub(super) level: u32,
    /// Whether the side has sent a salted MAC.
    pub(super) client_salts: bool,
    pub(super) server_salts: bool,
}

pub(super) fn standard(capture: &Path) -> Result<Standard> {
    let names = [
        "tcp.srcport",
        "rdp.encryptionMethod",
        "rdp.encryptionLevel",
        "rdp.flags",
        "rdp.fastpath.flags",
    ];
    let mut found = Standard::default();
    let mut server_port = None;
    let packets = tshark::fields(capture, Transport::Tpkt, "rdp", names)?;
    for [port, method, level, flags, fast_path_flags] in packets {
        if let ([method], [level]) = (&method[..], &level[..]) {
            found.method = *method;
            found.level = *level;
            server_port = Some(port.clone());
        }
        let salts = flags.iter().any(|flags| flags & SEC_SECURE_CHECKSUM != 0)
            || fast_path_flags.iter().any(|flags| flags & FASTPATH_SECURE_CHECKSUM != 0);
        if server_port == Some(port) {
            found.server_salts |= salts;
        } else {
            found.client_salts |= salts;
        }
    }
    Ok(found)
}
