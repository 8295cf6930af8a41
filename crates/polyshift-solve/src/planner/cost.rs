//! Every heuristic of the planner. Costs are in the time to stream one `f64` vector through the processor.

use polyshift_precond::internal::Forecast;
use polyshift_shift::Provenance;
use polyshift_shift::machine::{Precision, Stored, Work};

use crate::Problem;

/// Vectors that a fused step reads or writes.
const STREAMS_PER_ROUND: f64 = 4.0;
/// Vectors that the updates and sums of one iteration of conjugate gradients read or write.
const STREAMS_PER_CG_ITERATION: f64 = 10.0;
/// Vectors that are moved between two passes of iterative refinement.
const STREAMS_PER_PASS: f64 = 4.0;
/// Vectors that a mask or a diagonal adds to a product with H.
const STREAMS_PER_MASK: f64 = 4.0;
/// One entry of a stencil, of any other shift, and of either when many lanes share it.
const COST_PER_ENTRY: [f64; 3] = [0.2, 1.9, 0.7];
const MANY_LANES: usize = 8;
const SAMPLED_ROWS: usize = 32;
/// `f32` halves the values but not the indices.
const SINGLE_DISCOUNT: f64 = 0.6;
/// Where neighbours lie close, a polynomial's steps find their vectors in the cache, or follow each other as a wave.
const LOCAL_DISCOUNT: f64 = 0.6;
/// Conjugate gradients also replaces its residual now and then, in `f64`.
const SINGLE_CG_DISCOUNT: f64 = 0.7;
/// Its updates have no indices, and its sums find their vectors in the cache.
const SINGLE_UPDATE_DISCOUNT: f64 = 0.4;
/// What a fused iteration with a mask takes on a product of graphs, as fitted to the sweep.
const MASKED_PRODUCT_DISCOUNT: f64 = 0.7;
/// The share of its bound that conjugate gradients is expected to need when the spectrum is smaller than its cube.
const GAIN_FROM_LOOSE_BOUNDS: f64 = 0.7;
/// Where the time of a shift is not known, as for matrix-free and distributed ones, or `f32` is ruled out, a polynomial in
/// `f64` may apply this many times the shifts of conjugate gradients.
pub(super) const APPLICATION_BUDGET: f64 = 1.25;
/// Up to this condition number, a complex filter is inverted through a polynomial in H*H.
pub(super) const SQUARED_UP_TO: f64 = 3.0;

/// Nanoseconds to stream one value, and the values that issuing a step is worth.
const STREAM_TIME: (f64, f64) = (0.25, 200.0);
/// Below this many nanoseconds a solve is not worth a preconditioner, or the loss of a proof.
pub(super) const WORTH_PREPARING: f64 = 5e5;
/// Nanoseconds to find and prove an interpolant, over the square of its degree. Low degrees are always worth a look.
const INTERPOLANT_TIME: (f64, f64) = (60.0, 64.0);
/// Nanoseconds that a factorization may take, if nothing is known of the iteration that it would replace.
pub(super) const NEGLIGIBLE: f64 = 1e6;
/// Nanoseconds that it may take when the iteration has failed.
pub(super) const LAST_RESORT: f64 = 5e8;

pub(super) struct Model<'a, const D: usize> {
    problem: &'a Problem<'a, D>,
    pub(super) lanes: usize,
    /// The signals that share the set-up.
    pub(super) signals: f64,
    values: usize,
    /// The cost of the entries of one shift, on average.
    entries: f64,
}

impl<'a, const D: usize> Model<'a, D> {
    pub(super) fn new(problem: &'a Problem<'a, D>, lanes: usize, signals: usize) -> Self {
        let footprint = &problem.footprint;
        let of_entry = |shift: usize| match problem.whole.and_then(|whole| whole.core().actions()[shift].stored()) {
            _ if lanes >= MANY_LANES => COST_PER_ENTRY[2],
            Some(stored) if is_stencil(stored) => COST_PER_ENTRY[0],
            // The other factors of a product act as lanes.
            _ if D > 1 => COST_PER_ENTRY[2],
            // A few lanes are fetched together.
            _ => (COST_PER_ENTRY[1] / (lanes as f64).sqrt()).max(COST_PER_ENTRY[2]),
        };
        let entries = (0..D).map(|shift| footprint.mean_rows()[shift] * of_entry(shift)).sum::<f64>() / D as f64;
        let values = footprint.vertices().saturating_mul(lanes);
        Self { problem, lanes, signals: signals as f64, values, entries }
    }

