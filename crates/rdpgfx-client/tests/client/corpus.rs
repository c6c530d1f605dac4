//! What Windows really sent, against FreeRDP's frames.

use rdpgfx_client::Limits;
use rdpgfx_pixels::Difference;
use rdpgfx_testkit::{corpus, load_picture, read, records};

use super::*;

/// With each one's frames, reads of empty slots, and the difference allowed.
const RECORDINGS: [(&str, usize, usize, u8); 8] = [
    ("win7-remotefx", 28, 0, 2),
    ("ws2022-desktop", 38, 0, 10),
    ("ws2022-login", 89, 0, 10),
    ("ws2022-start-menu", 60, 0, 10),
    ("ws2022-message", 10, 0, 10),
    ("ws2016-desktop", 37, 935, 10),
    ("ws2016-server-manager", 26, 701, 10),
    ("ws2016-taskbar", 71, 2354, 10),
];

#[test]
fn recordings_match_their_reference_frames() {
    let Some(corpus) = corpus() else { return };
    for (name, expected_frames, expected_empty, levels) in RECORDINGS {
        let folder = corpus.join("recordings").join(name);
        // Real traffic has to stay far below the default bounds on work.
        let mut limits = Limits::default();
        limits.max_message_work /= 32;
        limits.max_work_per_byte /= 256;
        let options = ClientOptions::default().limits(limits);
        let mut rig = Rig { client: Client::new(options), screen: ImageBuf::default() };
        let (mut frames, mut empty, mut compared) = (0, 0, 0);
        for message in records(&read(folder.with_extension("gfx"))) {
            rig.client.receive(message, Duration::ZERO).unwrap();
            while let Some(event) = rig.client.next_event() {
                match event {
                    Ok(Event::FrameEnded { .. }) => frames += 1,
                    Err(error) if !error.is_empty_cache_slot() => panic!("{name}: {error}"),
                    other => {
                        empty += usize::from(other.is_err());
                        continue;
                    }
                }
                rig.compose();
                let path = folder.join(format!("frame-{frames:06}.png"));
                if path.exists() {
                    let gap = Difference::between(&load_picture(path).view(), &rig.screen.view());
                    let (largest, psnr) = gap.map(|gap| (gap.largest(), gap.psnr())).unwrap();
                    println!("{name} {frames}: {largest} levels, {psnr:.1} dB");
                    assert!(largest <= levels && psnr >= 43.0, "{name}, frame {frames}");
                    compared += 1;
                }
            }
        }
        let references = folder.read_dir().unwrap().count();
        assert_eq!(
            (frames, empty, compared),
            (expected_frames, expected_empty, references),
            "{name}"
        );
    }
}
