//! Choosing among a client's capabilities.

use rdpgfx_rfx::caps::{Capability, ClientCaps, FrameAckCaps, VIDEO_CODEC_GUID};
use rdpgfx_rfx::{Entropy, Error, Mode};

use super::*;

fn agreed(offers: &[(Mode, Entropy)]) -> Result<(Mode, Entropy), Error> {
    let mut bytes = Vec::new();
    let offers = offers.iter().map(|&(mode, entropy)| Capability::new(mode, entropy));
    ClientCaps::new(false, offers).write(&mut bytes);
    let options = ClientCaps::parse(&bytes)?.negotiate(EncoderOptions::default())?;
    match Blocks::new(&encode(options, &photo(1, 1), &[])).nth(1) {
        Some(Ok(Block::Context { mode, entropy, .. })) => Ok((mode, entropy)),
        other => panic!("no context: {other:?}"),
    }
}

#[test]
fn the_stream_has_the_nearest_pair_that_the_client_offers() {
    use {Entropy::*, Mode::*};
    assert_eq!(agreed(&[(Video, Rlgr1), (Video, Rlgr3)]), Ok((Video, Rlgr3)));
    assert_eq!(agreed(&[(Image, Rlgr1), (Image, Rlgr3)]), Ok((Image, Rlgr3)));
    assert_eq!(agreed(&[(Image, Rlgr3), (Video, Rlgr1)]), Ok((Video, Rlgr1)));
    assert_eq!(agreed(&[]), Err(Error::NoCommonCapability));
}

#[test]
fn an_unknown_offer_is_passed_over_and_a_cut_container_refused() {
    let mut bytes = Vec::new();
    ClientCaps::default().write(&mut bytes);
    assert!((0..bytes.len()).all(|length| ClientCaps::parse(&bytes[..length]).is_err()));
    *bytes.last_mut().unwrap() = 0x08;
    let caps = ClientCaps::parse(&bytes).unwrap();
    assert_eq!(caps.capabilities(), [Capability::new(Mode::Video, Entropy::Rlgr1)]);
}

#[test]
fn the_small_structures_have_their_wire_form() {
    let mut bytes = Vec::new();
    FrameAckCaps::new(2).write(&mut bytes);
    assert_eq!(bytes, [0x1E, 0, 8, 0, 2, 0, 0, 0]);
    assert_eq!(FrameAckCaps::parse(&bytes), Ok(FrameAckCaps::new(2)));
    assert_eq!(
        VIDEO_CODEC_GUID[..10],
        [0x12, 0x2F, 0x77, 0x76, 0x72, 0xBD, 0x63, 0x44, 0xAF, 0xB3]
    );
}
