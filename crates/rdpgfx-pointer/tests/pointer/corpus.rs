//! Windows' shapes, against FreeRDP's pictures of them.

use rdpgfx_capture::{Content, PointerKind, Reader};
use rdpgfx_pointer::{Decoder, Shape};
use rdpgfx_testkit::{corpus, read};

/// In the order in which they arrive.
fn shapes(recording: &[u8]) -> Vec<Shape> {
    let mut reader = Reader::new(recording).unwrap();
    let mut decoder = Decoder::new();
    let mut shapes = Vec::new();
    while let Some(message) = reader.next_message().unwrap() {
        if let Content::Pointer(update) = message.content
            && matches!(update.kind, PointerKind::Color | PointerKind::New | PointerKind::Large)
        {
            decoder.receive_fast_path(update.kind.update_code(), update.data).unwrap();
            shapes.push(decoder.pointer().shape().unwrap().clone());
        }
    }
    shapes
}

#[test]
fn windows_shapes_equal_their_pictures() {
    let Some(corpus) = corpus() else { return };
    let recordings = [
        ("win2000-8bpp", "pcap", [1, 2, 3]),
        ("win7-offscreen", "pyrdp", [1, 3, 4]),
        ("ws2012-pointers", "pcap", [1, 2, 3]),
    ];
    for (name, extension, numbers) in recordings {
        let shapes = shapes(&read(corpus.join(format!("orders/{name}.{extension}"))));
        for number in numbers {
            let path = corpus.join(format!("orders/pointers/{name}-{number:02}.png"));
            let theirs = image::open(path).unwrap().into_rgba8().into_raw();
            let mut ours = shapes[number - 1].to_rgba().unwrap().into_vec();
            // FreeRDP leaves the colours multiplied by their alpha.
            for [color @ .., alpha] in ours.as_chunks_mut::<4>().0 {
                *color = color.map(|it| (f32::from(it) * f32::from(*alpha) / 255.0).round() as u8);
            }
            assert!(ours == theirs, "{name}, shape {number}");
        }
    }
}
