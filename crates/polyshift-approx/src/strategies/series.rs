//! The Chebyshev series, plain and damped.

use std::f64::consts::PI;

use polyshift_poly::Chebyshev;

use super::refine::{Estimate, ROUGHLY_SETTLED, Refinement, SETTLED, sampling_noise};
use crate::complex::Fit;
use crate::grid::Nodes;
use crate::{ApproxError, ComplexTarget, Degree, Expansion, Strategy, Target};

/// The truncated Chebyshev series: the paper's CPA.
///
/// Its coefficients come from Gauss–Chebyshev quadrature, refined until they change by less than
/// 10⁻¹³ of the function's size. For a function with jumps, 2·10⁻³ is accepted on the finest grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChebyshevSeries;

impl ChebyshevSeries {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Strategy<D> for ChebyshevSeries {
    fn approximate_complex(&self, target: &ComplexTarget<D>, degree: Degree<D>) -> Result<Expansion<D>, ApproxError> {
        target.fit(Fit::Series, degree)
    }

    fn name(&self) -> String {
        "CPA".into()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        degree.truncate(series(target, degree.on(target.cube())?, SETTLED, ROUGHLY_SETTLED)?)
    }
}

/// The Chebyshev series damped by Jackson's kernel, for functions with jumps.
///
/// The kernel is positive, so the result stays between the function's least and greatest values:
/// an ideal low-pass filter gets no ripples of Gibbs. The price is an error that falls only like
/// 1/M² on smooth functions. A total degree is shared equally between the variables, since dropping
/// terms would lose the positivity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Jackson;

impl Jackson {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Strategy<D> for Jackson {
    fn name(&self) -> String {
        "Jackson".into()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        let mut degrees = degree.on(target.cube())?;
        if let Degree::Total(total) = degree {
            let sharers = degrees.iter().filter(|&&m| m > 0).count();
            for (rank, m) in degrees.iter_mut().filter(|m| **m > 0).enumerate() {
                *m = (total + sharers - 1 - rank) / sharers;
            }
        }
        // Any Gauss rule keeps the kernel positive, so the finest grid is always good enough.
        let series = series(target, degrees, 1e-9, f64::INFINITY)?;
        let factors = degrees.map(jackson_factors);
        Ok(series.map_coefficients(|index, c| (0..D).fold(c, |c, k| c * factors[k][index[k]]))?)
    }
}

/// gₙ = ((N − n)·cos(nπ/N) + sin(nπ/N)·cot(π/N)) / N, with N = M + 2.
fn jackson_factors(degree: usize) -> Vec<f64> {
    let count = (degree + 2) as f64;
    let step = PI / count;
    let factor = |n: f64| ((count - n) * (n * step).cos() + (n * step).sin() / step.tan()) / count;
    (0..=degree).map(|n| factor(n as f64)).collect()
}

fn series<const D: usize>(
    target: &Target<'_, D>,
    degrees: [usize; D],
    settled: f64,
    accepted: f64,
) -> Result<Chebyshev<D>, ApproxError> {
    let refinement = Refinement { max_nodes: 1 << 18, accepted };
    let estimate = refinement.run(target.cube(), degrees, |counts| {
        let values = target.sample_at(&counts.map(|n| Nodes::FirstKind.unit(n)))?;
        let scale = values.largest_magnitude();
        let settled = settled.max(sampling_noise(target, scale));
        Ok(Estimate { coefficients: values.into_coefficients(Nodes::FirstKind, degrees), scale, settled })
    })?;
    estimate.coefficients.into_form(target.cube())
}
