//! When pictures show, and which are key frames.

use std::time::Duration;

use rdpgfx_pixels::{Color, Rect};
use rdpgfx_video::{Error, MAX_PAUSE};

use crate::reader::Picture;
use crate::{Recorder, at, grey};

fn times<'a>(pictures: impl IntoIterator<Item = &'a Picture>) -> Vec<u64> {
    pictures.into_iter().map(|picture| picture.time).collect()
}

#[test]
fn frames_keep_their_times_and_the_last_lasts_to_the_end() {
    let mut recorder = Recorder::new();
    let frames = [(0, 40), (123, 80), (160, 120), (2501, 160)];
    frames.iter().for_each(|&(time, level)| recorder.show(time, &grey(level)));
    recorder.show(2700, &grey(160));
    let (summary, pictures) = recorder.finish(3000);
    assert_eq!(summary.duration, Duration::from_secs(3));
    assert_eq!(times(&pictures), [0, 123, 160, 1160, 2160, 2501, 2967]);
    for (time, level) in [(0, 40), (123, 80), (2500, 120), (2501, 160), (2999, 160)] {
        at(&pictures, time).assert_has(5, 5, Color::rgb(level, level, level));
    }
}

#[test]
fn a_burst_is_thinned_and_its_last_state_shows_at_its_time() {
    let mut recorder = Recorder::new();
    (0..=203).for_each(|time| recorder.show(time, &grey(time as u8)));
    recorder.show(700, &grey(0));
    let (summary, pictures) = recorder.finish(0);
    assert_eq!(times(&pictures), [0, 49, 83, 116, 149, 183, 203, 700]);
    at(&pictures, 203).assert_has(5, 5, Color::rgb(203, 203, 203));
    assert_eq!(summary.duration, Duration::from_millis(733));
}

#[test]
fn frames_at_the_highest_rate_all_show() {
    let mut recorder = Recorder::new();
    let wanted: Vec<_> = (0..40).map(|index| index * 1000 / 30 + index % 3 * 4).collect();
    wanted.iter().zip(0..).for_each(|(&time, index)| recorder.show(time, &grey(index * 5)));
    assert_eq!(times(&recorder.finish(0).1), wanted);
}

#[test]
fn the_video_is_black_before_its_first_frame_and_time_never_runs_back() {
    let mut recorder = Recorder::new();
    recorder.show(500, &grey(100));
    recorder.show(200, &grey(200));
    let (_, pictures) = recorder.finish(0);
    assert_eq!(times(&pictures), [0, 500]);
    pictures[0].assert_has(5, 5, Color::BLACK);
    pictures[1].assert_has(5, 5, Color::rgb(200, 200, 200));
}

#[test]
fn still_hours_cost_little_and_a_pause_is_at_most_a_week() {
    const TEN_HOURS: u64 = 36_000_000;
    let mut recorder = Recorder::new();
    recorder.show(0, &grey(100));
    recorder.show(TEN_HOURS, &grey(200));
    let (summary, pictures) = recorder.finish(u64::MAX);
    assert_eq!(summary.duration, Duration::from_millis(TEN_HOURS) + MAX_PAUSE);
    assert_eq!(summary.shortened_pauses, 1);
    assert!(summary.pictures < 200 && summary.bytes < 8000, "{summary:?}");
    assert_eq!(times(pictures.iter().filter(|picture| picture.is_key)), [0, TEN_HOURS]);
}

#[test]
fn key_frames_come_by_count_and_by_time() {
    for (step, count, wanted) in
        [(40, 300, [0, 10_000]), (34, 300, [0, 8500]), (500, 30, [0, 10_000])]
    {
        let mut recorder = Recorder::new();
        let mut screen = grey(0);
        for index in 0..count {
            let dot = Rect::new(index % 24 * 4, index / 24 * 4, 2, 2);
            screen.view_mut().fill(dot, Color::rgb(255, 255, 255));
            recorder.show(u64::from(index * step), &screen);
        }
        assert_eq!(times(recorder.finish(0).1.iter().filter(|picture| picture.is_key)), wanted);
    }
}

#[test]
fn no_frame_is_no_video() {
    let mut file = Vec::new();
    let finished = Recorder::new().0.finish(Duration::from_secs(1), &mut file);
    assert!(matches!(finished, Err(Error::NoFrames)));
    assert!(file.is_empty());
}
