//! Valid inputs for each target, from our encoders and the specifications' examples.

mod avc;
mod bitmap;
mod bulk;
mod cache_file;
mod capture;
mod clear;
mod client;
mod decrypt;
mod encoders;
mod h264;
mod legacy;
mod network;
mod pdu;
mod player;
mod pointer;
mod progressive;
mod rfx;
mod server;

use std::panic::catch_unwind;
use std::path::PathBuf;
use std::{env, fs};

use rdpgfx_pixels::{ImageBuf, Size};
use rdpgfx_testkit::{PictureKind, mutations, picture};

use crate::targets::{ALL, Target};

/// A prime, so that the sample meets every bit position.
const SAMPLING: usize = 61;

fn seeds(target: &Target) -> Vec<Vec<u8>> {
    match target.name {
        "avc" => avc::seeds(),
        "bitmap" => bitmap::seeds(),
        "bulk" => bulk::seeds(),
        "cache_file" => cache_file::seeds(),
        "capture" => capture::seeds(),
        "clear" => clear::seeds(),
        "client" | "strict" => client::seeds(),
        "encoders" => encoders::seeds(),
        "h264" => h264::seeds(),
        "key_file" => decrypt::key_files(),
        "legacy" => legacy::seeds(),
        "network" => network::seeds(),
        "pdu" => pdu::seeds(),
        "player" => player::seeds(),
        "pointer" => pointer::seeds(),
        "progressive" => progressive::seeds(),
        "rfx" => rfx::seeds(),
        "server" => server::seeds(),
        "standard_security" => decrypt::standard_security(),
        "tls" => decrypt::tls(),
        name => panic!("{name} has no seeds"),
    }
}

/// The input that holds `messages`.
fn join(messages: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let framed = messages.into_iter().map(|message| {
        let length = u16::try_from(message.len()).expect("a seed's message is too long");
        [&length.to_le_bytes()[..], &message].concat()
    });
    framed.flatten().collect()
}

/// One picture of each kind.
fn pictures(size: Size) -> impl Iterator<Item = ImageBuf> {
    PictureKind::ALL.into_iter().map(move |kind| picture(kind, size, 1))
}

#[test]
fn every_target_passes_its_seeds_whole_and_damaged() {
    for target in ALL {
        let seeds = seeds(target);
        assert!(!seeds.is_empty(), "{} has no seeds", target.name);
        for (index, seed) in seeds.iter().enumerate() {
            (target.run)(seed);
            for (mutation, damaged) in mutations(seed, 1).step_by(SAMPLING) {
                let outcome = catch_unwind(|| (target.run)(&damaged));
                assert!(outcome.is_ok(), "{}, seed {index}, {mutation:?}", target.name);
            }
        }
    }
}

#[test]
#[ignore = "a step of `cargo xtask fuzz`, among the tests since it needs the test kit"]
fn write_the_seeds() {
    let root = PathBuf::from(env::var_os("RDPGFX_FUZZ_SEEDS").expect("a folder for the seeds"));
    for target in ALL {
        let folder = root.join(target.name);
        fs::create_dir_all(&folder).unwrap();
        for (index, seed) in seeds(target).iter().enumerate() {
            fs::write(folder.join(format!("seed-{index}")), seed).unwrap();
        }
    }
}
