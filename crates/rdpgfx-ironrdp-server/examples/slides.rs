//! A server on `ironrdp-server` that shows two slides of different sizes in turn, and a pointer.
//!
//! `RDPGFX_PASSWORD=secret slides USER [PORT]` listens on loopback. Port 0 takes a free one.

#![forbid(unsafe_code)]

use std::env;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use async_trait::async_trait;
use ironrdp_server::tokio_rustls::rustls::ServerConfig;
use ironrdp_server::tokio_rustls::rustls::crypto::aws_lc_rs;
use ironrdp_server::tokio_rustls::rustls::pki_types::PrivatePkcs8KeyDer;
use ironrdp_server::{
    BitmapUpdate, Credentials, DesktopSize, DisplayUpdate, PixelFormat, RGBAPointer, RdpServer,
    RdpServerDisplay, RdpServerDisplayUpdates,
};
use rdpgfx_ironrdp_server::server::{Server, ServerOptions, pixels};
use rdpgfx_scene::Scene;
use tokio::net::TcpListener;
use tokio::time::{Instant, sleep_until};

const SIZES: [DesktopSize; 2] =
    [DesktopSize { width: 500, height: 310 }, DesktopSize { width: 640, height: 400 }];
const SLIDE_TIME: Duration = Duration::from_secs(3);
const POINTER_SIDE: u16 = 16;
const MAGENTA: [u8; 4] = [255, 0, 255, 255];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    const USAGE: &str = "usage: RDPGFX_PASSWORD=secret slides USER [PORT]";
    let username = env::args().nth(1).context(USAGE)?;
    let port = env::args().nth(2).map_or(Ok(3389), |port| port.parse()).context(USAGE)?;
    let password = env::var("RDPGFX_PASSWORD").ok().filter(|it| !it.is_empty()).context(USAGE)?;

    let made = rcgen::generate_simple_self_signed(["localhost".into()])?;
    let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
    let tls = ServerConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(vec![made.cert.der().clone()], key.into())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .await
        .with_context(|| format!("cannot listen on port {port}"))?;

    let options = ServerOptions::default().lossless(true);
    let (display, factory) = rdpgfx_ironrdp_server::wrap(Slides::default(), options);
    let mut server = RdpServer::builder()
        .with_addr(listener.local_addr()?)
        .with_hybrid(Arc::new(tls), made.signing_key.public_key_raw().to_vec())
        .with_no_input()
        .with_display_handler(display.observe(report_progress()))
        .with_gfx_factory(Some(factory))
        .build();
    server.set_credentials(Some(Credentials { username, password, domain: None }));

    println!("listening on {}", listener.local_addr()?);
    loop {
        let (socket, peer) = listener.accept().await?;
        match server.run_connection(socket).await {
            Ok(()) => eprintln!("{peer}: left"),
            Err(error) => eprintln!("{peer}: left: {error:#}"),
        }
    }
}

fn report_progress() -> impl Fn(&Server) {
    let reported = AtomicU64::new(0);
    move |server| {
        let frames = server.statistics().frames - u64::from(server.link().frames_in_flight);
        if reported.swap(frames, Ordering::Relaxed) < frames {
            println!("frames acknowledged: {frames}");
        }
    }
}

/// An ordinary display, which knows nothing of the encoder.
#[derive(Default)]
struct Slides {
    current: Arc<AtomicUsize>,
}

#[async_trait]
impl RdpServerDisplay for Slides {
    async fn size(&mut self) -> DesktopSize {
        SIZES[self.current.load(Ordering::Relaxed)]
    }

    async fn updates(&mut self) -> Result<Box<dyn RdpServerDisplayUpdates>> {
        let waiting = vec![pointer(), picture(self.size().await)?];
        let end = Instant::now() + SLIDE_TIME;
        Ok(Box::new(Slide { current: Arc::clone(&self.current), waiting, end }))
    }
}

struct Slide {
    current: Arc<AtomicUsize>,
    waiting: Vec<DisplayUpdate>,
    end: Instant,
}

#[async_trait]
impl RdpServerDisplayUpdates for Slide {
    async fn next_update(&mut self) -> Result<Option<DisplayUpdate>> {
        if let Some(update) = self.waiting.pop() {
            return Ok(Some(update));
        }
        sleep_until(self.end).await;
        let next = (self.current.load(Ordering::Relaxed) + 1) % SIZES.len();
        self.current.store(next, Ordering::Relaxed);
        Ok(Some(DisplayUpdate::Resize(SIZES[next])))
    }
}

fn picture(DesktopSize { width, height }: DesktopSize) -> Result<DisplayUpdate> {
    let size = pixels::Size::new(width.into(), height.into());
    let mut picture = pixels::ImageBuf::new(size, pixels::PixelFormat::Bgrx)?;
    Scene::new(size)?.draw(0, &mut picture.view_mut());
    Ok(DisplayUpdate::Bitmap(BitmapUpdate {
        x: 0,
        y: 0,
        width: width.try_into()?,
        height: height.try_into()?,
        format: PixelFormat::BgrX32,
        data: picture.into_vec().into(),
        stride: (usize::from(width) * pixels::BYTES_PER_PIXEL).try_into()?,
    }))
}

fn pointer() -> DisplayUpdate {
    DisplayUpdate::RGBAPointer(RGBAPointer {
        cache_index: 0,
        width: POINTER_SIDE,
        height: POINTER_SIDE,
        hot_x: 0,
        hot_y: 0,
        data: MAGENTA.repeat(usize::from(POINTER_SIDE * POINTER_SIDE)),
    })
}
