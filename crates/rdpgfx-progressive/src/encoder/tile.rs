//! One tile: what the decoder holds of it, and its next pass (MS-RDPEGFX 3.2.8.1).

use std::cell::RefCell;

use rdpgfx_entropy::passes::{self, Streams};
use rdpgfx_entropy::rlgr::{self, Entropy};
use rdpgfx_pixels::tile::{Plane, leading_zeros};
use rdpgfx_pixels::{Image, InstructionSet, ycbcr};
use rdpgfx_wavelet::{Band, QuantTable, Transform, Wavelet};

use crate::component::{Components, fixed_point};
use crate::wire::write::{self, TileHead};
use crate::wire::{BitPositions, PassKind};
use crate::{EncoderOptions, Rung};

/// What a length field can count.
const MAX_STREAM: usize = u16::MAX as usize;

thread_local!(static STREAMS: RefCell<Vec<u8>> = RefCell::new(vec![0; 3 * MAX_STREAM]));

#[derive(Debug)]
pub(super) struct Tile {
    /// The reference bits (3.1.8.1.4), if `is_known`.
    pub(super) held: Components,
    pub(super) is_known: bool,
    /// `DwtQ`, while `held` has not reached it.
    target: Option<Box<[Plane; 3]>>,
}

impl Tile {
    pub(super) fn unknown() -> Box<Self> {
        Box::new(const { Self { held: Components::BLANK, is_known: false, target: None } })
    }

    /// The rung that the tile has reached, if it can be upgraded.
    pub(super) fn rung(&self) -> Option<Rung> {
        let rung = Rung(self.held.planes.each_ref().map(|component| component.positions));
        (self.is_known
            && self.held.wavelet == Wavelet::ReduceExtrapolate
            && rung != Rung::uniform(0))
        .then_some(rung)
    }

    pub(super) fn tables(&self) -> [QuantTable; 3] {
        self.held.planes.each_ref().map(|component| component.table)
    }

    /// Appends the first pass of `pixels`, or nothing if a stream outgrows its length field.
    /// Without a `tile` to keep, it is a simple original one.
    pub(super) fn first_pass(
        mut tile: Option<&mut Self>,
        pixels: &Image<'_>,
        options: &EncoderOptions,
        (head, positions): (TileHead, [BitPositions; 3]),
        out: &mut Vec<u8>,
    ) -> Option<()> {
        let (set, wavelet) = (options.set, options.wavelet_in_use());
        let transform = Transform::new(set, wavelet, fixed_point(wavelet)).with_dead_zone();
        ycbcr::with_planes(|planes, values| {
            ycbcr::from_pixels(set, pixels, fixed_point(wavelet), planes);
            if wavelet == Wavelet::ReduceExtrapolate {
                planes.iter_mut().for_each(soften_corner);
            }
            // Each plane's coefficients take the place of samples that are done with.
            let [y, cb, cr] = planes;
            transform.forward(y, options.tables[0], values);
            transform.forward(cb, options.tables[1], y);
            transform.forward(cr, options.tables[2], cb);
            let mut targets = [values, y, cb];

            let kind = tile
                .as_mut()
                .map_or(PassKind::Original, |tile| tile.begin(options, &targets, head));
            if let Some(tile) = tile {
                for (at, values) in targets.iter_mut().enumerate() {
                    tile.take_first_bits(set, kind, at, positions[at], values);
                }
            }
            write_first_pass(set, wavelet, head, kind, targets, out)
        })
    }

    /// Decoders disagree on a difference across a change of table.
    pub(super) fn takes_difference(&self, options: &EncoderOptions) -> bool {
        options.differences
            && self.is_known
            && (self.held.wavelet, self.tables()) == (options.wavelet_in_use(), options.tables)
    }

    /// Notes the wavelet and tables of a first pass.
    pub(super) fn start(&mut self, options: &EncoderOptions) {
        self.is_known = true;
        self.held.wavelet = options.wavelet_in_use();
        for (held, table) in self.held.planes.iter_mut().zip(options.tables) {
            held.table = table;
        }
    }

    /// Decides between an original and a difference, and notes where the tile is heading.
    fn begin(
        &mut self,
        options: &EncoderOptions,
        targets: &[&mut Plane; 3],
        head: TileHead,
    ) -> PassKind {
        let wavelet = options.wavelet_in_use();
        let is_cheaper = self.takes_difference(options)
            && options.set.vectorize(
                #[inline(always)]
                || self.difference_is_cheaper(targets),
            );

        self.start(options);
        if head.quality.is_some() && wavelet == Wavelet::ReduceExtrapolate {
            let kept = self.target.get_or_insert_default();
            kept.iter_mut().zip(targets).for_each(|(kept, target)| kept.0 = target.0);
        }
        if is_cheaper { PassKind::Difference } else { PassKind::Original }
    }

