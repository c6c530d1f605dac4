//! Videos written, and read again through their index and OpenH264's decoder.

mod pictures;
mod reader;
mod times;

use std::io::Cursor;
use std::time::Duration;

use rdpgfx_pixels::{Color, ImageBuf, PixelFormat, Size};
use rdpgfx_video::{Mp4Options, Mp4Writer, Summary};

use crate::reader::Picture;

const SIZE: Size = Size::new(96, 64);

/// A writer that takes times in milliseconds.
struct Recorder(Mp4Writer<Cursor<Vec<u8>>>);

impl Recorder {
    fn new() -> Self {
        Self(Mp4Writer::new(Cursor::default(), Mp4Options::default()).unwrap())
    }

    fn show(&mut self, time: u64, screen: &ImageBuf) {
        let screen = screen.view();
        self.0.frame(Duration::from_millis(time), &screen, &[screen.bounds()]).unwrap();
    }

    fn finish(self, end: u64) -> (Summary, Vec<Picture>) {
        let mut file = Vec::new();
        let summary = self.0.finish(Duration::from_millis(end), &mut file).unwrap();
        let (duration, pictures) = reader::read(&file);
        assert_eq!(summary.duration, Duration::from_millis(duration));
        assert_eq!([summary.bytes, summary.pictures], [file.len() as u64, pictures.len() as u64]);
        assert!(pictures.iter().all(|picture| picture.image.size() == summary.size));
        (summary, pictures)
    }
}

fn flat(size: Size, color: Color) -> ImageBuf {
    let mut image = ImageBuf::new(size, PixelFormat::Bgrx).unwrap();
    image.view_mut().fill(size.bounds(), color);
    image
}

fn grey(level: u8) -> ImageBuf {
    flat(SIZE, Color::rgb(level, level, level))
}

/// The picture that stands at `time`.
fn at(pictures: &[Picture], time: u64) -> &Picture {
    pictures.iter().rfind(|picture| picture.time <= time).unwrap()
}
