//! Clients that offer less or more, and clients that send damaged PDUs.

use rdpgfx_avc::{Error as AvcError, H264Encoder, PictureSettings, Yuv420};

use super::*;

/// A pair whose server has heard `flags` in place of the client's own advertisement.
fn offering(options: ServerOptions, version: Version, flags: CapabilityFlags) -> Pair {
    let (mut server, mut viewer) = (Server::new(options), Viewer::new(ClientOptions::default()));
    viewer.client.next_message().unwrap();
    server.receive(&advertise(version, flags)).unwrap();
    let mut pair = Pair { server, viewer, now: Duration::ZERO };
    pair.exchange();
    pair
}

#[test]
fn a_thin_client_gets_remotefx_in_place_of_progressive() {
    let mut pair = offering(ServerOptions::default(), Version::V8, CapabilityFlags::THIN_CLIENT);
    for seed in [1, 2, 1, 3] {
        let mut screen = photo(300, 200, seed);
        paste(&mut screen, &text(96, 48, seed), 16, 16);
        pair.settle(&screen);
        assert!(pair.difference(&screen).psnr() > 38.0);
        assert_eq!(
            difference_in(&screen, &pair.viewer.output, Rect::new(16, 16, 96, 48)).largest(),
            0
        );
    }
    assert!(pair.uses(CodecId::RemoteFx.name()) > 0);
    assert_eq!(pair.uses(CodecId::Progressive.name()), 0);
}

/// Writes a start code for each picture.
pub(super) struct StandIn;

impl H264Encoder for StandIn {
    fn encode(
        &mut self,
        _: &Yuv420<'_>,
        _: PictureSettings,
        out: &mut Vec<u8>,
    ) -> Result<(), AvcError> {
        out.extend([0, 0, 0, 1]);
        Ok(())
    }
}

#[test]
fn video_is_h264_only_if_allowed_and_offered_and_is_replaced_once_still() {
    for (allowed, offered) in [(true, true), (true, false), (false, true)] {
        let options = ServerOptions::default().max_frames_in_flight(u32::MAX);
        let options = if allowed { options.h264(|_| Ok(Box::new(StandIn))) } else { options };
        let flags = if offered { CapabilityFlags::NONE } else { CapabilityFlags::AVC_DISABLED };
        let mut pair = offering(options, Version::V10_7, flags);
        pair.show(&photo(256, 128, 99));
        for seed in 0..14 {
            pair.update(&photo(256, 128, seed), None);
            while let Some(message) = pair.server.next_message() {
                assert_strict(&mut pair.viewer.checker, message);
                // This client has no decoder, so whatever H.264 painted is wrong on its screen.
                pair.viewer.client.receive(message, Duration::ZERO).unwrap();
                while let Some(event) = pair.viewer.client.next_event() {
                    assert!(event.err().is_none_or(|error| error.codec() == Some(CodecId::Avc420)));
                }
            }
        }
        assert_eq!(pair.uses(CodecId::Avc420.name()) > 0, allowed && offered);
        let last = photo(256, 128, 13);
        pair.settle(&last);
        assert!(pair.difference(&last).psnr() > 38.0);
    }
}

#[test]
fn cut_and_flipped_client_pdus_leave_a_working_server() {
    let entries = [CacheEntryMetadata { key: CacheKey(0xE5 << 56), bitmap_length: 16384 }; 2];
    let screen = text(40, 30, 1);
    for pdu in [
        advertise(Version::V10_7, CapabilityFlags::NONE),
        acknowledge(1, QueueDepth::SUSPEND),
        bytes(CacheImportOffer { entries: entries[..].into() }),
    ] {
        let cuts = (1..pdu.len()).map(|length| pdu[..length].to_vec());
        let flips = (0..pdu.len() * 8).map(|bit| {
            let mut flipped = pdu.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            flipped
        });
        let mut pair = Pair::new(ServerOptions::default());
        for damaged in cuts.chain(flips) {
            let outcome = pair.server.receive(&damaged);
            assert!(outcome.is_err() || damaged.len() == pdu.len());
            pair.update(&screen, None);
            pair.server.receive(&advertise(Version::V10_7, CapabilityFlags::AVC_DISABLED)).unwrap();
            pair.exchange();
            pair.show(&screen);
            pair.assert_exact(&screen);
        }
    }
}
