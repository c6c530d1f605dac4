//! Puts plain RDP into a capture as TLS, between an OpenSSL client and server in memory.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail};
use openssl::asn1::Asn1Time;
use openssl::hash::MessageDigest;
use openssl::pkey::{PKey, Private};
use openssl::rsa::Rsa;
use openssl::ssl::{
    ErrorCode, Ssl, SslContext, SslMethod, SslOptions, SslRef, SslStream, SslVersion,
};
use openssl::x509::{X509, X509Name};

use super::Side;
use super::pcap::PcapWriter;

/// The X.224 PDUs that ask for TLS and select it (MS-RDPBCGR 2.2.1.1, 2.2.1.2).
const CONNECTION_REQUEST: &[u8] = &[3, 0, 0, 19, 14, 0xe0, 0, 0, 0, 0, 0, 1, 0, 8, 0, 1, 0, 0, 0];
const CONNECTION_CONFIRM: &[u8] = &[3, 0, 0, 19, 14, 0xd0, 0, 0, 0, 0, 0, 2, 0, 8, 0, 1, 0, 0, 0];
/// Enough for a whole handshake, and for the tickets that follow it in TLS 1.3.
const ROUND_TRIPS: usize = 3;

/// A new RSA key, and a certificate that it signs itself.
pub(crate) struct Identity {
    pub(crate) key: PKey<Private>,
    pub(crate) certificate: X509,
}

impl Identity {
    pub(crate) fn generate() -> Result<Self> {
        let key = PKey::from_rsa(Rsa::generate(2048)?)?;
        let mut name = X509Name::builder()?;
        name.append_entry_by_text("CN", "localhost")?;
        let name = name.build();
        let mut certificate = X509::builder()?;
        certificate.set_subject_name(&name)?;
        certificate.set_issuer_name(&name)?;
        certificate.set_not_before(Asn1Time::days_from_now(0)?.as_ref())?;
        certificate.set_not_after(Asn1Time::days_from_now(1)?.as_ref())?;
        certificate.set_pubkey(&key)?;
        certificate.sign(&key, MessageDigest::sha256())?;
        Ok(Self { key, certificate: certificate.build() })
    }
}

/// A client and a server. Each connection after the first resumes the one before.
pub(crate) struct Endpoints {
    client: SslContext,
    server: SslContext,
    key_log: Arc<Mutex<String>>,
    /// For each [`Side`]. They stay until the next connection is made, because OpenSSL forgets the
    /// session of a stream that is dropped without a shutdown.
    streams: Option<[SslStream<Wire>; 2]>,
}

impl Endpoints {
    pub(crate) fn new(version: SslVersion, server_options: SslOptions) -> Result<Self> {
        let identity = Identity::generate()?;
        let mut server = SslContext::builder(SslMethod::tls_server())?;
        server.set_certificate(&identity.certificate)?;
        server.set_private_key(&identity.key)?;
        server.set_max_proto_version(Some(version))?;
        server.set_options(server_options);

        let key_log = Arc::<Mutex<String>>::default();
        let lines = Arc::clone(&key_log);
        let mut client = SslContext::builder(SslMethod::tls_client())?;
        client.set_keylog_callback(move |_, line| {
            lines.lock().expect("logging does not panic").extend([line, "\n"]);
        });
        Ok(Self { client: client.build(), server: server.build(), key_log, streams: None })
    }

    /// The secrets of the connections so far.
    pub(crate) fn key_log(&self) -> String {
        self.key_log.lock().expect("logging does not panic").clone()
    }

    /// Records a new connection up to the end of its handshake.
    pub(crate) fn connect(&mut self, capture: &mut PcapWriter) -> Result<()> {
        capture.connect()?;
        capture.send(Side::Client, CONNECTION_REQUEST)?;
        capture.send(Side::Server, CONNECTION_CONFIRM)?;

        let mut client = Ssl::new(&self.client)?;
        client.set_connect_state();
        let earlier = self.streams.as_ref().map(|streams| streams[Side::Client as usize].ssl());
        if let Some(session) = earlier.and_then(SslRef::session) {
            // SAFETY: the session comes from the same context.
            unsafe { client.set_session(session)? };
        }
        let mut server = Ssl::new(&self.server)?;
        server.set_accept_state();
        let mut streams =
            [SslStream::new(client, Wire::default())?, SslStream::new(server, Wire::default())?];
        for side in [Side::Client, Side::Server].repeat(ROUND_TRIPS) {
            let stream = &mut streams[side as usize];
            // Reading drives the handshake.
            match stream.ssl_read(&mut [0]) {
                Err(error) if error.code() == ErrorCode::WANT_READ => {}
                outcome => bail!("the handshake gave {outcome:?}"),
            }
            let records = std::mem::take(&mut stream.get_mut().sent);
            capture.send(side, &records)?;
            streams[side.other() as usize].get_mut().received.extend(records);
        }
        self.streams = Some(streams);
        Ok(())
    }

    /// Records `plain`, encrypted by `side` of the latest connection.
    pub(crate) fn send(
        &mut self,
        side: Side,
        plain: &[u8],
        capture: &mut PcapWriter,
    ) -> Result<()> {
        let stream = &mut self.streams.as_mut().context("no connection")?[side as usize];
        stream.write_all(plain)?;
        let records = &mut stream.get_mut().sent;
        capture.send(side, records)?;
        records.clear();
        Ok(())
    }
}

/// Stands for a socket that does not block.
#[derive(Default)]
struct Wire {
    received: VecDeque<u8>,
    sent: Vec<u8>,
}

impl Read for Wire {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.received.is_empty() {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.received.read(buffer)
    }
}

impl Write for Wire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sent.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
