//! Parsers for the values of flags. What they refuse is bad usage.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use polyshift::poly::Interval;

use super::Method;
use crate::failure::{Failure, Result};

type Parsed<T> = std::result::Result<T, String>;

fn number(text: &str, allowed: impl Fn(f64) -> bool, description: &str) -> Parsed<f64> {
    let value = text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && allowed(value));
    value.ok_or_else(|| format!("it must be {description}"))
}

pub(super) fn tolerance(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0 && value < 1.0, "a number above 0 and below 1, such as 1e-8")
}

pub(super) fn exponent(text: &str) -> Parsed<f64> {
    number(text, |value| value > -1.0, "a number above -1")
}

pub(super) fn non_negative(text: &str) -> Parsed<f64> {
    number(text, |value| value >= 0.0, "a number, 0 or more")
}

pub(super) fn interval(text: &str) -> Parsed<Interval> {
    let ends = text.split_once(':').and_then(|(lower, upper)| lower.trim().parse().ok().zip(upper.trim().parse().ok()));
    let (lower, upper) = ends.ok_or("write each interval as LO:HI, as in 0:2 or 0:2,-1:1")?;
    Interval::new(lower, upper).map_err(|error| error.to_string())
}

pub(super) fn yes_or_no() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["yes", "no"]).map(|answer| answer.eq_ignore_ascii_case("yes"))
}

/// The methods that are a way to choose a polynomial.
pub(super) fn strategy() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(["cipa", "cpa", "jpa", "minimax"]).try_map(|name| Method::from_str(&name, true))
}

/// The values of a flag that takes one for each graph; `None` if it was not given.
pub(crate) fn one_each<T: Copy, const D: usize>(flag: &str, values: &[T]) -> Result<Option<[T; D]>> {
    let miscounted = |_| Failure::usage(format!("{flag} needs one value for each graph: {D}, not {}", values.len()));
    (!values.is_empty()).then(|| values.try_into().map_err(miscounted)).transpose()
}
