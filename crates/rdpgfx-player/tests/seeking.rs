//! Every seek gives what playing from the start does, within the budget.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rdpgfx_player::capture::{Keys, write_record};
use rdpgfx_player::client::ClientOptions;
use rdpgfx_player::client::avc::{self, H264Decoder, SavedCodec, Yuv420};
use rdpgfx_player::client::pdu::*;
use rdpgfx_player::pixels::{ImageBuf, PixelFormat};
use rdpgfx_player::pointer::Pointer;
use rdpgfx_player::{Event, Fault, Painter, Player, PlayerOptions, SeekOptions, SeekingPlayer};
use rdpgfx_scene::Scene;
use rdpgfx_server::{Codec, Server, ServerOptions};
use rdpgfx_testkit::capture as wire;
use rdpgfx_testkit::{corpus, read};

const SIZE: Size = Size::new(320, 200);

/// A frame, with what was told on the way to it.
#[derive(Clone, Debug, PartialEq)]
struct Shown {
    number: u64,
    time: Duration,
    offset: u64,
    bytes: u64,
    has_fault: bool,
    pixels: u64,
    pointer: Pointer,
    painted: Vec<(Painter, Rect)>,
}

/// Keeps a copy of the screen from the damage alone, as a viewer does.
#[derive(Default)]
struct Viewer {
    screen: ImageBuf,
    painted: Vec<(Painter, Rect)>,
}

impl Viewer {
    fn see(&mut self, event: Event<'_>) -> Option<Shown> {
        if let Event::Painted { painter, rect, .. } = event {
            self.painted.push((painter, rect));
        }
        let Event::Frame(frame) = event else { return None };
        frame.update(&mut self.screen).unwrap();
        let mut hasher = DefaultHasher::new();
        hasher.write(self.screen.bytes());
        Some(Shown {
            number: frame.number,
            time: frame.time,
            offset: frame.offset,
            bytes: frame.bytes,
            has_fault: frame.has_fault,
            pixels: hasher.finish(),
            pointer: frame.pointer.clone(),
            painted: std::mem::take(&mut self.painted),
        })
    }

    fn next(&mut self, player: &mut SeekingPlayer<impl Read + Seek>) -> Option<Shown> {
        self.painted.clear();
        loop {
            if let Some(shown) = self.see(player.next_event()?) {
                return Some(shown);
            }
        }
    }
}

fn options() -> PlayerOptions {
    PlayerOptions::default().client(ClientOptions::default().rust_h264()).report_paint(true)
}

fn straight(file: &[u8], options: &PlayerOptions) -> Vec<Shown> {
    let mut player = Player::from_reader(file, options.clone()).unwrap();
    let mut viewer = Viewer::default();
    let mut frames = Vec::new();
    while let Some(event) = player.next_event() {
        frames.extend(viewer.see(event));
    }
    frames
}

fn dense() -> SeekOptions {
    SeekOptions::default().checkpoint_spacing(0)
}

/// Plays on from a checkpoint only if the playhead is not just before the frame.
fn seek_afresh(player: &mut SeekingPlayer<impl Read + Seek>, number: u64) {
    player.seek_to_frame(number).unwrap();
    Viewer::default().next(player).unwrap();
    player.seek_to_frame(number).unwrap();
}

/// Makes `seeks` seeks under each of a large and a small budget, and plays on from each.
fn check(name: &str, file: &[u8], options: &PlayerOptions, spacing: u64, seeks: usize) {
    let expected = straight(file, options);
    assert!(!expected.is_empty(), "{name}");
    let mut random = fastrand::Rng::with_seed(18);
    let mut budget = usize::MAX;
    for _ in 0..2 {
        let seeking = SeekOptions::default().checkpoint_spacing(spacing).memory_budget(budget);
        let mut player = SeekingPlayer::new(Cursor::new(file), options.clone(), seeking);
        let mut viewer = Viewer::default();
        let mut order: Vec<_> = (0..expected.len()).collect();
        random.shuffle(&mut order);
        for (count, &start) in order.iter().take(seeks).enumerate() {
            player.seek_to_frame(expected[start].number).unwrap();
            if count % 2 == 0 {
                seek_afresh(&mut player, expected[start].number);
            }
            // State that was lost may show only much later.
            let length = if count == 0 { usize::MAX } else { 4 };
            for frame in expected[start..].iter().take(length) {
                assert_eq!(viewer.next(&mut player).as_ref(), Some(frame), "{name}, from {start}");
            }
        }
        while player.extend_index() {}
        let indexed = player.index().frames().iter().map(|it| (it.number, it.time, it.bytes));
        assert!(indexed.eq(expected.iter().map(|it| (it.number, it.time, it.bytes))), "{name}");
        budget = player.memory() / 2;
    }
}

