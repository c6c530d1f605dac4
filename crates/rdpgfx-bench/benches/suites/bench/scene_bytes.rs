//! The automatic encoder's bytes and sharpness on the scenes, beside the release and x264.

use anyhow::Result;
use rdpgfx_pixels::ImageBuf;
use rdpgfx_server::{Codec, ServerOptions};

use super::scene_speed::Times;
use crate::harness::{Case, Limit, Report};
use crate::inputs::Corpus;
use crate::peers::ours::server::Server;
use crate::peers::x264::X264;
use crate::scenes::{Kind, Scene};
use crate::sequence::Fidelity;
use crate::streams::file_size;

const MOST_OVER_RELEASE: f64 = 1.05;
/// The release's PSNR is known to a tenth of a decibel.
const ROUNDING: f64 = 0.05;
/// A comparison with x264 counts only for a good picture.
const LEAST_PSNR: f64 = 39.0;

/// Bytes and pooled PSNR at release 7498251, from the table of scenes in the corpus's README.md.
fn release(kind: Kind) -> (f64, f64) {
    match kind {
        Kind::Scroll => (316e3, 47.9),
        Kind::Terminal => (81e3, 56.3),
        Kind::Grid => (304e3, f64::INFINITY),
        Kind::Typing => (73e3, 56.3),
        Kind::Switch => (348e3, 42.5),
        Kind::Drag => (797e3, 39.3),
        Kind::Fade => (3585e3, 56.9),
        Kind::Video => (1340e3, 41.8),
    }
}

pub(super) fn suite(report: &mut Report, corpus: &Corpus, scenes: &[Scene]) {
    for scene in scenes {
        let name = format!("scenes/bytes/{}", scene.name);
        report.case(&name, |case| plain(case, scene));
        if scene.kind == Some(Kind::Video) {
            report.case(&format!("{name}/h264"), |case| {
                let pictures = &scene.load()?.pictures;
                let server = Server::with_h264(ServerOptions::default());
                let sent = Sent::measure(case, server, pictures)?;
                sent.beside_x264(case, &X264::new(pictures)?, Some(1.15))
            });
        }
    }
    report.case("scenes/avc444v2/drag", |case| {
        let pictures = &Scene::of(corpus, Kind::Drag).load()?.pictures;
        let server = || Server::with_h264(ServerOptions::default().codec(Codec::Avc444v2));
        let x264 = X264::new(pictures)?;
        Sent::measure(case, server(), pictures)?.beside_x264(case, &x264, None)?;
        Times::measure(server, pictures, &x264)?.show(case, None);
        Ok(())
    });
}

/// Without H.264. Scenes of still pictures are held to the release, and drags and fades to x264.
fn plain(case: &mut Case<'_>, scene: &Scene) -> Result<()> {
    let pictures = &scene.load()?.pictures;
    let sent = Sent::measure(case, Server::new(), pictures)?;
    if let Some(kind) = scene.kind.filter(|_| scene.is_in_corpus) {
        sent.beside_release(case, kind);
    }
    if scene.kind == Some(Kind::Fade) {
        // Another fade may end on a photograph, which is not to be exact.
        let exact = scene.is_in_corpus.then_some(Limit::AtLeast(f64::INFINITY));
        case.figure("PSNR of the last frame, dB", sent.fidelity.last_frame, exact);
    }
    let most = match scene.kind {
        Some(Kind::Drag) => 0.65,
        Some(Kind::Fade) => 0.8,
        _ => return Ok(()),
    };
    sent.beside_x264(case, &X264::new(pictures)?, Some(most))
}

struct Sent {
    bytes: f64,
    fidelity: Fidelity,
}

impl Sent {
    fn measure(case: &mut Case<'_>, server: Server, pictures: &[ImageBuf]) -> Result<Self> {
        let messages = server.record(pictures)?;
        let bytes = file_size(&messages) as f64;
        let fidelity = Fidelity::in_freerdp(&messages, pictures)?;
        case.figure("Bytes", bytes, None);
        case.figure("PSNR of all frames in FreeRDP, dB", fidelity.whole, None);
        Ok(Self { bytes, fidelity })
    }

    fn beside_release(&self, case: &mut Case<'_>, kind: Kind) {
        let (bytes, psnr) = release(kind);
        let is_held = !matches!(kind, Kind::Drag | Kind::Fade | Kind::Video);
        let most = is_held.then_some(Limit::AtMost(MOST_OVER_RELEASE));
        case.figure(format!("Bytes over the release's {bytes}"), self.bytes / bytes, most);
        // Two exact pictures are equally sharp, but their PSNRs have no difference.
        let gain = if self.fidelity.whole == psnr { 0.0 } else { self.fidelity.whole - psnr };
        let least = is_held.then_some(Limit::AtLeast(-ROUNDING));
        case.figure(format!("dB above the release's {psnr}"), gain, least);
    }

    fn beside_x264(&self, case: &mut Case<'_>, x264: &X264<'_>, most: Option<f64>) -> Result<()> {
        let psnr = self.fidelity.whole;
        let bytes = x264.bytes_at(psnr)?;
        case.figure("Compared with x264 at, dB", psnr, most.and(Some(Limit::AtLeast(LEAST_PSNR))));
        let label = format!("Bytes over x264's {bytes:.0}");
        case.figure(label, self.bytes / bytes, most.map(Limit::AtMost));
        Ok(())
    }
}
