//! Encoders against decoders: the server in each codec against the client, and the bulk
//! compressors. An input is a setting, a width and a height, and then edits of the screen.

use std::time::Duration;

use rdpgfx_bulk::{Compressor, Decompressor, Level};
use rdpgfx_client::Event;
use rdpgfx_pixels::{Color, Difference, ImageBuf, InstructionSet, Quality, Rect, Size};
use rdpgfx_server::{Codec, Server, ServerOptions};
use rdpgfx_strict::Checker;

use super::bulk::FORMATS;
use super::server::CODECS;
use crate::input::{blank, messages};
use crate::raw_video::RawVideo;

const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];
const MAX_FRAMES: usize = 8;

pub(super) fn run(data: &[u8]) {
    let Some((&[setting, quality, width, height], edits)) = data.split_first_chunk() else {
        return;
    };
    let level = LEVELS[usize::from(quality) % LEVELS.len()];
    let Some(&codec) = CODECS.get(usize::from(setting & 0x0F)) else { return bulk(level, edits) };
    let lossless = setting & 0x10 != 0;
    let is_exact = matches!(codec, Codec::ClearCodec | Codec::Planar | Codec::Uncompressed)
        || (codec == Codec::Auto && lossless);
    let options = ServerOptions::default()
        .codec(codec)
        .lossless(lossless)
        .quality(Quality::new(quality % 101).unwrap())
        .compression(level)
        .h264(|_| Ok(Box::new(RawVideo)));
    let size = Size::new(u32::from(width) + 1, u32::from(height) + 1);
    connection(Server::new(options), size, edits, is_exact);
}

fn connection(mut server: Server, size: Size, edits: &[u8], is_exact: bool) {
    let mut client = super::client::client(InstructionSet::best());
    let mut checker = Checker::new();
    let (mut screen, mut shown) = (blank(size), blank(size));
    for (second, edit) in (0..).zip(messages(edits).take(MAX_FRAMES)) {
        while let Some(reply) = client.next_message() {
            assert_eq!(checker.client_message(reply), []);
            server.receive(reply).unwrap();
        }
        apply(edit, &mut screen);
        let now = Duration::from_secs(second);
        server.update(&screen.view(), None, now).unwrap();
        while let Some(message) = server.next_message() {
            assert_eq!(checker.server_message(message, None), []);
            client.receive(message, now).unwrap();
            while let Some(event) = client.next_event() {
                if let Event::FrameEnded { .. } = event.unwrap() {
                    client.compose(&mut shown.view_mut());
                }
            }
        }
        let psnr = Difference::between(&screen.view(), &shown.view()).unwrap().psnr();
        assert!(!is_exact || psnr.is_infinite(), "frame {second} is not exact");
    }
}

/// An edit is the rows to scroll by, a rectangle, and colours to repeat within it.
fn apply(edit: &[u8], screen: &mut ImageBuf) {
    let Some((&[scroll, x, y, width, height], colors)) = edit.split_first_chunk() else { return };
    let (size, format) = (screen.size(), screen.view().format());
    let mut bytes = std::mem::take(screen).into_vec();
    bytes.rotate_left((u32::from(scroll) % size.height * size.width * 4) as usize);
    *screen = ImageBuf::from_vec(bytes, size, format).unwrap();

    let colors = colors.as_chunks().0.iter().map(|&[r, g, b]| Color::rgb(r, g, b)).cycle();
    let [x, y, width, height] = [x, y, width, height].map(u32::from);
    let points = (y..y + height).flat_map(|y| (x..x + width).map(move |x| (x, y)));
    let mut view = screen.view_mut();
    for ((x, y), color) in points.zip(colors) {
        view.fill(Rect::new(x, y, 1, 1), color);
    }
}

fn bulk(level: Level, packets: &[u8]) {
    for format in FORMATS {
        let (mut compressor, mut decompressor) =
            (Compressor::new(format, level), Decompressor::new());
        for packet in messages(packets).flat_map(|data| data.chunks(format.max_packet_length())) {
            let mut payload = Vec::new();
            let flags = compressor.compress(packet, &mut payload).unwrap();
            assert_eq!(decompressor.decompress(flags, &payload), Ok(packet));
        }
    }
}
