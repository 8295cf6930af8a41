//! The parser's arithmetic, with the size of each result checked before it is computed.

use std::array;

use crate::formula::Part;
use crate::limits::{MAX_COEFFICIENTS, MAX_FORMULA_DEGREE, MAX_FORMULA_TERMS, MAX_FORMULA_WORK};
use crate::terms::Terms;
use crate::{Coefficient, Polynomial};

/// The operations on terms that a formula may still spend.
pub(super) struct Budget {
    remaining: f64,
}

type Checked<const D: usize, T> = Result<Polynomial<D, T>, String>;

impl Budget {
    pub(super) fn new() -> Self {
        Self { remaining: MAX_FORMULA_WORK as f64 }
    }

    pub(super) fn spend(&mut self, work: f64) -> Result<(), String> {
        self.remaining -= work;
        if self.remaining < 0.0 {
            return Err(format!("reading the formula would exceed the limit of {MAX_FORMULA_WORK} operations"));
        }
        Ok(())
    }

    pub(super) fn add<const D: usize, T: Coefficient>(&mut self, parts: &[(T, Polynomial<D, T>)]) -> Checked<D, T> {
        self.spend(parts.iter().map(|part| length(&part.1)).sum())?;
        let sum = Polynomial::weighted_sum(&parts.iter().map(|(sign, part)| (*sign, part)).collect::<Vec<_>>());
        Size::of(&sum).check()?;
        finite(sum)
    }

    pub(super) fn divide<const D: usize, T: Coefficient>(
        &mut self,
        dividend: &Polynomial<D, T>,
        divisor: T,
    ) -> Checked<D, T> {
        if divisor == T::NOUGHT {
            return Err("division by zero".into());
        }
        self.spend(length(dividend))?;
        finite(dividend.divided_by(divisor))
    }

    pub(super) fn multiply<const D: usize, T: Coefficient>(
        &mut self,
        left: &Polynomial<D, T>,
        right: &Polynomial<D, T>,
    ) -> Checked<D, T> {
        Size::of(left).times(&Size::of(right)).check()?;
        self.spend(length(left) + length(right) - 1.0)?;
        finite(left.times(right))
    }

    pub(super) fn raise<const D: usize, T: Coefficient>(
        &mut self,
        base: &Polynomial<D, T>,
        exponent: usize,
    ) -> Checked<D, T> {
        Size::of(base).raised(exponent).check()?;
        self.spend(length(base))?;
        finite(base.raised(exponent))
    }
}

/// The numbers that an operation on the polynomial copies.
fn length<const D: usize, T: Coefficient>(polynomial: &Polynomial<D, T>) -> f64 {
    polynomial.formula().map_or_else(|| polynomial.terms().len(), |formula| formula.numbers().count()).max(1) as f64
}

fn finite<const D: usize, T: Coefficient>(polynomial: Polynomial<D, T>) -> Checked<D, T> {
    match polynomial.check_finite() {
        Ok(()) => Ok(polynomial),
        Err(_) => Err("a coefficient becomes too large for floating point here".into()),
    }
}

/// Upper bounds on a polynomial's size, as floats so that they cannot wrap around.
struct Size<const D: usize> {
    degrees: [f64; D],
    total_degree: f64,
    terms: f64,
}

impl<const D: usize> Size<D> {
    fn of<T: Coefficient>(polynomial: &Polynomial<D, T>) -> Self {
        let Some(formula) = polynomial.formula() else { return Self::of_terms(polynomial.expansion()) };
        let one = || Self::new([0.0; D], 0.0, 1.0);
        formula.fold(|part: Part<'_, D, T, Self>| match part {
            Part::Terms(terms) => Self::of_terms(terms),
            Part::Sum(parts) => parts.into_iter().fold(Self { terms: 0.0, ..one() }, |all, part| all.plus(part.1)),
            Part::Product(parts) => parts.into_iter().fold(one(), |all, (base, n)| all.times(&base.raised(n))),
        })
    }

    fn of_terms<T: Coefficient>(terms: &Terms<D, T>) -> Self {
        Self {
            degrees: terms.degrees().map(|degree| degree as f64),
            total_degree: terms.total_degree() as f64,
            terms: terms.0.len().max(1) as f64,
        }
    }

    fn plus(&self, other: &Self) -> Self {
        let degrees = array::from_fn(|k| self.degrees[k].max(other.degrees[k]));
        Self::new(degrees, self.total_degree.max(other.total_degree), self.terms + other.terms)
    }

    /// Lowers `terms` to the number of monomials that the degrees allow.
    fn new(degrees: [f64; D], total_degree: f64, terms: f64) -> Self {
        let in_box = degrees.iter().map(|degree| degree + 1.0).product();
        let variables = degrees.iter().filter(|&&degree| degree > 0.0).count();
        let terms = terms.min(in_box).min(monomials(variables as f64, total_degree));
        Self { degrees, total_degree, terms }
    }

    fn times(&self, other: &Self) -> Self {
        let degrees = array::from_fn(|k| self.degrees[k] + other.degrees[k]);
        Self::new(degrees, self.total_degree + other.total_degree, self.terms * other.terms)
    }

    fn raised(&self, exponent: usize) -> Self {
        let n = exponent as f64;
        let terms = monomials(self.terms - 1.0, n);
        Self::new(self.degrees.map(|degree| degree * n), self.total_degree * n, terms)
    }

    fn check(&self) -> Result<(), String> {
        if let Some(degree) = self.degrees.iter().find(|&&d| d > MAX_FORMULA_DEGREE as f64) {
            return Err(format!("the degree would be {degree}, above the limit of {MAX_FORMULA_DEGREE}"));
        }
        let in_box: f64 = self.degrees.iter().map(|degree| degree + 1.0).product();
        if self.terms > MAX_FORMULA_TERMS as f64 && in_box > MAX_COEFFICIENTS as f64 {
            return Err(format!(
                "this expands to as many as {:.0} terms, above the limit of {MAX_FORMULA_TERMS}",
                self.terms
            ));
        }
        Ok(())
    }
}

/// How many monomials in so many variables have at most this total degree.
fn monomials(variables: f64, degree: f64) -> f64 {
    let (few, many) = (variables.min(degree), variables.max(degree));
    (1..=few as usize).map(|k| (many + k as f64) / k as f64).product::<f64>().round()
}
