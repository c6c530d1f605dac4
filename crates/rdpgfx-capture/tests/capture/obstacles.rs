//! Captures that do not decode, or only in part.

use etherparse::PacketBuilder;
use rdpgfx_testkit::capture::*;

use crate::outline::{outline, outline_of};

#[test]
fn a_capture_without_pictures_says_why() {
    assert_eq!(outline_of(&[]), ["NoConnection"]);
    assert_eq!(outline_of(&negotiation(2)), ["NoSecrets"]);
    assert_eq!(outline_of(&connect(0)), ["NoGraphics"]);
    assert_eq!(outline_of(&connect(2)), ["StandardSecurity"]);
    assert_eq!(outline_of(&graphics(&[b"one"])[4..]), ["MidConnection"]);
    assert_eq!(outline(&pcap(127, &[vec![0; 40]])), ["LinkType { number: 127 }"]);
}

#[test]
fn messages_before_a_loss_or_a_cut_are_delivered() {
    let packets = WIRE.packets(&graphics(&[b"one", &[b'x'; 2000], b"three"]));
    let count = packets.len();
    let lossy = [&packets[..count - 2], &packets[count - 1..]].concat();
    assert_eq!(outline(&pcap(RAW, &lossy))[2..], ["one", "LostSegments"]);
    assert_eq!(outline(&pcap(RAW, &packets[..count - 2]))[2..], ["one", "Unfinished"]);

    let mut snapped = packets[..count - 2].to_vec();
    snapped[count - 3].truncate(200);
    assert_eq!(outline(&pcap(RAW, &snapped))[2..], ["one", "LostSegments"]);

    let whole = pcapng(RAW, &packets[..count - 3]).len();
    let cut = outline(&pcapng(RAW, &packets)[..whole + 50]);
    assert_eq!(cut[2..], ["one", &format!("DamagedFile {{ offset: {whole} }}")]);
}

#[test]
fn lost_input_from_the_client_costs_nothing() {
    let mut turns = graphics(&[b"one"]);
    turns.extend([Turn::Client(vec![4, 4, 0, 30]), dynamic(&[b"\x30\x07two"])]);
    let mut packets = WIRE.packets(&turns);
    packets.remove(packets.len() - 2);
    assert_eq!(outline(&pcap(RAW, &packets))[2..], ["one", "two"]);
}

#[test]
fn a_move_to_udp_is_noticed() {
    let mut turns = graphics(&[b"one"]);
    turns.push(dynamic(&[&words(&[0x80, 18, 0, 3, 1, 1, 0, 1, 7, 0])]));
    assert_eq!(outline_of(&turns)[2..], ["one", "UdpTransport"]);

    let mut datagram = Vec::new();
    let udp = PacketBuilder::ipv4([10, 0, 0, 1], [10, 0, 0, 0], 64).udp(3389, 60000);
    udp.write(&mut datagram, &[0; 1232]).unwrap();
    let packets = [WIRE.packets(&connect(0)), vec![datagram]].concat();
    assert_eq!(outline(&pcap(RAW, &packets)), ["UdpTransport"]);
}

#[test]
fn a_message_that_claims_four_gigabytes_is_refused() {
    let mut turns = graphics(&[b"one"]);
    turns.push(dynamic(&[&[0x28, 7, 255, 255, 255, 255, 0]]));
    let lines = outline_of(&turns);
    assert!(lines[2] == "one" && lines[3].contains("at most 256 MiB"), "{lines:?}");
}

#[test]
fn a_damaged_capture_gives_messages_or_an_error() {
    let mut turns = graphics(&[b"one"]);
    turns.push(fast_path(1, 0, &words(&[1, 1, 0, 0, 1, 0, 2, 1, 16, 0, 4, 0, 0])));
    let mut random = fastrand::Rng::with_seed(8);
    for write in [pcap, pcapng] {
        let clean = write(RAW, &WIRE.packets(&turns));
        for round in 0..2000 {
            let mut file = clean.clone();
            (0..3).for_each(|_| file[random.usize(..clean.len())] = random.u8(..));
            assert!((1..50).contains(&outline(&file).len()), "round {round}");
        }
    }
}
