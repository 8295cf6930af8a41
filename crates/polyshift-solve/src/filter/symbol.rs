use std::fmt;

use num_complex::Complex64;
use polyshift_poly::{Chebyshev, Cube, Polynomial, Variable};

use super::Arranged;
use crate::SolveError;

/// The polynomial of a filter: as the user wrote it, or the Chebyshev form of an approximation.
#[derive(Clone, Debug)]
pub struct Symbol<const D: usize>(
    /// Operators cannot fail, so an error in combining filters waits here until the result is used.
    pub(crate) Result<Form<D>, SolveError>,
);

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form<const D: usize> {
    Monomial(Polynomial<D>),
    Chebyshev(Chebyshev<D>),
    Complex(Polynomial<D, Complex64>),
}

type Operation<P> = fn(&P, &P) -> P;

/// What a filter on `D` shifts can be made from: a polynomial in `D` variables, a variable, a number or a Chebyshev form.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a real polynomial in {D} variable(s)",
    label = "this needs one variable for each of the {D} shift(s)",
    note = "take as many variables as there are shifts, as in `let [s, t] = variables();` for two",
    note = "for a closure, use `Spectral::new(&shifts).function(f)`; for text, `text.parse::<Polynomial<{D}>>()`",
    note = "for complex coefficients, use `complex_filter`"
)]
pub trait IntoSymbol<const D: usize> {
    /// The polynomial.
    fn into_symbol(self) -> Symbol<D>;
}

macro_rules! into_symbol {
    ($($type:ty => |$from:ident| $form:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize> IntoSymbol<D> for $type {
            fn into_symbol(self) -> Symbol<D> {
                let $from = self;
                Symbol($form)
            }
        }
    )*};
}

into_symbol! {
    Polynomial<D> => |h| Ok(Form::Monomial(h));
    &Polynomial<D> => |h| Ok(Form::Monomial(h.clone()));
    Polynomial<D, f32> => |h| h.cast().map(Form::Monomial).map_err(SolveError::from);
    Variable<D> => |t| Ok(Form::Monomial(t.into()));
    f64 => |constant| Ok(Form::Monomial(Polynomial::constant(constant)));
    Chebyshev<D> => |h| Ok(Form::Chebyshev(h));
    &Chebyshev<D> => |h| Ok(Form::Chebyshev(h.clone()));
    &Symbol<D> => |h| h.0.clone();
}

impl<const D: usize> Symbol<D> {
    /// The polynomial, if it is real and held as a formula in its variables.
    pub fn polynomial(&self) -> Option<&Polynomial<D>> {
        if let Ok(Form::Monomial(h)) = &self.0 { Some(h) } else { None }
    }

    /// The polynomial, if it is held in Chebyshev form.
    pub fn chebyshev(&self) -> Option<&Chebyshev<D>> {
        if let Ok(Form::Chebyshev(h)) = &self.0 { Some(h) } else { None }
    }

    pub(crate) fn form(&self) -> Result<&Form<D>, SolveError> {
        self.0.as_ref().map_err(Clone::clone)
    }

    pub(crate) fn complex(h: Polynomial<D, Complex64>) -> Self {
        Self(Ok(h.cast().map_or(Form::Complex(h), Form::Monomial)))
    }

    /// The value of a real h, and the modulus of a complex one.
    pub(crate) fn evaluate(&self, point: [f64; D]) -> f64 {
        match &self.0 {
            Ok(Form::Monomial(h)) => h.evaluate(point),
            Ok(Form::Chebyshev(h)) => h.evaluate(point),
            Ok(Form::Complex(h)) => h.evaluate(point.map(Complex64::from)).norm(),
            Err(_) => f64::NAN,
        }
    }

    /// The Chebyshev form: on `cube`, unless it already has its own.
    pub(crate) fn on(&self, cube: &Cube<D>) -> Result<Chebyshev<D>, SolveError> {
        match self.form()? {
            Form::Monomial(h) => Ok(Chebyshev::from_polynomial(h, cube)?),
            Form::Chebyshev(h) => Ok(h.clone()),
            Form::Complex(h) => Ok(Chebyshev::from_polynomial(&h.cast()?, cube)?),
        }
    }

    /// For shifts whose spectrum lies in `cube`.
    pub(crate) fn arranged(&self, cube: &Cube<D>) -> Result<Arranged, SolveError> {
        match self.form()? {
            Form::Monomial(h) => Arranged::of_formula(h, cube),
            Form::Chebyshev(h) => Ok(Arranged::of_form(h)),
            Form::Complex(h) => Arranged::of_formula(h, cube),
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a + b, |a, b| a + b, Chebyshev::try_add)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a * b, |a, b| a * b, Chebyshev::try_mul)
    }

    fn combine(
        &self,
        other: &Self,
        monomials: Operation<Polynomial<D>>,
        complex: Operation<Polynomial<D, Complex64>>,
        forms: fn(&Chebyshev<D>, &Chebyshev<D>) -> Result<Chebyshev<D>, polyshift_poly::PolyError>,
    ) -> Self {
        let combined = || match (self.form()?, other.form()?) {
            (Form::Monomial(a), Form::Monomial(b)) => Ok(Form::Monomial(monomials(a, b))),
            (Form::Complex(a), Form::Complex(b)) => Self::complex(complex(a, b)).0,
            (Form::Complex(a), Form::Monomial(b)) | (Form::Monomial(b), Form::Complex(a)) => {
                Self::complex(complex(a, &b.to_complex())).0
            }
            (Form::Chebyshev(form), _) | (_, Form::Chebyshev(form)) => {
                Ok(Form::Chebyshev(forms(&self.on(form.cube())?, &other.on(form.cube())?)?))
            }
        };
        Self(combined())
    }
}

impl<const D: usize> fmt::Display for Symbol<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok(Form::Monomial(h)) => h.fmt(f),
            Ok(Form::Complex(h)) => h.fmt(f),
            Ok(Form::Chebyshev(h)) => write!(f, "a Chebyshev form of degree {:?} on {}", h.degrees(), h.cube()),
            Err(error) => write!(f, "no polynomial: {error}"),
        }
    }
}
