//! From monomials to the Chebyshev basis, by Horner's rule along one axis at a time.

use std::array;

use super::{Chebyshev, Shape};
use crate::error::check_size;
use crate::limits::MAX_MULTIPLICATIONS;
use crate::rounding::{Accumulator, add_up, mul_up};
use crate::terms::Terms;
use crate::{Cube, Interval, PolyError, Polynomial};

impl<const D: usize> Chebyshev<D> {
    /// The Chebyshev form of a polynomial on a cube.
    ///
    /// A coefficient to which no term contributes is exactly zero, so a sum of polynomials in
    /// separate variables has no mixed terms.
    ///
    /// Products and powers are formed in this basis, so they do not cancel. Above degree 32, coefficients that are
    /// below rounding error are left out. A product in several variables that is too large to form is known only by
    /// its range: its middle goes into the form, and the rest into the error that every proven bound includes.
    ///
    /// # Errors
    /// If a coefficient is not finite, or the result overflows or exceeds a
    /// [limit](crate::limits).
    pub fn from_polynomial(polynomial: &Polynomial<D>, cube: &Cube<D>) -> Result<Self, PolyError> {
        polynomial.check_finite()?;
        match polynomial.formula() {
            Some(formula) => Self::from_formula(formula, cube),
            None => Self::from_terms(polynomial.expansion(), cube),
        }
    }

    pub(super) fn from_terms(terms: &Terms<D, f64>, cube: &Cube<D>) -> Result<Self, PolyError> {
        let shape = Shape::checked(terms.degrees())?;
        let work = shape.len().saturating_mul(2 * shape.0.iter().sum::<usize>());
        check_size("the number of multiplications", work, MAX_MULTIPLICATIONS)?;

        let mut tensor = vec![Ball::default(); shape.len()];
        for (powers, value) in terms.iter() {
            tensor[shape.position(powers)].value = value;
        }
        let axes = cube.axes();
        for (k, axis) in axes.iter().enumerate() {
            let stride = shape.stride(k);
            for block in tensor.chunks_exact_mut(stride * (shape.0[k] + 1)) {
                for start in 0..stride {
                    let converted = horner(block[start..].iter().step_by(stride).copied(), axis);
                    for (entry, ball) in block[start..].iter_mut().step_by(stride).zip(converted) {
                        *entry = ball;
                    }
                }
            }
        }

        let rounding = tensor.iter().map(|ball| ball.error).fold(0.0, add_up);
        let kept = Shape(array::from_fn(|k| if axes[k].radius() == 0.0 { 0 } else { shape.0[k] }));
        let coefficients = kept.indices().map(|index| tensor[shape.position(index)].value).collect();
        Self { cube: *cube, shape: kept, coefficients, rounding }.checked()
    }
}

/// A computed number and a bound on its distance from the exact one.
#[derive(Clone, Copy, Default, PartialEq)]
struct Ball {
    value: f64,
    error: f64,
}

/// Converts monomial coefficients in t = centre + radius·u, using u·Tₙ = (Tₙ₊₁ + T|ₙ₋₁|) / 2.
fn horner(monomials: impl DoubleEndedIterator<Item = Ball>, axis: &Interval) -> Vec<Ball> {
    let (center, radius) = (axis.center(), axis.radius());
    let mut form: Vec<Ball> = Vec::new();
    for constant in monomials.rev().skip_while(|&ball| ball == Ball::default()) {
        let at = |n: usize| form.get(n).copied().unwrap_or_default();
        let times_t_plus_constant = |n: usize| {
            let below = match n {
                0 => (constant, 1.0, 1.0),
                1 => (at(0), radius, 1.0),
                _ => (at(n - 1), radius, 0.5),
            };
            combine([below, (at(n), center, 1.0), (at(n + 1), radius, 0.5)])
        };
        form = (0..=form.len()).map(times_t_plus_constant).collect();
    }
    form
}

/// Σ ball · factor · scale, where each scale is 1 or ½.
fn combine(parts: [(Ball, f64, f64); 3]) -> Ball {
    let mut sum = Accumulator::default();
    let mut inherited = 0.0;
    for (ball, factor, scale) in parts {
        sum.add_product(ball.value, factor, scale);
        inherited = add_up(inherited, mul_up(mul_up(ball.error, factor.abs()), scale));
    }
    let (value, error) = sum.finish();
    Ball { value, error: add_up(error, inherited) }
}