    pub(super) fn may_narrow(&self) -> bool {
        let problem = self.problem;
        problem.expected.precision == Precision::Double
            && self.lanes >= problem.narrow_from()
            && problem.filter.can_narrow(problem.h().cube())
    }

    pub(super) fn nanoseconds(&self, cost: f64) -> f64 {
        cost * STREAM_TIME.0 * (self.values as f64 + STREAM_TIME.1)
    }

    pub(super) fn of(&self, work: Work, precision: Precision) -> f64 {
        let double = STREAMS_PER_ROUND * work.rounds() as f64 + self.entries * work.shift_applications() as f64;
        if precision == Precision::Single { SINGLE_DISCOUNT * double } else { double }
    }

    /// Steps with no sum between them.
    pub(super) fn of_polynomial(&self, work: Work, precision: Precision) -> f64 {
        let is_local = self.problem.whole.is_some_and(|whole| match whole.core().actions() {
            [action] => action.stored().is_some_and(|stored| !stored.is_expander()),
            actions => actions.iter().all(|action| action.stored().is_some()),
        });
        self.of(work, precision) * if is_local { LOCAL_DISCOUNT } else { 1.0 }
    }

    /// The true residual after a pass, and the update of x.
    pub(super) fn of_check(&self, h: Work) -> f64 {
        self.of(h, self.problem.expected.precision) + STREAMS_PER_PASS
    }

    pub(super) fn of_cg_iteration(&self, h: Work) -> f64 {
        let mask = if self.problem.matrix().weights().is_some() { STREAMS_PER_MASK } else { 0.0 };
        self.of(h, self.problem.expected.precision) + STREAMS_PER_CG_ITERATION + mask
    }

    /// One iteration with a preconditioner.
    pub(super) fn of_iteration(&self, forecast: Forecast) -> f64 {
        let h = self.problem.recurrence.work();
        let (whole, product) = (self.of_cg_iteration(h), self.of(h, self.problem.expected.precision));
        let is_masked_product = forecast.is_fused && D > 1 && self.problem.matrix().weights().is_some();
        let cost = match forecast {
            Forecast { iterations: ..=1.0, application, .. } => application + STREAMS_PER_PASS,
            Forecast { is_fused: true, application, .. } if self.may_narrow() => {
                SINGLE_CG_DISCOUNT * product + SINGLE_UPDATE_DISCOUNT * (application + whole - product)
            }
            Forecast { application, .. } => application + whole,
        };
        if is_masked_product { MASKED_PRODUCT_DISCOUNT * cost } else { cost }
    }

    /// One solve by preconditioned conjugate gradients, with its share of the set-up.
    pub(super) fn of_forecast(&self, forecast: Forecast) -> f64 {
        let check = self.of_check(self.problem.recurrence.work());
        forecast.set_up / self.signals + forecast.iterations * self.of_iteration(forecast) + check
    }

    /// The nanoseconds for each round of an iteration of this cost, or else of plain conjugate gradients.
    pub(super) fn round(&self, iteration: Option<f64>) -> f64 {
        let h = self.problem.filter.recurrence.work();
        self.nanoseconds(iteration.unwrap_or_else(|| self.of_cg_iteration(h))) / h.rounds().max(1) as f64
    }

    /// The highest degree of an interpolant that takes less to find and run than a method of this cost, if the degree
    /// `affordable` would take as long to run alone.
    pub(super) fn interpolable(&self, cost: f64, affordable: f64) -> f64 {
        let findable = (self.nanoseconds(cost) * self.signals / INTERPOLANT_TIME.0).sqrt();
        let both = 2.0 / (affordable.recip() + affordable.recip().hypot(2.0 / findable));
        both.max(INTERPOLANT_TIME.1.min(affordable))
    }

    /// Conjugate gradients finds the true ends of the spectrum, and speeds up once its iterations are enough to resolve
    /// single eigenvalues.
    pub(super) fn expected_cg_iterations(&self, bound: f64) -> f64 {
        let exact = self.problem.spectrum.provenance() == Provenance::Exact;
        let resolved = 1.0 + 0.1 * bound / (self.problem.footprint.vertices() as f64).sqrt();
        bound * if exact { 1.0 } else { GAIN_FROM_LOOSE_BOUNDS } / resolved
    }
}

/// Whether most rows are the row before, moved along the diagonal.
fn is_stencil(stored: &Stored) -> bool {
    let columns = |row: usize| {
        stored.matrix.columns()[stored.span(row)].iter().map(move |&column| column as isize - row as isize)
    };
    let rows = (1..stored.size()).step_by((stored.size() / SAMPLED_ROWS) | 1);
    2 * rows.clone().filter(|&row| columns(row).eq(columns(row - 1))).count() > rows.count()
}
