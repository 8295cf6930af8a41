//! A `--filter` that is no polynomial.

use polyshift::poly::{Expression, PolyError};
use polyshift::prelude::*;
use polyshift::shift::Value;
use polyshift::tasks::TaskError;

use crate::failure::{Failure, Result};

/// A tolerance bounds the error against the input, and the result may be much smaller. So this share of it is tried
/// first.
const MARGIN: f64 = 1e-2;

/// If the text reads no further as a function than it did as a polynomial, it may have been meant as a complex one.
pub(crate) fn parse<const D: usize>(text: &str, as_polynomial: Failure) -> Result<Expression<D>> {
    let polynomial = text.parse::<Polynomial<D, Complex<f64>>>();
    text.parse().map_err(|error| match (&error, polynomial) {
        (PolyError::Parse { column, .. }, Err(PolyError::Parse { column: other, .. }))
            if *column < other && text.contains('i') && !text.contains('/') =>
        {
            as_polynomial
        }
        _ => Failure::input(format!("--filter, {error}")),
    })
}

pub(crate) fn apply<const D: usize, T: Value>(
    shifts: &Shifts<D>,
    f: &Expression<D>,
    tolerance: f64,
    x: &[T],
) -> Result<Vec<T>> {
    let within = |tolerance: f64| -> std::result::Result<_, TaskError> {
        Ok(Spectral::new(shifts).tolerance(tolerance).formula(f)?.apply(x)?.into_signal())
    };
    Ok(within(MARGIN * tolerance).or_else(|_| within(tolerance))?)
}
