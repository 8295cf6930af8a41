use polyshift_poly::Circuit;
use polyshift_shift::machine::{Sum, Vector};

use super::roots::{least_modulus_on_circle, root_free_radius};
use super::{Approximant, Recipe, quasi_newton};
use crate::certificate::Rate;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// The ARMA filter: with 1/h = Σ aₖ/(1 − bₖt), each branch runs xₖ ← bₖS·xₖ + y, and x = Σ aₖxₖ.
///
/// It needs |bₖ|·ρ(S) < 1 for every k, and takes no global sums. After m steps the branches add up to the first m terms
/// of the Taylor series of 1/h, so their sum obeys h₀x⁽ᵐ⁾ + h₁S·x⁽ᵐ⁻¹⁾ + … + hₙSⁿx⁽ᵐ⁻ⁿ⁾ = y. That recursion is what
/// runs: it has the same iterates and the same n shift applications a step, and treats complex and repeated roots like
/// any others.
///
/// In several shifts it is the first-order form x ← y − (h(S) − h₀)x, divided by h₀.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Arma;

impl Arma {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Solver<D> for Arma {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        Recipe::Arma.plan("ARMA", problem)
    }
}

pub(super) fn plan<const D: usize>(name: String, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
    let needs = |needs| SolveError::NotApplicable { method: "ARMA", needs };
    let h = problem.symbol.polynomial().ok_or(needs("a filter written in powers of its variables"))?;
    let constant = h.coefficient([0; D]);
    if !constant.recip().is_finite() {
        return Err(needs("h(0) ≠ 0"));
    }
    let degree = h.total_degree();
    let single_variable = (0..D).find(|&k| h.terms().all(|(index, _)| index[k] == index.iter().sum()));
    let Some(axis) = single_variable.filter(|_| degree > 1) else {
        let g = Approximant::Polynomial(problem.constant(constant.recip()));
        let plan = quasi_newton::plan(name, &g, false, problem)?;
        let refusal =
            plan.rate.filter(|_| !plan.contracts()).map(|rate| SolveError::Unstable { product: rate.contraction });
        return Ok(Plan { refusal, ..plan });
    };

    let power = |j: usize| std::array::from_fn(|k| if k == axis { j } else { 0 });
    let coefficients: Vec<f64> = (0..=degree).map(|j| h.coefficient(power(j))).collect();
    let reach = problem.h().cube().axes()[axis].magnitude();
    let product = reach / root_free_radius(&coefficients);
    let rate = taylor_rate(&coefficients, reach, product, problem.range().magnitude());
    // In the shift's own unit every delay is about as large as y, and none underflows.
    let unit = Circuit::new(h)?.units(problem.h().cube())[axis];
    let weights = (0..D).map(|k| f64::from(k == axis) / unit).collect();
    let coefficients = coefficients.iter().enumerate().map(|(j, &c)| (0..j).fold(c, |c, _| c * unit)).collect();
    let plan = Plan::new(name, Steps { coefficients, weights });
    Ok(match rate {
        Some(rate) => plan.at_rate(Some(rate)),
        None => Plan { refusal: Some(SolveError::Unstable { product }), ..plan },
    })
}

/// If h has no root in |z| ≤ r, Cauchy's estimate bounds Taylor coefficient i of 1/h by 1/(rⁱ·min |h|) on the circle.
/// With ρ = reach/r, the residual after m terms is then at most max |h|·ρᵐ/((1 − ρ)·min |h|).
fn taylor_rate(coefficients: &[f64], reach: f64, product: f64, largest: f64) -> Option<Rate> {
    if reach == 0.0 {
        return Some(Rate::geometric(0.0));
    }
    // A circle close to the nearest root gives the best rate, and one further in is easier to verify.
    [0.95, 0.8, 0.5].into_iter().filter(|_| product < 1.0).find_map(|closeness| {
        let contraction = product.powf(closeness);
        let least = least_modulus_on_circle(coefficients, reach / contraction * (1.0 + 1e-12))?;
        Some(Rate { constant: largest / (least * (1.0 - contraction)), contraction })
    })
}

struct Steps {
    coefficients: Vec<f64>,
    weights: Vec<f64>,
}

/// The recursion in transposed direct form, for the correction u to the starting point.
struct State {
    input: Vector,
    u: Vector,
    feed: Vector,
    delays: Vec<Vector>,
}

impl Method for Steps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        let (input, residual) = (system.vector()?, system.residual()?);
        system.set(input, residual)?;
        let delays = self.coefficients[1..].iter().map(|_| system.vector()).collect::<Result<_, _>>()?;
        Ok(State { input, u: system.vector()?, feed: system.vector()?, delays })
    }

    fn step(
        &self,
        &mut State { input, u, feed, ref delays }: &mut State,
        system: &mut System<'_>,
    ) -> Result<(), SolveError> {
        // wⱼ ← S(hⱼu + wⱼ₊₁), and then u ← (y − w₁)/h₀.
        for (j, (&delay, &coefficient)) in delays.iter().zip(&self.coefficients[1..]).enumerate() {
            system.set(feed, coefficient * u + delays.get(j + 1).map_or(Sum::zero(), |&later| later.into()))?;
            system.engine.shift(delay, &self.weights, feed, Sum::zero())?;
        }
        let next = self.coefficients[0].recip() * (input - delays[0]);
        system.set(system.x(), system.x() + next.clone() - u)?;
        system.set(u, next)
    }
}
