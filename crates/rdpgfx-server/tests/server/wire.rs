//! Values on the wire that real clients insist on.

use std::time::SystemTime;

use rdpgfx_avc::{self as avc, BitmapStream};
use rdpgfx_bulk::zgfx::Decompressor;
use rdpgfx_server::{Channel, Codec, Error, Level};

use super::clients::StandIn;
use super::*;

/// A server, and all that it has sent, expanded.
struct Tap {
    server: Server,
    /// `None` for a stream that is meant to have findings.
    checker: Option<Checker>,
    zgfx: Decompressor,
    messages: Vec<Vec<u8>>,
    now: Duration,
}

impl Tap {
    fn new(options: ServerOptions, version: Version, flags: CapabilityFlags) -> Self {
        let options = options.max_frames_in_flight(u32::MAX).h264(|_| Ok(Box::new(StandIn)));
        let mut server = Server::new(options);
        server.receive(&advertise(version, flags)).unwrap();
        Self {
            server,
            checker: Some(Checker::new()),
            zgfx: Decompressor::new(),
            messages: Vec::new(),
            now: Duration::ZERO,
        }
    }

    fn with(codec: Codec, version: Version) -> Self {
        Self::new(ServerOptions::default().codec(codec), version, CapabilityFlags::NONE)
    }

    fn show(&mut self, picture: &ImageBuf) {
        self.now += Duration::from_millis(40);
        self.server.update(&picture.view(), None, self.now).unwrap();
        while let Some(message) = self.server.next_message() {
            if let Some(checker) = &mut self.checker {
                assert_strict(checker, message);
            }
            self.messages.push(self.zgfx.decompress(message).unwrap().to_vec());
        }
    }

    fn pdus(&self) -> impl Iterator<Item = ServerPdu<'_>> {
        let entries = self.messages.iter().flat_map(|message| ServerPdu::parse_all(message));
        entries.map(|entry| entry.pdu.unwrap())
    }

    fn bitmaps(&self) -> impl Iterator<Item = WireToSurface1<'_>> {
        self.pdus().filter_map(|pdu| match pdu {
            ServerPdu::WireToSurface1(pdu) => Some(pdu),
            _ => None,
        })
    }

    /// In milliseconds since midnight.
    fn timestamps(&self) -> Vec<u128> {
        let time = |pdu| match pdu {
            ServerPdu::StartFrame(pdu) => Some(pdu.timestamp.time_of_day().as_millis()),
            _ => None,
        };
        self.pdus().filter_map(time).collect()
    }
}

#[test]
fn avc444v2_is_drawn_on_a_surface_that_every_client_splits_alike() {
    for (width, drawn_width) in [(1026, 1056), (1360, 1376), (1366, 1366), (1680, 1696), (64, 64)] {
        let mut tap = Tap::with(Codec::Avc444v2, Version::V10_7);
        tap.show(&photo(width, 20, 1));
        let target = tap.bitmaps().next().unwrap().surface;
        let size_of_target = |pdu| match pdu {
            ServerPdu::CreateSurface(pdu) if pdu.surface == target => Some(pdu.size),
            _ => None,
        };
        assert_eq!(tap.pdus().find_map(size_of_target), Some(Size::new(drawn_width, 20)));
        let copied = tap.pdus().find_map(|pdu| match pdu {
            ServerPdu::SurfaceToSurface(pdu) => Some(pdu.rect),
            _ => None,
        });
        assert_eq!(copied, (width != drawn_width).then_some(Rect::new(0, 0, width, 20)));
    }
}

#[test]
fn dest_rect_runs_from_the_corner_to_the_end_of_the_regions() {
    let mut tap = Tap::with(Codec::Avc420, Version::V10_7);
    let mut screen = flat(200, 100, Color::BLACK);
    tap.show(&screen);
    screen.view_mut().fill(Rect::new(70, 35, 3, 3), Color::rgb(9, 9, 9));
    tap.show(&screen);
    let last = tap.bitmaps().last().unwrap();
    let view = BitmapStream::parse(avc::Codec::Avc420, last.data).unwrap().main.unwrap();
    assert_eq!(view.regions().next().unwrap().rect, Rect::new(64, 32, 16, 16));
    assert_eq!(last.rect, Rect::new(0, 0, 80, 48));
}

#[test]
fn avc444v2_needs_version_10_3() {
    for (version, codec) in [
        (Version::V10, CodecId::Avc444),
        (Version::V10_2, CodecId::Avc444),
        (Version::V10_3, CodecId::Avc444v2),
    ] {
        let mut tap = Tap::with(Codec::Avc444v2, version);
        tap.show(&photo(48, 48, 1));
        assert_eq!(tap.bitmaps().map(|pdu| pdu.codec).collect::<Vec<_>>(), [codec]);
    }
}

