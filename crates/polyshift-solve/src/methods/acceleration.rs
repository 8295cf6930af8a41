use polyshift_approx::{Approximator, IntoApproximator};
use polyshift_poly::Chebyshev;
use polyshift_precond::NearInverse;
use polyshift_precond::internal::product_range;
use polyshift_shift::machine::Vector;

use super::approximate_inverse::next_weight;
use super::{Recipe, spread, with_strategy};
use crate::certificate::Rate;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// Chebyshev acceleration of the paper's iteration: xₖ₊₁ = xₖ₋₁ + ωₖ₊₁(xₖ + G(y − Hxₖ) − xₖ₋₁).
///
/// It needs g·h of one sign, and takes no global sums. Where the plain iteration contracts by b, this one contracts by
/// b/(1 + √(1 − b²)) for the same shift applications.
#[derive(Clone, Debug, Default)]
pub struct ChebyshevAcceleration<const D: usize> {
    approximator: Option<Approximator<D>>,
}

impl<const D: usize> ChebyshevAcceleration<D> {
    /// With a constant g, which is Chebyshev's semi-iteration for H.
    pub fn new() -> Self {
        Self::default()
    }

    /// With the g of a strategy.
    pub fn preconditioned(g: impl IntoApproximator<D>) -> Self {
        Self { approximator: Some(g.into_approximator()) }
    }
}

impl<const D: usize> Solver<D> for ChebyshevAcceleration<D> {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        const TITLE: &str = "Chebyshev acceleration";
        let recipe = |g| Recipe::ChebyshevAcceleration { g };
        match &self.approximator {
            Some(approximator) => with_strategy(TITLE, approximator, problem, recipe),
            None => recipe(problem.constant(problem.definite_range()?.center().recip())).plan(TITLE, problem),
        }
    }
}

pub(super) fn plan<const D: usize>(
    name: String,
    g: &Chebyshev<D>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    // Scaling g centres the range of g·h on 1.
    let product = product_range(g, problem.h(), problem.region())?;
    let b = spread(product);
    let steps = Accelerated { g: NearInverse::polynomial(g), scale: product.center().recip(), b: b.min(1.0) };
    Ok(Plan::new(name, steps).at_rate(Some(if b < 1.0 { Rate::accelerated(b) } else { Rate::geometric(b) })))
}

/// For a G that puts the eigenvalues of scale·GH within b of 1.
pub(super) struct Accelerated {
    pub(super) g: NearInverse,
    pub(super) scale: f64,
    pub(super) b: f64,
}

pub(super) struct State {
    /// xₖ − xₖ₋₁.
    change: Vector,
    k: usize,
    weight: f64,
}

impl Method for Accelerated {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        Ok(State { change: system.vector()?, k: 0, weight: 1.0 })
    }

    fn step(&self, State { change, k, weight }: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        if *k > 0 {
            *weight = next_weight(self.b, *k, *weight);
        }
        *k += 1;
        let (x, r) = (system.x(), system.residual()?);
        system.precondition(&self.g, *change, *weight * self.scale, r, (*weight - 1.0) * *change)?;
        system.set(x, x + *change)
    }
}
