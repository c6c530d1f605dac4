//! What Progressive's tiles build on (3.3.1.2, 3.3.1.3), and what a frame's rectangles show.

use std::collections::{BTreeMap, BTreeSet};

use rdpgfx_pdu::SurfaceId;
use rdpgfx_pixels::Rect;
use rdpgfx_pixels::tile::TileIndex;

use crate::Rule;
use crate::finding::{Log, require};

/// `RFX_COMPONENT_CODEC_QUANT`: a nibble for each band.
pub(super) type Quant = [u8; 5];

/// A surface, a row and a column.
type Place = (SurfaceId, u16, u16);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PassKind {
    Original,
    Difference,
    Upgrade,
}

#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub(super) index: TileIndex,
    pub(super) kind: PassKind,
    pub(super) quants: [Quant; 3],
    /// A nibble for each band of each component.
    pub(super) bits_held_back: [u8; 15],
    pub(super) is_classic: bool,
}

#[derive(Default)]
pub(super) struct Tiles {
    last_passes: BTreeMap<Place, Pass>,
    sent_in_frame: BTreeSet<Place>,
    shown_in_frame: BTreeSet<(SurfaceId, [u32; 4])>,
    /// How many more tiles may be looked up under rectangles. This keeps the time linear.
    lookups_left: usize,
}

impl Tiles {
    pub(super) fn allow_work_for(&mut self, payload_length: usize) {
        self.lookups_left = self.lookups_left.saturating_add(4 * payload_length);
    }

    pub(super) fn add(&mut self, surface: SurfaceId, pass: Pass, log: &mut Log) {
        if !log.has_room(self.last_passes.len().max(self.sent_in_frame.len()), "tiles") {
            return;
        }
        let place = (surface, pass.index.row, pass.index.column);
        self.sent_in_frame.insert(place);
        let earlier = self.last_passes.insert(place, pass);
        let name = match pass.kind {
            PassKind::Original => return,
            PassKind::Difference => "difference",
            PassKind::Upgrade => "upgrade",
        };
        let rect = pass.index.rect();
        require!(
            log,
            !pass.is_classic,
            ProgressiveClassicWavelet,
            "the {name} tile {rect} uses the classic wavelet"
        );
        let Some(earlier) = earlier.filter(|earlier| earlier.is_classic == pass.is_classic) else {
            let detail = format_args!("the {name} tile {rect} follows no tile of its wavelet");
            return log.add(Rule::ProgressiveReference, detail);
        };
        let is_steady = pass.quants == earlier.quants;
        require!(
            log,
            is_steady,
            ProgressiveQuant,
            "the {name} tile {rect} changes its quant values"
        );
        if pass.kind == PassKind::Upgrade {
            let mut bands = nibbles(&pass.bits_held_back).zip(nibbles(&earlier.bits_held_back));
            let is_finer = bands.all(|(now, before)| now <= before);
            require!(
                log,
                is_finer,
                ProgressiveReference,
                "the upgrade of {rect} is coarser than it"
            );
        }
    }

    /// A region shows `rect`, which lies on the surface.
    pub(super) fn show(&mut self, surface: SurfaceId, rect: Rect, log: &mut Log) {
        if log.has_room(self.shown_in_frame.len(), "rectangles in a frame") {
            let edges = [rect.x, rect.y, rect.right(), rect.bottom()];
            let is_new = self.shown_in_frame.insert((surface, edges));
            require!(log, is_new, ProgressiveOverlap, "the frame has shown {rect} already");
        }
        for index in TileIndex::covering(rect) {
            if self.lookups_left == 0 {
                return log.give_up("regions show the same tiles over and over");
            }
            self.lookups_left -= 1;
            if !self.sent_in_frame.contains(&(surface, index.row, index.column)) {
                let tile = index.rect();
                let detail = format_args!("{rect} needs the tile {tile}, which the frame lacks");
                return log.add(Rule::ProgressiveCoverage, detail);
            }
        }
    }

    pub(super) fn end_frame(&mut self) {
        self.sent_in_frame.clear();
        self.shown_in_frame.clear();
    }

    pub(super) fn delete_surface(&mut self, surface: SurfaceId) {
        let own = (surface, 0, 0)..=(surface, u16::MAX, u16::MAX);
        while let Some((&place, _)) = self.last_passes.range(own.clone()).next() {
            self.last_passes.remove(&place);
            self.sent_in_frame.remove(&place);
        }
    }
}

pub(super) fn nibbles(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().flat_map(|byte| [byte & 0xF, byte >> 4])
}
