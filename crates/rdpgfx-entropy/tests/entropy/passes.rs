//! Progressive's passes: the example of MS-RDPEGFX 4.1.2, and what Windows does beyond it.

use std::ops::Range;

use rdpgfx_entropy::Error;
use rdpgfx_entropy::passes::{self, BandBits, Signs, Streams};
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::SparsePlane;
use rdpgfx_testkit::{number_rows, vector_bytes, vector_numbers};

const BANDS: [Range<usize>; 3] = [0..5, 5..10, 10..14];
const AT_25: [u32; 3] = [4, 3, 2];
const AT_50: [u32; 3] = [0, 1, 2];

fn bytes(name: &str) -> Vec<u8> {
    vector_bytes(&format!("progressive/{name}.hex"))
}

fn numbers(name: &str) -> Vec<i16> {
    vector_numbers(&format!("progressive/{name}.txt"))
}

fn bands(from: [u32; 3], to: [u32; 3]) -> [BandBits; 3] {
    [0, 1, 2].map(|at| BandBits {
        range: BANDS[at].clone(),
        count: from[at] - to[at],
        position: to[at],
    })
}

fn first_pass(set: InstructionSet, name: &str, held: &mut SparsePlane) -> Signs {
    // The toy tile's stream is filled up with zeros to cover a real one.
    let stream = [bytes(&format!("{name}-rlgr")), vec![0; 64]].concat();
    let mut values = [0; 4096];
    rlgr::decode(set, Entropy::Rlgr1, &stream, &mut values).unwrap();
    assert_eq!(values[..14], numbers(&format!("{name}-entries")));
    (11..14).for_each(|index| values[index] += values[index - 1]);
    for (band, shift) in BANDS.into_iter().zip(AT_25) {
        band.for_each(|index| held.open(index)[index] += values[index] << shift);
    }
    assert_eq!(held[..14], numbers(&format!("{name}-decoded")));
    Signs::after_first_pass(set, (&values, 0), 10..14)
}

/// The coefficients after each of the five passes, a row for each band.
fn decode_example(set: InstructionSet) -> String {
    let held = &mut SparsePlane::default();
    let mut listing = String::new();
    for (frame, upgrades) in
        [(1, &[("50", AT_25, AT_50)][..]), (2, &[("50", AT_25, AT_50), ("100", AT_50, [0; 3])])]
    {
        let name = format!("frame{frame}-25");
        let signs = &mut first_pass(set, &name, held);
        listing += &format!("{name}: {}", number_rows(&held[..14], 5));
        for &(quality, from, to) in upgrades {
            let name = format!("frame{frame}-{quality}");
            let srl = &bytes(&format!("{name}-srl"));
            let raw = &bytes(&format!("{name}-raw"));
            passes::upgrade(set, Streams { srl, raw }, &bands(from, to), signs, held).unwrap();
            assert_eq!(held[..14], numbers(&format!("{name}-decoded")), "{name}");
            listing += &format!("{name}: {}", number_rows(&held[..14], 5));
        }
    }
    assert_eq!(held[..14], numbers("frame2"));
    listing
}

#[test]
fn the_example_decodes_as_printed_after_every_pass() {
    let listing = decode_example(InstructionSet::PLAIN);
    for set in InstructionSet::available() {
        assert_eq!(decode_example(set), listing, "{set:?}");
    }
    insta::assert_snapshot!("progressive-decoded", listing);
}

#[test]
fn the_example_encodes_as_printed() {
    let set = InstructionSet::best();
    let held = &mut SparsePlane::default();
    let mut listing = String::new();
    for (frame, upgrades) in
        [(1, &[("50", AT_25, AT_50)][..]), (2, &[("50", AT_25, AT_50), ("100", AT_50, [0; 3])])]
    {
        let mut target = [0; 4096];
        target[..14].copy_from_slice(&numbers(&format!("frame{frame}")));
        let signs = &mut first_pass(set, &format!("frame{frame}-25"), held);
        for &(quality, from, to) in upgrades {
            let (bands, mut buffer) = (bands(from, to), [0; 32]);
            let streams =
                passes::encode_upgrade(set, &target, held, &bands, signs, &mut buffer).unwrap();
            let printed = |stream| bytes(&format!("frame{frame}-{quality}-{stream}"));
            assert_eq!(streams.raw, printed("raw"));
            // The example leaves out the zero byte that 3.1.8.1.5 asks for.
            assert_eq!(streams.srl, [printed("srl"), vec![0]].concat());
            let Streams { srl, raw } = streams;
            listing += &format!("frame{frame}-{quality}: SRL {srl:02x?}, raw {raw:02x?}\n");
            passes::upgrade(set, streams, &bands, signs, held).unwrap();
        }
    }
    insta::assert_snapshot!("progressive-encoded", listing);
}

/// Upgrades zeros by `count` bits in HL and LH, and by one in LL.
fn upgrade_zeros(count: u32, srl: &[u8], raw: &[u8]) -> Result<Vec<i16>, Error> {
    let (set, mut held) = (InstructionSet::best(), SparsePlane::default());
    let mut signs = Signs::after_first_pass(set, (&held, held.start()), 10..14);
    passes::upgrade(
        set,
        Streams { srl, raw },
        &bands([count, count, 1], [0; 3]),
        &mut signs,
        &mut held,
    )?;
    Ok(held[..14].to_vec())
}

#[test]
fn a_run_carries_over_a_band_border_and_may_end_without_a_value_or_a_zero_byte() {
    // 0 0 (four zeros), 1 10 (two more), 1 (minus one); 1 1 (one zero), 0 (plus one); 0 (a zero).
    let expected = [0, 0, 0, 0, 0, 0, -1, 0, 1, 0, 1, 0, 0, 1];
    assert_eq!(upgrade_zeros(1, &[0b0011_0111, 0b0000_0000], &[0x90]).unwrap(), expected);
    assert_eq!(upgrade_zeros(1, &[0b0011_0111, 0, 0], &[0x90]).unwrap(), expected);
    assert_eq!(upgrade_zeros(1, &[], &[0]).unwrap(), [0; 14]);
}

#[test]
fn a_last_zero_byte_can_hold_needed_bits() {
    // 1 0 (no zeros), 0 (plus), then fourteen zeros: the largest of four bits.
    assert_eq!(upgrade_zeros(4, &[0x80, 0, 0], &[0]).unwrap()[..2], [15, 0]);
    let long = [&[0x80][..], &[0; 12], &[0x80]].concat();
    assert_eq!(upgrade_zeros(8, &long, &[0]).unwrap()[..2], [102, 0]);
}

#[test]
fn a_short_raw_stream_is_an_error() {
    assert!(matches!(upgrade_zeros(1, &[], &[]), Err(Error::Truncated { length: 0, .. })));
}
