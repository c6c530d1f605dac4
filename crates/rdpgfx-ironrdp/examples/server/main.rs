//! Shows the demo scene, or a folder of pictures, to RDP clients that know the password.

#![forbid(unsafe_code)]

mod accept;
#[path = "../common/mod.rs"]
mod common;
mod source;

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use ironrdp_core::decode;
use ironrdp_dvc::DrdynvcServer;
use ironrdp_pdu::mcs::McsMessage;
use ironrdp_pdu::x224::X224;
use ironrdp_svc::server_encode_svc_messages;
use rdpgfx_ironrdp::ServerProcessor;
use rdpgfx_pixels::Quality;
use rdpgfx_scene::Scene;
use rdpgfx_server::{Codec, ServerOptions};

use crate::accept::Authenticator;
use crate::source::{Frame, Source};

const MOST_CLIENTS: usize = 16;
const FRAME_TIME: Duration = Duration::from_micros(1_000_000 / Scene::FRAMES_PER_SECOND as u64);
/// However slow the encoder is, acknowledgements get this long to be read.
const LEAST_LISTENING: Duration = Duration::from_millis(2);
const NO_GRAPHICS: &str = "the client does not use the graphics pipeline (for FreeRDP, give /gfx)";

/// Shows the demo scene, or a folder of pictures, to RDP clients that know the password.
///
/// TLS secrets are written to the file that SSLKEYLOGFILE names, if it is set.
#[derive(Parser)]
#[command(name = "server")]
struct Arguments {
    /// The address to listen on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:3389")]
    listen: SocketAddr,
    /// The user name that clients must give
    #[arg(long)]
    user: String,
    /// The password that clients must give [default: RDPGFX_PASSWORD, which `ps` does not show]
    #[arg(long)]
    password: Option<String>,
    /// Show this folder's PNG, JPEG, BMP and PPM files by name, two seconds each
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// Keep every pixel exact
    #[arg(long, conflicts_with_all = ["h264", "quality"])]
    lossless: bool,
    /// Send everything as H.264 (needs the feature openh264)
    #[arg(long)]
    h264: bool,
    /// The quality of what is sent with loss, from 0 to 100
    #[arg(long, default_value_t = Quality::DEFAULT.get())]
    quality: u8,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut options = ServerOptions::default()
        .lossless(arguments.lossless)
        .quality(Quality::new(arguments.quality)?);
    if arguments.h264 {
        ensure!(cfg!(feature = "openh264"), "--h264 needs a build with --features live,openh264");
        options = options.codec(Codec::Avc420);
        #[cfg(feature = "openh264")]
        {
            options = options.openh264();
        }
    }
    let authenticator = Authenticator::new(&arguments.user, common::password(arguments.password)?)?;
    let source = Source::new(arguments.pictures.as_deref())?;
    let listener = TcpListener::bind(arguments.listen)
        .with_context(|| format!("cannot listen on {}", arguments.listen))?;
    println!("certificate SHA-256 {}", authenticator.fingerprint());
    println!("listening on {}", listener.local_addr()?);

    let shared = Arc::new((authenticator, source, options));
    loop {
        match listener.accept() {
            Err(error) => {
                eprintln!("cannot accept a connection: {error}");
                thread::sleep(Duration::from_secs(1));
            }
            Ok((_, peer)) if Arc::strong_count(&shared) > MOST_CLIENTS => {
                eprintln!("{peer}: refused: there are {MOST_CLIENTS} clients already");
            }
            Ok((socket, peer)) => {
                let shared = Arc::clone(&shared);
                thread::spawn(move || match serve(&socket, &shared.0, &shared.1, &shared.2) {
                    Err(error) if !common::is_departure(&error) => eprintln!("{peer}: {error:#}"),
                    _ => eprintln!("{peer}: left"),
                });
            }
        }
    }
}

/// Serves one client until it leaves.
fn serve(
    socket: &TcpStream,
    authenticator: &Authenticator,
    source: &Source,
    options: &ServerOptions,
) -> Result<()> {
    let channels = DrdynvcServer::new().with_dynamic_channel(ServerProcessor::new(options.clone()));
    let graphics_id = channels.get_channel_id_by_type::<ServerProcessor>().context(NO_GRAPHICS)?;
    let (mut link, mut session) = authenticator.admit(socket, source.size(), channels)?;
    eprintln!("{}: logged in", socket.peer_addr()?);

    let statics = &mut session.static_channels;
    let id = statics.get_channel_id_by_type::<DrdynvcServer>().context(NO_GRAPHICS)?;
    let drdynvc = statics.get_by_type_mut::<DrdynvcServer>().context(NO_GRAPHICS)?;
    let encode = |messages| server_encode_svc_messages(messages, id, session.user_channel_id);
    link.write_all(&encode(drdynvc.start()?)?)?;

    let (start, mut frame) = (Instant::now(), Frame::default());
    let mut next_frame = start;
    loop {
        while let Some(wait) = next_frame.checked_duration_since(Instant::now()) {
            socket.set_read_timeout(Some(wait.max(LEAST_LISTENING)))?;
            let Some(pdu) = common::poll(&mut link)? else { continue };
            match decode::<X224<McsMessage<'_>>>(&pdu)?.0 {
                McsMessage::SendDataRequest(data) if data.channel_id == id => {
                    link.write_all(&encode(drdynvc.process(&data.user_data)?)?)?;
                }
                McsMessage::DisconnectProviderUltimatum(_) => return Ok(()),
                _ => {}
            }
        }

        let channels = drdynvc.channel_processor_downcast_mut::<DrdynvcServer>();
        match channels.and_then(|all| all.dvc_by_id_mut::<ServerProcessor>(graphics_id)) {
            Some(mut channel) => {
                let graphics = channel.processor_mut();
                if source.advance(&mut frame, start.elapsed())? || !graphics.server().is_settled() {
                    graphics.update(&frame.picture.view(), None)?;
                    link.write_all(&encode(graphics.take_messages()?)?)?;
                }
            }
            None => ensure!(start.elapsed() < common::PATIENCE, NO_GRAPHICS),
        }
        next_frame = (next_frame + FRAME_TIME).max(Instant::now() + LEAST_LISTENING);
    }
}
