//! A copy of the codec's reference pictures (8.2.5), from which a fresh codec can carry on.
//!
//! A P slice takes nothing from earlier pictures but their samples and their marking. So a codec
//! that is sent those pictures uncompressed, and marked alike, decodes the rest to the same samples.
//! Two ways of marking are followed: the sliding window, and long-term pictures alone, as Windows
//! has them for the two views of AVC444.

use std::sync::Arc;

use super::Planes;
use super::access_unit::{CodedPicture, SequenceSet};
use super::substitute::Header;
use crate::annex_b::slice::{Marking, Operation, SliceKind};

#[derive(Clone)]
pub(super) struct References {
    pub(super) sequence: Arc<SequenceSet>,
    /// Short-term pictures from the oldest on, or long-term ones by `LongTermFrameIdx`.
    pub(super) pictures: Vec<Arc<Planes>>,
    /// `max_long_term_frame_idx_plus1`. It is zero if the pictures are short-term.
    long_term_indices: u32,
    /// The last one's `pic_order_cnt_lsb`.
    order: u32,
}

impl References {
    /// Those after `picture`, which decoded to `planes`. `None` if they cannot be followed.
    pub(super) fn after(
        before: Option<Self>,
        picture: &CodedPicture<'_>,
        planes: &Arc<Planes>,
    ) -> Option<Self> {
        let first = &picture.slices[0];
        // A B slice also takes motion vectors from its references.
        if picture.slices.iter().any(|it| it.kind == SliceKind::B || it.marking != first.marking) {
            return None;
        }
        if first.is_key() {
            return Some(Self {
                sequence: Arc::clone(&picture.sequence),
                pictures: vec![Arc::clone(planes)],
                long_term_indices: u32::from(first.marking == Marking::LongTermKey),
                order: first.order,
            });
        }
        let mut references = before?;
        if first.is_reference() {
            references.mark(&first.marking, Arc::clone(planes))?;
            references.order = first.order;
        }
        Some(references)
    }

    fn mark(&mut self, marking: &Marking, planes: Arc<Planes>) -> Option<()> {
        let capacity = self.sequence.fields.reference_frames.max(1) as usize;
        if self.long_term_indices == 0 {
            if self.pictures.len() == capacity {
                self.pictures.remove(0);
            }
            self.pictures.push(planes);
            return (*marking == Marking::SlidingWindow).then_some(());
        }
        let Marking::Adaptive(operations) = marking else { return None };
        let index = match operations[..] {
            [Operation::MarkLongTerm { index }] => index,
            [Operation::LimitLongTerm { indices }, Operation::MarkLongTerm { index }] => {
                self.long_term_indices = indices;
                index
            }
            _ => return None,
        };
        match index as usize {
            index if index < self.pictures.len() => self.pictures[index] = planes,
            index if index == self.pictures.len() => self.pictures.push(planes),
            _ => return None,
        }
        (self.pictures.len() <= capacity.min(self.long_term_indices as usize)).then_some(())
    }

    /// The access units that give a fresh codec these references, numbered from zero.
    pub(super) fn units(&self) -> impl Iterator<Item = Vec<u8>> {
        let held = self.pictures.len() as u32;
        // A key frame cannot allow more than one long-term picture, so a lone one is sent twice.
        let count = if self.long_term_indices > 1 { held.max(2) } else { held };
        (0..count).map(move |frame_num| {
            let index = frame_num.min(held - 1);
            let marking = match (self.long_term_indices, frame_num) {
                (0, _) => Marking::SlidingWindow,
                (_, 0) => Marking::LongTermKey,
                (indices, _) => Marking::Adaptive(vec![
                    Operation::LimitLongTerm { indices },
                    Operation::MarkLongTerm { index },
                ]),
            };
            // A codec may tell its references apart by their order counts.
            let order = self.order.wrapping_sub(count - 1 - frame_num);
            let header = Header { is_key: frame_num == 0, frame_num, order, marking };
            let mut unit = Vec::new();
            header.write_uncompressed(
                &self.sequence,
                Some(&self.pictures[index as usize]),
                &mut unit,
            );
            unit
        })
    }
}
