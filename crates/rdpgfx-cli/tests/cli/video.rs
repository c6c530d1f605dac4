//! `decode` to Y4M.

use std::io::Read;
use std::process::Stdio;

use rdpgfx::{Color, ImageBuf, PixelFormat, Size};

use crate::Desk;

const ODD: Size = Size::new(5, 3);
/// Y′, Cb and Cr by BT.709 at full range.
const RED: [u8; 3] = [54, 99, 255];
const GREEN: [u8; 3] = [182, 30, 12];
const BLUE: [u8; 3] = [18, 255, 116];

/// `in.gfx` shows red, green and blue at these sizes, 30 to the second.
fn desk(sizes: [Size; 3]) -> Desk {
    let desk = Desk::new();
    let colors = [Color::rgb(255, 0, 0), Color::rgb(0, 255, 0), Color::rgb(0, 0, 255)];
    for (index, (size, color)) in sizes.into_iter().zip(colors).enumerate() {
        let mut picture = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
        picture.view_mut().fill(size.bounds(), color);
        desk.save(&format!("{index}.png"), &picture);
    }
    desk.run(0, "encode 0.png 1.png 2.png --lossless -o in.gfx");
    desk
}

/// Plain pictures of the size `ODD`.
fn video(tags: &str, chroma_samples: usize, pictures: &[[u8; 3]]) -> Vec<u8> {
    let mut video = format!("YUV4MPEG2 W5 H3 {tags} XCOLORRANGE=FULL\n").into_bytes();
    for &[luma, blue, red] in pictures {
        video.extend(b"FRAME\n");
        video.extend(
            [vec![luma; 15], vec![blue; chroma_samples], vec![red; chroma_samples]].concat(),
        );
    }
    video
}

#[test]
fn a_file_and_standard_output_get_the_same_video() {
    let desk = desk([ODD; 3]);
    desk.run(0, "decode in.gfx -o out.y4m").says("wrote 3 pictures of 5x3, 30 a second");
    assert_eq!(desk.read("out.y4m"), video("F30:1 Ip A1:1 C444", 15, &[RED, GREEN, BLUE]));
    assert_eq!(desk.command("decode in.gfx -o -").output().unwrap().stdout, desk.read("out.y4m"));
}

#[test]
fn the_rate_repeats_frames_and_halved_chroma_rounds_up() {
    let desk = desk([ODD; 3]);
    desk.run(0, "decode in.gfx --frames 2-3 --fps 90 --chroma 420 -o out.y4m");
    let expected = video("F90:1 Ip A1:1 C420jpeg", 6, &[GREEN, GREEN, GREEN, BLUE]);
    assert_eq!(desk.read("out.y4m"), expected);
    desk.run(0, "decode in.gfx --frames 2-3 --fps 1 -o out.y4m");
    assert_eq!(desk.read("out.y4m"), video("F1:1 Ip A1:1 C444", 15, &[BLUE]));
}

#[test]
fn other_sizes_are_fitted_into_the_first() {
    let desk = desk([ODD, Size::new(20, 12), Size::new(3, 1)]);
    desk.run(0, "decode in.gfx -o out.y4m").says("changes to 20x12");
    let (out, start) = (desk.read("out.y4m"), video("F30:1 Ip A1:1 C444", 15, &[RED, GREEN]));
    let last = out.strip_prefix(&start[..]).unwrap().strip_prefix(b"FRAME\n").unwrap();
    assert_eq!(last.len(), 45);
    assert_eq!(last[..15], [0, 0, 0, 0, 0, 0, 18, 18, 18, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn damage_keeps_the_frames_before_it() {
    let desk = desk([ODD; 3]);
    let whole = desk.read("in.gfx");
    desk.write("cut.gfx", &whole[..whole.len() - 1]);
    desk.run(1, "decode cut.gfx -o out.y4m").says("cut short");
    assert_eq!(desk.read("out.y4m"), video("F30:1 Ip A1:1 C444", 15, &[RED, GREEN]));
}

#[test]
fn a_closed_pipe_gets_a_message() {
    let desk = desk([Size::new(640, 480); 3]);
    let mut command = desk.command("decode in.gfx -o -");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 9]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("closed it before"));
}

#[test]
fn video_options_need_a_video() {
    let desk = desk([ODD; 3]);
    desk.run(2, "decode in.gfx -o frames --fps 10").says(".y4m");
    desk.run(2, "decode in.gfx -o out.y4m --fps 0").says("--fps");
    desk.run(2, "decode in.gfx --codec rfx --size 5x3 -o out.y4m").says("no video");
}
