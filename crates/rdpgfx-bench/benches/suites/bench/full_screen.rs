//! Updates that change all of a 1080p screen: each codec's speed, and the gain from threads.

use anyhow::Result;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Point, Size};
use rdpgfx_server::{Codec, ServerOptions};

use super::client::{PlayJob, Session};
use super::server_jobs::ServeJob;
use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::{freerdp, ours};
use crate::sequence::Sequence;
use crate::tolerance::Distance;

const SIZE: Size = Size::new(1920, 1080);
const SCREENS: [&str; 4] = ["greeter", "windows", "photo", "explorer/frame-000003"];
const ROUNDS: usize = 4;
const TWO_THREADS: Option<f64> = Some(1.6);
/// ClearCodec and Planar are one serial stream for each bitmap, so they have no target.
const CODECS: [(&str, Codec, Option<f64>); 5] = [
    ("remotefx", Codec::RemoteFx, TWO_THREADS),
    ("progressive", Codec::Progressive, TWO_THREADS),
    ("auto", Codec::Auto, TWO_THREADS),
    ("clear", Codec::ClearCodec, None),
    ("planar", Codec::Planar, None),
];

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (name, codec, target) in CODECS {
        let options = || ServerOptions::default().codec(codec);
        report.case(&format!("full-screen/client/{name}"), |case| {
            client(
                case,
                &Session::new(sequence(corpus)?.encode(options())?, Distance::FRAME)?
                    .after_first_frame()?,
                target,
            )
        });
        report.case(&format!("full-screen/server/{name}"), |case| {
            let sequence = &sequence(corpus)?;
            let mut comparison = comparison(target);
            comparison.scaling(target, || {
                ServeJob::new(sequence, None).with_options(options()).after_first_frame()
            });
            case.compare(comparison)
        });
    }
}

fn comparison<'a>(target: Option<f64>) -> Comparison<'a> {
    if target.is_some() { Comparison::long() } else { Comparison::brief() }
}

fn client(case: &mut Case<'_>, session: &Session, target: Option<f64>) -> Result<()> {
    let mut comparison = comparison(target);
    comparison.scaling(target, || PlayJob::new(session, ours::client::Client::new()));
    for threads in Threads::EACH {
        let job = PlayJob::new(session, freerdp::client::Client::new(threads)?);
        comparison.peer(FreeRdp, threads, None, job);
    }
    comparison.copy(session.copy_job()?);
    case.compare(comparison)
}

/// Each screen side by side with itself, and shifted in each round so that no tile comes again.
fn sequence(corpus: &Corpus) -> Result<Sequence> {
    let screens = SCREENS.map(|name| corpus.screen(&format!("{name}.png")));
    let mut pictures = Vec::new();
    for (screen, shift) in (0..ROUNDS).flat_map(|round| screens.iter().zip([7 * round as u32; 4])) {
        let mut picture = ImageBuf::new(SIZE, PixelFormat::Bgrx)?;
        let Size { width, height } = screen.size();
        for y in (shift..SIZE.height).step_by(height as usize) {
            for x in (shift..SIZE.width).step_by(width as usize) {
                picture.view_mut().copy_from(&screen.view(), Point::new(x, y));
            }
        }
        pictures.push(picture);
    }
    Ok(Sequence { pictures, windows_bytes: None })
}
