use polyshift_poly::{Chebyshev, Complex};

use super::samples::{samples, worst};
use crate::{ApproxError, Target};

/// The rational function c + Σ Re aⱼ/(t − zⱼ) + p(1/(t − z)).
///
/// Taking the real part lets one pole stand for a conjugate pair. The polynomial p, if there is one, is a sum of the
/// powers of a single resolvent.
#[derive(Clone, Debug)]
pub struct Resolvents {
    constant: f64,
    fractions: Vec<(Complex<f64>, Complex<f64>)>,
    series: Option<(f64, Chebyshev<1>)>,
}

impl Resolvents {
    /// From c, and each pole zⱼ with its aⱼ.
    pub fn new(constant: f64, fractions: impl IntoIterator<Item = (Complex<f64>, Complex<f64>)>) -> Self {
        Self { constant, fractions: fractions.into_iter().collect(), series: None }
    }

    /// p(1/(t − pole)).
    pub fn repeated(pole: f64, p: Chebyshev<1>) -> Self {
        Self { constant: 0.0, fractions: Vec::new(), series: Some((pole, p)) }
    }

    /// c.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// Each pole zⱼ with its aⱼ.
    pub fn fractions(&self) -> &[(Complex<f64>, Complex<f64>)] {
        &self.fractions
    }

    /// The repeated pole z, and p.
    pub fn series(&self) -> Option<(f64, &Chebyshev<1>)> {
        self.series.as_ref().map(|(pole, p)| (*pole, p))
    }

    /// The solves that one application takes.
    pub fn solves(&self) -> usize {
        self.fractions.len() + self.series().map_or(0, |(_, p)| p.degrees()[0])
    }

    /// The value at t.
    pub fn evaluate(&self, t: f64) -> f64 {
        let fractions: f64 = self.fractions.iter().map(|&(pole, residue)| residue.fdiv(t - pole).re).sum();
        self.constant + fractions + self.series().map_or(0.0, |(pole, p)| p.evaluate([(t - pole).recip()]))
    }

    /// An *estimate* of the largest error on the target's interval, from points that crowd towards its ends and its
    /// poles. It is absolute where |f| is below 1, and relative where |f| is above both 1 and 10⁻⁴ of its value at the
    /// upper end.
    ///
    /// # Errors
    /// If the function is not finite.
    pub fn error(&self, target: &Target<'_, 1>) -> Result<f64, ApproxError> {
        let near = |&(pole, _): &(Complex<f64>, _)| [-1.0, 0.0, 1.0].map(|side| pole.re + side * pole.im);
        let extra: Vec<f64> = self.fractions.iter().flat_map(near).collect();
        Ok(worst(&samples(target, 7, &extra)?, |t| self.evaluate(t)))
    }
}
