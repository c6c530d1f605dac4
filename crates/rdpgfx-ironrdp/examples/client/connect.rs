//! Logging in: TLS, NLA and the connection sequence (MS-RDPBCGR 1.3.1.1).

use std::net::TcpStream;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use ironrdp_blocking::{Framed, connect_begin, connect_finalize, mark_as_upgraded};
use ironrdp_connector::sspi::network_client::NetworkClient;
use ironrdp_connector::sspi::{self, NetworkRequest};
use ironrdp_connector::{ClientConnector, Config, ConnectionResult, Credentials, DesktopSize};
use ironrdp_dvc::DrdynvcClient;
use ironrdp_pdu::gcc::{ConnectionType, KeyboardType};
use ironrdp_pdu::rdp::capability_sets::{MajorPlatformType, RailSupportLevel};
use rustls::client::Resumption;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{
    ClientConfig, ClientConnection, DigitallySignedStruct, KeyLogFile, SignatureScheme, StreamOwned,
};

use crate::{Arguments, common};

pub(crate) type Link<'a> = Framed<StreamOwned<ClientConnection, &'a TcpStream>>;

pub(crate) fn log_in<'a>(
    mut socket: &'a TcpStream,
    arguments: &Arguments,
    password: String,
    channels: DrdynvcClient,
) -> Result<(Link<'a>, ConnectionResult)> {
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(common::PATIENCE))?;
    socket.set_write_timeout(Some(common::PATIENCE))?;
    let address = socket.peer_addr()?.ip();
    let config = config(&arguments.user, password);
    let mut connector =
        ClientConnector::new(config, socket.local_addr()?).with_static_channel(channels);
    let begun = connect_begin(&mut Framed::new(socket), &mut connector)?;

    let algorithms = common::cryptography().signature_verification_algorithms;
    let mut settings = ClientConfig::builder_with_provider(common::cryptography())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(KeyHolder(algorithms)))
        .with_no_client_auth();
    settings.key_log = Arc::new(KeyLogFile::new());
    // CredSSP does not resume sessions: MS-CSSP 3.1.5.
    settings.resumption = Resumption::disabled();
    let mut tls = ClientConnection::new(Arc::new(settings), address.into())?;
    while tls.is_handshaking() {
        tls.complete_io(&mut socket).context("TLS failed")?;
    }
    let certificate = tls.peer_certificates().and_then(<[_]>::first).context("no certificate")?;
    judge(certificate, arguments.fingerprint.as_deref(), address.is_loopback())?;
    let key = common::public_key(certificate)?;

    let upgraded = mark_as_upgraded(begun, &mut connector);
    let mut link = Framed::new(StreamOwned::new(tls, socket));
    let name = address.to_string().into();
    let outcome = connect_finalize(upgraded, connector, &mut link, &mut NtlmOnly, name, key, None)
        .context("cannot log in: check the user name and the password")?;
    Ok((link, outcome.into_connected()?))
}

/// Decides whether to trust the server, before anything of the password is sent.
fn judge(certificate: &[u8], expected: Option<&str>, is_loopback: bool) -> Result<()> {
    let found = common::fingerprint(certificate);
    match expected {
        Some(expected) => {
            let same = expected.replace(':', "").eq_ignore_ascii_case(&found);
            ensure!(same, "the certificate's SHA-256 is {found}, not that of --fingerprint");
            eprintln!("certificate SHA-256 {found}: matches --fingerprint");
        }
        None if is_loopback => {
            eprintln!("certificate SHA-256 {found}: not checked, as the server is on loopback");
        }
        None => bail!("unknown certificate: if it is the server's, give --fingerprint {found}"),
    }
    Ok(())
}

/// Checks only that the server holds its certificate's key. RDP servers mostly sign their own
/// certificates, so [`judge`] goes by the fingerprint.
#[derive(Debug)]
struct KeyHolder(WebPkiSupportedAlgorithms);

impl ServerCertVerifier for KeyHolder {
    fn verify_server_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.0)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}

/// Kerberos would need to reach a domain controller.
struct NtlmOnly;

impl NetworkClient for NtlmOnly {
    fn send(&self, _: &NetworkRequest) -> sspi::Result<Vec<u8>> {
        Err(sspi::Error::new(sspi::ErrorKind::UnsupportedFunction, "Kerberos is not supported"))
    }
}

fn config(user: &str, password: String) -> Config {
    let (domain, username) = match user.split_once('\\') {
        Some((domain, name)) => (Some(domain.to_owned()), name.to_owned()),
        None => (None, user.to_owned()),
    };
    Config {
        support_dyn_vc_gfx_protocol: true,
        credentials: Credentials::UsernamePassword { username, password },
        domain,
        autologon: true,
        enable_credssp: true,
        enable_tls: true,
        enable_standard_rdp_security: false,
        desktop_size: DesktopSize { width: 1280, height: 720 },
        client_name: "rdpgfx".into(),
        connection_type: ConnectionType::Lan,
        platform: MajorPlatformType::UNSPECIFIED,
        keyboard_type: KeyboardType::IBM_ENHANCED,
        keyboard_functional_keys_count: 12,
        // `Config` has no default, and nothing below matters to a client that only watches.
        alternate_shell: String::new(),
        bitmap: None,
        client_build: 0,
        client_dir: String::new(),
        compression_type: None,
        desktop_orientation: None,
        desktop_physical_size: None,
        desktop_scale_factor: 0,
        device_scale_factor: None,
        dig_product_id: String::new(),
        enable_audio_capture: false,
        enable_audio_playback: false,
        enable_server_pointer: false,
        hardware_id: None,
        ime_file_name: String::new(),
        keyboard_layout: 0,
        keyboard_subtype: 0,
        license_cache: None,
        monitor_extended_layout: None,
        monitor_layout: None,
        multitransport_flags: None,
        performance_flags: Default::default(),
        pointer_software_rendering: false,
        rail_support_level: RailSupportLevel::empty(),
        relative_mouse_input: false,
        remote_application_mode: false,
        request_data: None,
        timezone_info: Default::default(),
        work_dir: String::new(),
    }
}
