//! `+`, `-`, `*` and `/` for every pairing that has a ratio or a planned inverse in it, and sums of iterators.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use polyshift_shift::machine::Family;
use polyshift_shift::{Operator, Shift, product};

use crate::{Filter, Filtering, Inverse, Ratio, SolveError, Symbol};

/// A ratio that stands for the operand.
trait Operand<const D: usize, F> {
    fn ratio(self) -> Ratio<D, F>;
}

macro_rules! operands {
    ($($type:ident),*) => {$(
        impl<const D: usize, F: Family<D>> Operand<D, F> for $type<D, F> {
            fn ratio(self) -> Ratio<D, F> {
                self.into()
            }
        }

        impl<const D: usize, F: Family<D>> Operand<D, F> for &$type<D, F> {
            fn ratio(self) -> Ratio<D, F> {
                self.clone().into()
            }
        }
    )*};
}

operands!(Filter, Ratio, Inverse);

/// The four operators, given how both operands become ratios.
macro_rules! operators {
    ($left:ty, $right:ty, $ratios:expr) => {
        operators!(@one Add add $left, $right, $ratios, |a, b| a.plus(&b));
        operators!(@one Sub sub $left, $right, $ratios, |a, b| a.plus(&-b));
        operators!(@one Mul mul $left, $right, $ratios, |a, b| a.times(&b));
        operators!(@one Div div $left, $right, $ratios, |a, b| a.over(&b));
    };
    (@one $trait:ident $method:ident $left:ty, $right:ty, $ratios:expr, |$a:ident, $b:ident| $body:expr) => {
        impl<const D: usize, F: Family<D>> $trait<$right> for $left {
            type Output = Ratio<D, F>;

            fn $method(self, other: $right) -> Ratio<D, F> {
                let ($a, $b): (Ratio<D, F>, Ratio<D, F>) = $ratios(self, other);
                $body
            }
        }
    };
}

fn both<const D: usize, F>(a: impl Operand<D, F>, b: impl Operand<D, F>) -> (Ratio<D, F>, Ratio<D, F>) {
    (a.ratio(), b.ratio())
}

fn number_first<const D: usize, F: Family<D>>(a: f64, b: impl Operand<D, F>) -> (Ratio<D, F>, Ratio<D, F>) {
    let b = b.ratio();
    (b.constant(a), b)
}

fn number_second<const D: usize, F: Family<D>>(a: impl Operand<D, F>, b: f64) -> (Ratio<D, F>, Ratio<D, F>) {
    let (b, a) = number_first(b, a);
    (a, b)
}

macro_rules! pairings {
    ($($left:ident $right:ident),*) => {$(
        operators!($left<D, F>, $right<D, F>, both);
        operators!($left<D, F>, &$right<D, F>, both);
        operators!(&$left<D, F>, $right<D, F>, both);
        operators!(&$left<D, F>, &$right<D, F>, both);
    )*};
}

pairings!(Filter Ratio, Filter Inverse, Ratio Filter, Ratio Ratio, Ratio Inverse, Inverse Filter, Inverse Ratio, Inverse Inverse);

macro_rules! with_numbers {
    ($($type:ty),*) => {$(
        operators!(f64, $type, number_first);
        operators!($type, f64, number_second);

        impl<const D: usize, F: Family<D>> Neg for $type {
            type Output = Ratio<D, F>;

            fn neg(self) -> Ratio<D, F> {
                self * -1.0
            }
        }
    )*};
}

with_numbers!(Ratio<D, F>, &Ratio<D, F>, Inverse<D, F>, &Inverse<D, F>);

impl<const D: usize, F: Family<D>> Ratio<D, F> {
    /// A constant divides without a solve.
    fn over(&self, other: &Self) -> Self {
        let constant = |filter: &Filter<D, F>| {
            filter.symbol.polynomial().filter(|h| h.total_degree() == 0).map(|h| h.coefficient([0; D]))
        };
        match constant(other.numerator()).filter(|&divisor| divisor != 0.0) {
            Some(divisor) => self.times(&(other.denominator() / divisor).into()),
            None => self.times(&other.reciprocal()),
        }
    }
}

/// An empty sum has no shifts, so it is an error when it is used.
fn empty_sum<const D: usize>() -> Filter<D> {
    struct Nothing;

    impl Operator for Nothing {
        fn vertices(&self) -> usize {
            1
        }

        fn apply(&self, _: &[f64], out: &mut [f64]) {
            out.fill(0.0);
        }
    }

    let nothing = Shift::from_operator(Nothing, 0.0, 0.0).expect("[0, 0] is an interval");
    product([&nothing; D]).filter(&Symbol(Err(SolveError::EmptySum)))
}

macro_rules! sums {
    ($($sum:ident of $item:ty, $convert:expr;)*) => {$(
        impl<'a, const D: usize> Sum<$item> for $sum<D> {
            fn sum<I: Iterator<Item = $item>>(terms: I) -> Self {
                // A balanced tree keeps the recursion shallow, however many terms there are.
                let sum = itertools::Itertools::tree_reduce(terms.map($convert), |a: Self, b: Self| a + b);
                sum.unwrap_or_else(|| empty_sum().into())
            }
        }
    )*};
}

sums! {
    Filter of Filter<D>, Filter::from;
    Filter of &'a Filter<D>, Filter::clone;
    Ratio of Ratio<D>, Operand::ratio;
    Ratio of &'a Ratio<D>, Operand::ratio;
    Ratio of Inverse<D>, Operand::ratio;
    Ratio of &'a Inverse<D>, Operand::ratio;
}
