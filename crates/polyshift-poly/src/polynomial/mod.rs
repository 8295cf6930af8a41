//! Sparse polynomials in the monomial basis.

mod display;
mod integers;
mod operators;
mod saved;
mod variable;

use std::array;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_complex::Complex;

use crate::{Chebyshev, Coefficient, Cube, Enclosure, PolyError};
pub use variable::{Variable, variables, variables_over};

/// A polynomial in `D` variables with coefficients of type `T`.
///
/// Write one as a formula in [`variables`], or parse it from text (see the
/// [`FromStr`](#impl-FromStr-for-Polynomial%3CD,+T%3E) implementation). Terms are kept merged,
/// ordered and non-zero, so `==` compares polynomials. `Display` prints a formula that parses back
/// to the same bits. As with floats, dividing by zero gives non-finite coefficients; bounding,
/// converting or loading such a polynomial is an error.
///
/// ```
/// use polyshift_poly::variables;
///
/// let [s, t] = variables();
/// let h = 1.0 + s + 0.5 * t * t;
/// assert_eq!(h.evaluate([1.0, 2.0]), 4.0);
/// assert_eq!(h.derivative(t).to_string(), "t2");
/// assert_eq!((s - t).pow(2), s * s - 2.0 * s * t + t * t);
/// ```
///
/// Polynomials in different numbers of variables do not mix:
///
/// ```compile_fail
/// let [t] = polyshift_poly::variables();
/// let [s, _] = polyshift_poly::variables();
/// let _ = s + t;
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial<const D: usize, T = f64> {
    terms: Vec<([usize; D], T)>,
}

impl<const D: usize, T: Coefficient> Polynomial<D, T> {
    /// The polynomial that is `value` everywhere.
    pub fn constant(value: T) -> Self {
        Self::from_terms([([0; D], value)])
    }

    /// The sum of these `(powers, coefficient)` terms, given in any order and with any repeats.
    pub fn from_terms(terms: impl IntoIterator<Item = ([usize; D], T)>) -> Self {
        let mut merged = BTreeMap::new();
        for (powers, coefficient) in terms {
            let sum = merged.entry(powers).or_insert(T::NOUGHT);
            *sum = *sum + coefficient;
        }
        let mut terms: Vec<_> = merged.into_iter().filter(|&(_, c)| c != T::NOUGHT).collect();
        terms.sort_by_key(|&(powers, _)| (total(powers), Reverse(powers)));
        Self { terms }
    }

