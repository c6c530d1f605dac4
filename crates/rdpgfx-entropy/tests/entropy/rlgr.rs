//! RLGR against a bit-by-bit decoder on `bitstream-io`.

use bitstream_io::{BigEndian, BitRead, BitReader};
use fastrand::Rng;
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_entropy::{Coefficients, Error};
use rdpgfx_pixels::InstructionSet;
use rdpgfx_pixels::tile::{SparsePlane, leading_zeros};

const VARIANTS: [Entropy; 2] = [Entropy::Rlgr1, Entropy::Rlgr3];

struct Reference<'a> {
    bits: BitReader<&'a [u8], BigEndian>,
    run: i64,
    rice: i64,
}

impl Reference<'_> {
    fn number(&mut self, length: i64) -> Option<i64> {
        self.bits.read_var::<u64>(length as u32).ok().map(|value| value as i64)
    }

    fn golomb_rice(&mut self) -> Option<i64> {
        let quotient = i64::from(self.bits.read_unary::<0>().ok()?);
        let value = (quotient << (self.rice / 8)) + self.number(self.rice / 8)?;
        let change = [-2, 0].get(quotient as usize).copied().unwrap_or(quotient);
        self.rice = (self.rice + change).clamp(0, 80);
        Some(value)
    }

    fn decode(entropy: Entropy, data: &[u8]) -> Option<Vec<i16>> {
        let mut this = Reference { bits: BitReader::new(data), run: 8, rice: 8 };
        let mut out = Vec::new();
        while out.len() < 4096 {
            let k = this.run / 8;
            let change = if k == 0 {
                let mut values = vec![this.golomb_rice()?];
                if entropy == Entropy::Rlgr3 {
                    let first = this.number(64 - i64::from(values[0].leading_zeros()))?;
                    values = vec![first, values[0] - first];
                }
                out.extend(
                    values.iter().map(|v| (if v % 2 == 0 { v / 2 } else { -(v + 1) / 2 }) as i16),
                );
                values.iter().map(|&value| if value == 0 { 3 } else { -3 }).sum()
            } else if this.number(1)? == 0 {
                out.resize(out.len() + (1 << k), 0);
                4
            } else {
                out.resize(out.len() + this.number(k)? as usize, 0);
                if out.len() < 4096 {
                    let sign = 1 - 2 * this.number(1)?;
                    out.push((sign * (this.golomb_rice()? + 1)) as i16);
                }
                -6
            };
            this.run = (this.run + change).clamp(0, 80);
        }
        out.truncate(4096);
        Some(out)
    }
}

fn decode(set: InstructionSet, entropy: Entropy, data: &[u8]) -> Option<Vec<i16>> {
    let mut out = [1; 4096];
    let mut sparse = SparsePlane::from(out);
    let outcome = rlgr::decode(set, entropy, data, &mut out);
    assert_eq!(rlgr::decode_sparse(set, entropy, data, &mut sparse), outcome);
    assert!(*sparse == out && sparse.start() <= leading_zeros(&out));
    outcome.ok().map(|()| out.to_vec())
}

fn encode(set: InstructionSet, entropy: Entropy, coefficients: &Coefficients) -> Vec<u8> {
    let mut out = vec![0; 1 << 20];
    let length = rlgr::encode(set, entropy, coefficients, &mut out).unwrap();
    out[..length].to_vec()
}

/// Stretches of differing density and size, as the bands of a tile are.
fn coefficients(rng: &mut Rng) -> Coefficients {
    let mut out = [0; 4096];
    for stretch in out.chunks_mut(rng.usize(200..3000)) {
        let one_in = [1, 2, 10, 300, 100_000][rng.usize(..5)];
        let limit = [1, 5, 200, i16::MAX][rng.usize(..4)];
        stretch.fill_with(|| if rng.u32(..one_in) == 0 { rng.i16(!limit..=limit) } else { 0 });
    }
    out
}

#[test]
fn encoded_streams_decode_exactly_on_every_path() {
    for seed in 0..100 {
        let original = coefficients(&mut Rng::with_seed(seed));
        for entropy in VARIANTS {
            let stream = encode(InstructionSet::PLAIN, entropy, &original);
            assert!(Reference::decode(entropy, &stream).unwrap() == original, "seed {seed}");
            for set in InstructionSet::available() {
                assert!(encode(set, entropy, &original) == stream, "{set:?}, seed {seed}");
                assert!(decode(set, entropy, &stream).unwrap() == original, "{set:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn arbitrary_bytes_decode_as_in_the_reference() {
    let (mut complete, mut cut) = (0, 0);
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mask = [0xFF, 0x11, 0x01][rng.usize(..3)];
        let mut data: Vec<u8> = (0..rng.usize(..3000)).map(|_| rng.u8(..) & mask).collect();
        data.iter_mut().skip(rng.usize(..100)).take(rng.usize(..30)).for_each(|byte| *byte = 0xFF);
        for entropy in VARIANTS {
            let expected = Reference::decode(entropy, &data);
            *if expected.is_some() { &mut complete } else { &mut cut } += 1;
            assert!(decode(InstructionSet::best(), entropy, &data) == expected, "seed {seed}");
        }
    }
    assert!(complete > 50 && cut > 50, "{complete} complete, {cut} cut");
}

#[test]
fn a_stream_may_end_as_soon_as_the_last_coefficient_is_covered() {
    let decode = |data: &[u8]| decode(InstructionSet::best(), Entropy::Rlgr1, data);
    // Twenty full runs hold 4092 zeros. One more covers the tile, with no closing bit.
    assert_eq!(decode(&[0, 0, 0]), Some(vec![0; 4096]));
    // So does a count of four, with no value after it.
    assert_eq!(decode(&[0, 0, 0x08, 0x08]), Some(vec![0; 4096]));
    assert_eq!(decode(&[0, 0, 0x08, 0x08, 0xAB, 0xCD]), Some(vec![0; 4096]));
    assert_eq!(decode(&[0, 0]), None);
}

#[test]
fn a_final_run_is_counted_whole_and_followed_by_a_value() {
    assert_eq!(encode(InstructionSet::best(), Entropy::Rlgr3, &[0; 4096]), [0, 0, 0x08, 0x08, 0]);
}

#[test]
fn a_short_buffer_is_an_error() {
    let result = rlgr::encode(InstructionSet::best(), Entropy::Rlgr1, &[9; 4096], &mut [0; 100]);
    assert!(matches!(result, Err(Error::OutputFull { capacity: 100, .. })));
}
