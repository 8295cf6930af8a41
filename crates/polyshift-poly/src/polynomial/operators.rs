//! Ring operations between polynomials, variables and numbers.
//!
//! Each operand is first lifted to a polynomial over the result's coefficient type. For a given
//! polynomial or variable exactly one real type is accepted as the other operand, which is what
//! lets a bare literal such as `2.0` infer its type.

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_complex::Complex;

use crate::{Coefficient, Polynomial, Variable};

/// Anything that can stand in a formula.
trait Operand<const D: usize> {
    fn lift<U: Coefficient>(&self) -> Polynomial<D, U>;
}

impl<const D: usize, T: Coefficient> Operand<D> for T {
    fn lift<U: Coefficient>(&self) -> Polynomial<D, U> {
        Polynomial::constant(U::from_c64(self.to_c64()))
    }
}

impl<const D: usize, T: Coefficient> Operand<D> for Polynomial<D, T> {
    fn lift<U: Coefficient>(&self) -> Polynomial<D, U> {
        self.map(|c| U::from_c64(c.to_c64()))
    }
}

impl<const D: usize, T: Coefficient> Operand<D> for Variable<D, T> {
    fn lift<U: Coefficient>(&self) -> Polynomial<D, U> {
        Polynomial::from(*self).lift()
    }
}

impl<const D: usize, T: Coefficient> Polynomial<D, T> {
    fn plus(&self, other: &Self) -> Self {
        Self::weighted_sum(&[(T::UNIT, self), (T::UNIT, other)])
    }

    fn minus(&self, other: &Self) -> Self {
        Self::weighted_sum(&[(T::UNIT, self), (-T::UNIT, other)])
    }

    fn over(&self, divisor: &Self) -> Self {
        self.divided_by(divisor.coefficient([0; D]))
    }
}

macro_rules! operator {
    ($trait:ident $method:ident $core:ident [$($generic:tt)*] $left:ty, $right:ty => $out:ty) => {
        impl<const D: usize, $($generic)*> $trait<$right> for $left {
            type Output = Polynomial<D, $out>;

            fn $method(self, other: $right) -> Self::Output {
                Self::Output::$core(&self.lift(), &other.lift())
            }
        }
    };
}

macro_rules! ring {
    ($($signature:tt)*) => {
        operator!(Add add plus $($signature)*);
        operator!(Sub sub minus $($signature)*);
        operator!(Mul mul times $($signature)*);
    };
}

/// Operators between every kind of formula over `$left` and every kind over `$right`.
macro_rules! between_formulas {
    ($generic:tt $left:ty, $right:ty => $out:ty) => {
        between_formulas!(@with $generic Polynomial<D, $left>, $right => $out);
        between_formulas!(@with $generic &Polynomial<D, $left>, $right => $out);
        between_formulas!(@with $generic Variable<D, $left>, $right => $out);
    };
    (@with $generic:tt $formula:ty, $right:ty => $out:ty) => {
        ring!($generic $formula, Polynomial<D, $right> => $out);
        ring!($generic $formula, &Polynomial<D, $right> => $out);
        ring!($generic $formula, Variable<D, $right> => $out);
    };
}

/// Operators, in both orders, between every kind of formula over `$over` and a `$number`.
macro_rules! with_numbers {
    ($over:ty, $number:ty => $out:ty) => {
        with_numbers!(@with Polynomial<D, $over>, $number => $out);
        with_numbers!(@with &Polynomial<D, $over>, $number => $out);
        with_numbers!(@with Variable<D, $over>, $number => $out);
    };
    (@with $formula:ty, $number:ty => $out:ty) => {
        ring!([] $formula, $number => $out);
        ring!([] $number, $formula => $out);
        operator!(Div div over [] $formula, $number => $out);
    };
}

macro_rules! precisions {
    ($($real:ty),*) => {$(
        between_formulas!([] $real, Complex<$real> => Complex<$real>);
        between_formulas!([] Complex<$real>, $real => Complex<$real>);
        with_numbers!($real, $real => $real);
        with_numbers!($real, Complex<$real> => Complex<$real>);
        with_numbers!(Complex<$real>, $real => Complex<$real>);
        with_numbers!(Complex<$real>, Complex<$real> => Complex<$real>);
    )*};
}

between_formulas!([T: Coefficient] T, T => T);
precisions!(f32, f64);

macro_rules! assignments {
    ($($trait:ident $method:ident $binary:ident $apply:ident),*) => {$(
        impl<const D: usize, T, Other> $trait<Other> for Polynomial<D, T>
        where
            Self: $binary<Other, Output = Self>,
        {
            fn $method(&mut self, other: Other) {
                *self = std::mem::take(self).$apply(other);
            }
        }
    )*};
}
assignments!(
    AddAssign add_assign Add add,
    SubAssign sub_assign Sub sub,
    MulAssign mul_assign Mul mul,
    DivAssign div_assign Div div
);

macro_rules! unary {
    ($($formula:ty),*) => {$(
        impl<'a, const D: usize, T: Coefficient> Sum<$formula> for Polynomial<D, T> {
            fn sum<I: Iterator<Item = $formula>>(formulas: I) -> Self {
                let parts: Vec<Self> = formulas.map(|formula| formula.lift()).collect();
                Self::weighted_sum(&parts.iter().map(|part| (T::UNIT, part)).collect::<Vec<_>>())
            }
        }

        impl<'a, const D: usize, T: Coefficient> Product<$formula> for Polynomial<D, T> {
            fn product<I: Iterator<Item = $formula>>(formulas: I) -> Self {
                formulas.fold(Self::constant(T::UNIT), |product, formula| product * formula)
            }
        }

        impl<'a, const D: usize, T: Coefficient> Neg for $formula {
            type Output = Polynomial<D, T>;

            fn neg(self) -> Self::Output {
                Polynomial::weighted_sum(&[(-T::UNIT, &self.lift())])
            }
        }
    )*};
}
unary!(Polynomial<D, T>, &'a Polynomial<D, T>, Variable<D, T>);
