//! Whatever sums, products and quotients make of filters and their inverses.

use std::sync::Arc;

use polyshift_shift::machine::Family;
use polyshift_shift::{ShiftError, Shifts, Signal};

use super::divisor::Divisor;
use super::route::Route;
use crate::{Filter, Filtering, Inverse, Report, Solution, SolveError, Solver, Symbol};

/// The filter p(S)·h(S)⁻¹, written `p / h`, or any sum, product or quotient that has a ratio or a planned
/// [`Inverse`] in it.
///
/// It is applied as it was written, with one solve for each division. Each is planned at the first call, and clones
/// and further combinations share that plan.
#[derive(Clone, Debug)]
pub struct Ratio<const D: usize, F = Shifts<D>> {
    numerator: Filter<D, F>,
    denominator: Filter<D, F>,
    pub(super) route: Arc<Route<D, F>>,
}

impl<const D: usize, F: Family<D>> Ratio<D, F> {
    /// For `p / h`, solves h(S)x = p(S)y, and the report is that of this solve. The report of several solves has
    /// their total work and their largest residual, and no bound on the error.
    pub fn apply<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        let (values, shifts) = (y.values(), self.numerator.shifts());
        self.check()?;
        shifts.survey(&values, y.rows())?;
        let (x, report) = self.route.apply(&values, self.denominator.tolerance)?;
        shifts.survey(&x, None).map_err(|_| ShiftError::Overflow)?;
        let report = report.unwrap_or_else(|| Report::without_solve(shifts.spectrum().provenance()));
        Ok(Solution { signal: y.with_values(x), report })
    }

    /// The x that this ratio maps to y: it solves p(S)x = h(S)y.
    pub fn solve<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        self.reciprocal().apply(y)
    }

    /// Plans the inverse h/p, with a given solver for p. Its certificate and reports are those of p(S)x = h(S)y.
    pub fn inverse(&self, solver: impl Solver<D>) -> Result<Inverse<D, F>, SolveError> {
        self.check()?;
        let inverse = self.numerator.beside(&self.denominator).inverse(solver)?;
        Ok(inverse.after(self.denominator.clone()))
    }

    /// The same ratio as a single solve with its [`denominator`](Self::denominator), planned now by a given solver.
    pub fn planned(&self, solver: impl Solver<D>) -> Result<Self, SolveError> {
        self.check()?;
        Ok(Self::from(self.denominator.inverse(solver)?).times(&self.numerator.clone().into()))
    }

    /// p, over the common denominator.
    pub fn numerator(&self) -> &Filter<D, F> {
        &self.numerator
    }

    /// h, the product of all that is divided by.
    pub fn denominator(&self) -> &Filter<D, F> {
        &self.denominator
    }

    /// See [`Filter::tolerance`]. It holds for each solve.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { denominator: self.denominator.tolerance(tolerance), ..self }
    }

    pub(crate) fn of(p: &Filter<D, F>, h: &Filter<D, F>) -> Self {
        let denominator = h.beside(p);
        let divisor = Route::Inverse(Divisor::new(h.clone(), 1));
        let route = Arc::new(Route::Product([divisor, Route::Filter(p.clone())].map(Arc::new)));
        Self { numerator: p.clone(), denominator, route }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self {
            numerator: &self.numerator * &other.denominator + &other.numerator * &self.denominator,
            denominator: &self.denominator * &other.denominator,
            route: Arc::new(Route::Sum([self.route.clone(), other.route.clone()])),
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self {
            numerator: &self.numerator * &other.numerator,
            denominator: &self.denominator * &other.denominator,
            route: Arc::new(Route::Product([self.route.clone(), other.route.clone()])),
        }
    }

    pub(super) fn reciprocal(&self) -> Self {
        Self::of(&self.denominator, &self.numerator)
    }

    pub(super) fn constant(&self, value: f64) -> Self {
        self.numerator.shifts().filter(value).into()
    }

    /// Other errors in the common denominator do not keep the parts from being applied.
    pub(super) fn check(&self) -> Result<(), SolveError> {
        [&self.numerator, &self.denominator].into_iter().try_for_each(|filter| match filter.symbol.form() {
            Err(error @ (SolveError::DifferentShifts | SolveError::EmptySum)) => Err(error),
            _ => Ok(()),
        })
    }
}

impl<const D: usize, F: Family<D>> From<Filter<D, F>> for Ratio<D, F> {
    fn from(filter: Filter<D, F>) -> Self {
        Self { denominator: filter.unit(), route: Arc::new(Route::Filter(filter.clone())), numerator: filter }
    }
}

impl<const D: usize, F: Family<D>> From<Inverse<D, F>> for Ratio<D, F> {
    fn from(mut inverse: Inverse<D, F>) -> Self {
        let (mut denominator, before) = (inverse.filter.clone(), inverse.before.take());
        if inverse.has_diagonal() {
            (denominator.symbol, denominator.route) = (Symbol(Err(SolveError::NotCommuting)), None);
        }
        let route = Arc::new(Route::Inverse(Divisor::planned(inverse)));
        let ratio = Self { numerator: denominator.unit(), denominator, route };
        before.into_iter().fold(ratio, |ratio, before| ratio.times(&(*before).into()))
    }
}
