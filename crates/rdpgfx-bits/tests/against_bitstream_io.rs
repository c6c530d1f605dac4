//! The readers and writers agree with `bitstream-io` in both bit orders.

use bitstream_io::{BigEndian, BitWrite, Endianness, LittleEndian};
use rdpgfx_bits::{BitReader, BitWriter, MAX_BITS, MsbReader, MsbWriter};

fn agree<const MSB_FIRST: bool, E: Endianness>() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let codes: Vec<(u64, u32)> = (0..rng.usize(..40))
            .map(|_| {
                let count = rng.u32(..=MAX_BITS);
                (rng.u64(..1 << count), count)
            })
            .collect();

        let mut reference = bitstream_io::BitWriter::<_, E>::new(Vec::new());
        for &(value, count) in &codes {
            reference.write_var(count, value).unwrap();
        }
        reference.byte_align().unwrap();
        let expected = reference.into_writer();

        let mut out = vec![0xAA; expected.len()];
        let mut writer = BitWriter::<MSB_FIRST>::new(&mut out);
        codes.iter().for_each(|&(value, count)| writer.write(value, count));
        assert_eq!(writer.finish(), Some(expected.len()), "seed {seed}");
        assert_eq!(out, expected, "seed {seed}");

        let mut reader = BitReader::<MSB_FIRST>::new(&expected);
        for &(value, count) in &codes {
            assert_eq!(reader.read(count), value, "seed {seed}");
        }
        assert!(!reader.overran(), "seed {seed}");
        assert_eq!(reader.read(MAX_BITS), 0, "seed {seed}");
        assert!(reader.overran(), "seed {seed}");
    }
}

#[test]
fn msb_first() {
    agree::<true, BigEndian>();
}

#[test]
fn lsb_first() {
    agree::<false, LittleEndian>();
}

#[test]
fn a_full_writer_says_so() {
    let mut out = [0; 9];
    let mut writer = MsbWriter::new(&mut out);
    writer.repeat(true, 73);
    assert_eq!(writer.finish(), None);
    assert_eq!(out, [0xFF; 9]);
}

#[test]
fn whole_bytes_start_at_the_next_border() {
    let mut out = [0; 4];
    let mut writer = MsbWriter::new(&mut out);
    writer.write(0b11, 2);
    writer.aligned_bytes(&[7, 8]);
    writer.write(1, 1);
    assert_eq!(writer.finish(), Some(4));
    assert_eq!(out, [0xC0, 7, 8, 0x80]);

    let mut reader = MsbReader::new(&out);
    assert_eq!(reader.read(2), 0b11);
    assert_eq!(reader.aligned_bytes(4), None);
    assert_eq!(reader.aligned_bytes(2), Some(&[7, 8][..]));
    assert_eq!(reader.read(1), 1);
}
