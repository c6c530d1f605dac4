//! H.264, with a stand-in decoder whose pictures are one grey.

use rdpgfx_avc::{H264Decoder, Yuv420};
use rdpgfx_client::{Limit, Limits, Surface};

use crate::*;

const KEY_FRAME: u8 = 0x65;
const DELTA_FRAME: u8 = 0x41;
const CORRUPT: u8 = 0xFF;
const PART: Rect = Rect::new(2, 4, 6, 8);

/// The last byte of a key frame is its level. That of any other frame is added to the level.
struct StandIn {
    size: Size,
    level: u8,
}

impl H264Decoder for StandIn {
    fn decode(
        &mut self,
        annex_b: &[u8],
        present: &mut dyn FnMut(&Yuv420<'_>),
    ) -> Result<(), rdpgfx_avc::Error> {
        self.level = match *annex_b {
            [.., CORRUPT] => return Err(rdpgfx_avc::Error::h264("noise")),
            [.., KEY_FRAME, _, level] => level,
            [.., step] => self.level + step,
            [] => return Ok(()),
        };
        let (area, width) = (self.size.area() as usize, self.size.width as usize);
        let (luma, chroma) = (vec![self.level; area], vec![128; area / 4]);
        present(&Yuv420::new(self.size, [&luma, &chroma, &chroma], [width, width / 2, width / 2])?);
        Ok(())
    }

    fn reset(&mut self) {
        self.level = 0;
    }
}

fn options() -> ClientOptions {
    ClientOptions::default().h264(|size| Ok(Box::new(StandIn { size, level: 0 })))
}

/// A payload of one rectangle. For AVC444, it is the main view alone.
fn payload(codec: CodecId, rect: Rect, kind: u8, level: u8) -> Vec<u8> {
    let mut stream = 1u32.to_le_bytes().to_vec();
    for edge in [rect.x, rect.y, rect.right(), rect.bottom()] {
        stream.extend((edge as u16).to_le_bytes());
    }
    stream.extend([22, 100, 0, 0, 0, 1, kind, 0x88, level]);
    if codec == CodecId::Avc420 {
        return stream;
    }
    [&(stream.len() as u32 | 1 << 30).to_le_bytes()[..], &stream].concat()
}

fn avc420(kind: u8, level: u8) -> Vec<u8> {
    payload(CodecId::Avc420, PART, kind, level)
}

fn on(id: u16, data: &[u8]) -> ServerPdu<'_> {
    let (surface, format) = (SurfaceId(id), SurfaceFormat::Xrgb);
    WireToSurface1 { surface, codec: CodecId::Avc420, format, rect: PART, data }.into()
}

/// The grey that MS-RDPEGFX 3.3.8.3.1 gives this luma.
fn grey(luma: u8) -> Color {
    Color::rgb(luma + 1, luma + 1, luma + 1)
}

fn advertised(options: ClientOptions) -> Vec<Capabilities> {
    let mut client = Client::new(options);
    let ClientPdu::CapsAdvertise(pdu) = parse_reply(client.next_message().unwrap()) else {
        panic!()
    };
    pdu.sets.iter().map(|set| set.known().unwrap()).collect()
}

#[test]
fn with_a_decoder_each_version_offers_what_it_can() {
    let sets = advertised(options());
    assert_eq!(sets.len(), Version::ALL.len());
    for set in sets {
        assert_eq!(set.supports_avc420(), set.version >= Version::V8_1, "{set:?}");
        assert_eq!(set.supports_avc444(), set.version >= Version::V10, "{set:?}");
    }
    #[cfg(feature = "openh264")]
    assert_eq!(advertised(ClientOptions::default().openh264()), advertised(options()));
    #[cfg(feature = "rust-h264")]
    assert_eq!(advertised(ClientOptions::default().rust_h264()), advertised(options()));
}

#[test]
fn every_set_has_flags_that_its_version_allows() {
    // MS-RDPEGFX 2.2.3.
    let allowed = |version| match version {
        Version::V8 => &[0, 0x01, 0x02][..],
        Version::V8_1 => &[0, 0x01, 0x02, 0x12, 0x13],
        Version::V10 | Version::V10_2 => &[0, 0x02, 0x20, 0x22],
        Version::V10_1 => &[0],
        Version::V10_3 => &[0, 0x20, 0x40],
        _ => &[0, 0x02, 0x20, 0x22, 0x40, 0x42],
    };
    for options in [options(), ClientOptions::default()] {
        for size in [rdpgfx_client::CacheSize::Large, rdpgfx_client::CacheSize::Small] {
            for set in advertised(options.clone().cache_size(size)) {
                assert!(allowed(set.version).contains(&set.flags.0), "{set:?}");
            }
        }
    }
}

#[test]
fn no_version_above_the_maximum_is_offered() {
    let sets = advertised(options().max_version(Version::V10));
    assert!(sets.iter().map(|set| set.version).eq([Version::V8, Version::V8_1, Version::V10]));
}

#[test]
fn without_a_decoder_nothing_is_offered_or_decoded() {
    let options = ClientOptions::default();
    assert!(advertised(options.clone()).iter().all(|set| !set.supports_avc420()));
    assert_eq!(Rig::with(options).fault(&[on(0, &avc420(KEY_FRAME, 9))]), Fault::UnsupportedCodec);
}

