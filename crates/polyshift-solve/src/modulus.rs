//! What solvers need to know of a complex polynomial h.

use num_complex::Complex64;
use polyshift_approx::{Region, range_on};
use polyshift_poly::{Chebyshev, Cube, Polynomial};
use polyshift_shift::machine::Recurrence;

use crate::SolveError;
use crate::filter::Arranged;

/// The directions of the half planes in which h is looked for.
const DIRECTIONS: [(f64, f64); 4] = [(1.0, 0.0), (0.0, 1.0), (0.7, 0.7), (0.7, -0.7)];

#[derive(Clone, Debug)]
pub(crate) struct Modulus {
    /// H*.
    pub(crate) adjoint: Recurrence,
    /// H*H/size.
    pub(crate) square: Recurrence,
    /// A power of two near the largest |h|.
    pub(crate) size: f64,
    /// A proven lower bound on |h|. One from |h|² would be lost in rounding below 10⁻⁸ of the size.
    pub(crate) least: f64,
}

impl Modulus {
    /// Also returns |h|²/size.
    pub(crate) fn new<const D: usize>(
        h: &Polynomial<D, Complex64>,
        peak: f64,
        cube: &Cube<D>,
        region: &Region<D>,
    ) -> Result<(Self, Polynomial<D>), SolveError> {
        let size = peak.clamp(1e-300, 1e300).log2().ceil().exp2();
        let unit = h / size;
        let [re, im] = [unit.re(), unit.im()];
        let forms = [&re, &im].map(|part| Chebyshev::from_polynomial(part, cube).ok());
        let distance = |(a, b): (f64, f64)| {
            let along = forms[0].as_ref()?.scaled(a).try_add(&forms[1].as_ref()?.scaled(b)).ok()?;
            Some(range_on(&along, region).ok()?.least_magnitude())
        };
        let modulus = Self {
            adjoint: Arranged::of_formula(&h.conj(), cube)?.recurrence,
            square: Arranged::of_formula(&(unit.conj() * h), cube)?.recurrence,
            least: size * DIRECTIONS.into_iter().filter_map(distance).fold(0.0, f64::max),
            size,
        };
        Ok((modulus, size * (&re * &re + &im * &im)))
    }
}
