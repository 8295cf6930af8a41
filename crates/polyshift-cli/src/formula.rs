//! The value of `--filter`.

use polyshift::prelude::*;

use crate::failure::{Failure, Result};

pub(crate) enum Formula<const D: usize> {
    Real(Polynomial<D>),
    Complex(Polynomial<D, Complex<f64>>),
}

impl<const D: usize> Formula<D> {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        if let Ok(h) = text.parse() {
            return Ok(Self::Real(h));
        }
        let h: Polynomial<D, Complex<f64>> =
            text.parse().map_err(|error| Failure::input(format!("--filter, {error}")))?;
        Ok(h.cast().map_or(Self::Complex(h), Self::Real))
    }

    pub(crate) fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }
}
