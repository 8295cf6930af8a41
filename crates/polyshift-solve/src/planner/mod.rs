//! The automatic choice of method and degree.

mod candidates;
mod cost;

use std::fmt::Write;

use polyshift_approx::{Minimax, Strategy};
use polyshift_shift::machine::Precision;

use self::candidates::Candidate;
use crate::{Direct, Minres, Plan, Problem, QuasiNewton, SolveError, Solver};

/// Up to this size a factorization takes less time than MINRES may on an indefinite filter.
const DIRECT_UP_TO: usize = 2000;

/// The solver that [`Filter::solve`](crate::Filter::solve) uses: it predicts the cost of each method and takes the
/// cheapest. [`Inverse::explanation`](crate::Inverse::explanation) shows what it weighed.
///
/// If h has one sign, the candidates are a Chebyshev polynomial in H, an interpolant in the one shift that h depends
/// on, each in `f64` or as iterative refinement with `f32` inside, and conjugate gradients. Otherwise it takes a direct
/// solve for a small graph and MINRES for a large one.
#[derive(Clone, Debug, Default)]
pub struct Planner {
    one_hop: bool,
    full_precision: bool,
    channels: Option<usize>,
}

impl Planner {
    /// A planner that may choose any method.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds it to methods with no global sums, which agents can run.
    pub fn one_hop(self) -> Self {
        Self { one_hop: true, ..self }
    }

    /// Holds it to the signal's own precision throughout.
    pub fn full_precision(self) -> Self {
        Self { full_precision: true, ..self }
    }

    /// Says how many channels the signals will have, which bears on the cost. The default is one.
    pub fn channels(self, channels: usize) -> Self {
        Self { channels: Some(channels.max(1)), ..self }
    }

    fn indefinite<const D: usize>(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        let stored = problem.whole.is_some_and(|shifts| (0..D).all(|shift| shifts.row(shift, 0).is_ok()));
        let (plan, reason) = if self.one_hop {
            (
                QuasiNewton::new(Minimax::new().tolerance(0.25)).plan(problem)?,
                "a polynomial is fitted to the eigenvalues",
            )
        } else if stored && problem.footprint.vertices() <= DIRECT_UP_TO {
            (Direct.plan(problem)?, "the graph is small enough to factorize")
        } else {
            (Minres.plan(problem)?, "MINRES needs no sign")
        };
        let explanation = format!("h may change sign on {}, and {reason}.\n", problem.spectrum);
        Ok(Plan { explanation, ..plan })
    }
}

impl<const D: usize> Solver<D> for Planner {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        if !problem.is_definite() {
            return self.indefinite(problem);
        }
        let costs = cost::Model::new(problem, self.channels.unwrap_or(problem.expected.lanes));
        let mut precisions = vec![problem.expected.precision];
        if !self.full_precision && costs.may_narrow() {
            precisions.push(Precision::Single);
        }
        let mut weighed = candidates::polynomials(problem, &costs, &precisions);
        if !self.one_hop {
            let reference = candidates::conjugate_gradients(problem, &costs);
            weighed.iter_mut().for_each(|candidate| candidate.excessive = cost::is_excessive(candidate, &reference));
            weighed.push(reference);
        }
        weighed.sort_by(|a, b| a.excessive.cmp(&b.excessive).then(a.cost.total_cmp(&b.cost)));
        let explanation = explain(problem, &weighed);
        let Some(best) = weighed.into_iter().next() else {
            return Err(SolveError::NotApplicable {
                method: "a one-hop method",
                needs: "a smaller condition number than this filter's",
            });
        };
        Ok(Plan { explanation, ..best.recipe.plan(best.name, problem)? })
    }
}

fn explain<const D: usize>(problem: &Problem<'_, D>, weighed: &[Candidate<D>]) -> String {
    let condition = problem.range().magnitude() / problem.range.least_magnitude();
    let mut text = format!("On {}, the condition number is at most {:.3e}.\n", problem.spectrum, condition * 1.0005);
    let _ = writeln!(text, "Predicted for a tolerance of {:e}:\n  shifts  time  method", problem.tolerance());
    for (rank, candidate) in weighed.iter().enumerate() {
        let note = match (rank, candidate.excessive) {
            (0, _) => " (chosen)",
            (_, true) => " (passed over: conjugate gradients adapts to the spectrum and applies far fewer shifts)",
            _ => "",
        };
        let time = candidate.cost / weighed[0].cost;
        let _ = writeln!(text, "{:>8.0} {time:>5.2}  {}{note}", candidate.shift_applications, candidate.name);
    }
    text
}
