//! Every heuristic of the planner. Costs are in the time to stream one `f64` vector through the processor.

use polyshift_shift::Provenance;
use polyshift_shift::machine::{Precision, Work};

use super::candidates::Candidate;
use crate::Problem;

/// Vectors that a fused step reads or writes.
const STREAMS_PER_ROUND: f64 = 4.0;
/// Vectors that the updates and sums of one iteration of conjugate gradients read or write.
const STREAMS_PER_CG_ITERATION: f64 = 12.0;
/// Vectors that are moved between two passes of iterative refinement.
const STREAMS_PER_PASS: f64 = 4.0;
const COST_PER_ENTRY: f64 = 0.5;
/// `f32` halves the values but not the indices.
const SINGLE_DISCOUNT: f64 = 0.6;
/// Below this many values the vectors sit in cache, and `f32` gains too little for its extra passes.
const NARROW_FROM: usize = 1 << 17;
/// Shifts and filters beyond this size, or its reciprocal, come too near the ends of the range of `f32`.
const SINGLE_RANGE: f64 = 1e12;
/// The share of its bound that conjugate gradients is expected to need when the spectrum is smaller than its cube.
const GAIN_FROM_LOOSE_BOUNDS: f64 = 0.7;
/// In `f64`, a polynomial may apply this many times the shifts of conjugate gradients, however cheap its steps are here:
/// applications are what matrix-free and distributed shifts pay for.
const APPLICATION_BUDGET: f64 = 1.25;

pub(super) struct Model<'a, const D: usize> {
    problem: &'a Problem<'a, D>,
    values: usize,
    entries: f64,
}

impl<'a, const D: usize> Model<'a, D> {
    pub(super) fn new(problem: &'a Problem<'a, D>, lanes: usize) -> Self {
        let footprint = &problem.footprint;
        let entries = footprint.mean_rows().iter().sum::<f64>() / D as f64;
        Self { problem, values: footprint.vertices().saturating_mul(lanes), entries }
    }

    pub(super) fn may_narrow(&self) -> bool {
        let problem = self.problem;
        let moderate = |size: f64| size == 0.0 || (SINGLE_RANGE.recip()..SINGLE_RANGE).contains(&size);
        problem.expected.precision == Precision::Double
            && problem.footprint.gains_from_single()
            && self.values >= NARROW_FROM
            && problem.h().cube().axes().iter().all(|axis| moderate(axis.magnitude()))
    }

    pub(super) fn of(&self, work: Work, precision: Precision) -> f64 {
        let double =
            STREAMS_PER_ROUND * work.rounds() as f64 + COST_PER_ENTRY * self.entries * work.shift_applications() as f64;
        if precision == Precision::Single { SINGLE_DISCOUNT * double } else { double }
    }

    /// The true residual after a pass, and the update of x.
    pub(super) fn of_check(&self, h: Work) -> f64 {
        self.of(h, self.problem.expected.precision) + STREAMS_PER_PASS
    }

    pub(super) fn of_cg_iteration(&self, h: Work) -> f64 {
        self.of(h, self.problem.expected.precision) + STREAMS_PER_CG_ITERATION
    }

    /// Conjugate gradients finds the true ends of the spectrum, and speeds up once its iterations are enough to resolve
    /// single eigenvalues.
    pub(super) fn expected_cg_iterations(&self, bound: f64) -> f64 {
        let exact = self.problem.spectrum.provenance() == Provenance::Exact;
        let resolved = 1.0 + 0.1 * bound / (self.problem.footprint.vertices() as f64).sqrt();
        bound * if exact { 1.0 } else { GAIN_FROM_LOOSE_BOUNDS } / resolved
    }
}

pub(super) fn is_excessive<const D: usize>(candidate: &Candidate<D>, conjugate_gradients: &Candidate<D>) -> bool {
    candidate.precision == Precision::Double
        && candidate.shift_applications > APPLICATION_BUDGET * conjugate_gradients.shift_applications
}
