//! Sums and products of filters. Filters on the same shifts commute, so these are those of their polynomials.

use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use polyshift_shift::machine::Family;

use super::{Filter, Filtering, Symbol};
use crate::composed::Route;
use crate::{Ratio, SolveError};

type Join<const D: usize, F> = fn([Arc<Route<D, F>>; 2]) -> Route<D, F>;

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// A filter with this symbol and the tighter of the two tolerances, if both are on the same shifts. If either is
    /// applied by resolvents, so is the result.
    fn joined(&self, other: &Self, symbol: Symbol<D>, join: Join<D, F>) -> Self {
        let tolerance = [self.tolerance, other.tolerance].into_iter().flatten().reduce(f64::min);
        let same = self.shifts.is_same(&other.shifts);
        let symbol = if same { symbol } else { Symbol(Err(SolveError::DifferentShifts)) };
        let route = (same && (self.route.is_some() || other.route.is_some()))
            .then(|| Arc::new(join([self, other].map(|filter| Arc::new(Route::Filter(filter.clone()))))));
        Self { shifts: self.shifts.clone(), symbol, tolerance, route }
    }

    /// The identity on these shifts, with this tolerance.
    pub(crate) fn unit(&self) -> Self {
        Self { tolerance: self.tolerance, ..self.shifts.filter(1.0) }
    }

    /// This filter, once it is checked against another and has taken its tolerance if that is tighter.
    pub(crate) fn beside(&self, other: &Self) -> Self {
        let checked = self.unit().joined(&other.unit(), self.symbol.clone(), Route::Sum);
        Self { route: self.route.clone().filter(|_| self.shifts.is_same(&other.shifts)), ..checked }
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
    Add::add for Filter -> Filter = |a, b| a.joined(b, a.symbol.plus(&b.symbol), Route::Sum);
    Sub::sub for Filter -> Filter = |a, b| a + -b;
    Mul::mul for Filter -> Filter = |a, b| a.joined(b, a.symbol.times(&b.symbol), Route::Product);
    Div::div for Filter -> Ratio = |a, b| Ratio::of(a, b);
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
