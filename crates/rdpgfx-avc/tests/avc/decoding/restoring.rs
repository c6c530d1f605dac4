//! A restored decoder gives the samples of one that was never saved, or says that it may not.

use rdpgfx_avc::{BitmapStream, Codec, Error, H264Decoder};
use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::{CodecId, ServerPdu};
use rdpgfx_testkit::{corpus, read, records};

use super::x264::{DECODABLE, access_units};
use super::{CODECS, Factory};

fn samples(codec: &mut dyn H264Decoder, unit: &[u8]) -> (Result<(), Error>, Vec<u8>) {
    let mut samples = Vec::new();
    let outcome = codec.decode(unit, &mut |picture| samples = picture.planes().concat());
    (outcome, samples)
}

/// `None` if `codec` cannot be saved.
fn restored(codec: &dyn H264Decoder, factory: Factory) -> Option<Box<dyn H264Decoder>> {
    let mut planes = Vec::new();
    let saved = codec.save(&mut |plane| planes.push(plane.to_vec()))?;
    let mut fresh = factory();
    assert!(fresh.restore(&saved, planes));
    Some(fresh)
}

/// Restores a decoder after every `step` pictures, and follows it for `length` more. Returns how
/// often that could not be done, or the decoder diverged.
fn failures(name: &str, units: &[Vec<u8>], factory: Factory, step: usize, length: usize) -> usize {
    let mut straight = factory();
    let mut saving = factory();
    saving.keep_references();
    let mut followers: Vec<(usize, Box<dyn H264Decoder>)> = Vec::new();
    let mut failures = 0;
    for (index, unit) in units.iter().enumerate() {
        let expected = samples(&mut *straight, unit);
        assert!(samples(&mut *saving, unit) == expected, "{name}, picture {index}");
        followers.retain_mut(|(start, codec)| {
            let is_same = samples(&mut **codec, unit) == expected;
            assert!(is_same || codec.has_diverged(), "{name}, picture {index}, from {start}");
            failures += usize::from(codec.has_diverged());
            !codec.has_diverged() && index - *start < length
        });
        if index % step == 0 {
            let follower = restored(&*saving, factory);
            failures += usize::from(follower.is_none());
            followers.extend(follower.map(|codec| (index, codec)));
        }
    }
    failures
}

#[test]
fn x264s_streams_are_restored_at_every_picture() {
    for (codec_name, factory) in CODECS {
        for name in DECODABLE {
            let units = access_units(name);
            let name = format!("{codec_name}, {name}");
            assert_eq!(failures(&name, &units, *factory, 1, usize::MAX), 0, "{name}");
        }
    }
}

#[test]
fn b_frames_and_lost_or_cut_pictures_are_exact_or_told() {
    for (codec_name, factory) in CODECS {
        let mut lost = access_units("main");
        lost.remove(5);
        let mut cut = access_units("baseline");
        let half = cut[5].len() / 2;
        cut[5].truncate(half);
        for (name, units) in [("lost", lost), ("cut", cut), ("B", access_units("b-frames"))] {
            let name = format!("{codec_name}, {name}");
            assert!(failures(&name, &units, *factory, 1, usize::MAX) > 0, "{name}");
        }
    }
}

/// Windows' own stream, `avc444-server-manager`, keeps each view as a long-term picture.
#[test]
fn microsofts_streams_are_restored() {
    let Some(corpus) = corpus() else { return };
    for (name, step, length) in [
        ("avc420-base", 2, 2),
        ("avc420-main-cabac", 2, 2),
        ("avc444-luma-only", 2, 2),
        ("avc444-separated", 4, 2),
        ("avc444-together", 4, 2),
        ("avc444v2", 4, 1),
        ("avc444-server-manager", 5, 12),
    ] {
        let units = units_of(&read(corpus.join(format!("h264/{name}.gfx"))));
        for (codec_name, factory) in CODECS {
            let name = format!("{codec_name}, {name}");
            assert_eq!(failures(&name, &units, *factory, step, length), 0, "{name}");
        }
    }
}

fn units_of(recording: &[u8]) -> Vec<Vec<u8>> {
    let mut zgfx = Decompressor::new();
    let mut units = Vec::new();
    for message in records(recording) {
        for entry in ServerPdu::parse_all(zgfx.decompress(message).unwrap()) {
            let Ok(ServerPdu::WireToSurface1(pdu)) = entry.pdu else { continue };
            let codec = if pdu.codec == CodecId::Avc420 { Codec::Avc420 } else { Codec::Avc444 };
            let stream = BitmapStream::parse(codec, pdu.data).unwrap();
            units.extend(stream.main.iter().chain(&stream.auxiliary).map(|it| it.h264().to_vec()));
        }
    }
    units
}
