//! Microsoft's streams against the pictures that they were made from.

use std::path::Path;

use rdpgfx_avc::{Codec, Decoder};
use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_pdu::{CodecId, ServerPdu};
use rdpgfx_pixels::{Difference, ImageBuf, PixelFormat};
use rdpgfx_testkit::{corpus, load_picture, read, records};

use super::CODECS;

/// Decodes a recording, and shows `frame` the surface after each frame, counted from 1.
/// Every H.264 decoder must give the same pixels.
fn play(corpus: &Path, name: &str, mut frame: impl FnMut(usize, &ImageBuf)) {
    let mut decoders: Vec<_> = CODECS.iter().map(|(_, codec)| Decoder::new(codec())).collect();
    let (mut zgfx, mut surface, mut count) = (Decompressor::new(), None, 0);
    for message in records(&read(corpus.join(format!("h264/{name}.gfx")))) {
        for entry in ServerPdu::parse_all(zgfx.decompress(message).unwrap()) {
            match entry.pdu.unwrap() {
                ServerPdu::CreateSurface(pdu) => {
                    surface = ImageBuf::new(pdu.size, PixelFormat::Bgrx).ok();
                }
                ServerPdu::WireToSurface1(pdu) => {
                    let codec = match pdu.codec {
                        CodecId::Avc420 => Codec::Avc420,
                        CodecId::Avc444 => Codec::Avc444,
                        CodecId::Avc444v2 => Codec::Avc444v2,
                        other => panic!("{name} holds {other:?}"),
                    };
                    let surface: &mut ImageBuf = surface.as_mut().unwrap();
                    let mut twin = surface.clone();
                    decoders[0].decode(codec, pdu.data, &mut surface.view_mut()).unwrap();
                    if let Some(other) = decoders.get_mut(1) {
                        other.decode(codec, pdu.data, &mut twin.view_mut()).unwrap();
                        assert!(twin.bytes() == surface.bytes(), "{name}, after frame {count}");
                    }
                }
                ServerPdu::EndFrame(_) => {
                    count += 1;
                    surface.iter().for_each(|surface| frame(count, surface));
                }
                _ => {}
            }
        }
    }
}

fn psnr(folder: &Path, number: usize, surface: &ImageBuf) -> f64 {
    let source = load_picture(folder.join(format!("frame-{number:06}.png")));
    Difference::between(&source.view(), &surface.view()).unwrap().psnr()
}

#[test]
fn one_rule_brings_every_stream_close_to_its_source() {
    let Some(corpus) = corpus() else { return };
    for (name, sources, frames_each, pictures, least) in [
        ("avc420-base", "win8", 1, 10, 37.5),
        ("avc420-main-cabac", "win8", 1, 10, 37.5),
        ("avc444-luma-only", "win8", 1, 10, 37.5),
        ("avc444-together", "win8", 1, 10, 41.0),
        ("avc444-separated", "win8", 2, 10, 41.0),
        ("avc444v2", "explorer", 1, 5, 41.0),
    ] {
        let (folder, mut scores) = (corpus.join("screens").join(sources), Vec::new());
        play(&corpus, name, |number, surface| {
            if number % frames_each == 0 {
                scores.push(psnr(&folder, number / frames_each, surface));
            }
        });
        assert_eq!(scores.len(), pictures, "{name}");
        let mean = scores.iter().sum::<f64>() / pictures as f64;
        println!("{name}: {mean:.2} dB");
        assert!(mean >= least, "{name}: {mean:.2} dB");
    }
}

#[test]
fn a_real_session_with_partial_regions_resembles_freerdp() {
    let Some(corpus) = corpus() else { return };
    let (name, mut scores) = ("avc444-server-manager", Vec::new());
    play(&corpus, name, |number, surface| {
        if [40, 98].contains(&number) {
            scores.push(psnr(&corpus.join("h264").join(name), number, surface));
        }
    });
    println!("{name}: {scores:.2?} dB");
    assert!(scores.len() == 2 && scores.iter().all(|&score| score >= 30.0), "{scores:?}");
}
