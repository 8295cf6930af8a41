use polyshift_approx::{Approximator, IntoApproximator, defect};
use polyshift_poly::limits::MAX_DEGREE;
use polyshift_shift::Provenance;
use polyshift_shift::machine::Precision;

use super::shorter::Shorter;
use super::{Approximant, ApproximateInverse, Recipe, chebyshev_error, spread, with_strategy};
use crate::certificate::Rate;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// The paper's iteration, x ← x − G(Hx − y), where G = g(S₁,…,S_d) and a strategy makes g ≈ 1/h.
///
/// It needs b = sup |1 − g·h| < 1, contracts by b in each iteration, and takes no global sums. With
/// `Interpolation::first_kind()` it is CIPA, with `ChebyshevSeries::new()` CPA, and with `Jacobi` JPA.
///
/// Cheng, Sun and Zheng, *Iterative polynomial approximation algorithms for inverse graph filters*, arXiv 2504.14341.
#[derive(Clone, Debug)]
pub struct QuasiNewton<const D: usize> {
    approximator: Approximator<D>,
}

impl<const D: usize> QuasiNewton<D> {
    /// From a strategy with a degree, such as `Interpolation::first_kind().degree(2)`.
    pub fn new(g: impl IntoApproximator<D>) -> Self {
        Self { approximator: g.into_approximator() }
    }
}

impl<const D: usize> Solver<D> for QuasiNewton<D> {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        if let Some(target) = problem.complex_reciprocal() {
            return crate::directed::with_strategy(&self.approximator, target, problem);
        }
        let recipe = |g| Recipe::QuasiNewton { g: Approximant::Polynomial(g), single: false };
        with_strategy("quasi-Newton", &self.approximator, problem, recipe)
    }

    fn serves_directed(&self) -> bool {
        true
    }
}

/// Gradient descent with the optimal step (OGDA): the paper's iteration with the constant g = 2/(λ_min + λ_max).
///
/// It needs h of one sign, and takes no global sums. The two eigenvalues of H are the ends of the proven range of h,
/// so the step is the exact optimum when the spectrum is exact.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GradientDescent;

impl GradientDescent {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Solver<D> for GradientDescent {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        Recipe::QuasiNewton { g: Approximant::InFilter { steps: 1 }, single: false }.plan("gradient descent", problem)
    }
}

/// An estimate of the relative residual that rounding leaves after one application of G.
pub(crate) fn rounding_floor<const D: usize>(problem: &Problem<'_, D>, precision: Precision) -> f64 {
    // The errors of a row's entries add up as independent ones.
    let (longest, mean) = (problem.footprint.longest_row() as f64, problem.footprint.mean_rows().iter().sum::<f64>());
    // A hub bears on the norm as far as it has a share of the entries.
    let share = longest / (mean * problem.footprint.vertices() as f64).max(longest);
    let rows = ((longest * share.sqrt()).max(mean.min(longest)) / 16.0).sqrt().max(1.0);
    let size = problem.filter.typical.max(problem.range().magnitude());
    precision.epsilon() * rows * (8.0 + size / problem.range.least_magnitude())
}

pub(super) fn plan<const D: usize>(
    name: String,
    g: &Approximant<D>,
    single: bool,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let (whole, exact) = match g {
        Approximant::Polynomial(g) | Approximant::Series(g) => {
            (ApproximateInverse::polynomial(g), defect(g, problem.h(), problem.region())?.bound())
        }
        &Approximant::InFilter { steps } => {
            if !(1..=MAX_DEGREE).contains(&steps) {
                return Err(SolveError::Refused(format!(
                    "a polynomial in H takes 1 to {MAX_DEGREE} steps, not {steps}"
                )));
            }
            let range = problem.definite_range()?;
            (
                ApproximateInverse::around(0.0, range.center(), spread(range), steps),
                chebyshev_error(spread(range), steps),
            )
        }
    };
    let floor = rounding_floor(problem, if single { Precision::Single } else { Precision::Double });
    let rate = Rate::geometric(exact + if single { floor } else { 0.0 });
    let promise = single.then_some(rate.times(problem.spectrum.distortion()));
    let shorter = Shorter::new(g, exact, floor, problem);
    let plan = Plan::new(name, Steps { g: whole, shorter, promise }).at_rate(Some(rate));
    Ok(Plan { basis: if single { Provenance::Estimated } else { Provenance::Proven }, ..plan })
}

struct Steps<const D: usize> {
    g: ApproximateInverse,
    shorter: Option<Shorter<D>>,
    /// If set, G is applied in `f32` for as long as the true residual keeps within this bound.
    promise: Option<Rate>,
}

struct State {
    iterations: usize,
    /// Whether this is the run that was planned, which is then the same on every machine.
    is_planned: bool,
}

impl<const D: usize> Method for Steps<D> {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        if self.promise.is_some() && system.may_narrow {
            // The residual is still formed from x and y in f64, and only then rounded.
            system.keep_residual_in(Precision::Single)?;
        }
        Ok(State { iterations: 0, is_planned: false })
    }

    fn step(&self, State { iterations, is_planned }: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        if self.promise.zip(system.reduction).is_some_and(|(promise, reached)| reached > promise.after(*iterations)) {
            system.keep_residual_in(system.precision)?;
        }
        if *iterations == 0 {
            *is_planned = self.promise.is_none() && self.shorter.as_ref().is_some_and(|g| g.is_planned(system.needed));
        }
        *iterations += 1;
        let shortened = self.shorter.as_ref().filter(|_| !*is_planned).and_then(|g| g.reducing_by(system.needed));
        let (x, r) = (system.x(), system.residual()?);
        shortened.as_ref().unwrap_or(&self.g).apply(&mut system.engine, system.h, x, r, x.into())?;
        system.written(x)
    }
}

#[cfg(test)]
mod tests {
    use polyshift_graph::Graph;
    use polyshift_poly::variables;
    use polyshift_shift::GraphShifts;

    use super::*;
    use crate::Filtering;

    /// A G that is exact to rounding, applied in `f32` under a promise of this contraction.
    struct Promising(f64);

    impl Solver<1> for Promising {
        fn plan(&self, problem: &Problem<'_, 1>) -> Result<Plan<1>, SolveError> {
            let g = ApproximateInverse::around(0.0, problem.range().center(), spread(problem.range()), 2000);
            Ok(Plan::new("test", Steps::<1> { g, shorter: None, promise: Some(Rate::geometric(self.0)) }))
        }
    }

    #[test]
    fn a_broken_promise_moves_the_next_pass_to_double_precision() {
        let [t] = variables();
        let h = Graph::path(300).unwrap().normalized_laplacian().filter(1.0 + 3000.0 * t);
        let y: Vec<f64> = (0..300).map(|i| (0.01 * f64::from(i)).cos()).collect();
        let [kept, broken] = [0.5, 1e-12].map(|promise| {
            let inverse = h.inverse(Promising(promise)).unwrap();
            let run = inverse.on(&y).observe(|_| std::ops::ControlFlow::Continue(()));
            run.iterate(2).unwrap().report().residual()
        });
        assert!(kept > 1e-10 && broken < 1e-11, "{kept:e} in f32, {broken:e} after the switch");
    }
}
