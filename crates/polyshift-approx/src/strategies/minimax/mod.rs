//! Best uniform approximation.

mod exchange;
mod linear_program;
mod problem;
mod remez;

use polyshift_poly::Chebyshev;

use crate::complex::Fit;
use crate::error::{check_degree, check_size};
use crate::grid::indices;
use crate::{ApproxError, ComplexTarget, Degree, Expansion, Interpolation, Strategy, Target};
use problem::Problem;

/// Each step factors a dense matrix with one column for each coefficient.
const MAX_UNKNOWNS: usize = 1100;

/// The polynomial of least error: sup |1 − g·h| for a reciprocal, sup |f − g| otherwise.
///
/// The error is minimised over the region's points when it has them, and otherwise over a fine
/// grid of the cube. One variable takes Remez's exchange; several take a linear programme on a
/// growing set of points, as does one variable when gaps in the spectrum defeat the exchange.
/// The work is capped, and the best polynomial met is returned, starting from the Chebyshev
/// interpolant. Coefficients so large that their rounding would spoil the fit are avoided, so a
/// degree above the number of distinct points does no harm. There may be at most 1100 terms.
///
/// ```
/// use polyshift_approx::{Minimax, Region, Strategy, Target};
/// use polyshift_poly::{Chebyshev, Cube, variables};
///
/// // h changes sign, but not at an eigenvalue.
/// let [t] = variables();
/// let cube = Cube::new([(0.0, 3.0)])?;
/// let h = Chebyshev::from_polynomial(&(t - 2.0), &cube)?;
/// let spectrum = Region::with_points(cube, [[0.0], [1.0], [3.0]].into(), 0.0);
/// let target = Target::reciprocal(&h, spectrum)?;
/// assert!(target.error(&Minimax::new().degree(2).approximate(&target)?)? < 1e-12);
/// # Ok::<(), polyshift_approx::ApproxError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Minimax;

impl Minimax {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Strategy<D> for Minimax {
    fn approximate_complex(&self, target: &ComplexTarget<D>, degree: Degree<D>) -> Result<Expansion<D>, ApproxError> {
        target.fit(Fit::Minimax, degree)
    }

    fn name(&self) -> String {
        "minimax".into()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        let degrees = degree.on(target.cube())?;
        for m in degrees {
            check_degree("minimax", m, MAX_UNKNOWNS - 1)?;
        }
        let terms: Vec<_> = indices(degrees.map(|m| m + 1)).filter(|&index| degree.admits(index)).collect();
        check_size("the number of minimax coefficients", terms.len(), MAX_UNKNOWNS)?;

        let problem = Problem::new(target, degrees, terms)?;
        let mut best = problem.assess(Chebyshev::constant(*target.cube(), 0.0));
        // Between known points the target may have poles, and then there is no interpolant.
        if let Ok(interpolant) = Interpolation::first_kind().approximate(target, degree) {
            best.keep_better(&problem.assess(interpolant));
        }
        let solved = best.is_exact() || problem.axis().is_some_and(|axis| remez::improve(&problem, axis, &mut best));
        if !solved {
            exchange::improve(&problem, &mut best);
        }
        Ok(best.g)
    }
}
