//! Letting a client in: TLS, NLA and the connection sequence (MS-RDPBCGR 1.3.1.1).

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use ironrdp_acceptor::credssp::CredsspSequence;
use ironrdp_acceptor::{Acceptor, AcceptorResult, DesktopSize};
use ironrdp_blocking::Framed;
use ironrdp_connector::sspi::{AuthIdentity, Username};
use ironrdp_core::WriteBuf;
use ironrdp_dvc::DrdynvcServer;
use ironrdp_pdu::gcc::ClientEarlyCapabilityFlags;
use ironrdp_pdu::nego::SecurityProtocol;
use ironrdp_pdu::rdp::capability_sets::{self as sets, CapabilitySet};
use rdpgfx_pixels::Size;
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer};
use rustls::{KeyLogFile, ServerConfig, ServerConnection, StreamOwned};

use crate::{NO_GRAPHICS, common};

const NAME: &str = "rdpgfx";

pub(crate) type Link<'a> = Framed<StreamOwned<ServerConnection, &'a TcpStream>>;

pub(crate) struct Authenticator {
    tls: Arc<ServerConfig>,
    certificate: CertificateDer<'static>,
    account: AuthIdentity,
}

impl Authenticator {
    /// Makes a self-signed certificate, whose key is never stored.
    pub(crate) fn new(user: &str, password: String) -> Result<Self> {
        ensure!(!user.is_empty(), "the user name is empty");
        let username = Username::parse(user).context("bad user name")?;
        let made = rcgen::generate_simple_self_signed([NAME.into(), "localhost".into()])?;
        let certificate = made.cert.der().clone();
        let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
        let mut tls = ServerConfig::builder_with_provider(common::cryptography())
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(vec![certificate.clone()], key.into())?;
        tls.key_log = Arc::new(KeyLogFile::new());
        // CredSSP does not resume sessions: MS-CSSP 3.1.5.
        tls.send_tls13_tickets = 0;
        let account = AuthIdentity { username, password: password.into() };
        Ok(Self { tls: Arc::new(tls), certificate, account })
    }

    pub(crate) fn fingerprint(&self) -> String {
        common::fingerprint(&self.certificate)
    }

    /// Succeeds only for a client that has proved the password.
    pub(crate) fn admit<'a>(
        &self,
        socket: &'a TcpStream,
        size: Size,
        channels: DrdynvcServer,
    ) -> Result<(Link<'a>, AcceptorResult)> {
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(common::PATIENCE))?;
        socket.set_write_timeout(Some(common::PATIENCE))?;
        let size = DesktopSize { width: size.width.try_into()?, height: size.height.try_into()? };
        let mut acceptor = Acceptor::new(SecurityProtocol::HYBRID, size, capabilities(size), None);
        acceptor.attach_static_channel(channels);

        let mut plain = Framed::new(socket);
        while acceptor.reached_security_upgrade().is_none() {
            common::step(&mut plain, &mut acceptor).context("refused")?;
        }
        let tls = ServerConnection::new(Arc::clone(&self.tls))?;
        let mut link = Framed::new(StreamOwned::new(tls, socket));
        acceptor.mark_security_upgrade_as_done();
        // The outer errors name only places in IronRDP's source.
        self.authenticate(&mut link)
            .map_err(|error| anyhow!("login refused: {}", error.root_cause()))?;
        acceptor.mark_credssp_as_done();

        loop {
            if let Some(session) = acceptor.get_result() {
                let graphics = ClientEarlyCapabilityFlags::SUPPORT_DYN_VC_GFX_PROTOCOL;
                ensure!(session.client_early_capability_flags.contains(graphics), NO_GRAPHICS);
                return Ok((link, session));
            }
            common::step(&mut link, &mut acceptor)?;
        }
    }

    /// CredSSP with NTLM.
    fn authenticate(&self, link: &mut Framed<impl Read + Write>) -> Result<()> {
        let key = common::public_key(&self.certificate)?;
        let mut exchange = CredsspSequence::init(&self.account, NAME.into(), key, None)?;
        loop {
            let hint = exchange.next_pdu_hint()?.context("no credentials came")?;
            let bytes = link.read_by_hint(hint)?;
            let request = exchange.decode_client_message(&bytes)?.context("no request came")?;
            let outcome = exchange.process_ts_request(request).resolve_to_result();
            let mut reply = WriteBuf::new();
            let (_, delegated) = exchange.handle_process_result(outcome, &mut reply)?;
            link.write_all(reply.filled())?;
            if let Some(account) = delegated {
                let right = account.password.as_ref() == self.account.password.as_ref();
                ensure!(right, "wrong password");
                return Ok(());
            }
        }
    }
}

/// The sets that MS-RDPBCGR 2.2.1.13.1.1 requires. The pictures go through the graphics channel.
fn capabilities(size: DesktopSize) -> Vec<CapabilitySet> {
    let extra_flags = sets::GeneralExtraFlags::FASTPATH_OUTPUT_SUPPORTED;
    let orders = sets::OrderFlags::NEGOTIATE_ORDER_SUPPORT;
    vec![
        CapabilitySet::General(sets::General { extra_flags, ..Default::default() }),
        CapabilitySet::Bitmap(sets::Bitmap {
            pref_bits_per_pix: 32,
            desktop_width: size.width,
            desktop_height: size.height,
            desktop_resize_flag: true,
            drawing_flags: sets::BitmapDrawingFlags::empty(),
        }),
        CapabilitySet::Order(sets::Order::new(orders, sets::OrderSupportExFlags::empty(), 0, 0)),
        CapabilitySet::Pointer(sets::Pointer {
            color_pointer_cache_size: 25,
            pointer_cache_size: 25,
        }),
        CapabilitySet::Input(sets::Input {
            input_flags: sets::InputFlags::SCANCODES | sets::InputFlags::FASTPATH_INPUT_2,
            keyboard_layout: 0,
            keyboard_type: None,
            keyboard_subtype: 0,
            keyboard_function_key: 0,
            keyboard_ime_filename: String::new(),
        }),
        CapabilitySet::VirtualChannel(sets::VirtualChannel {
            flags: sets::VirtualChannelFlags::NO_COMPRESSION,
            chunk_size: None,
        }),
    ]
}
