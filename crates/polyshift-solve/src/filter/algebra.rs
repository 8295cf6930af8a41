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

/// A number stands for that multiple of the identity.
macro_rules! with_numbers {
    ($($trait:ident::$method:ident -> $output:ident),*) => {$(
        with_numbers!(@one $trait $method $output Filter<D, F>);
        with_numbers!(@one $trait $method $output &Filter<D, F>);
    )*};
    (@one $trait:ident $method:ident $output:ident $type:ty) => {
        impl<const D: usize, F: Family<D>> $trait<$type> for f64 {
            type Output = $output<D, F>;

            fn $method(self, filter: $type) -> Self::Output {
                $trait::$method(filter.shifts.filter(self), filter)
            }
        }

        impl<const D: usize, F: Family<D>> $trait<f64> for $type {
            type Output = Filter<D, F>;

            fn $method(self, number: f64) -> Self::Output {
                with_numbers!(@right $method self number)
            }
        }
    };
    (@right div $filter:ident $number:ident) => {
        $filter.mul($number.recip())
    };
    (@right $method:ident $filter:ident $number:ident) => {{
        let constant = $filter.shifts.filter($number);
        $filter.$method(constant)
    }};
}

with_numbers!(Add::add -> Filter, Sub::sub -> Filter, Mul::mul -> Filter, Div::div -> Ratio);

impl<const D: usize, F: Family<D>> Neg for &Filter<D, F> {
    type Output = Filter<D, F>;

    fn neg(self) -> Filter<D, F> {
        -1.0 * self
    }
}

impl<const D: usize, F: Family<D>> Neg for Filter<D, F> {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}