    /// Estimates both. LL3 is left out, as it is delta-coded and costs about the same either way.
    #[inline(always)]
    fn difference_is_cheaper(&self, targets: &[&mut Plane; 3]) -> bool {
        // About two bits for each unit: a value pays for ending a run, then for its size.
        let price = |value: i16| value.unsigned_abs().min(1) * 3 + value.unsigned_abs().min(8);
        let details = self.held.wavelet.range(Band::Ll3).start;
        let (mut original, mut difference) = (0, 0);
        for (target, held) in targets.iter().zip(&self.held.planes) {
            let (mut own, mut change) = (0u16, 0u16);
            for (&target, &held) in target[..details].iter().zip(held.coefficients.iter()) {
                own += price(target);
                change += price(target.wrapping_sub(held));
            }
            (original, difference) = (original + u32::from(own), difference + u32::from(change));
        }
        difference < original
    }

    /// Turns component `at`'s target `values` into `ProgQ`, and adds that to the reference.
    fn take_first_bits(
        &mut self,
        set: InstructionSet,
        kind: PassKind,
        at: usize,
        positions: BitPositions,
        values: &mut Plane,
    ) {
        let (wavelet, held) = (self.held.wavelet, &mut self.held.planes[at]);
        let start = set.vectorize(
            #[inline(always)]
            || {
                if kind == PassKind::Difference {
                    values
                        .iter_mut()
                        .zip(held.coefficients.iter())
                        .for_each(|(new, old)| *new = new.wrapping_sub(*old));
                }
                for (band, shift) in
                    Band::ALL.into_iter().zip(positions).filter(|(_, shift)| *shift > 0)
                {
                    // 3.1.8.1.3: LL3 is rounded down, the others toward zero.
                    let bias = if band == Band::Ll3 { 0 } else { (1 << shift) - 1 };
                    for value in &mut values[wavelet.range(band)] {
                        *value = value.wrapping_add(*value >> 15 & bias) >> (shift & 15);
                    }
                }
                leading_zeros(values)
            },
        );
        held.apply_first_pass(set, wavelet, kind, positions, (values, start));
    }

    /// Appends the upgrade to `positions`, or nothing if a stream outgrows its length field. The
    /// tile stays as it is.
    pub(super) fn upgrade(
        &self,
        set: InstructionSet,
        (head, positions): (TileHead, [BitPositions; 3]),
        out: &mut Vec<u8>,
    ) -> Option<()> {
        STREAMS.with_borrow_mut(|buffer| {
            let mut streams = [[&[][..]; 2]; 3];
            for (at, room) in buffer.chunks_mut(MAX_STREAM).enumerate() {
                let held = &self.held.planes[at];
                let Some(signs) = &held.signs else { continue };
                let bands = held.upgrade_bands(self.held.wavelet, positions[at])?;
                let target = &self.target.as_ref()?[at];
                let own =
                    passes::encode_upgrade(set, target, &held.coefficients, &bands, signs, room)
                        .ok()?;
                streams[at] = [own.srl, own.raw];
            }
            write::upgrade(out, head, streams);
            Some(())
        })
    }

    /// Applies a `block` from [`upgrade`](Self::upgrade), with the decoder's own code.
    pub(super) fn commit(
        &mut self,
        set: InstructionSet,
        positions: [BitPositions; 3],
        block: &[u8],
    ) {
        for ((held, positions), [srl, raw]) in
            self.held.planes.iter_mut().zip(positions).zip(write::upgrade_streams(block))
        {
            self.is_known &=
                held.apply_upgrade(set, self.held.wavelet, positions, Streams { srl, raw }).is_ok();
        }
    }
}

/// Appends the block with the quantised `values` of Y, Cb and Cr, unless a stream outgrows its
/// length field.
pub(super) fn write_first_pass(
    set: InstructionSet,
    wavelet: Wavelet,
    head: TileHead,
    kind: PassKind,
    values: [&mut Plane; 3],
    out: &mut Vec<u8>,
) -> Option<()> {
    STREAMS.with_borrow_mut(|buffer| {
        let mut streams = [&[][..]; 3];
        let mut room = &mut buffer[..];
        for (stream, values) in streams.iter_mut().zip(values) {
            wavelet.encode_ll3(values);
            let length = rlgr::encode(set, Entropy::Rlgr1, values, &mut room[..MAX_STREAM]).ok()?;
            *stream = room.split_off_mut(..length)?;
        }
        write::first(out, head, kind, streams);
        Some(())
    })
}

/// Extrapolating both ways makes nine times a pixel's range of a chequered corner. That overflows
/// decoders that work in 11.5 fixed point, FreeRDP among them, and turns white to black. Moving the
/// last pixel by at most 50 levels keeps it in range.
pub(super) fn soften_corner(plane: &mut Plane) {
    const LIMIT: i16 = 950 << fixed_point(Wavelet::ReduceExtrapolate).bits();
    let [inner, above, left, last] = [62 * 64 + 62, 62 * 64 + 63, 63 * 64 + 62, 63 * 64 + 63];
    let corner = 4 * plane[last] - 2 * (plane[above] + plane[left]) + plane[inner];
    plane[last] -= (corner - corner.clamp(-LIMIT, LIMIT)) / 4;
}
