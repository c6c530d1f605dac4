//! What a capture reads as.

use std::io::Write;

use rdpgfx_capture::{Capture, Content, Error, Message};
use rdpgfx_testkit::capture::{RAW, Turn, WIRE, pcap};

pub(crate) fn open(bytes: &[u8]) -> (tempfile::NamedTempFile, Result<Capture, Error>) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let capture = Capture::open(file.path(), None);
    (file, capture)
}

/// A line for each message or error, but for those that are [routine](is_routine).
pub(crate) fn outline(bytes: &[u8]) -> Vec<String> {
    let (_file, Ok(mut capture)) = open(bytes) else { return vec!["refused".into()] };
    let mut lines = Vec::new();
    while let Some(message) = capture.next_message().transpose() {
        lines.extend(Some(line(message)).filter(|it| !is_routine(it)));
    }
    lines
}

/// Whether a line is of capabilities, or of a connection that is open when the capture ends.
pub(crate) fn is_routine(line: &str) -> bool {
    line.contains(" bpp, ") || line == "Disconnect(Unseen)"
}

pub(crate) fn line(message: Result<Message<'_>, Error>) -> String {
    match message.map(|message| message.content) {
        Ok(Content::Connection(it)) => format!("from {}", it.client.port()),
        Ok(Content::DesktopSize(it)) => format!("{}x{}", it.width, it.height),
        Ok(Content::GfxMessage(bytes)) => String::from_utf8_lossy(bytes).into(),
        Ok(Content::SurfaceBits(it)) => format!("{:?} {}", it.codec, it.data.len()),
        Ok(Content::Palette(colors)) => format!("{:?}", &colors[..2]),
        Ok(Content::Bitmap(it)) => {
            let (shown, coded) = (it.destination.width, it.size.width);
            format!("{:?} {shown} of {coded} {:?}", it.codec, it.data)
        }
        Ok(Content::Orders(it)) => format!("{} orders {:?}", it.count, it.data),
        Ok(Content::Capabilities(it)) => {
            format!("{} bpp, {} sets in {}", it.bits_per_pixel, it.count, it.sets.len())
        }
        Ok(Content::Pointer(it)) => format!("{:?} {:?}", it.kind, it.data),
        Ok(Content::MousePosition(it)) => format!("mouse {},{}", it.x, it.y),
        Ok(other) => format!("{other:?}"),
        Err(Error::Capture { obstacle, .. }) => format!("{obstacle:?}"),
        Err(other) => other.to_string(),
    }
}

pub(crate) fn outline_of(turns: &[Turn]) -> Vec<String> {
    outline(&pcap(RAW, &WIRE.packets(turns)))
}
