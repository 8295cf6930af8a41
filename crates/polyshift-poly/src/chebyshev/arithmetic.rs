//! Sums and products of forms, with their rounding accounted for.

use std::array;

use super::{Chebyshev, Shape};
use crate::PolyError;
use crate::error::{check_finite, check_size};
use crate::limits::MAX_MULTIPLICATIONS;
use crate::rounding::{Accumulator, add_up, mul_up, norm_up};

impl<const D: usize> Chebyshev<D> {
    /// The form times a number. If that is not finite, further use of the result is an error.
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        let mut sums = vec![Accumulator::default(); self.shape.len()];
        for (sum, &c) in sums.iter_mut().zip(&self.coefficients) {
            sum.add_product(c, factor, 1.0);
        }
        Self::from_sums(self.cube, self.shape, sums, mul_up(self.rounding, factor.abs()))
    }

    /// The sum of two forms.
    ///
    /// # Errors
    /// If their cubes differ, or the result overflows or exceeds a [limit](crate::limits).
    pub fn try_add(&self, other: &Self) -> Result<Self, PolyError> {
        self.check_compatible(other)?;
        let shape = Shape::checked(array::from_fn(|k| self.shape.0[k].max(other.shape.0[k])))?;
        let mut sums = vec![Accumulator::default(); shape.len()];
        for (index, c) in self.terms().chain(other.terms()) {
            sums[shape.position(index)].add_product(c, 1.0, 1.0);
        }
        Self::from_sums(self.cube, shape, sums, add_up(self.rounding, other.rounding)).checked()
    }

    /// The product of two forms, by TₘTₙ = (Tₘ₊ₙ + T|ₘ₋ₙ|) / 2 along each axis.
    ///
    /// Each coefficient is summed in twice the working precision, so cancellation, as in g·h ≈ 1,
    /// costs no accuracy.
    ///
    /// # Errors
    /// If their cubes differ, or the result overflows or exceeds a [limit](crate::limits).
    pub fn try_mul(&self, other: &Self) -> Result<Self, PolyError> {
        self.check_compatible(other)?;
        let shape = Shape::checked(array::from_fn(|k| self.shape.0[k] + other.shape.0[k]))?;
        let work = self.most_products(other).min(other.most_products(self));
        check_size("the number of multiplications", work, MAX_MULTIPLICATIONS)?;

        let strides: [usize; D] = array::from_fn(|k| shape.stride(k));
        let right_terms: Vec<_> = other.terms().collect();
        let mut sums = vec![Accumulator::default(); shape.len()];
        let mut positions = Vec::new();
        for (m, a) in self.terms() {
            for &(n, b) in &right_terms {
                positions.clear();
                positions.push((0..D).map(|k| (m[k] + n[k]) * strides[k]).sum::<usize>());
                for k in (0..D).filter(|&k| m[k] > 0 && n[k] > 0) {
                    for known in 0..positions.len() {
                        positions.push(positions[known] - 2 * m[k].min(n[k]) * strides[k]);
                    }
                }
                let share = 1.0 / positions.len() as f64;
                for &position in &positions {
                    sums[position].add_product(a, b, share);
                }
            }
        }

        // |(f + δf)(g + δg) − fg| ≤ |δf|(|g| + |δg|) + |δg||f|
        let inherited = add_up(
            mul_up(self.rounding, add_up(norm_up(&other.coefficients), other.rounding)),
            mul_up(other.rounding, norm_up(&self.coefficients)),
        );
        Self::from_sums(self.cube, shape, sums, inherited).checked()
    }

    /// A term that involves k variables spreads each of its products over at most 2ᵏ coefficients.
    pub(super) fn most_products(&self, other: &Self) -> usize {
        let spread = |(index, _): ([usize; D], f64)| 1 << index.iter().filter(|&&n| n > 0).count();
        self.terms().map(spread).sum::<usize>().saturating_mul(other.terms().count())
    }

    fn check_compatible(&self, other: &Self) -> Result<(), PolyError> {
        if self.cube != other.cube {
            return Err(PolyError::DifferentCubes { left: self.cube.to_string(), right: other.cube.to_string() });
        }
        check_finite(self.coefficients.iter().chain(&other.coefficients).copied())
    }
}