    /// The non-zero terms as `(powers, coefficient)`, by ascending total degree.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = ([usize; D], T)> + Clone + '_ {
        self.terms.iter().copied()
    }

    /// The coefficient of the term with these powers.
    pub fn coefficient(&self, powers: [usize; D]) -> T {
        self.terms().find(|term| term.0 == powers).map_or(T::NOUGHT, |term| term.1)
    }

    /// The highest power of each variable; all 0 for a constant.
    pub fn degrees(&self) -> [usize; D] {
        array::from_fn(|k| self.terms().map(|(powers, _)| powers[k]).max().unwrap_or(0))
    }

    /// The highest sum of powers in one term; 0 for a constant.
    pub fn total_degree(&self) -> usize {
        self.terms.last().map_or(0, |&(powers, _)| total(powers))
    }

    /// The value at a point.
    pub fn evaluate(&self, point: [T; D]) -> T {
        self.terms().fold(T::NOUGHT, |sum, (powers, coefficient)| {
            let factors = point.iter().zip(powers);
            sum + factors.fold(coefficient, |term, (&t, n)| term * power(t, n, T::UNIT, |&a, &b| a * b))
        })
    }

    /// The polynomial raised to a power.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        self.raised(exponent as usize)
    }

    fn raised(&self, exponent: usize) -> Self {
        power(self.clone(), exponent, Self::constant(T::UNIT), Self::times)
    }

    /// The polynomial with `inner[k]` in place of variable `k`.
    ///
    /// ```
    /// use polyshift_poly::variables;
    ///
    /// let [x] = variables();
    /// let [s, t] = variables();
    /// assert_eq!((1.0 + x * x).compose([s + t]), 1.0 + (s + t).pow(2));
    /// ```
    pub fn compose<const E: usize>(&self, inner: [Polynomial<E, T>; D]) -> Polynomial<E, T> {
        let substituted = self.terms().map(|(powers, coefficient)| {
            let factors = inner.iter().zip(powers);
            factors.fold(Polynomial::constant(coefficient), |term, (p, n)| term.times(&p.raised(n)))
        });
        substituted.sum()
    }

    /// The partial derivative with respect to one variable.
    #[must_use]
    pub fn derivative<U>(&self, variable: Variable<D, U>) -> Self {
        let axis = variable.axis();
        Self::from_terms(self.terms().filter(|term| term.0[axis] > 0).map(|(mut powers, c)| {
            let factor = T::from_c64(Complex::from(powers[axis] as f64));
            powers[axis] -= 1;
            (powers, c * factor)
        }))
    }

    /// The same polynomial over another coefficient type, rounded to it.
    ///
    /// # Errors
    /// If an imaginary part would be lost, or a coefficient is not finite in the new type.
    pub fn cast<U: Coefficient>(&self) -> Result<Polynomial<D, U>, PolyError> {
        self.check_finite()?;
        let imaginary = self.terms().map(|(_, c)| c.to_c64().im).find(|&im| im != 0.0);
        if let (Some(value), false) = (imaginary, U::HAS_IMAGINARY_PART) {
            return Err(PolyError::NotReal { value });
        }
        let cast = self.map(|c| U::from_c64(c.to_c64()));
        cast.check_finite().map_err(|_| PolyError::Overflow)?;
        Ok(cast)
    }

    /// The same polynomial over `Complex<f64>`, which holds every coefficient type exactly.
    pub fn to_complex(&self) -> Polynomial<D, Complex<f64>> {
        self.map(T::to_c64)
    }

    pub(crate) fn map<U: Coefficient>(&self, change: impl Fn(T) -> U) -> Polynomial<D, U> {
        let changed = self.terms().map(|(powers, c)| (powers, change(c)));
        Polynomial { terms: changed.filter(|&(_, c)| c != U::NOUGHT).collect() }
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self::from_terms(self.terms().flat_map(|(left, a)| {
            other.terms().map(move |(right, b)| (array::from_fn(|k| left[k].saturating_add(right[k])), a * b))
        }))
    }

    pub(crate) fn check_finite(&self) -> Result<(), PolyError> {
        let parts = self.terms().map(|(_, c)| c.to_c64()).flat_map(|c| [c.re, c.im]);
        crate::error::check_finite(parts)
    }
}

impl<const D: usize, R: Coefficient> Polynomial<D, Complex<R>>
where
    Complex<R>: Coefficient,
{
    /// The real part, for real values of the variables.
    pub fn re(&self) -> Polynomial<D, R> {
        self.map(|c| c.re)
    }

    /// The imaginary part, for real values of the variables.
    pub fn im(&self) -> Polynomial<D, R> {
        self.map(|c| c.im)
    }

    /// The polynomial with conjugated coefficients.
    #[must_use]
    pub fn conj(&self) -> Self {
        self.map(|c| Complex::new(c.re, -c.im))
    }
}

impl<const D: usize> Polynomial<D> {
    /// A proven enclosure of the values taken on a cube.
    ///
    /// # Errors
    /// As for [`Chebyshev::from_polynomial`] and [`Chebyshev::range`].
    pub fn range(&self, cube: &Cube<D>) -> Result<Enclosure<D>, PolyError> {
        Chebyshev::from_polynomial(self, cube)?.range()
    }
}

/// The zero polynomial.
impl<const D: usize, T> Default for Polynomial<D, T> {
    fn default() -> Self {
        Self { terms: Vec::new() }
    }
}

fn total<const D: usize>(powers: [usize; D]) -> usize {
    powers.into_iter().fold(0, usize::saturating_add)
}

/// Exponentiation by repeated squaring.
pub(crate) fn power<V>(mut base: V, mut exponent: usize, mut result: V, mut multiply: impl FnMut(&V, &V) -> V) -> V {
    while exponent > 0 {
        if exponent % 2 == 1 {
            result = multiply(&result, &base);
        }
        exponent /= 2;
        if exponent > 0 {
            base = multiply(&base, &base);
        }
    }
    result
}
