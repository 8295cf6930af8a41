//! Best-first search for a proven lower bound. Every heuristic for stopping is here.

use std::array;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::patch::Patch;
use crate::Chebyshev;
use crate::chebyshev::shape::Shape;
use crate::rounding::{add_down, gamma, norm_up};

/// The gap, relative to the end's own magnitude, that is pursued up to the work cap.
const PROMISED_GAP: f64 = 0.005;
/// The gap, relative to the coefficients, accepted for an end that rounding cannot tell from zero.
const GAP_AT_ZERO: f64 = 1e-6;
/// Work is counted in multiplications. The cap is this range, by the size of the form.
const WORK_CAP: (usize, usize) = (300_000_000, 2_000_000_000);
/// The most numbers held by the boxes in waiting.
const MEMORY_CAP: usize = 1 << 24;
/// The share of the tolerance that one box may give up by dropping coefficients.
const DROPPED_SHARE: f64 = 1.0 / 256.0;

/// The accuracy pursued while that is cheap.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    relative: f64,
    absolute: f64,
    cheap_work: usize,
}

impl Goal {
    pub(super) const OWN_MAGNITUDE: Self = Self { relative: 1e-10, absolute: 0.0, cheap_work: 1_000_000 };

    pub(super) fn absolute(gap: f64) -> Self {
        Self { relative: 0.0, absolute: gap, cheap_work: 40_000_000 }
    }

    /// The gap allowed for a minimum known to lie between `bound` and `best`.
    fn tolerance(self, bound: f64, best: f64, work: usize) -> f64 {
        let least_magnitude = bound.max(-best).max(0.0);
        let relative = if work < self.cheap_work { self.relative } else { PROMISED_GAP };
        (relative * least_magnitude).max(self.absolute)
    }
}

pub(super) struct Minimum<const D: usize> {
    /// No value of the stored form is below this.
    pub(super) bound: f64,
    /// Where the least value was found, on the unit cube.
    pub(super) unit: [f64; D],
    pub(super) tight: bool,
}

/// Bounds `sign · form` from below, for a sign of ±1.
pub(super) fn minimum<const D: usize>(form: &Chebyshev<D>, sign: f64, goal: Goal) -> Minimum<D> {
    let constant = sign * form.coefficients()[0];
    let norm = norm_up(form.coefficients());
    let mut searches: Vec<_> = separate_parts(form, sign).map(Search::new).collect();
    let first_cuts: usize = searches.iter().map(Search::next_cost).sum();
    let cap = first_cuts.saturating_mul(16).clamp(WORK_CAP.0, WORK_CAP.1);

    let mut work = 0;
    loop {
        let bound = searches.iter().map(Search::bound).fold(constant, add_down);
        let best = constant + searches.iter().map(|search| search.best).sum::<f64>();
        let mut tolerance = goal.tolerance(bound, best, work);
        if work >= goal.cheap_work && best.abs() <= gamma(8) * norm {
            tolerance = tolerance.max(GAP_AT_ZERO * norm);
        }
        let share = tolerance / (2 * searches.len().max(1)) as f64;
        let stored: usize = searches.iter().map(|search| search.stored).sum();
        let open = searches.iter_mut().filter(|search| search.can_improve());
        let widest = open.max_by(|a, b| a.gap().total_cmp(&b.gap()));
        let tight = match widest.filter(|_| best - bound > tolerance) {
            None => true,
            Some(search) if work + search.next_cost() > cap || stored > MEMORY_CAP => {
                best - bound <= goal.tolerance(bound, best, usize::MAX)
            }
            Some(search) => {
                work += search.next_cost();
                search.cut_worst(share);
                continue;
            }
        };
        // Each part's point is zero along the other parts' axes.
        let unit = array::from_fn(|k| searches.iter().map(|search| search.best_unit[k]).sum());
        return Minimum { bound, unit, tight };
    }
}

/// Splits the non-constant terms into parts with no variable in common, whose minima add up.
fn separate_parts<const D: usize>(form: &Chebyshev<D>, sign: f64) -> impl Iterator<Item = Patch<D>> {
    let mut group: [usize; D] = array::from_fn(|k| k);
    let mut degrees = [0; D];
    for (index, _) in form.terms() {
        let mut joined = None;
        for k in (0..D).filter(|&k| index[k] > 0) {
            degrees[k] = degrees[k].max(index[k]);
            let (from, to) = (group[k], *joined.get_or_insert(group[k]));
            if from != to {
                group = group.map(|label| if label == from { to } else { label });
            }
        }
    }
    (0..D).filter_map(move |label| {
        let shape = Shape::<D>(array::from_fn(|k| if group[k] == label { degrees[k] } else { 0 }));
        let coefficient = |index| sign * form.coefficients()[Shape(form.degrees()).position(index)];
        let mut coefficients: Vec<f64> = shape.indices().map(coefficient).collect();
        coefficients[0] = 0.0;
        (coefficients.len() > 1).then(|| Patch::whole(shape, coefficients))
    })
}

/// The state of the search on one part.
struct Search<const D: usize> {
    waiting: BinaryHeap<Waiting<D>>,
    /// The least bound among the boxes that needed no more cutting.
    settled: f64,
    best: f64,
    best_unit: [f64; D],
    stored: usize,
}

impl<const D: usize> Search<D> {
    fn new(patch: Patch<D>) -> Self {
        let mut search = Self {
            waiting: BinaryHeap::new(),
            settled: f64::INFINITY,
            best: f64::INFINITY,
            best_unit: [0.0; D],
            stored: 0,
        };
        search.admit(patch, f64::NEG_INFINITY, 0.0);
        search
    }

    fn bound(&self) -> f64 {
        self.waiting.peek().map_or(self.settled, |worst| worst.bound.min(self.settled))
    }

    fn gap(&self) -> f64 {
        self.best - self.bound()
    }

    fn can_improve(&self) -> bool {
        self.waiting.peek().is_some_and(|worst| worst.bound < self.settled.min(self.best))
    }

    fn next_cost(&self) -> usize {
        self.waiting.peek().map_or(0, |worst| worst.patch.cost_of_cut(worst.axis))
    }

    fn cut_worst(&mut self, tolerance: f64) {
        if let Some(Waiting { patch, bound, axis }) = self.waiting.pop() {
            self.stored -= patch.footprint();
            for mut piece in patch.cut(axis) {
                piece.drop_tail(DROPPED_SHARE * tolerance);
                self.admit(piece, bound, tolerance);
            }
        }
    }

    fn admit(&mut self, patch: Patch<D>, inherited: f64, tolerance: f64) {
        let survey = patch.survey();
        let bound = survey.bound.max(inherited);
        if bound < self.best {
            let (value, unit) = patch.sample(survey.promising);
            if value < self.best {
                (self.best, self.best_unit) = (value, unit);
            }
        }
        if self.best - bound <= tolerance || survey.exhausted {
            self.settled = self.settled.min(bound);
        } else {
            self.stored += patch.footprint();
            self.waiting.push(Waiting { patch, bound, axis: survey.axis });
        }
    }
}

/// A box, ordered so that the lowest bound leaves the heap first.
struct Waiting<const D: usize> {
    patch: Patch<D>,
    bound: f64,
    axis: usize,
}

impl<const D: usize> Ord for Waiting<D> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl<const D: usize> PartialOrd for Waiting<D> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const D: usize> PartialEq for Waiting<D> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<const D: usize> Eq for Waiting<D> {}