/// Its pictures stand for a while, so that tiles are upgraded, and come back, for the cache.
fn gfx(codec: Codec, frames: u32) -> Vec<u8> {
    record(codec, (0..frames).map(|frame| frame / 3 % 7 * 5))
}

fn record(codec: Codec, scene_frames: impl Iterator<Item = u32>) -> Vec<u8> {
    let scene = Scene::new(SIZE).unwrap();
    let options = ServerOptions::default().codec(codec).max_frames_in_flight(u32::MAX);
    let mut server = Server::new(options.empty_frames(true));
    server.open(Capabilities::new(Version::V10_7, CapabilityFlags::AVC_DISABLED));
    let mut picture = ImageBuf::new(SIZE, PixelFormat::Bgrx).unwrap();
    let mut file = Vec::new();
    for (count, frame) in (1..).zip(scene_frames) {
        scene.draw(frame, &mut picture.view_mut());
        server.update(&picture.view(), None, Duration::from_millis(200) * count).unwrap();
        while let Some(message) = server.next_message() {
            write_record(message, &mut file).unwrap();
        }
    }
    file
}

fn vector(name: &str) -> Vec<u8> {
    read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testvectors").join(name))
}

#[test]
fn seeks_in_our_own_recordings_are_exact() {
    for codec in [Codec::Auto, Codec::Progressive, Codec::ClearCodec, Codec::RemoteFx] {
        check(&format!("{codec:?}"), &gfx(codec, 30), &options(), 0, 12);
    }
    for name in ["remotefx.rfx", "avc420.gfx", "avc444.gfx", "wide-avc444v2.gfx"] {
        check(name, &vector(&format!("release-0.1.0/{name}")), &options(), 0, 12);
    }
    check("session", &session(), &options(), 0, 12);
}

/// Pictures come again much later, as matches, in a stream several times as long as the history.
#[test]
fn a_long_history_of_zgfx_is_restored() {
    let file = record(Codec::Uncompressed, (0..120).map(|frame| frame % 17 * 31));
    check("uncompressed", &file, &options(), 1 << 20, 8);
}

#[test]
fn seeks_in_damaged_recordings_are_exact() {
    let mut random = fastrand::Rng::with_seed(19);
    for sound in [gfx(Codec::Auto, 12), h264_gfx(&h264_units("main"))] {
        for round in 0..10 {
            let mut file = sound.clone();
            file[random.usize(sound.len() * 3 / 4..sound.len())] ^= 1 << random.u8(..8);
            check(&format!("round {round}"), &file, &options(), 0, 4);
        }
    }
}

#[test]
fn seeks_in_real_recordings_are_exact() {
    let Some(corpus) = corpus() else { return };
    let names = [
        "recordings/win7-remotefx.pcap",
        "recordings/ws2016-taskbar.gfx",
        "recordings/ws2022-start-menu.gfx",
        "h264/avc420-main-cabac.gfx",
        "h264/avc444-separated.gfx",
        "h264/avc444-server-manager.gfx",
        "orders/win2000-8bpp.pcap",
        "orders/win7-offscreen.pyrdp",
        "orders/ws2008-server-manager.pcap",
        "orders/ws2012-pointers.pcap",
        "captures/weston-tls12-nsc.pcapng",
        "captures/xrdp-vnc-rdpfips-bitmaps15.pcapng",
        "captures/xrdp-vnc-tls12-orders16-resize.pcapng",
        "captures/xrdp10-xorg-tls13-egfx-resize.pcapng",
    ];
    for name in names {
        let path = corpus.join(name);
        let mut keys = Keys::default();
        if let Ok(log) = std::fs::read(path.with_extension("keys")) {
            keys.add_key_log(&log).unwrap();
        }
        if let Ok(key) = std::fs::read(path.with_extension("pem")) {
            keys.add_private_key(&key).unwrap();
        }
        check(name, &read(path), &options().keys(keys), 1 << 22, 6);
    }
}

/// Two connections. In each, a frame is followed by two movements of the pointer, a second apart.
fn session() -> Vec<u8> {
    let mut turns = wire::connect_to(SIZE, 0);
    for x in [0, 10, 20] {
        turns.push(wire::fast_path(0, 0, &[1, 0, 9, 10, 0x1D, x, 0, 8, 0, 8, 0, 255]));
        turns.extend([1, 2].map(|y| wire::fast_path(8, 0, &[x, 0, y, 0])));
    }
    let second = wire::Wire { ipv6: true, ..wire::WIRE };
    let records = [wire::WIRE.exported(&turns[2..]), second.exported(&turns[2..])].concat();
    wire::pcap(wire::EXPORTED, &records)
}

