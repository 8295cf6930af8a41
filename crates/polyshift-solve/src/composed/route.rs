//! Sums and products as they were written, so that each solve keeps its own small condition number.

use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex64;
use polyshift_shift::Value;
use polyshift_shift::machine::{Family, Precision};

use super::divisor::Divisor;
use crate::filter::MANY_ROUNDS;
use crate::{Filter, Report, Response, SolveError};

#[derive(Debug)]
pub(crate) enum Route<const D: usize, F> {
    Filter(Filter<D, F>),
    Inverse(Divisor<D, F>),
    Function(Arc<dyn Function<D>>),
    Sum([Arc<Self>; 2]),
    /// The second acts first.
    Product([Arc<Self>; 2]),
}

/// A function of Σ wₖSₖ that is no polynomial.
pub(crate) trait Function<const D: usize>: Debug + Send + Sync {
    /// `x` has real and imaginary parts side by side if it is `complex`.
    fn apply(&self, x: Vec<f64>, complex: bool) -> Result<Vec<f64>, SolveError>;

    fn value(&self, point: [f64; D]) -> f64;

    fn solves(&self) -> usize;

    /// 1/f, if f is a function of the same sum.
    fn reciprocal_of(&self, f: &Formula<'_, D>, tolerance: f64) -> Result<Arc<dyn Function<D>>, SolveError>;
}

pub(crate) type Formula<'a, const D: usize> = dyn Fn([f64; D]) -> f64 + Sync + 'a;

/// A result, and the report of the solves that led to it, if there were any.
type Applied<T> = Result<(Vec<T>, Option<Report>), SolveError>;

impl<const D: usize, F: Family<D>> Route<D, F> {
    pub(crate) fn apply<T: Value>(&self, x: &[T], tolerance: Option<f64>) -> Applied<T> {
        match self {
            Self::Filter(filter) => Ok((filter.apply_to(x, None, MANY_ROUNDS)?, None)),
            Self::Inverse(divisor) if divisor.filter.is_rational() => divisor.filter.reciprocal()?.apply(x, tolerance),
            Self::Inverse(divisor) => divisor.solve(x, tolerance).map(|x| (x.signal, Some(x.report))),
            Self::Function(function) => {
                let parts = 1 + usize::from(T::COMPLEX);
                let reals = x.iter().flat_map(|x| [x.to_complex().re, x.to_complex().im].into_iter().take(parts));
                let image = function.apply(reals.collect(), T::COMPLEX)?;
                let value = |parts: &[f64]| T::from_complex(Complex64::new(parts[0], parts[parts.len() - 1]));
                Ok((image.chunks(parts).map(value).collect(), None))
            }
            Self::Sum([a, b]) => {
                let ((mut sum, first), (term, second)) = (a.apply(x, tolerance)?, b.apply(x, tolerance)?);
                sum.iter_mut().zip(term).for_each(|(a, b)| *a = T::from_complex(a.to_complex() + b.to_complex()));
                Ok((sum, Report::of_both(first, second)))
            }
            Self::Product([a, b]) => {
                let (x, first) = b.apply(x, tolerance)?;
                let (x, second) = a.apply(&x, tolerance)?;
                Ok((x, if first.is_none() { second } else { Report::of_both(first, second) }))
            }
        }
    }

    pub(crate) fn response(&self, point: [f64; D]) -> Result<f64, SolveError> {
        Ok(match self {
            Self::Filter(filter) => filter.response(point)?,
            Self::Inverse(divisor) => divisor.filter.response(point)?.recip(),
            Self::Function(function) => function.value(point),
            Self::Sum([a, b]) => a.response(point)? + b.response(point)?,
            Self::Product([a, b]) => a.response(point)? * b.response(point)?,
        })
    }

    /// The response without the shifts, which may be tied to a thread.
    fn formula(&self) -> Box<Formula<'_, D>> {
        match self {
            Self::Filter(Filter { route: Some(route), .. }) => route.formula(),
            Self::Filter(Filter { symbol, .. }) => Box::new(|point| symbol.evaluate(point)),
            Self::Inverse(Divisor { filter: Filter { symbol, .. }, .. }) => {
                Box::new(|point| symbol.evaluate(point).recip())
            }
            Self::Function(function) => Box::new(|point| function.value(point)),
            Self::Sum(pair) | Self::Product(pair) => {
                let ([a, b], is_sum) = (pair.each_ref().map(|part| part.formula()), matches!(self, Self::Sum(_)));
                Box::new(move |point| if is_sum { a(point) + b(point) } else { a(point) * b(point) })
            }
        }
    }

    fn functions(&self) -> Vec<&dyn Function<D>> {
        match self {
            Self::Filter(filter) => filter.route.as_ref().map_or_else(Vec::new, |route| route.functions()),
            Self::Inverse(_) => Vec::new(),
            Self::Function(function) => vec![&**function],
            Self::Sum(pair) | Self::Product(pair) => pair.iter().flat_map(|part| part.functions()).collect(),
        }
    }
}

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// The solves that [`apply`](Self::apply) takes. It is 0 unless the filter is applied as a sum of resolvents.
    pub fn resolvents(&self) -> usize {
        self.route.iter().flat_map(|route| route.functions()).map(Function::solves).sum()
    }

    /// Whether it has no polynomial to invert.
    pub(crate) fn is_rational(&self) -> bool {
        self.route.is_some() && self.symbol.0.is_err()
    }

    /// The inverse of a filter that is no polynomial, as a sum of resolvents of its own.
    pub(crate) fn reciprocal(&self) -> Result<Route<D, F>, SolveError> {
        let route = self.route.as_ref().ok_or(SolveError::NotPolynomial)?;
        let first = route.functions().first().copied().ok_or(SolveError::NotPolynomial)?;
        first.reciprocal_of(&*route.formula(), self.tolerance_for(Precision::Double)?).map(Route::Function)
    }
}
