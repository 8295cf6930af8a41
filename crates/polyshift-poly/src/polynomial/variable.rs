//! The variables that formulas are written in.

use std::marker::PhantomData;
use std::{array, fmt};

use crate::{Coefficient, Polynomial};

/// One of `D` variables. It is `Copy`, so a formula can use it any number of times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable<const D: usize, T = f64> {
    axis: usize,
    coefficient: PhantomData<T>,
}

/// All the variables of a formula; the pattern they are bound to fixes how many there are.
///
/// The formula has `f64` coefficients, or `Complex<f64>` ones as soon as it has a complex number.
///
/// ```
/// use polyshift_poly::{Complex, variables};
///
/// let [s, t] = variables();
/// assert_eq!((1.0 + s + t / 2.0).to_string(), "1 + t1 + 0.5*t2");
/// assert_eq!((1.0 + Complex::I * s * t).to_string(), "1 + i*t1*t2");
/// ```
pub fn variables<const D: usize>() -> [Variable<D>; D] {
    variables_over()
}

/// All the variables of a formula with coefficients of type `T`.
///
/// ```
/// let [t] = polyshift_poly::variables_over::<f32, _>();
/// assert_eq!((1.0 + 0.5 * t).evaluate([3.0]), 2.5_f32);
/// ```
pub fn variables_over<T: Coefficient, const D: usize>() -> [Variable<D, T>; D] {
    array::from_fn(|axis| Variable { axis, coefficient: PhantomData })
}

impl<const D: usize, T> Variable<D, T> {
    /// Which variable this is, from 0.
    pub fn axis(&self) -> usize {
        self.axis
    }
}

impl<const D: usize, T: Coefficient> Variable<D, T> {
    /// The variable raised to a power.
    pub fn pow(self, exponent: u32) -> Polynomial<D, T> {
        let powers = array::from_fn(|k| if k == self.axis { exponent as usize } else { 0 });
        Polynomial::from_terms([(powers, T::UNIT)])
    }
}

impl<const D: usize, T: Coefficient> From<Variable<D, T>> for Polynomial<D, T> {
    fn from(variable: Variable<D, T>) -> Self {
        variable.pow(1)
    }
}

impl<const D: usize, T> fmt::Display for Variable<D, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if D == 1 { f.write_str("t") } else { write!(f, "t{}", self.axis + 1) }
    }
}
