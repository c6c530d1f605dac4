//! A first pass that will never be upgraded, and so can be made for the fewest bytes.
//!
//! Only the pixels that the region shows count. The coefficients are rounded, not cut off as for an
//! upgrade, and a difference is taken before quantising, so that noise does not flip it.

mod coverage;
mod quantise;

use rdpgfx_pixels::tile::{Plane, Scratch, with_scratch};
use rdpgfx_pixels::{Image, ycbcr};
use rdpgfx_wavelet::{Transform, Wavelet};

pub(super) use self::coverage::Coverage;
use self::coverage::Support;
use self::quantise::{Quantiser, price};
use super::tile::{Tile, soften_corner, write_first_pass};
use crate::EncoderOptions;
use crate::component::{Component, fixed_point};
use crate::wire::write::TileHead;
use crate::wire::{BitPositions, PassKind};

const WAVELET: Wavelet = Wavelet::ReduceExtrapolate;

#[derive(Default)]
struct Buffers {
    samples: Plane,
    coefficients: Plane,
    difference: Plane,
}

/// Appends the first pass of `pixels`, or nothing if a stream outgrows its length field.
pub(super) fn first_pass(
    tile: &mut Tile,
    pixels: &Image<'_>,
    coverage: &Coverage,
    options: &EncoderOptions,
    (head, positions): (TileHead, [BitPositions; 3]),
    out: &mut Vec<u8>,
) -> Option<()> {
    thread_local!(static BUFFERS: Scratch<Buffers> = const { Scratch::new(None) });
    let set = options.set;
    let coder = Coder {
        transform: Transform::new(set, WAVELET, fixed_point(WAVELET)),
        coverage,
        support: (!coverage.is_whole()).then(|| Support::of(coverage)),
    };
    let is_comparable = tile.takes_difference(options);
    tile.start(options);
    ycbcr::with_planes(|planes, original| {
        ycbcr::from_pixels(set, pixels, fixed_point(WAVELET), planes);
        let mut kind = PassKind::Original;
        with_scratch(&BUFFERS, |buffers| {
            for (at, plane) in planes.iter_mut().enumerate() {
                let held = &mut tile.held.planes[at];
                let quantiser = Quantiser {
                    set,
                    table: held.table,
                    positions: positions[at],
                    support: coder.support.as_ref(),
                };
                // Luma is coded both ways, and decides for all three components.
                let is_trial = at == 0 && is_comparable;
                if kind == PassKind::Original {
                    coder.transform_padded(plane, buffers);
                    quantiser.apply(&buffers.coefficients, None, original);
                }
                if is_trial || kind == PassKind::Difference {
                    if !is_trial || coder.support.is_some() {
                        coder.transform_over(held, plane, buffers);
                    }
                    let Buffers { coefficients, difference, .. } = buffers;
                    quantiser.apply(coefficients, Some(&held.coefficients), difference);
                }
                // A difference also keeps what the client holds of the hidden pixels.
                let weight = if coder.support.is_some() { 5 } else { 4 };
                if is_trial && 4 * price(set, &buffers.difference) < weight * price(set, original) {
                    kind = PassKind::Difference;
                }
                let values =
                    if kind == PassKind::Original { &*original } else { &buffers.difference };
                plane.0 = values.0;
                held.apply_final_pass(set, WAVELET, kind, positions[at], plane);
            }
        });
        write_first_pass(set, WAVELET, head, kind, planes.each_mut(), out)
    })
}

struct Coder<'a> {
    transform: Transform,
    coverage: &'a Coverage,
    /// `None` if the whole tile shows.
    support: Option<Support>,
}

impl Coder<'_> {
    /// Transforms `plane`, its hidden samples repeating the nearest that show.
    fn transform_padded(&self, plane: &mut Plane, buffers: &mut Buffers) {
        if self.support.is_some() {
            self.coverage.pad(plane);
        }
        soften_corner(plane);
        self.transform.forward_unquantised(plane, &mut buffers.coefficients);
    }

    /// Transforms `plane`, its hidden samples being those that the client holds.
    fn transform_over(&self, held: &Component, plane: &mut Plane, buffers: &mut Buffers) {
        let mut samples = plane;
        if self.support.is_some() {
            self.transform.inverse_sparse(&held.coefficients, held.table, &mut buffers.samples);
            self.coverage.overlay(samples, &mut buffers.samples);
            samples = &mut buffers.samples;
        }
        soften_corner(samples);
        self.transform.forward_unquantised(samples, &mut buffers.coefficients);
    }
}
