//! The player on each kind of recording, however its bytes arrive.

use std::hash::{DefaultHasher, Hash, Hasher};

use rdpgfx_player::capture::write_record;
use rdpgfx_player::client::pdu::*;
use rdpgfx_player::client::{Limit, Limits};
use rdpgfx_player::pixels::{ImageBuf, PixelFormat};
use rdpgfx_player::{Event, Player, PlayerOptions, Source};
use rdpgfx_testkit::capture as wire;
use rdpgfx_testkit::{PictureKind, corpus, picture, read};

const SIZE: Size = Size::new(100, 70);
const RED: Color = Color::rgb(255, 0, 0);

/// The messages of the graphics channel for frames that each fill one rectangle.
fn fills(rects: &[Rect]) -> Vec<Vec<u8>> {
    let surface = SurfaceId(1);
    let message = |pdus: &[ServerPdu<'_>]| {
        let mut message = vec![0xE0, 0x04];
        pdus.iter().for_each(|pdu| pdu.write(&mut message).unwrap());
        message
    };
    let opening = message(&[
        ResetGraphics { size: SIZE, monitors: List::default() }.into(),
        CreateSurface { surface, size: SIZE, format: SurfaceFormat::Xrgb }.into(),
        MapSurfaceToOutput { surface, origin: Point::ORIGIN }.into(),
    ]);
    let frames = (1..).map(FrameId).zip(rects).map(|(frame, rect)| {
        message(&[
            StartFrame { timestamp: Timestamp(frame.0), frame }.into(),
            SolidFill { surface, color: RED, rects: rect.into() }.into(),
            EndFrame { frame }.into(),
        ])
    });
    [opening].into_iter().chain(frames).collect()
}

fn gfx(rects: &[Rect]) -> Vec<u8> {
    let mut file = Vec::new();
    fills(rects).iter().for_each(|message| write_record(message, &mut file).unwrap());
    file
}

fn dots() -> Vec<Rect> {
    (0..3).map(|x| Rect::new(x * 2, 5, 1, 1)).collect()
}

fn rfx() -> Vec<u8> {
    let mut encoder = rdpgfx_rfx::Encoder::default();
    let mut file = Vec::new();
    for seed in 1..=3 {
        let photo = picture(PictureKind::Photo, SIZE, seed);
        encoder.encode(&photo.view(), &[SIZE.bounds()], &mut file).unwrap();
    }
    file
}

fn pcap(mut turns: Vec<wire::Turn>) -> Vec<u8> {
    let messages = fills(&dots());
    turns.push(wire::open_graphics());
    turns.extend(wire::graphics(&messages.iter().map(Vec::as_slice).collect::<Vec<_>>()));
    wire::pcap(wire::RAW, &wire::WIRE.packets(&turns))
}

/// Updates that each draw an OpaqueRect (MS-RDPEGDI 2.2.2.2.1.1.2.5).
fn orders() -> [wire::Turn; 3] {
    [0, 10, 20].map(|x| wire::fast_path(0, 0, &[1, 0, 9, 10, 0x1D, x, 0, 8, 0, 8, 0, 255]))
}

fn exported() -> Vec<u8> {
    let turns = [&wire::connect_to(SIZE, 0)[2..], &orders()].concat();
    wire::pcapng(wire::EXPORTED, &wire::WIRE.exported(&turns))
}

fn replay() -> Vec<u8> {
    let (core, orders) = (wire::client_core(SIZE, 16), orders());
    let updates = orders.each_ref().map(|update| (2, update.bytes()));
    wire::pyrdp_replay(&[&[(7, &core[..])][..], &updates].concat())
}

/// A line for each frame and fault. Also checks that the damage covers every change.
fn drain(player: &mut Player<impl Source>, copy: &mut ImageBuf, log: &mut Vec<String>) {
    while let Some(event) = player.next_event() {
        match event {
            Event::Frame(frame) => {
                frame.update(copy).unwrap();
                assert!(copy.view().rows().eq(frame.screen.rows()));
                let mut hasher = DefaultHasher::new();
                copy.bytes().hash(&mut hasher);
                let pixels = hasher.finish();
                log.push(format!(
                    "{} {:?} {:?} {pixels}",
                    frame.number, frame.timestamp, frame.damage
                ));
            }
            Event::Fault(error) => log.push(format!("fault: {error}")),
            _ => {}
        }
    }
}

fn whole(file: &[u8], options: PlayerOptions) -> Vec<String> {
    let mut log = Vec::new();
    match Player::from_reader(file, options) {
        Ok(mut player) => drain(&mut player, &mut ImageBuf::default(), &mut log),
        Err(error) => log.push(format!("fault: {error}")),
    }
    log
}