#[test]
fn a_seek_by_time_has_the_pointer_of_that_moment() {
    let mut player = SeekingPlayer::new(Cursor::new(session()), options(), dense());
    let mut viewer = Viewer::default();
    let moments = [
        (4500, 2, Some(Point::new(10, 1))),
        (0, 1, None),
        (3999, 2, Some(Point::new(0, 2))),
        (2000, 1, Some(Point::new(0, 2))),
        (9000, 3, Some(Point::new(20, 2))),
        (1_000_000, 6, Some(Point::new(20, 2))),
    ];
    for (milliseconds, number, position) in moments {
        player.seek_to_time(Duration::from_millis(milliseconds)).unwrap();
        let shown = viewer.next(&mut player).unwrap();
        assert_eq!((shown.number, shown.pointer.position), (number, position), "{milliseconds}");
    }

    // Playing on does not take the pointer back.
    player.seek_to_time(Duration::from_secs(1)).unwrap();
    viewer.next(&mut player).unwrap();
    let Some(Event::Pointer { pointer, .. }) = player.next_event() else { panic!("no pointer") };
    assert_eq!(pointer.position, Some(Point::new(0, 2)));

    let index = player.index();
    let connections: Vec<_> = index.connections().iter().map(|it| it.frames.clone()).collect();
    assert_eq!(connections, [1..4, 4..7]);
    assert_eq!(index.duration(), index.frames()[5].time + Duration::from_secs(2));
    assert_eq!(index.frames()[1].damaged_area, 64);
}

/// A file that notes the first offset read, and fails from another on.
struct Watched<'a> {
    file: Cursor<&'a [u8]>,
    lowest: &'a Cell<u64>,
    fails_from: &'a Cell<u64>,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.lowest.set(self.lowest.get().min(self.file.position()));
        if self.file.position() >= self.fails_from.get() {
            return Err(io::Error::other("the disk is gone"));
        }
        self.file.read(buffer)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

#[test]
fn checkpoints_keep_to_the_budget_and_stay_evenly_spread() {
    let file = record(Codec::RemoteFx, 0..200);
    let expected = straight(&file, &options());
    let lowest = Cell::new(0);
    let fails_from = Cell::new(u64::MAX);
    let watched = || Watched { file: Cursor::new(&file), lowest: &lowest, fails_from: &fails_from };
    let mut unbounded = SeekingPlayer::new(watched(), options(), dense());
    while unbounded.extend_index() {}

    let budget = unbounded.memory() / 4;
    let mut player = SeekingPlayer::new(watched(), options(), dense().memory_budget(budget));
    while player.extend_index() {
        assert!(player.memory() <= budget);
    }
    assert!((budget / 2..=budget).contains(&player.memory()));
    for frame in expected.iter().rev().step_by(7) {
        lowest.set(u64::MAX);
        player.seek_to_frame(frame.number).unwrap();
        assert!(frame.offset.saturating_sub(lowest.get()) < file.len() as u64 / 4);
    }

    // A failure to read ends the playback, and the next seek starts it again.
    player.seek_to_frame(1).unwrap();
    fails_from.set(0);
    let mut faults = 0;
    while let Some(event) = player.next_event() {
        faults += u32::from(matches!(event, Event::Fault(_)));
    }
    assert_eq!(faults, 1);
    fails_from.set(u64::MAX);
    player.seek_to_frame(100).unwrap();
    assert_eq!(Viewer::default().next(&mut player).as_ref(), Some(&expected[99]));
}

#[test]
fn the_memory_that_is_told_is_what_the_heap_holds() {
    let mut files = vec![gfx(Codec::Auto, 30), gfx(Codec::Progressive, 30), session()];
    files.push(h264_gfx(&h264_units("high")));
    files.extend(corpus().map(|corpus| read(corpus.join("orders/ws2012-pointers.pcap"))));
    for file in files {
        let mut player = SeekingPlayer::new(Cursor::new(&file), options(), dense());
        while player.extend_index() {}
        let told = player.memory();
        let freed = allocation_counter::measure(|| drop(player)).bytes_current.unsigned_abs();
        // A piece of the file, a chunk to compress into, and decoders that have not begun.
        let buffers = 128 << 10;
        assert!((told / 4..told + buffers).contains(&(freed as usize)), "{freed} for {told}");
    }
}

#[test]
fn without_a_budget_or_past_the_index_it_still_plays() {
    let file = gfx(Codec::Auto, 12);
    let expected = straight(&file, &options());
    let seeking = dense().memory_budget(0).max_frames(10);
    let mut player = SeekingPlayer::new(Cursor::new(&file), options(), seeking);
    let mut viewer = Viewer::default();
    assert_eq!(viewer.next(&mut player).as_ref(), Some(&expected[0]));
    assert_eq!(player.index().bytes_read(), 0);

    player.seek_to_frame(u64::MAX).unwrap();
    assert!(std::iter::from_fn(|| viewer.next(&mut player)).eq(expected[9..].iter().cloned()));
    assert!(matches!(player.index().faults()[0].fault(), Fault::TooManyFrames { .. }));
    assert_eq!(player.memory(), 10 * 48);
}

