use polyshift_precond::internal::{Analysis, Factorization};
use polyshift_precond::{NearInverse, PrecondError};
use polyshift_shift::machine::{Sum, Vector};

use super::Recipe;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// The most entries that a factorization by [`Direct`] may be predicted to hold.
pub const MAX_FACTOR_ENTRIES: usize = polyshift_precond::internal::MAX_FACTOR_ENTRIES;

pub(crate) const DIRECT: &str = "direct solve";
const SINGULAR: SolveError =
    SolveError::Singular { reason: "its factorization meets a pivot that is zero to rounding", component: None };

/// faer's sparse Cholesky factorization of the assembled H, or its LU factorization if H is complex, directed, or may have
/// eigenvalues of both signs.
///
/// It needs stored shifts on one machine, and memory for the factors. Its cost does not grow with the condition number.
/// Each iteration is a step of iterative refinement, and one is nearly always enough.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Direct;

impl Direct {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Solver<D> for Direct {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        Recipe::Direct.plan(DIRECT, problem)
    }

    fn serves_directed(&self) -> bool {
        true
    }
}

pub(super) fn plan<const D: usize>(name: String, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
    let elsewhere = SolveError::NotApplicable { method: "the direct solve", needs: "the whole graph in one process" };
    let analysis = factorization(problem).map(|whole| whole.analyse(f64::INFINITY)).transpose().map_err(own_terms)?;
    analysed(name, &analysis.flatten().ok_or(elsewhere)?, problem)
}

pub(crate) fn factorization<const D: usize>(problem: &Problem<'_, D>) -> Option<Factorization<D>> {
    Factorization::new(&problem.matrix(), &problem.filter.recurrence)
}

pub(crate) fn analysed<const D: usize>(
    name: String,
    analysis: &Analysis,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let (plan, weights) = (Plan::new(name, Refinement::new(analysis)?), problem.matrix().weights().cloned());
    let rounds = Some(2 * problem.filter.recurrence.work().rounds());
    Ok(Plan { recipe: Some(Recipe::Direct), weights, rounds, takes_complex: true, ..plan })
}

fn own_terms(error: PrecondError) -> SolveError {
    match error {
        PrecondError::Singular => SINGULAR,
        PrecondError::TooLarge { entries, limit, .. } => SolveError::TooLarge { entries, limit },
        PrecondError::Shift(error) => error.into(),
        other => other.into(),
    }
}

pub(crate) struct Refinement {
    g: NearInverse,
    /// The largest entry of H, which ‖H‖ is no less than.
    size: f64,
}

impl Refinement {
    pub(crate) fn new(analysis: &Analysis) -> Result<Self, SolveError> {
        let (g, size) = analysis.factorize().map_err(own_terms)?;
        if size > 0.0 { Ok(Self { g, size }) } else { Err(SINGULAR) }
    }
}

impl Method for Refinement {
    type State = Vector;

    fn start(&self, system: &mut System<'_>) -> Result<Vector, SolveError> {
        system.vector()
    }

    fn step(&self, &mut correction: &mut Vector, system: &mut System<'_>) -> Result<(), SolveError> {
        let residual = system.residual()?;
        // The sum comes first, so that a machine with no vectors refuses before anything is allocated.
        let before = system.relative_norm(residual)?;
        system.precondition(&self.g, correction, self.size, residual, Sum::zero())?;
        // This growth is a lower bound on the condition number.
        if system.relative_norm(correction)? * f64::EPSILON > 0.1 * before {
            return Err(SINGULAR);
        }
        system.estimate(0.0);
        system.set(system.x(), system.x() + self.size.recip() * correction)
    }
}
