//! The parser's arithmetic, with the size of each result checked before it is computed.

use std::array;

use crate::limits::{MAX_FORMULA_DEGREE, MAX_FORMULA_TERMS, MAX_FORMULA_WORK};
use crate::polynomial::power;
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
            return Err(format!("expanding the formula would exceed the limit of {MAX_FORMULA_WORK} operations"));
        }
        Ok(())
    }

    pub(super) fn add<const D: usize, T: Coefficient>(&mut self, parts: Vec<Polynomial<D, T>>) -> Checked<D, T> {
        self.spend(parts.iter().map(|part| part.terms().len() as f64).sum())?;
        let sum: Polynomial<D, T> = parts.into_iter().sum();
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
        self.spend(dividend.terms().len() as f64)?;
        finite(dividend.map(|c| c.divided_by(divisor)))
    }

    pub(super) fn multiply<const D: usize, T: Coefficient>(
        &mut self,
        left: &Polynomial<D, T>,
        right: &Polynomial<D, T>,
    ) -> Checked<D, T> {
        let (a, b) = (Size::of(left), Size::of(right));
        a.times(&b).check()?;
        self.spend(a.terms * b.terms)?;
        finite(left.times(right))
    }

    pub(super) fn raise<const D: usize, T: Coefficient>(
        &mut self,
        base: &Polynomial<D, T>,
        exponent: usize,
    ) -> Checked<D, T> {
        let size = Size::of(base);
        size.raised(exponent).check()?;
        // A dry run on exponents counts the products that repeated squaring will form.
        let mut work = 0.0;
        power(1, exponent, 0, |&a, &b| {
            work += size.raised(a).terms * size.raised(b).terms;
            a + b
        });
        self.spend(work)?;
        finite(power(base.clone(), exponent, Polynomial::constant(T::UNIT), Polynomial::times))
    }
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
        Self {
            degrees: polynomial.degrees().map(|degree| degree as f64),
            total_degree: polynomial.total_degree() as f64,
            terms: polynomial.terms().len().max(1) as f64,
        }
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
        if self.terms > MAX_FORMULA_TERMS as f64 {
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
