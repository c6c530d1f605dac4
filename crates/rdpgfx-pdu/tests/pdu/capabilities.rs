//! Capability sets: their numbers, and what each implies.

use rdpgfx_pdu::{
    CacheLimits, CacheSlot, Capabilities, CapabilityFlags, CapabilitySet, ClientPdu, Version,
};

use crate::framed;

/// With flags that `version` need not define, as a peer may send.
fn with_raw_flags(version: Version, flags: u32) -> Capabilities {
    let mut set = Capabilities::new(version, CapabilityFlags::NONE);
    set.flags = CapabilityFlags(flags);
    set
}

/// The versions for which `question` holds when these flags are sent.
fn versions_with(flags: u32, question: impl Fn(Capabilities) -> bool) -> String {
    let holds = |&&version: &&_| question(with_raw_flags(version, flags));
    Version::ALL.iter().filter(holds).map(Version::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn versions_have_the_numbers_of_the_specification() {
    let numbers: Vec<_> = Version::ALL.iter().map(|version| version.number()).collect();
    let expected =
        [0x80004, 0x80105, 0xA0002, 0xA0100, 0xA0200, 0xA0301, 0xA0400, 0xA0502, 0xA0600, 0xA0701];
    assert_eq!(numbers, expected);
    assert_eq!(Version::from_number(0xA0601).unwrap().to_string(), "10.6");
}

#[test]
fn the_cache_is_small_by_flag_or_in_version_10_3() {
    let small = |set: Capabilities| set.cache_limits() == CacheLimits::SMALL;
    assert_eq!(versions_with(0, small), "10.3");
    assert_eq!(versions_with(1, small), "8 8.1 10.3");
    assert_eq!(versions_with(2, small), "8 8.1 10 10.2 10.3 10.4 10.5 10.6 10.7");
    for (limits, last) in [(CacheLimits::SMALL, 4096), (CacheLimits::LARGE, 25600)] {
        let held = [0, 1, last, last + 1].map(|slot| limits.contains(CacheSlot(slot)));
        assert_eq!(held, [false, true, true, false]);
        assert_eq!(limits.bytes, u64::from(last) * 4096);
    }
}

#[test]
fn version_10_invites_h264_unless_it_is_disabled() {
    let from_10 = "10 10.1 10.2 10.3 10.4 10.5 10.6 10.7";
    assert_eq!(versions_with(0, Capabilities::supports_avc420), from_10);
    assert_eq!(versions_with(0x10, Capabilities::supports_avc444), from_10);
    assert_eq!(versions_with(0x20, Capabilities::supports_avc444), "10.1");
    assert_eq!(versions_with(0x30, Capabilities::supports_avc420), "8.1 10.1");
}

#[test]
fn the_other_features_come_with_their_versions() {
    assert_eq!(versions_with(0, Capabilities::supports_scaled_mapping), "10.5 10.6 10.7");
    assert_eq!(versions_with(0x80, Capabilities::supports_scaled_mapping), "10.5 10.6");
    assert_eq!(versions_with(0, |set| !set.supports_qoe()), "8 8.1 10.1");
    assert_eq!(versions_with(1, |set| !set.supports_progressive()), "8 8.1");
    assert_eq!(versions_with(0, Capabilities::supports_protocol_reset), "10.3 10.4 10.5 10.6 10.7");
}

#[test]
fn unknown_versions_and_flags_are_kept_and_do_not_hide_the_sets_after_them() {
    let body = "0300 01010b00 04000000 00010000  00000100 01000000 07  01070a00 04000000 20010000";
    let bytes = framed(0x12, body);
    let pdu = ClientPdu::parse_all(&bytes).next().unwrap().pdu.unwrap();
    let ClientPdu::CapsAdvertise(advertise) = pdu else { panic!("{pdu:?}") };
    let expected = [
        CapabilitySet::Unknown { version: 0x000B_0101, data: &[0, 1, 0, 0] },
        CapabilitySet::Unknown { version: 0x0001_0000, data: &[7] },
        with_raw_flags(Version::V10_7, 0x120).into(),
    ];
    assert_eq!(advertise.sets.iter().collect::<Vec<_>>(), expected);
    let mut written = Vec::new();
    pdu.write(&mut written).unwrap();
    assert_eq!(written, bytes);
}
