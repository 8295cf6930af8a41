//! What the planner weighs only for a filter with a mask or a diagonal.

use polyshift_precond::Diagonal;
use polyshift_precond::internal::{Forecast, reach};

use super::candidates::Candidate;
use super::cost::Model;
use crate::methods::{SMOOTHING_STEPS, Smoothing};
use crate::{ChebyshevAcceleration, Plan, Problem, SolveError, Solver};

/// Iterations of plain conjugate gradients, over the root of the condition number and the digits asked for.
const ITERATIONS_PER_DIGIT: f64 = 1.0;
/// The same over the graph's reach, raised to the order of h, where that is the lower bound.
const ITERATIONS_PER_HOP: f64 = 1.0;
/// Vectors that the two diagonal scalings of [`Smoothing`] read or write.
const SCALING_STREAMS: f64 = 6.0;

pub(super) fn one_hop<const D: usize>(problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
    let needs = "a proven bound on the eigenvalues of GH, and this filter with its diagonal has none";
    let plan = ChebyshevAcceleration::new().with(Diagonal).plan(problem);
    plan.map_err(|_| SolveError::NotApplicable { method: "a one-hop method", needs })
}

/// The preconditioner that applies to any shifts.
pub(super) fn smoothing<const D: usize>(problem: &Problem<'_, D>, costs: &Model<'_, D>) -> Candidate<D> {
    Candidate::preconditioned(Box::new(Smoothing), costs.of_forecast(forecast(problem, costs)))
}

fn forecast<const D: usize>(problem: &Problem<'_, D>, costs: &Model<'_, D>) -> Forecast {
    let (matrix, steps) = (problem.matrix(), SMOOTHING_STEPS as f64);
    let (range, order) = (matrix.range(), problem.h().degrees().into_iter().max().unwrap_or(1));
    let mean = matrix.weights().map_or(0.0, |weights| weights.mean(range.upper() / 4.0));
    // Hubs raise the condition number, and a polynomial does nothing about them.
    let rows = problem.footprint.mean_rows().iter().sum::<f64>().max(1.0);
    let hubs = (problem.footprint.longest_row() as f64 / rows).sqrt();
    let by_reach = reach(&matrix).map_or(f64::INFINITY, |hops| ITERATIONS_PER_HOP * (hubs * hops).powi(order as i32));
    let by_range = ITERATIONS_PER_DIGIT * (1.0 + range.upper() / (range.lower().max(0.0) + mean)).sqrt();
    let application = (steps - 1.0) * costs.of(problem.recurrence.work(), problem.expected.precision) + SCALING_STREAMS;
    Forecast {
        set_up: 0.0,
        application,
        iterations: -problem.tolerance().log10() * by_range.min(by_reach) / (steps - 0.5),
    }
}