#[test]
fn each_codec_paints_its_region_alone_and_leaves_alpha() {
    for codec in [CodecId::Avc420, CodecId::Avc444, CodecId::Avc444v2] {
        let (mut rig, data) = (Rig::with(options()), payload(codec, PART, KEY_FRAME, 90));
        let alpha = bitmap(CodecId::Alpha, Rect::new(3, 5, 1, 1), &[0x4C, 0x41, 0, 0, 7]);
        rig.run(&[bitmap(codec, SIZE.bounds(), &data)]);
        assert_eq!(rig.compose(), [PART], "{codec}");
        assert_eq!([rig.shown(2, 4), rig.shown(7, 11)], [grey(90); 2], "{codec}");
        assert_eq!([rig.pixel(0, 1, 4), rig.pixel(0, 8, 11)], [BLACK; 2], "{codec}");
        rig.run(&[alpha, bitmap(codec, PART, &data)]);
        assert_eq!(rig.pixel(0, 3, 5).alpha, 7, "{codec}");
    }
}

#[test]
fn each_surface_has_a_stream_that_ends_with_it() {
    let (mut rig, step) = (Rig::with(options()), avc420(DELTA_FRAME, 1));
    rig.run(&[create(1, SIZE), on(0, &avc420(KEY_FRAME, 10)), on(1, &avc420(KEY_FRAME, 50))]);
    rig.run(&[reset(SIZE), on(0, &step), on(1, &step)]);
    assert_eq!([rig.pixel(0, 2, 4), rig.pixel(1, 2, 4)], [grey(11), grey(51)]);
    rig.run(&[create(1, SIZE), on(1, &step)]);
    assert_eq!(rig.pixel(1, 2, 4), grey(1));
}

#[test]
fn a_region_past_the_surface_is_clipped() {
    let mut rig = Rig::with(options());
    rig.run(&[on(0, &payload(CodecId::Avc420, Rect::new(8, 8, 90, 80), KEY_FRAME, 10))]);
    assert_eq!(rig.compose(), [Rect::from_edges(8, 8, SIZE.width, SIZE.height)]);
    assert_eq!(rig.shown(8, 8), grey(10));
}

#[test]
fn decoding_goes_on_after_a_broken_picture() {
    for bad in [avc420(DELTA_FRAME, CORRUPT), vec![1, 0]] {
        let mut rig = Rig::with(options());
        rig.run(&[on(0, &avc420(KEY_FRAME, 10))]);
        assert!(matches!(rig.fault(&[on(0, &bad)]), Fault::Avc(_)));
        assert_eq!(rig.shown(2, 4), grey(10));
        rig.run(&[on(0, &avc420(DELTA_FRAME, 20))]);
        assert_eq!(rig.shown(2, 4), grey(30));
    }
}

#[test]
fn a_decoder_that_cannot_be_made_fails_only_its_payload() {
    let options = ClientOptions::default().h264(|_| Err(rdpgfx_avc::Error::h264("no device")));
    let mut rig = Rig::with(options);
    let fault = rig.fault(&[on(0, &avc420(KEY_FRAME, 10)), fill(0, RED, &PART)]);
    assert!(fault.to_string().contains("no device"), "{fault}");
    assert_eq!(rig.shown(2, 4), RED);
}

#[test]
fn decoders_count_as_surface_memory_until_their_surface_goes() {
    let mut limits = Limits::default();
    limits.max_surface_memory = 8 * SIZE.area() + rdpgfx_avc::Decoder::memory_bound(SIZE);
    let (mut rig, key) = (Rig::with(options().limits(limits)), avc420(KEY_FRAME, 10));
    rig.run(&[create(1, SIZE), on(0, &key), on(0, &key)]);
    let fault = rig.fault(&[on(1, &key)]);
    assert!(matches!(fault, Fault::OverLimit { limit: Limit::SurfaceMemory, .. }), "{fault}");
    rig.run(&[delete(0), on(1, &key)]);
}

#[test]
fn the_default_memory_admits_four_4k_monitors() {
    let size = Size::new(3840, 2160);
    let each = 4 * size.area() + rdpgfx_avc::Decoder::memory_bound(size);
    assert!(4 * each <= Limits::default().max_surface_memory);
}

#[test]
fn a_small_region_costs_the_work_of_its_whole_picture() {
    let (mut limits, size) = (Limits::default(), Size::new(1024, 1024));
    limits.max_message_work = 10 * size.area();
    let (mut rig, key) = (Rig::with(options().limits(limits)), avc420(KEY_FRAME, 10));
    rig.run(&[create(1, size)]);
    rig.run(&[on(1, &key); 2]);
    let fault = rig.fault(&[on(1, &key); 3]);
    assert!(matches!(fault, Fault::OverLimit { limit: Limit::MessageWork, .. }), "{fault}");
}

#[test]
fn surfaces_can_be_read_from_other_threads() {
    let rig = Rig::with(options());
    let surface: &Surface = rig.client.surface(SurfaceId(0)).unwrap();
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| surface.size()).join().unwrap()), SIZE);
}
