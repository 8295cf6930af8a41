//! Any iteration with any preconditioner for which it is valid.

use std::fmt;
use std::sync::Arc;

use polyshift_precond::internal::{Host, Kind, Proof, Splitting, prove};
use polyshift_precond::{NearInverse, Preconditioner};
use polyshift_shift::Provenance;

use super::acceleration::Accelerated;
use super::conjugate_gradients::ConjugateGradientSteps;
use super::diagonal_cg::DiagonalSteps;
use super::{ChebyshevAcceleration, ConjugateGradients, QuasiNewton, Recipe, spread};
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
        if !(matches!(self.g.kind(), Kind::Polynomial(_)) && iteration == Iteration::QuasiNewton)
            || problem.matrix().weights().is_some()
        {
            problem.spectrum.check_real(&name)?;
        }
        match (self.g.kind(), iteration) {
            (Kind::Polynomial(_), _) if problem.matrix().weights().is_some() => {
                plan(name, iteration, &*self.g, problem)
            }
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

    fn serves_directed(&self) -> bool {
        true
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
    prepared(name, iteration, g.prepare(&problem.matrix())?, problem)
}

/// Conjugate gradients, unless G is so near H⁻¹ that the paper's iteration takes a single step.
pub(crate) fn most_suitable<const D: usize>(
    g: &dyn Preconditioner<D>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let near = g.prepare(&problem.matrix())?;
    let is_exact = problem.is_definite() && near.range().is_some_and(|range| spread(range) < 1e-3);
    let iteration = if is_exact { Iteration::QuasiNewton } else { Iteration::ConjugateGradients };
    let recipe = if let Kind::BuiltIn(g) = g.kind() { Some(Recipe::Preconditioned { iteration, g }) } else { None };
    Ok(Plan { recipe, ..prepared(iteration.name(g), iteration, near, problem)? })
}

fn prepared<const D: usize>(
    name: String,
    iteration: Iteration,
    g: NearInverse,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let fused = |g, slope| Plan {
        weights: problem.matrix().weights().cloned(),
        sweeps: Option::is_some(&slope),
        ..Plan::new(name.clone(), DiagonalSteps::new(g, slope, problem))
    };
    if let (Some(Splitting { g, slope }), Iteration::ConjugateGradients) = (g.splitting().cloned(), iteration) {
        return Ok(fused(g, Some(slope)));
    }
    let Some(entries) = g.diagonal().cloned() else {
        // GH is self-adjoint in the inner product of H, so the error contracts in that norm. Changing norms costs √κ(H).
        let norms = (problem.range().magnitude() / problem.range.least_magnitude()).sqrt();
        let norms = if g.commutes() && iteration != Iteration::ConjugateGradients { 1.0 } else { norms };
        let proof = g.range().filter(|_| problem.is_definite()).map(|range| Proof { range, norms });
        return with_proof(name, iteration, g, proof, problem);
    };
    let unproven = fused(entries.clone(), None);
    if iteration == Iteration::ConjugateGradients {
        return Ok(unproven);
    }
    let finish = move |problem: &Problem<'_, D>, host: &dyn Host<D>| {
        with_proof(name.clone(), iteration, g.clone(), prove(&problem.matrix(), &entries, host)?, problem)
    };
    match problem.whole {
        Some(shifts) => finish(problem, shifts),
        None => Ok(Plan { finish: Some(Arc::new(finish)), ..unproven }),
    }
}

fn with_proof<const D: usize>(
    name: String,
    iteration: Iteration,
    g: NearInverse,
    proof: Option<Proof>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    // Each iteration applies H once, and so does the check at the end.
    let rounds = g.expected_iterations().map(|iterations| (iterations + 1) * problem.recurrence.work().rounds());
    let basis = if g.diagonal().is_some() { Provenance::Proven } else { g.provenance() };
    let sweeps = g.splitting().is_some();
    let proof = proof.filter(|proof| spread(proof.range) < 1.0);
    let bounds = proof.map(|Proof { range, .. }| (range.center().recip(), spread(range)));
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
    let plan = Plan { weights: problem.matrix().weights().cloned(), rounds, basis, sweeps, ..plan };
    Ok(plan.at_rate(rate.filter(|rate| rate.contraction < 1.0).zip(proof).map(|(rate, proof)| rate.times(proof.norms))))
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
