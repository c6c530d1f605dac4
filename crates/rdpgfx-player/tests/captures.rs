//! Captures of real servers, against their clients' own screens.

use std::fs;
use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use rdpgfx_player::capture::Keys;
use rdpgfx_player::pixels::{Difference, ImageBuf, PixelFormat, Size};
use rdpgfx_player::{Event, Player, PlayerOptions, Source};
use rdpgfx_testkit::{corpus, load_picture, read};

#[derive(PartialEq)]
struct Played {
    last: ImageBuf,
    frames: u64,
    connections: u64,
    disconnects: u64,
    faults: Vec<String>,
}

impl Played {
    fn new() -> Self {
        let last = ImageBuf::new(Size::new(1, 1), PixelFormat::Bgrx).unwrap();
        Self { last, frames: 0, connections: 0, disconnects: 0, faults: Vec::new() }
    }

    fn take(&mut self, player: &mut Player<impl Source>) {
        while let Some(event) = player.next_event() {
            match event {
                Event::Frame(frame) => {
                    frame.update(&mut self.last).unwrap();
                    self.frames += 1;
                }
                Event::Connection { .. } => self.connections += 1,
                Event::Disconnected { .. } => self.disconnects += 1,
                Event::Fault(error) | Event::PointerFault(error) => {
                    self.faults.push(error.to_string());
                }
                _ => {}
            }
        }
    }
}

fn play(file: &[u8], keys: Keys) -> Played {
    let mut played = Played::new();
    played.take(&mut Player::from_reader(file, PlayerOptions::default().keys(keys)).unwrap());
    played
}

fn play_gzipped_in_pieces(file: &[u8], keys: Keys) -> Played {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(file).unwrap();
    let mut player = Player::pushed(PlayerOptions::default().keys(keys));
    let mut played = Played::new();
    for piece in encoder.finish().unwrap().chunks(977) {
        player.push(piece);
        played.take(&mut player);
    }
    player.end();
    played.take(&mut player);
    played
}

fn keys_of(capture: &Path) -> Keys {
    let mut keys = Keys::default();
    if let Ok(log) = fs::read(capture.with_extension("keys")) {
        keys.add_key_log(&log).unwrap();
    }
    if let Ok(key) = fs::read(capture.with_extension("pem")) {
        keys.add_private_key(&key).unwrap();
    }
    keys
}

fn assert_matches_the_client(played: &Played, capture: &Path) {
    let name = capture.file_stem().unwrap().to_string_lossy();
    assert!(played.faults.is_empty(), "{name}: {:?}", played.faults);
    assert_eq!((played.connections, played.disconnects), (1, 1), "{name}");
    // Clients widen fewer than 24 bits differently.
    let is_shallow = ["orders8", "bitmaps15", "orders16"].iter().any(|it| name.contains(it));
    let expected = load_picture(capture.with_extension("last.png"));
    let gap = Difference::between(&played.last.view(), &expected.view()).unwrap().largest();
    assert!(gap <= if is_shallow { 8 } else { 1 }, "{name} is off by {gap}");
}

#[test]
fn every_capture_ends_on_its_clients_screen() {
    let Some(corpus) = corpus() else { return };
    let files = fs::read_dir(corpus.join("captures")).unwrap().map(|it| it.unwrap().path());
    let captures: Vec<_> = files.filter(|it| it.extension().unwrap() == "pcapng").collect();
    assert!(!captures.is_empty());
    for capture in captures {
        let file = read(&capture);
        let played = play(&file, keys_of(&capture));
        assert_matches_the_client(&played, &capture);
        assert!(play_gzipped_in_pieces(&file, keys_of(&capture)) == played, "{capture:?}");
    }
}

#[test]
fn level_low_needs_no_key_for_its_pictures() {
    let Some(corpus) = corpus() else { return };
    let capture = corpus.join("captures/xrdp-vnc-rdplow-orders8.pcapng");
    assert_matches_the_client(&play(&read(&capture), Keys::default()), &capture);
}

#[test]
fn each_trouble_with_keys_has_its_own_words() {
    let Some(corpus) = corpus() else { return };
    let path = |name: &str| corpus.join(format!("captures/{name}.pcapng"));
    for (capture, keys, words) in [
        ("weston-tls12-nsc", "none", "no secrets for it"),
        ("weston-tls12-nsc", "shadow-tls13-planar32", "has no line"),
        ("weston-tls12-nsc", "xrdp-xorg-tlsrsa-default", "ECDHE"),
        ("xrdp-xorg-tlsrsa-default", "xrdp-vnc-rdpfips-bitmaps15", "not this server's"),
        ("xrdp-vnc-rdpfips-bitmaps15", "none", "Standard RDP Security"),
        ("xrdp-vnc-rdpfips-bitmaps15", "xrdp-xorg-tlsrsa-default", "not this server's"),
    ] {
        let faults = play(&read(path(capture)), keys_of(&path(keys))).faults;
        assert!(faults.len() == 1 && faults[0].contains(words), "{capture}, {keys}: {faults:?}");
    }
}
