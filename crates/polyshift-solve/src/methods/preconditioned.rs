//! Any iteration with any preconditioner for which it is valid.

use std::fmt;
use std::sync::Arc;

use polyshift_precond::internal::Kind;
use polyshift_precond::{NearInverse, Preconditioner};

use super::acceleration::Accelerated;
use super::{ChebyshevAcceleration, ConjugateGradientSteps, ConjugateGradients, QuasiNewton, Recipe, spread};
use crate::certificate::Rate;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// An iteration together with its G ≈ H⁻¹. It comes from [`ConjugateGradients::with`], [`ChebyshevAcceleration::with`]
/// or [`QuasiNewton::with`].
#[derive(Clone)]
pub struct Preconditioned<const D: usize> {
    iteration: Iteration,
    g: Arc<dyn Preconditioner<D>>,
}

/// Its serialized form is part of the saved plan's format.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Iteration {
    QuasiNewton,
    ChebyshevAcceleration,
    ConjugateGradients,
}

impl Iteration {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::QuasiNewton => "quasi-Newton",
            Self::ChebyshevAcceleration => "Chebyshev acceleration",
            Self::ConjugateGradients => "conjugate gradients",
        }
    }

    /// Such as "conjugate gradients with the multilevel preconditioner".
    pub(crate) fn name<const D: usize>(self, g: &dyn Preconditioner<D>) -> String {
        format!("{} with the {} preconditioner", self.title(), g.name())
    }
}

impl<const D: usize> ConjugateGradients<D> {
    /// With any preconditioner, in place of the one it had. If G is not a fixed linear map, the iteration is flexible
    /// conjugate gradients, and no count of iterations is promised.
    pub fn with(self, g: impl Preconditioner<D> + 'static) -> Preconditioned<D> {
        Preconditioned { iteration: Iteration::ConjugateGradients, g: Arc::new(g) }
    }
}

impl<const D: usize> ChebyshevAcceleration<D> {
    /// With a preconditioner that bounds the eigenvalues of GH, in place of the one it had.
    pub fn with(self, g: impl Preconditioner<D> + 'static) -> Preconditioned<D> {
        Preconditioned { iteration: Iteration::ChebyshevAcceleration, g: Arc::new(g) }
    }
}

impl<const D: usize> QuasiNewton<D> {
    /// The paper's iteration with a preconditioner that bounds the eigenvalues of GH. A G that is no polynomial is
    /// scaled to centre them on 1.
    pub fn with(g: impl Preconditioner<D> + 'static) -> Preconditioned<D> {
        Preconditioned { iteration: Iteration::QuasiNewton, g: Arc::new(g) }
    }
}

impl<const D: usize> Solver<D> for Preconditioned<D> {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        let (iteration, name) = (self.iteration, self.iteration.name(&*self.g));
        match (self.g.kind(), iteration) {
            // A polynomial commutes with H, which gives it better bounds.
            (Kind::Polynomial(g), Iteration::QuasiNewton) => QuasiNewton::new(g).plan(problem),
            (Kind::Polynomial(g), Iteration::ChebyshevAcceleration) => {
                ChebyshevAcceleration::preconditioned(g).plan(problem)
            }
            (Kind::Polynomial(g), Iteration::ConjugateGradients) => ConjugateGradients::preconditioned(g).plan(problem),
            (Kind::BuiltIn(g), _) => Recipe::Preconditioned { iteration, g }.plan(name, problem),
            (Kind::Foreign, _) => plan(name, iteration, &*self.g, problem),
        }
    }
}

impl<const D: usize> fmt::Debug for Preconditioned<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Preconditioned").field(&self.iteration.name(&*self.g)).finish()
    }
}

pub(super) fn plan<const D: usize>(
    name: String,
    iteration: Iteration,
    g: &dyn Preconditioner<D>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let g = g.prepare(&problem.matrix())?;
    // GH is self-adjoint in the inner product of H, so the error contracts in that norm. Changing norms costs √κ(H).
    let norms = (problem.range().magnitude() / problem.range.least_magnitude()).sqrt();
    let range = g.range().filter(|range| problem.is_definite() && spread(*range) < 1.0);
    let bounds = range.map(|range| (range.center().recip(), spread(range)));
    let (plan, rate) = match (iteration, bounds) {
        (Iteration::ConjugateGradients, _) => {
            (Plan::new(name, ConjugateGradientSteps(Some(g))), bounds.map(|(_, b)| Rate::accelerated(b)))
        }
        (Iteration::ChebyshevAcceleration, Some((scale, b))) => {
            (Plan::new(name, Accelerated { g, scale, b }), Some(Rate::accelerated(b)))
        }
        (Iteration::QuasiNewton, Some((scale, b))) => {
            (Plan::new(name, Corrections { g, scale }), Some(Rate::geometric(b)))
        }
        (_, None) => {
            return Err(SolveError::NotApplicable {
                method: iteration.title(),
                needs: "h of one sign and bounds on the eigenvalues of GH, which this preconditioner does not give \
                        here. Conjugate gradients needs no bounds",
            });
        }
    };
    Ok(plan.at_rate(rate.filter(|rate| rate.contraction < 1.0).map(|rate| rate.times(norms))))
}

/// x ← x + scale·G(y − Hx).
struct Corrections {
    g: NearInverse,
    scale: f64,
}

impl Method for Corrections {
    type State = ();

    fn start(&self, _: &mut System<'_>) -> Result<(), SolveError> {
        Ok(())
    }

    fn step(&self, (): &mut (), system: &mut System<'_>) -> Result<(), SolveError> {
        let (x, r) = (system.x(), system.residual()?);
        system.precondition(&self.g, x, self.scale, r, x.into())
    }
}
