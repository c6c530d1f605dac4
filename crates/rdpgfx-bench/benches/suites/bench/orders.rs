//! Drawing orders: whole sessions on one thread, beside FreeRDP's software GDI.
//!
//! Each run is a new connection, so both sides pay for their screen and caches. docs/performance.md
//! says what else each side's time holds.

use std::hint::black_box;

use anyhow::{Context, Result, bail, ensure};
use rdpgfx_pixels::{Color, Image, ImageBuf, PixelFormat, Point};
use rdpgfx_player::{Event, Player, PlayerOptions, Stream};

use crate::harness::Implementation::FreeRdp;
use crate::harness::{Case, Comparison, Job, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::freerdp::gdi;
use crate::tolerance::Distance;
use crate::transcript::Transcript;

#[derive(Clone, Copy)]
enum Container {
    Replay,
    ExportedPdus,
}

/// Each with its target for speed.
const STREAMS: [(&str, Container, Option<f64>); 5] = [
    ("win7-offscreen", Container::Replay, Some(5.0)),
    ("win2000-8bpp", Container::ExportedPdus, None),
    ("ws2003-mem3blt", Container::ExportedPdus, None),
    ("ws2008-server-manager", Container::ExportedPdus, Some(3.0)),
    ("ws2012-pointers", Container::ExportedPdus, None),
];
/// Decoders widen 16-bit colours differently.
const OUR_BOUND: Distance = Distance::levels(8);
/// FreeRDP 3.10.3 draws some text wrongly. This allows about 1 pixel in 10,000 to be inverted.
const FREERDP_BOUND: Distance = Distance::psnr(40.0);

pub(super) fn suite(report: &mut Report, corpus: &Corpus) {
    for (name, container, target) in STREAMS {
        report.case(&format!("orders/{name}"), |case| draw(case, corpus, name, container, target));
    }
}

fn draw(
    case: &mut Case<'_>,
    corpus: &Corpus,
    name: &str,
    container: Container,
    target: Option<f64>,
) -> Result<()> {
    let file;
    let transcript = match container {
        Container::Replay => {
            file = corpus.bytes(&format!("orders/{name}.pyrdp"));
            Transcript::from_replay(&file)?
        }
        Container::ExportedPdus => {
            file = corpus.bytes(&format!("orders/{name}.pcap"));
            Transcript::from_exported_pdus(&file)?
        }
    };
    let picture = corpus.picture(&format!("orders/{name}.png"));
    let picture = picture.view();

    let mut comparison = Comparison::default();
    comparison.ours(Threads::One, PlayerJob::new(&file, picture)?);
    let job = GdiJob { transcript: &transcript, picture, client: None };
    comparison.peer(FreeRdp, Threads::One, target, job);
    case.compare(comparison)
}

/// Our player, from the file's bytes.
struct PlayerJob<'a> {
    file: &'a [u8],
    picture: Image<'a>,
    last_frame_number: u64,
    /// The player only lends its frames, so the last one is copied, within our time.
    last_frame: ImageBuf,
    /// Kept so that freeing it is not timed, as FreeRDP's is not.
    player: Option<Player<Stream<&'a [u8]>>>,
}

impl<'a> PlayerJob<'a> {
    fn new(file: &'a [u8], picture: Image<'a>) -> Result<Self> {
        let mut player = Player::from_reader(file, PlayerOptions::default())?;
        while player.next_event().is_some() {}
        let last_frame = ImageBuf::new(picture.size(), PixelFormat::Bgrx)?;
        Ok(Self { file, picture, last_frame_number: player.frames(), last_frame, player: None })
    }
}

impl Job for PlayerJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.player = None;
        let mut last_frame = self.last_frame.view_mut();
        last_frame.fill(last_frame.bounds(), Color::BLACK);
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        let player = self.player.insert(Player::from_reader(self.file, PlayerOptions::default())?);
        while let Some(event) = player.next_event() {
            match black_box(event) {
                Event::Frame(frame) if frame.number == self.last_frame_number => {
                    ensure!(frame.screen.size() == self.picture.size(), "the size is wrong");
                    self.last_frame.view_mut().copy_from(&frame.screen, Point::ORIGIN);
                }
                Event::Fault(error) => bail!(error),
                _ => {}
            }
        }
        Ok(())
    }

    fn check(&mut self) -> Result<()> {
        Distance::between(&self.last_frame.view(), &self.picture)?.within(OUR_BOUND).map(drop)
    }
}

/// FreeRDP's client, from the PDUs that follow the capability exchange.
struct GdiJob<'a> {
    transcript: &'a Transcript,
    picture: Image<'a>,
    client: Option<gdi::Client<'a>>,
}

impl Job for GdiJob<'_> {
    fn reset(&mut self) -> Result<()> {
        self.client = None;
        self.client = Some(gdi::Client::connect(self.transcript)?);
        Ok(())
    }

    fn run(&mut self) -> Result<()> {
        self.client.as_mut().context("no client")?.play()
    }

    fn check(&mut self) -> Result<()> {
        let screen = self.client.as_ref().context("no client")?.screen()?;
        Distance::between(&screen, &self.picture)?.within(FREERDP_BOUND).map(drop)
    }
}
