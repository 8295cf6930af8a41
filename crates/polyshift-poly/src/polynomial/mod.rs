//! Polynomials as people write them.

mod arithmetic;
mod calculus;
mod display;
mod integers;
mod operators;
mod saved;
mod variable;

use std::fmt;
use std::sync::{Arc, OnceLock};

use num_complex::Complex;

use crate::formula::Formula;
use crate::terms::Terms;
use crate::{Chebyshev, Coefficient, Cube, Enclosure, PolyError};
pub use variable::{Variable, variables, variables_over};

/// A polynomial in `D` variables with coefficients of type `T`.
///
/// Write one as a formula in [`variables`], or parse it from text (see the
/// [`FromStr`](#impl-FromStr-for-Polynomial%3CD,+T%3E) implementation).
///
/// Products and powers are kept as they were written, and are evaluated, bounded, applied, printed and saved in that
/// form, so `(1.0 - t).pow(1000)` is accurate. Only up to degree 4, and with numbers of like size, are they multiplied
/// out. `==` compares polynomials, however they were written. `Display` prints a formula that parses back to an equal
/// one. As with floats, dividing by zero gives non-finite coefficients; bounding, converting or loading such a
/// polynomial is an error.
///
/// ```
/// use polyshift_poly::variables;
///
/// let [s, t] = variables();
/// let h = 1.0 + s + 0.5 * t * t;
/// assert_eq!(h.evaluate([1.0, 2.0]), 4.0);
/// assert_eq!(h.derivative(t).to_string(), "t2");
/// assert_eq!((s - t).pow(2), s * s - 2.0 * s * t + t * t);
/// assert_eq!((0.1 + (1.0 - t).pow(100)).to_string(), "0.1 + (1 - t2)^100");
/// ```
///
/// Polynomials in different numbers of variables do not mix:
///
/// ```compile_fail
/// let [t] = polyshift_poly::variables();
/// let [s, _] = polyshift_poly::variables();
/// let _ = s + t;
/// ```
#[derive(Clone)]
pub struct Polynomial<const D: usize, T = f64> {
    /// Worked out from a large formula only on request.
    terms: OnceLock<Terms<D, T>>,
    formula: Option<Arc<Formula<D, T>>>,
    /// Whether the terms are the polynomial. A formula is then kept only for the sake of larger ones built on it.
    plain: bool,
}

impl<const D: usize, T: Coefficient> Polynomial<D, T> {
    /// The polynomial that is `value` everywhere.
    pub fn constant(value: T) -> Self {
        Self::from_terms([([0; D], value)])
    }

    /// The sum of these `(powers, coefficient)` terms, given in any order and with any repeats.
    pub fn from_terms(terms: impl IntoIterator<Item = ([usize; D], T)>) -> Self {
        Self::of_terms(Terms::new(terms))
    }

    /// The non-zero terms as `(powers, coefficient)`, by ascending total degree.
    ///
    /// This multiplies the formula out. At a high degree that takes long, and the coefficients may cancel or overflow.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = ([usize; D], T)> + Clone + '_ {
        self.expansion().iter()
    }

    /// The coefficient of the term with these powers, among the [`terms`](Self::terms).
    pub fn coefficient(&self, powers: [usize; D]) -> T {
        self.terms().find(|term| term.0 == powers).map_or(T::NOUGHT, |term| term.1)
    }

    /// The highest power of each variable; all 0 for a constant. In a formula of high degree, leading terms that
    /// cancel between different products still count.
    pub fn degrees(&self) -> [usize; D] {
        self.large_formula().map_or_else(|| self.expansion().degrees(), |formula| formula.degrees().each)
    }

    /// The highest sum of powers in one term, counted as for [`degrees`](Self::degrees); 0 for a constant.
    pub fn total_degree(&self) -> usize {
        self.large_formula().map_or_else(|| self.expansion().total_degree(), |formula| formula.degrees().total)
    }

    /// The value at a point.
    pub fn evaluate(&self, point: [T; D]) -> T {
        self.formula().map_or_else(|| self.expansion().evaluate(point), |formula| formula.evaluate(point))
    }

    /// The polynomial raised to a power.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        self.raised(exponent as usize)
    }

    /// The same polynomial over another coefficient type, rounded to it.
    ///
    /// # Errors
    /// If an imaginary part would be lost, or a coefficient is not finite in the new type.
    pub fn cast<U: Coefficient>(&self) -> Result<Polynomial<D, U>, PolyError> {
        self.check_finite()?;
        let imaginary = self.numbers().map(|c| c.im).find(|&im| im != 0.0);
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

    /// `change` must respect sums and products.
    pub(crate) fn map<U: Coefficient>(&self, change: impl Fn(T) -> U) -> Polynomial<D, U> {
        let terms = |_: &_| self.expansion().map(&change);
        match &self.formula {
            Some(formula) if self.is_small() => Polynomial::of_formula(formula.map(&change), terms),
            Some(formula) => Polynomial::of_formula(formula.map(&change), |formula| (formula.expand)(formula)),
            None => Polynomial::of_terms(self.expansion().map(&change)),
        }
    }

    /// The formula, unless the terms serve as well.
    pub(crate) fn formula(&self) -> Option<&Formula<D, T>> {
        self.formula.as_deref().filter(|_| !self.plain)
    }

    pub(crate) fn check_finite(&self) -> Result<(), PolyError> {
        crate::error::check_finite(self.numbers().flat_map(|c| [c.re, c.im]))
    }

    fn numbers(&self) -> impl Iterator<Item = Complex<f64>> + '_ {
        let written = self.formula().into_iter().flat_map(Formula::numbers);
        let plain = self.plain.then(|| self.terms().map(|term| term.1));
        written.chain(plain.into_iter().flatten()).map(T::to_c64)
    }
}

impl<const D: usize, T> Polynomial<D, T> {
    pub(crate) fn expansion(&self) -> &Terms<D, T> {
        self.terms.get_or_init(|| self.formula.as_ref().map_or(Terms(Vec::new()), |formula| (formula.expand)(formula)))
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
        Self { terms: Terms(Vec::new()).into(), formula: None, plain: true }
    }
}

impl<const D: usize, T: PartialEq> PartialEq for Polynomial<D, T> {
    fn eq(&self, other: &Self) -> bool {
        let alike = self.formula.as_ref().zip(other.formula.as_ref()).is_some_and(|(a, b)| a.nodes == b.nodes);
        alike || self.expansion() == other.expansion()
    }
}

impl<const D: usize, T: fmt::Debug> fmt::Debug for Polynomial<D, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.formula.as_ref().filter(|_| !self.plain) {
            Some(formula) => f.debug_struct("Polynomial").field("formula", &formula.nodes).finish(),
            None => f.debug_struct("Polynomial").field("terms", &self.expansion().0).finish(),
        }
    }
}
