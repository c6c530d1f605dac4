//! The player, straight and seeking. An input is a file.

use std::hash::{DefaultHasher, Hasher};
use std::io::Cursor;
use std::time::Duration;

use rdpgfx_client::{ClientOptions, Limits};
use rdpgfx_player::pointer::Pointer;
use rdpgfx_player::{Event, Player, PlayerOptions, SeekOptions, SeekingPlayer};

use crate::raw_video::RawVideo;

/// Keeps each run short.
const MOST_FRAMES: usize = 24;
/// Room for a few checkpoints, so that some are given up.
const BUDGET: usize = 200 << 10;

#[derive(Debug, PartialEq)]
struct Shown {
    number: u64,
    time: Duration,
    has_fault: bool,
    pixels: u64,
    pointer: Pointer,
}

pub(super) fn run(file: &[u8]) {
    let mut player = Player::pushed(options());
    player.push(file);
    player.end();
    let mut expected = Vec::new();
    while expected.len() < MOST_FRAMES
        && let Some(event) = player.next_event()
    {
        expected.extend(shown(event));
    }

    let seeking = SeekOptions::default().checkpoint_spacing(1 << 10).memory_budget(BUDGET);
    let seeking = seeking.max_frames(MOST_FRAMES as u64);
    let mut player = SeekingPlayer::new(Cursor::new(file), options(), seeking);
    for start in (0..expected.len()).rev().step_by(2) {
        player.seek_to_frame(expected[start].number).unwrap();
        for frame in expected[start..].iter().take(3) {
            assert_eq!(next_frame(&mut player).as_ref(), Some(frame));
        }
    }
    player.seek_to_time(Duration::from_secs(1)).unwrap();
    let due = player.index().frame_at(Duration::from_secs(1)).map(|frame| frame.number);
    assert_eq!(next_frame(&mut player).map(|frame| frame.number), due);
    assert!(player.memory() <= BUDGET);
}

fn options() -> PlayerOptions {
    let mut limits = Limits::default();
    limits.max_surface_pixels = 1 << 17;
    limits.max_output_pixels = 1 << 17;
    limits.max_surface_memory = 32 << 20;
    limits.max_cache_memory = 16 << 20;
    limits.max_message_size = 1 << 20;
    limits.max_message_work = 1 << 22;
    limits.max_work_per_byte = 1 << 12;
    let client = ClientOptions::default().h264(|_| Ok(Box::new(RawVideo)));
    PlayerOptions::default().client(client).limits(limits)
}

fn next_frame(player: &mut SeekingPlayer<Cursor<&[u8]>>) -> Option<Shown> {
    loop {
        if let Some(shown) = shown(player.next_event()?) {
            return Some(shown);
        }
    }
}

fn shown(event: Event<'_>) -> Option<Shown> {
    let Event::Frame(frame) = event else { return None };
    let mut hasher = DefaultHasher::new();
    frame.screen.rows().for_each(|row| hasher.write(row.as_flattened()));
    Some(Shown {
        number: frame.number,
        time: frame.time,
        has_fault: frame.has_fault,
        pixels: hasher.finish(),
        pointer: frame.pointer.clone(),
    })
}
