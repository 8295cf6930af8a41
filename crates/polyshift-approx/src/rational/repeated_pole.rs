use polyshift_poly::Cube;

use super::samples::{check_tolerance, samples, worst};
use super::{RationalStrategy, Resolvents};
use crate::{ApproxError, Degree, Interpolation, Strategy, Target};

/// The degree of the interpolant whose coefficients show how many are needed.
const DEGREE: usize = 64;
/// Poles are tried at this many distances, each √2 times the next.
const DISTANCES: i32 = 100;

/// A Chebyshev series in the one resolvent 1/(t − z), with a real z below the interval and below zero.
///
/// Every solve is with the same definite matrix, so one preconditioner or factorization serves them all. It suits
/// functions that flatten out: exp(−τt) takes about 20 solves for 10⁻⁸, whatever τ and the interval are.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RepeatedPole;

impl RepeatedPole {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl RationalStrategy for RepeatedPole {
    fn resolvents(&self, target: &Target<'_, 1>, tolerance: f64) -> Result<Resolvents, ApproxError> {
        check_tolerance(tolerance)?;
        let ([axis], samples) = (target.cube().axes(), samples(target, 2, &[])?);
        let mut candidates = Vec::new();
        for step in 0..DISTANCES {
            let pole = axis.lower().min(0.0) - axis.magnitude().max(1e-300) * 0.5_f64.powf(0.5 * f64::from(step));
            let cube = Cube::new([((axis.upper() - pole).recip(), (axis.lower() - pole).recip())])?;
            let f = |[u]: [f64; 1]| target.value([(u.recip() + pole).clamp(axis.lower(), axis.upper())]);
            let p = Interpolation::second_kind().approximate(&Target::function(&f, cube), Degree::PerAxis([DEGREE]))?;
            let tails = p.coefficients().iter().rev().scan(0.0, |tail, c| {
                *tail += c.abs();
                Some(*tail)
            });
            let kept = (p.coefficients().len() - tails.take_while(|&tail| tail <= 0.8 * tolerance).count()).max(1);
            let p = polyshift_poly::Chebyshev::new(cube, [kept - 1], p.coefficients()[..kept].to_vec())?;
            candidates.push(Resolvents::repeated(pole, p));
        }
        // The sort is stable, so among equals the farthest pole comes first, whose solves are the easiest.
        candidates.sort_by_key(Resolvents::solves);
        let mut least = f64::INFINITY;
        for r in candidates.into_iter().filter(|r| r.solves() < DEGREE) {
            let error = worst(&samples, |t| r.evaluate(t));
            if error <= tolerance && r.error(target)? <= tolerance {
                return Ok(r);
            }
            least = least.min(error);
        }
        Err(ApproxError::ToleranceNotMet { tolerance, error: least, degrees: vec![DEGREE] })
    }
}
