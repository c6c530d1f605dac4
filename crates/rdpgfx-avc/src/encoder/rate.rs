//! Rate control: the quantiser at which pictures keep to a budget.
//!
//! The model is the usual first-order one. A picture's *cost* is the bytes that it would take at
//! QP 0, and its bytes halve every few steps from there.

use std::collections::VecDeque;

/// The steps that halve a predicted picture, and a key frame. The first is the least that video
/// shows, so that a correction falls short rather than overshoots.
const PREDICTED: Model = Model { steps_per_halving: 4.0 };
const KEY_FRAME: Model = Model { steps_per_halving: 8.0 };
/// Beyond this the picture falls apart for few bytes saved. The frame rate has to give way instead.
const COARSEST_QP: u8 = 45;
/// The pictures whose costs are averaged, and the fewest that say anything.
const WINDOW: usize = 24;
const FEWEST: usize = 2;
/// A key frame's cost for each pixel until one has been seen: a photograph's, 3 bits at QP 20.
const PHOTO_COST: f32 = 2.0;
/// The budgets that the first key frame may take.
const KEY_FRAME_BUDGETS: f32 = 4.0;

/// The quantiser ignores a wish this near.
const DEAD_BAND: f32 = 0.6;
/// A wish this far away means that the link has changed, and is not approached by single steps.
const FAR: f32 = 6.0;
/// Where a change costs a key frame: the least gain that is worth one, and how many key frames
/// the unused budget must first have paid for.
const LEAST_GAIN: f32 = 2.0;
const SAVED_KEY_FRAMES: f32 = 4.0;

/// What is known of a picture before it is coded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub(super) budget: f32,
    pub(super) pixels: u64,
    pub(super) finest_qp: u8,
    pub(super) qp_needs_key_frame: bool,
}

#[derive(Debug)]
pub(super) struct RateControl {
    /// The last picture's.
    qp: Option<u8>,
    /// Of the latest predicted pictures.
    costs: VecDeque<f32>,
    key_cost_per_pixel: f32,
    /// The bytes over budget, and under it, for as long as the quantiser has been wrong that way.
    excess: f32,
    spare: f32,
    /// The pictures since the quantiser changed.
    held: usize,
}

impl Default for RateControl {
    fn default() -> Self {
        Self {
            qp: None,
            costs: VecDeque::new(),
            key_cost_per_pixel: PHOTO_COST,
            excess: 0.0,
            spare: 0.0,
            held: 0,
        }
    }
}

impl RateControl {
    pub(super) fn last_qp(&self) -> Option<u8> {
        self.qp
    }

    pub(super) fn choose(&mut self, demand: Demand) -> u8 {
        let Demand { budget, pixels, finest_qp, qp_needs_key_frame } = demand;
        let key_cost = self.key_cost_per_pixel * pixels as f32;
        let qp = match (self.qp.map(f32::from), self.typical_cost()) {
            (None, _) => KEY_FRAME.qp_for(key_cost, budget * KEY_FRAME_BUDGETS),
            (Some(last), None) => last,
            (Some(last), Some(cost)) if qp_needs_key_frame => {
                self.follow_rarely(last, cost, key_cost, budget)
            }
            (Some(last), Some(cost)) => follow(last, PREDICTED.qp_for(cost, budget)),
        };
        (qp.round() as u8).min(COARSEST_QP).max(finest_qp)
    }

    /// Notes that `pixels` took `bytes` at `qp`.
    pub(super) fn learn(&mut self, qp: u8, key_frame: bool, pixels: u64, bytes: usize) {
        if self.qp.replace(qp) != Some(qp) {
            self.excess = 0.0;
            self.spare = 0.0;
            self.held = 0;
        }
        self.held += 1;
        if pixels == 0 {
            return;
        }
        if key_frame {
            let cost = bytes as f32 / KEY_FRAME.scale(qp.into());
            // In a small picture the headers and the blank around it outweigh the pixels.
            self.key_cost_per_pixel = (cost / pixels as f32).min(4.0 * PHOTO_COST);
            // Costs seen at another quantiser carry the model's error.
            self.costs.clear();
            return;
        }
        if self.costs.len() == WINDOW {
            self.costs.pop_front();
        }
        self.costs.push_back(bytes as f32 / PREDICTED.scale(qp.into()));
    }

    /// The mean without the dearest picture: a scene cut says nothing of those after it.
    fn typical_cost(&self) -> Option<f32> {
        let dearest = self.costs.iter().copied().fold(0.0, f32::max);
        let rest = self.costs.iter().sum::<f32>() - dearest;
        (self.costs.len() >= FEWEST).then(|| rest / (self.costs.len() - 1) as f32)
    }

    /// Changes the quantiser only once keeping it has cost as much as the key frame will.
    fn follow_rarely(&mut self, last: f32, cost: f32, key_cost: f32, budget: f32) -> f32 {
        let wish = PREDICTED.qp_for(cost, budget);
        let over = cost * PREDICTED.scale(last) - budget;
        self.excess = if wish > last + DEAD_BAND { self.excess + over } else { 0.0 };
        self.spare = if wish < last - LEAST_GAIN { self.spare - over } else { 0.0 };
        if self.excess > key_cost * KEY_FRAME.scale(wish) {
            return wish;
        }
        let finer = last - ((last - wish) / 2.0).clamp(LEAST_GAIN, FAR);
        let is_paid = self.spare > SAVED_KEY_FRAMES * key_cost * KEY_FRAME.scale(finer);
        if is_paid && self.held >= WINDOW { finer } else { last }
    }
}

/// Follows `wish` a step at a time, so that the picture does not pulse.
fn follow(last: f32, wish: f32) -> f32 {
    match wish - last {
        change if change > FAR => wish,
        change if change.abs() > DEAD_BAND => last + change.signum(),
        _ => last,
    }
}

struct Model {
    steps_per_halving: f32,
}

impl Model {
    /// The bytes at `qp` for each unit of cost.
    fn scale(&self, qp: f32) -> f32 {
        (-qp / self.steps_per_halving).exp2()
    }

    fn qp_for(&self, cost: f32, bytes: f32) -> f32 {
        self.steps_per_halving * (cost.max(1.0) / bytes.max(1.0)).log2()
    }
}
