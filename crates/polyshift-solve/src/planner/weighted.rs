//! What the planner weighs only for a filter with a mask or a diagonal.

use polyshift_precond::Diagonal;

use super::candidates::Candidate;
use crate::methods::Smoothing;
use crate::{ChebyshevAcceleration, Plan, Problem, SolveError, Solver};

/// Some tens of iterations.
const UNKNOWN_COST: f64 = 1e3;

pub(super) fn one_hop<const D: usize>(problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
    let needs = "a proven bound on the eigenvalues of GH, and this filter with its diagonal has none";
    let plan = ChebyshevAcceleration::new().with(Diagonal).plan(problem);
    plan.map_err(|_| SolveError::NotApplicable { method: "a one-hop method", needs })
}

/// The preconditioner that applies to any shifts. The diagonal is faster wherever it applies, so this is weighed last.
pub(super) fn smoothing<const D: usize>(others: &[Candidate<D>]) -> Candidate<D> {
    Candidate::preconditioned(
        Box::new(Smoothing),
        2.0 * others.iter().map(|other| other.cost).fold(UNKNOWN_COST, f64::max),
    )
}