#[test]
fn h264_shares_a_frame_with_other_codecs_only_from_10_4() {
    for version in [Version::V8_1, Version::V10, Version::V10_3, Version::V10_4] {
        let mut tap = Tap::new(ServerOptions::default(), version, CapabilityFlags::AVC420_ENABLED);
        for seed in 0..14 {
            let mut screen = flat(512, 128, Color::BLACK);
            paste(&mut screen, &photo(256, 128, seed), 0, 0);
            paste(&mut screen, &text(20, 12, seed), 400, 16);
            tap.show(&screen);
        }
        let mut frames: Vec<[bool; 2]> = Vec::new();
        for pdu in tap.pdus() {
            let codec = match pdu {
                ServerPdu::WireToSurface1(pdu) => pdu.codec,
                ServerPdu::WireToSurface2(pdu) => pdu.codec,
                ServerPdu::StartFrame(_) => {
                    frames.push([false; 2]);
                    continue;
                }
                _ => continue,
            };
            frames.last_mut().unwrap()[usize::from(codec == CodecId::Avc420)] = true;
        }
        assert!(frames.iter().any(|[_, h264]| *h264), "{version}");
        assert_eq!(frames.contains(&[true; 2]), version == Version::V10_4, "{version}");
    }
}

#[test]
fn h264_in_8_1_is_confirmed_with_the_small_cache() {
    let tap = Tap::new(ServerOptions::default(), Version::V8_1, CapabilityFlags::AVC420_ENABLED);
    assert_eq!(tap.server.capabilities().unwrap().flags, CapabilityFlags(0x12));
}

#[test]
fn timestamps_are_utc_or_zero_and_a_recording_keeps_its_pace() {
    let two_frames = |prepare: fn(&mut Tap)| {
        let mut tap = Tap::with(Codec::Planar, Version::V10_7);
        tap.now = Duration::from_secs(777);
        prepare(&mut tap);
        (0..2).for_each(|seed| tap.show(&photo(8, 8, seed)));
        tap.timestamps()
    };
    // 23:59:59.950 on some day.
    const UNIX_TIME: Duration = Duration::from_millis(20_000 * 86_400_000 - 50);
    assert_eq!(two_frames(|_| ()), [0, 0]);
    let given = two_frames(|tap| tap.server.set_utc(tap.now, SystemTime::UNIX_EPOCH + UNIX_TIME));
    assert_eq!(given, [86_399_990, 30]);
    assert_eq!(two_frames(|tap| tap.now = UNIX_TIME), given);
    let recorded = two_frames(|tap| tap.server.open(tap.server.capabilities().unwrap()));
    assert_eq!(recorded, [43_200_000, 43_200_040]);
}

#[test]
fn the_scratch_surface_is_made_between_frames_and_goes_with_a_resize() {
    let mut tap = Tap::with(Codec::Auto, Version::V10_7);
    let page = text(400, 400, 1);
    (0..4).for_each(|step| tap.show(&cut(&page, Rect::new(0, 17 * step, 400, 200))));
    tap.show(&text(100, 100, 1));
    let (mut in_frame, mut surfaces, mut most) = (false, 0, 0);
    for pdu in tap.pdus() {
        match pdu {
            ServerPdu::StartFrame(_) => in_frame = true,
            ServerPdu::EndFrame(_) => in_frame = false,
            ServerPdu::CreateSurface(_) if !in_frame => surfaces += 1,
            ServerPdu::DeleteSurface(_) if !in_frame => surfaces -= 1,
            ServerPdu::CreateSurface(_) | ServerPdu::DeleteSurface(_) => panic!("inside a frame"),
            ServerPdu::ResetGraphics(_) => assert_eq!(surfaces, 0),
            _ => {}
        }
        most = most.max(surfaces);
    }
    assert_eq!((most, surfaces), (2, 1));
}

#[test]
fn large_bitmaps_go_out_in_pieces() {
    let screen = text(2100, 1100, 1);
    let mut tap = Tap::with(Codec::Uncompressed, Version::V10_7);
    tap.show(&screen);
    assert!(tap.messages.iter().all(|message| message.len() < 6 << 20));
    assert_eq!(tap.bitmaps().map(|pdu| pdu.rect.area()).sum::<u64>(), screen.size().area());

    for unproven in [false, true] {
        let options = ServerOptions::default().codec(Codec::ClearCodec).unproven_forms(unproven);
        let mut tap = Tap::new(options, Version::V10_7, CapabilityFlags::NONE);
        tap.checker.take_if(|_| unproven);
        tap.show(&screen);
        let largest = tap.bitmaps().map(|pdu| pdu.rect.area()).max().unwrap();
        assert_eq!(largest > 127_908, unproven);
    }
}

#[test]
fn the_channel_refuses_a_pdu_that_no_message_holds() {
    let mut channel = Channel::new(Level::Fast);
    channel.open(Capabilities::new(Version::V10_7, CapabilityFlags::NONE));
    let (surface, size, format) = (SurfaceId(0), Size::new(8192, 4100), SurfaceFormat::Xrgb);
    channel.send(CreateSurface { surface, size, format }).unwrap();
    channel.begin_frame(Duration::ZERO).unwrap();
    let (queued, data) = (channel.queued_bytes(), &vec![0; size.area() as usize * 4]);
    let (codec, rect) = (CodecId::Uncompressed, size.bounds());
    let result = channel.send(WireToSurface1 { surface, codec, format, rect, data });
    assert!(matches!(result, Err(Error::PduTooLarge { .. })));
    assert_eq!(channel.queued_bytes(), queued);
}
