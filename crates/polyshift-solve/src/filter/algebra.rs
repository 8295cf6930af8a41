//! Sums, products and ratios of filters. Filters on the same shifts commute, so these are those of their polynomials.

use std::ops::{Add, Div, Mul, Neg, Sub};

use polyshift_shift::machine::Family;
use polyshift_shift::{Shifts, Signal};

use super::{Filter, Filtering, Symbol};
use crate::{Solution, SolveError};

/// The filter p(S)·h(S)⁻¹, written `p / h`.
#[derive(Clone, Debug)]
pub struct Ratio<const D: usize, F = Shifts<D>> {
    numerator: Filter<D, F>,
    denominator: Filter<D, F>,
}

impl<const D: usize, F: Family<D>> Ratio<D, F> {
    /// Solves h(S)x = p(S)y. The report is that of this solve.
    pub fn apply<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        let filtered = self.numerator.apply_to(&y.values(), y.rows(), true)?;
        Ok(self.denominator.solve(&filtered)?.map(|x| y.with_values(x)))
    }

    /// p.
    pub fn numerator(&self) -> &Filter<D, F> {
        &self.numerator
    }

    /// h, which can be inverted with a solver of your choice.
    pub fn denominator(&self) -> &Filter<D, F> {
        &self.denominator
    }

    /// See [`Filter::tolerance`].
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { denominator: self.denominator.tolerance(tolerance), ..self }
    }
}

impl<const D: usize, F: Family<D>> From<Filter<D, F>> for Ratio<D, F> {
    fn from(filter: Filter<D, F>) -> Self {
        &filter / &filter.shifts.filter(1.0)
    }
}

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// A filter with this symbol and the tighter of the two tolerances, if both are on the same shifts.
    fn joined(&self, other: &Self, symbol: Symbol<D>) -> Self {
        let symbol = if self.shifts.is_same(&other.shifts) { symbol } else { Symbol(Err(SolveError::DifferentShifts)) };
        let tolerance = [self.tolerance, other.tolerance].into_iter().flatten().reduce(f64::min);
        Self { shifts: self.shifts.clone(), symbol, tolerance }
    }
}

/// Writes an operator once, on references, and derives the owned forms.
macro_rules! operator {
    ($($trait:ident::$method:ident for $type:ident -> $output:ident = |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl<const D: usize, F: Family<D>> $trait for &$type<D, F> {
            type Output = $output<D, F>;

            fn $method(self, other: Self) -> Self::Output {
                let ($a, $b) = (self, other);
                $body
            }
        }
        operator!(@owned $trait $method $output: $type<D, F>, $type<D, F>; $type<D, F>, &$type<D, F>; &$type<D, F>, $type<D, F>; $type);
    )*};
    (@owned $trait:ident $method:ident $output:ident: $a:ty, $b:ty; $c:ty, $d:ty; $e:ty, $f:ty; $type:ident) => {
        operator!(@one $trait $method $output $type $a, $b);
        operator!(@one $trait $method $output $type $c, $d);
        operator!(@one $trait $method $output $type $e, $f);
    };
    (@one $trait:ident $method:ident $output:ident $type:ident $left:ty, $right:ty) => {
        impl<const D: usize, F: Family<D>> $trait<$right> for $left {
            type Output = $output<D, F>;

            fn $method(self, other: $right) -> Self::Output {
                <&$type<D, F> as $trait>::$method(&self, &other)
            }
        }
    };
}

operator! {
    Add::add for Filter -> Filter = |a, b| a.joined(b, a.symbol.plus(&b.symbol));
    Sub::sub for Filter -> Filter = |a, b| a + -b;
    Mul::mul for Filter -> Filter = |a, b| a.joined(b, a.symbol.times(&b.symbol));
    Div::div for Filter -> Ratio = |a, b| Ratio { numerator: a.clone(), denominator: a.joined(b, b.symbol.clone()) };
    Add::add for Ratio -> Ratio = |a, b| (&a.numerator * &b.denominator + &b.numerator * &a.denominator) / (&a.denominator * &b.denominator);
    Sub::sub for Ratio -> Ratio = |a, b| a + -&b.numerator / &b.denominator;
    Mul::mul for Ratio -> Ratio = |a, b| (&a.numerator * &b.numerator) / (&a.denominator * &b.denominator);
    Div::div for Ratio -> Ratio = |a, b| (&a.numerator * &b.denominator) / (&a.denominator * &b.numerator);
}

macro_rules! scaling {
    ($($type:ty),*) => {$(
        impl<const D: usize, F: Family<D>> Mul<$type> for f64 {
            type Output = Filter<D, F>;

            fn mul(self, filter: $type) -> Filter<D, F> {
                filter.shifts.filter(self) * filter
            }
        }

        impl<const D: usize, F: Family<D>> Neg for $type {
            type Output = Filter<D, F>;

            fn neg(self) -> Filter<D, F> {
                -1.0 * self
            }
        }
    )*};
}

scaling!(Filter<D, F>, &Filter<D, F>);
