//! Connects to an RDP server, and saves its frames and a `.gfx` recording.

#![forbid(unsafe_code)]

#[path = "../common/mod.rs"]
mod common;
mod connect;
mod recorder;

use std::net::TcpStream;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Parser;
use ironrdp_connector::{ConnectionResult, Sequence};
use ironrdp_core::{decode, encode_vec};
use ironrdp_dvc::DrdynvcClient;
use ironrdp_pdu::mcs::{self, DisconnectProviderUltimatum, DisconnectReason, McsMessage};
use ironrdp_pdu::rdp::headers::{IoChannelPdu, decode_io_channel};
use ironrdp_pdu::x224::X224;
use ironrdp_svc::client_encode_svc_messages;
use rdpgfx_client::ClientOptions;
use rdpgfx_ironrdp::{CHANNEL_NAME, ClientProcessor};
use rdpgfx_pixels::PixelFormat;

use crate::connect::Link;
use crate::recorder::Recorder;

const DEFAULT_SECONDS: u64 = 10;

/// Connects to an RDP server, and saves its frames and a .gfx recording.
///
/// The server's certificate must have the SHA-256 given by --fingerprint. Without that, any
/// certificate is accepted on loopback, and none elsewhere. TLS secrets are written to the file
/// that SSLKEYLOGFILE names, if it is set.
#[derive(Parser)]
#[command(name = "client")]
struct Arguments {
    /// The server, as HOST:PORT
    #[arg(default_value = "127.0.0.1:3389")]
    server: String,
    /// The user name, perhaps as DOMAIN\NAME
    #[arg(long)]
    user: String,
    /// The password [default: RDPGFX_PASSWORD, which `ps` does not show]
    #[arg(long)]
    password: Option<String>,
    /// The SHA-256 that the server's certificate must have, in hexadecimal
    #[arg(long, value_name = "SHA256")]
    fingerprint: Option<String>,
    /// Stop after this many frames
    #[arg(long, value_name = "N")]
    frames: Option<NonZeroU64>,
    /// Stop after this many seconds [default: 10, unless --frames is given]
    #[arg(long, value_name = "N")]
    seconds: Option<u64>,
    /// A new or empty folder for frame-00000.png and so on, and recording.gfx
    #[arg(short, long, value_name = "DIR", default_value = "frames")]
    output: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let password = common::password(arguments.password.clone())?;
    let recorder = Arc::new(Mutex::new(Recorder::new(&arguments.output, arguments.frames)?));
    let shared = Arc::clone(&recorder);
    let options = ClientOptions::default();
    #[cfg(feature = "openh264")]
    let options = options.openh264();
    let channels = DrdynvcClient::new().with_dynamic_channel_factory(CHANNEL_NAME, move || {
        let recorder = Arc::clone(&shared);
        ClientProcessor::new(options.clone(), PixelFormat::Rgba, move |notice| {
            recorder.lock().unwrap_or_else(PoisonError::into_inner).add(notice);
        })
    });
    let recorder = || recorder.lock().unwrap_or_else(PoisonError::into_inner);

    let socket = TcpStream::connect(&arguments.server)
        .with_context(|| format!("cannot connect to {}", arguments.server))?;
    let (mut link, mut session) = connect::log_in(&socket, &arguments, password, channels)?;
    let seconds = arguments.seconds.or(arguments.frames.is_none().then_some(DEFAULT_SECONDS));
    let start = Instant::now();
    let is_done = || {
        let (recorder, time) = (recorder(), start.elapsed());
        let in_vain = recorder.is_empty() && time > common::PATIENCE;
        in_vain || recorder.is_full() || seconds.is_some_and(|seconds| time.as_secs() >= seconds)
    };
    match watch(&socket, &mut link, &mut session, is_done) {
        Err(error) if common::is_departure(&error) => eprintln!("the server closed the connection"),
        outcome => outcome?,
    }
    recorder().finish()
}

/// Serves the dynamic channels until `is_done`, or until the server leaves.
fn watch(
    socket: &TcpStream,
    link: &mut Link<'_>,
    session: &mut ConnectionResult,
    is_done: impl Fn() -> bool,
) -> Result<()> {
    const NO_CHANNELS: &str = "the server has no dynamic channels";
    const GLANCE: Option<Duration> = Some(Duration::from_millis(100));
    let statics = &mut session.static_channels;
    let id = statics.get_channel_id_by_type::<DrdynvcClient>().context(NO_CHANNELS)?;
    let drdynvc = statics.get_by_type_mut::<DrdynvcClient>().context(NO_CHANNELS)?;
    socket.set_read_timeout(GLANCE)?;
    while !is_done() {
        let Some(pdu) = common::poll(link)? else { continue };
        match decode::<X224<McsMessage<'_>>>(&pdu)?.0 {
            McsMessage::SendDataIndication(data) if data.channel_id == id => {
                let replies = drdynvc.process(&data.user_data)?;
                link.write_all(&client_encode_svc_messages(replies, id, session.user_channel_id)?)?;
            }
            McsMessage::SendDataIndication(data) if data.channel_id == session.io_channel_id => {
                let pdu = decode_io_channel(mcs::decode_send_data_indication(&pdu)?);
                // Servers do this to change the desktop's size: MS-RDPBCGR 1.3.1.3.
                if let Ok(IoChannelPdu::DeactivateAll(_)) = pdu {
                    eprintln!("the server is reactivating the session");
                    socket.set_read_timeout(Some(common::PATIENCE))?;
                    let mut activation = session.activation_factory.create();
                    while !activation.state().is_terminal() {
                        common::step(link, &mut activation)?;
                    }
                    socket.set_read_timeout(GLANCE)?;
                }
            }
            McsMessage::DisconnectProviderUltimatum(_) => {
                eprintln!("the server ended the session");
                return Ok(());
            }
            _ => {}
        }
    }
    let goodbye = DisconnectProviderUltimatum::from_reason(DisconnectReason::UserRequested);
    Ok(link.write_all(&encode_vec(&X224(goodbye))?)?)
}
