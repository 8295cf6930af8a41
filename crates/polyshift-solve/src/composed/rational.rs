use std::fmt;
use std::sync::Arc;

use polyshift_approx::RationalStrategy;
use polyshift_shift::Shifts;

use super::argument::Argument;
use super::resolvent_sum::ResolventSum;
use super::route::Route;
use crate::{Filter, Filtering, SolveError, Symbol};

/// No sum of resolvents is sought for a polynomial of fewer steps.
const WORTH_FITTING: usize = 300;

/// Makes the filter f(w₁S₁ + … + w_D·S_D) as a sum of resolvents, each of which is one planned solve.
///
/// The null space of Laplacians is split off and given the value f(0), so f may be singular there. If f(0) is not
/// finite, a signal must sum to zero on each component, and so does the result.
///
/// ```
/// use polyshift_graph::Graph;
/// use polyshift_shift::GraphShifts;
/// use polyshift_solve::Rational;
///
/// let root = Rational::new(&Graph::cycle(4)?.laplacian()).function(f64::sqrt)?;
/// let x = root.apply(&[2.0, 0.0, 2.0, 0.0])?; // a constant, plus an eigenvector with t = 4
/// assert!((x[0] - 2.0_f64).abs() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Rational<const D: usize> {
    shifts: Shifts<D>,
    weights: [f64; D],
    tolerance: f64,
    strategy: Option<Arc<dyn RationalStrategy>>,
}

impl<const D: usize> Rational<D> {
    /// For functions of the sum of these shifts.
    pub fn new(shifts: &Shifts<D>) -> Self {
        Self { shifts: shifts.clone(), weights: [1.0; D], tolerance: 1e-8, strategy: None }
    }

    /// Sets the wₖ, which are 1 by default.
    pub fn along(self, weights: [f64; D]) -> Self {
        Self { weights, ..self }
    }

    /// Sets the [error](polyshift_approx::Resolvents::error) allowed in the response, that of the solves included.
    /// The default is 1e-8.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Uses this strategy, in place of the built-in one whose solves are predicted to cost least.
    pub fn with(self, strategy: impl RationalStrategy + 'static) -> Self {
        Self { strategy: Some(Arc::new(strategy)), ..self }
    }

    /// The filter. It can be applied, combined and [solved](Filter::solve) for, but it has no polynomial, so it takes
    /// no solver and goes in no bank.
    pub fn function(&self, f: impl Fn(f64) -> f64 + Sync) -> Result<Filter<D>, SolveError> {
        Ok(routed(self.shifts.filter(&Symbol(Err(SolveError::NotPolynomial))), self.fit(&f)?))
    }

    /// `polynomial`, which approximates the same f in Chebyshev form, applied by resolvents if they are predicted to
    /// be faster. For every other use it stays the polynomial that it is.
    pub fn accelerate(&self, polynomial: Filter<D>, f: impl Fn(f64) -> f64 + Sync) -> Filter<D> {
        let steps = polynomial.symbol.chebyshev().map_or(0, |form| form.coefficients().len());
        let is_ours = polyshift_shift::Family::is_same(&self.shifts, polynomial.shifts());
        match (steps > WORTH_FITTING && is_ours).then(|| self.fit(&f)) {
            Some(Ok(sum)) if sum.cost() < steps as f64 => routed(polynomial, sum),
            _ => polynomial,
        }
    }

    fn fit(&self, f: &(dyn Fn(f64) -> f64 + Sync)) -> Result<ResolventSum<D>, SolveError> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(SolveError::Tolerance { tolerance: self.tolerance });
        }
        let argument = Arc::new(Argument::new(&self.shifts, self.weights)?);
        ResolventSum::fit(argument, self.strategy.as_deref(), f, self.tolerance)
    }
}

fn routed<const D: usize>(mut filter: Filter<D>, sum: ResolventSum<D>) -> Filter<D> {
    filter.route = Some(Arc::new(Route::Function(Arc::new(sum))));
    filter
}

impl<const D: usize> fmt::Debug for Rational<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rational").field("shifts", &self.shifts).field("weights", &self.weights).finish_non_exhaustive()
    }
}
