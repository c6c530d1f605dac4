//! Seeking in an hour at 1920x1080, on one thread.

use std::hash::{DefaultHasher, Hasher};
use std::io::Cursor;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rdpgfx_capture::write_record;
use rdpgfx_client::ClientOptions;
use rdpgfx_pixels::{ImageBuf, PixelFormat, Size};
use rdpgfx_player::{Event, Frame, Player, PlayerOptions, SeekOptions, SeekingPlayer};
use rdpgfx_scene::{Activity, Scene};
use rdpgfx_server::{Codec, ServerOptions};

use crate::harness::{Case, Limit, Report, Threads};
use crate::inputs::Corpus;
use crate::peers::ours::server::Server;

const SIZE: Size = Size::new(1920, 1080);
const MINUTES: u32 = 60;
/// Each minute has this many pictures at 30 a second, and is idle for the rest.
const PICTURES_A_MINUTE: u32 = 150;
const ACTIVITIES: [Activity; 4] =
    [Activity::Typing, Activity::Scrolling, Activity::Video, Activity::Mixed];
const SEEKS: usize = 200;
const MOST_SEEK_MS: f64 = 250.0;
const BUDGET: usize = 256 << 20;

pub(super) fn suite(report: &mut Report, _: &Corpus) {
    report.case("seek/hour", |case| {
        let file = record(Server::new(), MINUTES)?;
        Threads::One.pool()?.install(|| measure(&file))?.report(case);
        Ok(())
    });
    // Encoding an hour of it would take most of the benchmark's time.
    report.case("seek/h264-4-minutes", |case| {
        let file = record(Server::with_h264(ServerOptions::default().codec(Codec::Avc420)), 4)?;
        Threads::One.pool()?.install(|| measure(&file))?.report(case);
        Ok(())
    });
}

fn record(mut server: Server, minutes: u32) -> Result<Vec<u8>> {
    let scene = Scene::new(SIZE)?;
    let scenes = ACTIVITIES.map(|activity| scene.clone().with_activity(activity));
    let mut picture = ImageBuf::new(SIZE, PixelFormat::Bgrx)?;
    let mut file = Vec::new();
    for (minute, scene) in (0..minutes).zip(scenes.iter().cycle()) {
        for frame in (minute * PICTURES_A_MINUTE..).take(PICTURES_A_MINUTE as usize) {
            scene.draw(frame, &mut picture.view_mut());
            server.show(&picture.view(), None)?;
        }
        (PICTURES_A_MINUTE / Scene::FRAMES_PER_SECOND..60).for_each(|_| server.pause());
        server.show(&picture.view(), None)?;
        server.messages.drain(..).try_for_each(|message| write_record(&message, &mut file))?;
    }
    Ok(file)
}

struct Figures {
    file_bytes: usize,
    playing: Duration,
    indexing: Duration,
    longest_slice: Duration,
    memory: usize,
    /// In rising order.
    seeks: Vec<Duration>,
}

fn measure(file: &[u8]) -> Result<Figures> {
    let options = PlayerOptions::default().client(ClientOptions::default().openh264());
    let seeking = SeekOptions::default().memory_budget(BUDGET);
    let mut player = SeekingPlayer::new(Cursor::new(file), options.clone(), seeking);
    let mut slices = Vec::new();
    let mut memory = 0;
    while !player.index().is_complete() {
        let start = Instant::now();
        player.extend_index();
        slices.push(start.elapsed());
        memory = memory.max(player.memory());
    }

    let mut targets = player.index().frames().to_vec();
    fastrand::Rng::with_seed(1).shuffle(&mut targets);
    let mut seeks = Vec::new();
    let mut checksums = Vec::new();
    for target in targets.iter().take(SEEKS) {
        let start = Instant::now();
        player.seek_to_time(target.time)?;
        loop {
            if let Event::Frame(frame) = player.next_event().context("a seek gave no frame")? {
                seeks.push(start.elapsed());
                checksums.push((frame.number, checksum(&frame)));
                break;
            }
        }
    }
    seeks.sort();

    let mut straight = Player::from_reader(file, options)?;
    let mut playing = Duration::ZERO;
    let mut start = Instant::now();
    while let Some(event) = straight.next_event() {
        playing += start.elapsed();
        if let Event::Frame(frame) = event {
            for (number, sought) in checksums.iter().filter(|(number, _)| *number == frame.number) {
                ensure!(*sought == checksum(&frame), "frame {number} differs after a seek");
            }
        }
        start = Instant::now();
    }
    let indexing = slices.iter().sum();
    let longest_slice = slices.into_iter().max().unwrap_or_default();
    Ok(Figures { file_bytes: file.len(), playing, indexing, longest_slice, memory, seeks })
}

fn checksum(frame: &Frame<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    frame.screen.rows().for_each(|row| hasher.write(row.as_flattened()));
    hasher.finish()
}

impl Figures {
    fn report(&self, case: &mut Case<'_>) {
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        let mebibytes = |bytes: usize| bytes as f64 / f64::from(1 << 20);
        case.figure("The file, MiB", mebibytes(self.file_bytes), None);
        case.figure("Playing it, s", self.playing.as_secs_f64(), None);
        let indexing = self.indexing.div_duration_f64(self.playing);
        case.figure("Indexing it, as a multiple", indexing, None);
        case.figure("The longest slice of that, ms", milliseconds(self.longest_slice), None);
        let budget = Some(Limit::AtMost(mebibytes(BUDGET)));
        case.figure("Checkpoints and index, MiB", mebibytes(self.memory), budget);
        case.figure("The median seek, ms", milliseconds(self.seeks[self.seeks.len() / 2]), None);
        let worst = milliseconds(self.seeks[self.seeks.len() - 1]);
        case.figure(format!("The worst of {SEEKS}, ms"), worst, Some(Limit::AtMost(MOST_SEEK_MS)));
    }
}