#[test]
fn a_file_that_is_no_recording_gives_a_fault() {
    let mut player = SeekingPlayer::new(Cursor::new("not a recording"), options(), dense());
    player.seek_to_time(Duration::from_secs(1)).unwrap();
    assert!(player.index().is_complete() && player.index().faults().len() == 1);
    assert!(matches!(player.next_event(), Some(Event::Fault(_))));
    assert!(player.next_event().is_none());
}

/// The access units of one of x264's streams, each of which starts with a delimiter.
fn h264_units(name: &str) -> Vec<Vec<u8>> {
    let stream = vector(&format!("h264/{name}.h264"));
    let starts = (0..stream.len()).filter(|&at| stream[at..].starts_with(&[0, 0, 0, 1, 9]));
    let bounds: Vec<_> = starts.chain([stream.len()]).collect();
    bounds.windows(2).map(|pair| stream[pair[0]..pair[1]].to_vec()).collect()
}

fn h264_gfx(units: &[Vec<u8>]) -> Vec<u8> {
    let size = Size::new(96, 64);
    let surface = SurfaceId(1);
    let format = SurfaceFormat::Xrgb;
    let mut file = Vec::new();
    let mut write = |pdus: &[ServerPdu<'_>]| {
        let mut message = vec![0xE0, 0x04];
        pdus.iter().for_each(|pdu| pdu.write(&mut message).unwrap());
        write_record(&message, &mut file).unwrap();
    };
    write(&[
        ResetGraphics { size, monitors: List::default() }.into(),
        CreateSurface { surface, size, format }.into(),
        MapSurfaceToOutput { surface, origin: Point::ORIGIN }.into(),
    ]);
    for (frame, unit) in (1..).map(FrameId).zip(units) {
        let data = &[&[1, 0, 0, 0, 0, 0, 0, 0, 96, 0, 64, 0, 20, 100], &unit[..]].concat();
        let rect = size.bounds();
        write(&[
            StartFrame { timestamp: Timestamp(0), frame }.into(),
            WireToSurface1 { surface, codec: CodecId::Avc420, format, rect, data }.into(),
            EndFrame { frame }.into(),
        ]);
    }
    file
}

/// The decoder in Rust, which counts its pictures and may refuse to be saved.
struct Counting {
    decoder: avc::rust_h264::Decoder,
    pictures: Arc<AtomicUsize>,
    can_be_saved: bool,
}

impl H264Decoder for Counting {
    fn decode(
        &mut self,
        data: &[u8],
        present: &mut dyn FnMut(&Yuv420<'_>),
    ) -> Result<(), avc::Error> {
        self.pictures.fetch_add(1, Ordering::Relaxed);
        self.decoder.decode(data, present)
    }

    fn reset(&mut self) {
        self.decoder.reset();
    }

    fn keep_references(&mut self) {
        self.decoder.keep_references();
    }

    fn save(&self, keep_plane: &mut dyn FnMut(&[u8])) -> Option<SavedCodec> {
        self.decoder.save(keep_plane).filter(|_| self.can_be_saved)
    }

    fn restore(&mut self, saved: &SavedCodec, planes: Vec<Vec<u8>>) -> bool {
        self.decoder.restore(saved, planes)
    }

    fn has_diverged(&self) -> bool {
        self.decoder.has_diverged()
    }
}

#[test]
fn h264_is_decoded_from_the_start_only_where_it_cannot_be_restored() {
    let sound = h264_units("high");
    let mut lossy = sound.clone();
    lossy.remove(10);
    for (units, can_be_saved, is_restored) in
        [(&sound, true, true), (&sound, false, false), (&lossy, true, false)]
    {
        let pictures = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&pictures);
        let options = options().client(ClientOptions::default().h264(move |_| {
            let pictures = Arc::clone(&counter);
            Ok(Box::new(Counting { decoder: Default::default(), pictures, can_be_saved }))
        }));
        let file = h264_gfx(units);
        check("high", &file, &options, 0, 20);

        let mut player = SeekingPlayer::new(Cursor::new(&file), options, dense());
        player.seek_to_frame(u64::MAX).unwrap();
        Viewer::default().next(&mut player).unwrap();
        pictures.store(0, Ordering::Relaxed);
        player.seek_to_frame(18).unwrap();
        Viewer::default().next(&mut player).unwrap();
        let pictures = pictures.load(Ordering::Relaxed);
        assert!(if is_restored { pictures == 1 } else { pictures >= 18 }, "{pictures}");
    }
}