fn in_pieces(file: &[u8], length: usize, options: PlayerOptions) -> Vec<String> {
    let mut player = Player::pushed(options);
    let mut copy = ImageBuf::default();
    let mut log = Vec::new();
    for piece in file.chunks(length) {
        player.push(piece);
        drain(&mut player, &mut copy, &mut log);
    }
    player.end();
    drain(&mut player, &mut copy, &mut log);
    log
}

#[test]
fn sound_and_damaged_files_play_the_same_however_they_are_split() {
    let mut random = fastrand::Rng::with_seed(16);
    let options = || {
        let mut limits = Limits::default();
        limits.max_output_pixels = 1 << 19;
        limits.max_surface_pixels = 1 << 19;
        PlayerOptions::default().limits(limits)
    };
    for sound in [gfx(&dots()), rfx(), pcap(wire::connect(0)), exported(), replay()] {
        let log = whole(&sound, options());
        assert!(log.len() == 3 && log[2].starts_with("3 "), "{log:?}");
        assert_eq!(in_pieces(&sound, 1, options()), log);
        for _ in 0..150 {
            let mut file = sound[..random.usize(1..=sound.len())].to_vec();
            let index = random.usize(..file.len());
            file.remove(index);
            let length = random.usize(1..300);
            assert_eq!(in_pieces(&file, length, options()), whole(&file, options()), "{index}");
        }
    }
}

#[test]
fn real_recordings_play_the_same_in_pieces() {
    let Some(corpus) = corpus() else { return };
    for name in ["ws2022-login.gfx", "win7-remotefx.pcap"] {
        let file = read(corpus.join("recordings").join(name));
        let log = whole(&file, PlayerOptions::default());
        assert!(!log.is_empty() && !log.iter().any(|line| line.starts_with("fault")), "{name}");
        assert_eq!(in_pieces(&file, 7, PlayerOptions::default()), log, "{name}");
    }
}

#[test]
fn a_frame_comes_with_its_last_byte() {
    for file in [gfx(&dots()), rfx()] {
        let mut player = Player::pushed(PlayerOptions::default());
        player.push(&file);
        while player.next_event().is_some() {}
        assert_eq!(player.frames(), 3);
    }
}

#[test]
fn keeping_a_copy_touches_only_the_damage() {
    let file = gfx(&dots());
    let mut player = Player::from_reader(&file[..], PlayerOptions::default()).unwrap();
    let mut copy = ImageBuf::default();
    let mut expected = ImageBuf::new(SIZE, PixelFormat::Bgrx).unwrap();
    while let Some(event) = player.next_event() {
        let Event::Frame(frame) = event else { continue };
        // Whatever is copied paints over the white.
        for picture in [&mut copy, &mut expected] {
            picture.view_mut().fill(SIZE.bounds(), Color::rgb(255, 255, 255));
        }
        frame.update(&mut copy).unwrap();
        expected.view_mut().fill(dots()[frame.number as usize - 1], RED);
        assert_eq!(copy.bytes() == expected.bytes(), frame.number > 1);
    }
    assert_eq!(player.frames(), 3);
}

#[test]
fn too_much_work_ends_the_playback_and_keeps_the_earlier_frames() {
    for file in [gfx(&[SIZE.bounds(); 40]), rfx().repeat(4)] {
        let mut limits = Limits::default();
        limits.max_message_work = 16 * SIZE.area();
        let sound = whole(&file, PlayerOptions::default().limits(limits));
        assert!(!sound.iter().any(|line| line.starts_with("fault")), "{sound:?}");

        limits.max_work_per_byte = 0;
        let mut player =
            Player::from_reader(&file[..], PlayerOptions::default().limits(limits)).unwrap();
        let mut refusals = Vec::new();
        while let Some(event) = player.next_event() {
            if let Event::Fault(error) = event {
                refusals.push(error.limit());
            }
        }
        assert_eq!(refusals, [Some(Limit::WorkPerByte)]);
        assert!((1..sound.len() as u64).contains(&player.frames()));
    }
}

#[test]
fn a_capture_without_keys_asks_for_them() {
    let file = wire::pcap(wire::RAW, &wire::WIRE.packets(&wire::negotiation(1)));
    let log = whole(&file, PlayerOptions::default());
    assert!(log.len() == 1 && log[0].contains("give the key log"), "{log:?}");
    assert_eq!(in_pieces(&file, 100, PlayerOptions::default()), log);
}
