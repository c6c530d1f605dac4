//! The times of a capture, carried over to a `.gfx` recording.

use std::time::Duration;

use rdpgfx_pdu::{EndFrame, FrameId, ServerPdu, StartFrame, Timestamp};
use rdpgfx_player::Retimer;
use rdpgfx_player::capture::bulk::Level;
use rdpgfx_player::capture::bulk::zgfx::{Compressor, Decompressor};
use rdpgfx_testkit::records;

const HOUR: u64 = 3_600_000;
const MIDNIGHT: u64 = 20_000 * 24 * HOUR;

fn stamp(millis: u64) -> Timestamp {
    Timestamp::from_time_of_day(Duration::from_millis(millis))
}

fn bytes(pdu: impl Into<ServerPdu<'static>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    pdu.into().write(&mut bytes).unwrap();
    bytes
}

fn start(timestamp: Timestamp) -> Vec<u8> {
    bytes(StartFrame { timestamp, frame: FrameId(1) })
}

fn end() -> Vec<u8> {
    bytes(EndFrame { frame: FrameId(1) })
}

fn frame(timestamp: Timestamp) -> Vec<u8> {
    [start(timestamp), end()].concat()
}

fn uncompressed(plain: &[u8]) -> Vec<u8> {
    [&[0xE0, 4], plain].concat()
}

/// Takes messages with their times in milliseconds.
fn retime(messages: &[(u64, Vec<u8>)]) -> Vec<Vec<u8>> {
    let mut retimer = Retimer::default();
    let mut file = Vec::new();
    for (millis, message) in messages {
        retimer.message(message, Some(Duration::from_millis(*millis)), &mut file).unwrap();
    }
    retimer.end_channel(&mut file).unwrap();
    records(&file).into_iter().map(<[u8]>::to_vec).collect()
}

/// Takes each frame's time in the capture and its timestamp, and the timestamp that it must get.
#[track_caller]
fn check(frames: &[(u64, Timestamp, u64)]) {
    let sent = frames.iter().map(|&(millis, sent, _)| (millis, uncompressed(&frame(sent))));
    let wanted = frames.iter().map(|&(.., wanted)| uncompressed(&frame(stamp(wanted))));
    assert_eq!(retime(&sent.collect::<Vec<_>>()), wanted.collect::<Vec<_>>());
}

#[test]
fn a_servers_clock_is_kept_while_it_keeps_step() {
    let zone = 5 * HOUR;
    check(&[
        (MIDNIGHT, stamp(zone), zone),
        (MIDNIGHT + 1000, stamp(zone + 900), zone + 900),
        (MIDNIGHT + 9000, stamp(zone + 900), zone + 9000),
        (MIDNIGHT + 9100, stamp(zone + 9050), zone + 9100),
    ]);
}

#[test]
fn midnight_is_not_zero_and_a_pause_stays_under_half_a_day() {
    check(&[
        (MIDNIGHT - 500, Timestamp(u32::MAX), 24 * HOUR - 500),
        (MIDNIGHT, Timestamp(0), 1),
        (MIDNIGHT + 11 * HOUR, Timestamp(0), 11 * HOUR),
        (MIDNIGHT + 40 * HOUR, Timestamp(0), 23 * HOUR - 1000),
        (MIDNIGHT + 40 * HOUR + 7, Timestamp(0), 23 * HOUR - 993),
    ]);
}

#[test]
fn a_frame_has_the_time_of_its_end_and_keeps_its_segments() {
    let in_two = |plain: &[u8]| {
        let header = [0xE1, 2, 0, 16, 0, 0, 0, 11, 0, 0, 0, 4];
        [&header, &plain[..10], &[7, 0, 0, 0, 4], &plain[10..]].concat()
    };
    let sent =
        [(MIDNIGHT + 5, in_two(&start(Timestamp(0)))), (MIDNIGHT + 70_000, uncompressed(&end()))];
    assert_eq!(retime(&sent), [in_two(&start(stamp(70_000))), uncompressed(&end())]);
}

#[test]
fn matches_never_copy_a_new_timestamp_and_damage_stays() {
    // An unknown PDU that holds a frame's bytes, for which a compressor refers to that frame.
    let lookalike = [&[0xFF, 0, 0, 0, 36, 0, 0, 0], &frame(Timestamp(0))[..]].concat();
    let mut compressor = Compressor::new(Level::Default);
    let mut compress = |plain: &[u8]| {
        let mut message = Vec::new();
        compressor.compress(plain, &mut message).unwrap();
        message
    };
    compress(&frame(Timestamp(0)));
    let damaged = vec![0xE0, 0x27, 1, 2, 3];
    let sent = [
        (MIDNIGHT + 1000, uncompressed(&frame(Timestamp(0)))),
        (MIDNIGHT + 2000, compress(&lookalike)),
        (MIDNIGHT + 3000, compress(&frame(Timestamp(0)))),
        (MIDNIGHT + 4000, damaged.clone()),
        (MIDNIGHT + 5000, uncompressed(&frame(Timestamp(0)))),
    ];
    assert!(sent[1].1.len() < 20, "the lookalike must be a match");
    let written = retime(&sent);
    assert_eq!(written[3], damaged);
    let mut reader = Decompressor::new();
    let read: Vec<_> = written.iter().map(|it| reader.decompress(it).ok().map(Vec::from)).collect();
    let at = |millis| Some(frame(stamp(millis)));
    assert_eq!(read, [at(1000), Some(lookalike), at(3000), None, at(5000)]);
}
