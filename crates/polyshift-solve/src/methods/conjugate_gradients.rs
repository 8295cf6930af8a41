use polyshift_approx::{Approximator, IntoApproximator};
use polyshift_poly::Chebyshev;
use polyshift_precond::NearInverse;
use polyshift_precond::internal::product_range;
use polyshift_shift::machine::{Sum, Vector};

use super::{Recipe, spread, with_strategy};
use crate::certificate::Rate;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// Conjugate gradients, with or without a preconditioner.
///
/// It needs the eigenvalues of H to have one sign, and takes global sums in every iteration. In return it adapts to the
/// true spectrum, so loose bounds cost it nothing.
#[derive(Clone, Debug, Default)]
pub struct ConjugateGradients<const D: usize> {
    approximator: Option<Approximator<D>>,
}

impl<const D: usize> ConjugateGradients<D> {
    /// Without a preconditioner.
    pub fn new() -> Self {
        Self::default()
    }

    /// With the g of a strategy as the preconditioner. It needs g·h > 0.
    pub fn preconditioned(g: impl IntoApproximator<D>) -> Self {
        Self { approximator: Some(g.into_approximator()) }
    }
}

impl<const D: usize> Solver<D> for ConjugateGradients<D> {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        const TITLE: &str = "conjugate gradients";
        let recipe = |preconditioner| Recipe::ConjugateGradients { preconditioner };
        match &self.approximator {
            Some(approximator) => with_strategy(TITLE, approximator, problem, |g| recipe(Some(g))),
            None => recipe(None).plan(TITLE, problem),
        }
    }
}

/// The error in the norm of H is at most that of Chebyshev acceleration, and changing norms costs √κ(H).
pub(super) fn plan<const D: usize>(
    name: String,
    g: Option<&Chebyshev<D>>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let plan = Plan::new(name, ConjugateGradientSteps(g.map(NearInverse::polynomial)));
    if !problem.is_definite() {
        return Ok(plan);
    }
    let b = spread(g.map_or(Ok(problem.range()), |g| product_range(g, problem.h(), problem.region()))?);
    let norms = (problem.range().magnitude() / problem.range.least_magnitude()).sqrt();
    let rate = if b < 1.0 { Rate::accelerated(b).times(norms) } else { Rate::geometric(b) };
    // Without a preconditioner, a rate that rounds to 1 is no reason to refuse.
    Ok(plan.at_rate(Some(rate).filter(|rate| g.is_some() || rate.contraction < 1.0)))
}

pub(crate) struct ConjugateGradientSteps(pub(crate) Option<NearInverse>);

pub(crate) struct State {
    r: Vector,
    p: Vector,
    /// Hp.
    q: Vector,
    /// Gr. Unless the iteration is flexible, it shares the vector of q.
    z: Vector,
    square: f64,
    rho: f64,
    curvature: f64,
}

impl Method for ConjugateGradientSteps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        let (r, residual) = (system.vector()?, system.residual()?);
        system.set(r, residual)?;
        let (p, q) = (system.vector()?, system.vector()?);
        let z = if self.0.as_ref().is_none_or(NearInverse::is_fixed) { q } else { system.vector()? };
        Ok(State { r, p, q, z, square: system.inner(r, r)?, rho: 0.0, curvature: 0.0 })
    }

    fn step(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        let State { r, p, q, z, .. } = *state;
        let (z, rho) = match &self.0 {
            Some(g) => system.precondition(g, z, 1.0, r, Sum::zero()).and_then(|()| Ok((z, system.inner(r, z)?)))?,
            None => (r, state.square),
        };
        let beta = match state.rho {
            0.0 => 0.0,
            previous if z == q || z == r => rho / previous,
            // A G that varies does not keep p conjugate to the last direction, so that is enforced.
            _ => -system.inner(z, q)? / state.curvature,
        };
        system.set(p, z + beta * p)?;
        system.apply(q, p)?;
        let curvature = system.inner(p, q)?;
        check_signs(curvature, state.curvature)?;
        let alpha = rho / curvature;
        if !alpha.is_finite() || state.square < 1e-60 * system.precision.epsilon() {
            // Nothing is left to gain along p, and the true residual will say whether that is success.
            system.estimate(0.0);
            return Ok(());
        }
        system.set(system.x(), system.x() + alpha * p)?;
        system.set(r, r - alpha * q)?;
        let (relative, square) = system.measure(r)?;
        system.estimate(relative);
        *state = State { square, rho, curvature, ..*state };
        Ok(())
    }
}

pub(super) fn check_signs(curvature: f64, previous: f64) -> Result<(), SolveError> {
    if curvature.signum() * previous.signum() < 0.0 && curvature.is_normal() && previous.is_normal() {
        return Err(SolveError::NotApplicable {
            method: "conjugate gradients",
            needs: "eigenvalues of one sign, and this filter has both",
        });
    }
    Ok(())
}
