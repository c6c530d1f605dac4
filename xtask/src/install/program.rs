//! Whether an installed `rdpgfx` command works.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use image::RgbImage;

use crate::workspace::{read_text, run};

const DEMO_FRAMES: usize = 60;
const DEMO_SIZE: (u32, u32) = (1280, 720);
/// The demo's wallpaper alone has far more.
const MIN_COLOURS: usize = 1000;
/// RemoteFX is lossy.
const TOLERANCE: u8 = 16;

/// Runs `demo` and `decode` in `folder`, and looks at their pictures.
pub(super) fn check(program: &Path, folder: &Path, vectors: &Path) -> Result<()> {
    let call = |line: &str| run(Command::new(program).args(line.split(' ')).current_dir(folder));
    call("demo")?;
    call("decode demo/demo.gfx -o decoded")?;
    let (shown, decoded) = (frames(&folder.join("demo"))?, frames(&folder.join("decoded"))?);
    is_the_demo(&shown)?;
    ensure!(decoded == shown, "`decode` does not give the frames that `demo` wrote");

    // Both of those are our own work. This stream is Microsoft's: MS-RDPRFX 4.2.2 and 4.2.3.
    let hex = |name: &str| bytes(&read_text(&vectors.join("rdprfx").join(name))?);
    let stream = [hex("header-messages.hex")?, hex("data-messages.hex")?].concat();
    fs::write(folder.join("example.rfx"), stream)?;
    call("decode example.rfx -o example")?;
    let is_right =
        matches!(&frames(&folder.join("example"))?[..], [frame] if has_three_bars(frame));
    ensure!(is_right, "the specification's example is not one frame of red, green and blue bars");
    Ok(())
}

fn frames(folder: &Path) -> Result<Vec<RgbImage>> {
    let paths = (1..).map(|number| folder.join(format!("frame-{number:06}.png")));
    let open = |path: &Path| image::open(path).with_context(|| path.display().to_string());
    paths.take_while(|path| path.exists()).map(|path| Ok(open(&path)?.into_rgb8())).collect()
}

fn is_the_demo(frames: &[RgbImage]) -> Result<()> {
    ensure!(frames.len() == DEMO_FRAMES, "`demo` wrote {} frames, not {DEMO_FRAMES}", frames.len());
    let (first, last) = (&frames[0], &frames[DEMO_FRAMES - 1]);
    ensure!(last.dimensions() == DEMO_SIZE, "the demo's size is {:?}", last.dimensions());
    ensure!(last.pixels().collect::<HashSet<_>>().len() >= MIN_COLOURS, "the demo is blank");
    ensure!(first != last, "nothing moves in the demo");
    Ok(())
}

/// Looks down the middle of each third.
fn has_three_bars(frame: &RgbImage) -> bool {
    let bars = [(10, [255, 0, 0]), (32, [0, 255, 0]), (54, [0, 0, 255])];
    let is_near = |x, y, colour: [u8; 3]| {
        frame.get_pixel(x, y).0.iter().zip(colour).all(|(got, due)| got.abs_diff(due) <= TOLERANCE)
    };
    frame.dimensions() == (64, 64)
        && bars.iter().all(|&(x, colour)| (0..64).all(|y| is_near(x, y, colour)))
}

/// The bytes of a test vector.
fn bytes(hex: &str) -> Result<Vec<u8>> {
    let words =
        hex.lines().filter_map(|line| line.split('#').next()).flat_map(str::split_whitespace);
    words.map(|word| Ok(u8::from_str_radix(word, 16)?)).collect()
}

#[cfg(test)]
mod tests {
    use image::Rgb;

    use super::*;

    #[test]
    fn swapped_colours_and_black_are_not_the_bars() {
        let bars =
            |colours: [[u8; 3]; 3]| RgbImage::from_fn(64, 64, |x, _| Rgb(colours[x as usize / 22]));
        assert!(has_three_bars(&bars([[250, 0, 3], [0, 255, 0], [0, 0, 255]])));
        assert!(!has_three_bars(&bars([[0, 0, 255], [0, 255, 0], [255, 0, 0]])));
        assert!(!has_three_bars(&bars([[0; 3]; 3])));
    }

    #[test]
    fn missing_or_blank_frames_are_not_the_demo() {
        assert!(is_the_demo(&[]).is_err());
        let mut frames = vec![RgbImage::new(1, 1); DEMO_FRAMES - 1];
        frames.push(RgbImage::new(DEMO_SIZE.0, DEMO_SIZE.1));
        assert_eq!(is_the_demo(&frames).unwrap_err().to_string(), "the demo is blank");
    }
}
