//! Dense polynomials in the Chebyshev basis of a cube.

mod arithmetic;
mod convert;
pub(crate) mod evaluate;
mod products;
pub(crate) mod shape;

use std::array;

use serde::{Deserialize, Serialize};

use crate::error::{check_finite, per_axis};
use crate::rounding::{Accumulator, add_up};
use crate::{Cube, Interval, PolyError};
use shape::Shape;

/// A polynomial Σ cₐ Tₐ₁(u₁) ⋯ Tₐ_D(u_D) on a cube, where uₖ = (tₖ − centreₖ) / radiusₖ.
///
/// The constant coefficient is plain, not doubled. Along an axis of zero width, u is 0 and the
/// degree is 0. A form that results from conversion or arithmetic also carries a bound on the
/// rounding committed, which every proven bound includes.
///
/// ```
/// use polyshift_poly::{Chebyshev, Cube, variables};
///
/// let [t] = variables();
/// let form = Chebyshev::from_polynomial(&(t * t), &Cube::new([(0.0, 2.0)])?)?;
/// assert_eq!(form.coefficients(), [1.5, 2.0, 0.5]);
/// assert_eq!(form.try_mul(&form)?.evaluate([2.0]), 16.0);
/// # Ok::<(), polyshift_poly::PolyError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Saved<D>", into = "Saved<D>")]
pub struct Chebyshev<const D: usize> {
    cube: Cube<D>,
    shape: Shape<D>,
    coefficients: Vec<f64>,
    rounding: f64,
}

impl<const D: usize> Chebyshev<D> {
    /// The form with these coefficients, the last axis running fastest.
    ///
    /// Along an axis of zero width the form is evaluated at u = 0, which leaves degree 0.
    ///
    /// # Errors
    /// If there are not ∏(degree + 1) coefficients, one is not finite, or a
    /// [limit](crate::limits) is exceeded.
    pub fn new(cube: Cube<D>, degrees: [usize; D], coefficients: Vec<f64>) -> Result<Self, PolyError> {
        let shape = Shape::checked(degrees)?;
        if coefficients.len() != shape.len() {
            return Err(PolyError::WrongCount {
                what: "coefficients",
                expected: shape.len(),
                found: coefficients.len(),
            });
        }
        check_finite(coefficients.iter().copied())?;
        Self { cube, shape, coefficients, rounding: 0.0 }.collapsed().checked()
    }

    /// The form that is `value` everywhere.
    pub fn constant(cube: Cube<D>, value: f64) -> Self {
        Self { cube, shape: Shape([0; D]), coefficients: vec![value], rounding: 0.0 }
    }

    /// Stands for a function of which nothing is known but that its values lie in `range`.
    #[doc(hidden)]
    pub fn anywhere_in(cube: Cube<D>, range: Interval) -> Self {
        Self { rounding: range.radius(), ..Self::constant(cube, range.center()) }
    }

    /// The cube whose Chebyshev basis is used.
    pub fn cube(&self) -> &Cube<D> {
        &self.cube
    }

    /// The degree along each axis, counting stored coefficients that are zero.
    pub fn degrees(&self) -> [usize; D] {
        self.shape.0
    }

    /// All the coefficients, the last axis running fastest.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The non-zero coefficients, each with its multi-index.
    pub fn terms(&self) -> impl Iterator<Item = ([usize; D], f64)> + Clone + '_ {
        let terms = self.shape.indices().zip(self.coefficients.iter().copied());
        terms.filter(|&(_, c)| c != 0.0)
    }

    /// A proven bound, anywhere on the cube, on the distance between the stored form and the exact
    /// result of the conversions and arithmetic that made it.
    #[doc(hidden)]
    pub fn rounding(&self) -> f64 {
        self.rounding
    }

    /// A new form whose coefficients are `change(multi_index, coefficient)`, taken as exact.
    ///
    /// # Errors
    /// If a new coefficient is not finite.
    pub fn map_coefficients(&self, mut change: impl FnMut([usize; D], f64) -> f64) -> Result<Self, PolyError> {
        let changed = self.shape.indices().zip(&self.coefficients).map(|(index, &c)| change(index, c));
        Self::new(self.cube, self.degrees(), changed.collect())
    }

    /// Substitutes u = 0 along the axes of zero width, where Tₙ(0) runs 1, 0, −1, 0, ….
    fn collapsed(self) -> Self {
        let flat = self.cube.axes().map(|axis| axis.radius() == 0.0);
        let keep = |index: [usize; D]| array::from_fn(|k| if flat[k] { 0 } else { index[k] });
        let shape = Shape(keep(self.shape.0));
        if shape == self.shape {
            return self;
        }
        let mut sums = vec![Accumulator::default(); shape.len()];
        for (index, c) in self.terms() {
            let at_zero = (0..D).filter(|&k| flat[k]).map(|k| [1.0, 0.0, -1.0, 0.0][index[k] % 4]);
            sums[shape.position(keep(index))].add_product(c, at_zero.product(), 1.0);
        }
        Self::from_sums(self.cube, shape, sums, self.rounding)
    }

    /// Rounds each sum once. Since |T| ≤ 1, the errors of the coefficients add up to a bound on
    /// the error of the values.
    fn from_sums(cube: Cube<D>, shape: Shape<D>, sums: Vec<Accumulator>, mut rounding: f64) -> Self {
        let round = |sum: &Accumulator| {
            let (value, error) = sum.finish();
            rounding = add_up(rounding, error);
            value
        };
        let coefficients = sums.iter().map(round).collect();
        Self { cube, shape, coefficients, rounding }
    }

    /// Reports overflow in a form computed from finite input.
    fn checked(self) -> Result<Self, PolyError> {
        let finite = self.rounding.is_finite() && self.coefficients.iter().all(|c| c.is_finite());
        if finite { Ok(self) } else { Err(PolyError::Overflow) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Chebyshev", deny_unknown_fields)]
struct Saved<const D: usize> {
    cube: Cube<D>,
    degrees: Vec<usize>,
    coefficients: Vec<f64>,
    rounding: f64,
}

impl<const D: usize> From<Chebyshev<D>> for Saved<D> {
    fn from(Chebyshev { cube, shape, coefficients, rounding }: Chebyshev<D>) -> Self {
        Self { cube, degrees: shape.0.to_vec(), coefficients, rounding }
    }
}

impl<const D: usize> TryFrom<Saved<D>> for Chebyshev<D> {
    type Error = String;

    fn try_from(saved: Saved<D>) -> Result<Self, String> {
        if !(saved.rounding >= 0.0 && saved.rounding.is_finite()) {
            return Err(format!("the rounding bound is {}, but must be finite and 0 or more", saved.rounding));
        }
        let mut form = per_axis("degrees, one for each variable", saved.degrees)
            .and_then(|degrees| Self::new(saved.cube, degrees, saved.coefficients))
            .map_err(|error| error.to_string())?;
        form.rounding = add_up(form.rounding, saved.rounding);
        Ok(form)
    }
}
