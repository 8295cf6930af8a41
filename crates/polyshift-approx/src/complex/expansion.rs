//! Polynomials in the bases that suit disks and intervals.

use polyshift_poly::{Interval, Locus};

use super::dense::{C64, Dense, for_each_index, volume};
use crate::ApproxError;

/// The polynomials φ₀, φ₁, … of one variable t, through u = (t − center)/scale.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the formula says what the fields are")]
pub enum Basis {
    /// φₖ = uᵏ, for a disk.
    Powers { center: f64, scale: f64 },
    /// φₖ = Tₖ(u), for an interval.
    Chebyshev { center: f64, scale: f64 },
}

impl Basis {
    pub(super) fn of(locus: &Locus) -> Self {
        let (center, scale) = locus.circle();
        match locus {
            _ if scale < f64::MIN_POSITIVE => Self::Powers { center, scale: 1.0 },
            Locus::Interval(_) => Self::Chebyshev { center, scale },
            _ => Self::Powers { center, scale },
        }
    }

    /// The centre, the scale, and whether the polynomials are Chebyshev's.
    #[doc(hidden)]
    pub fn parts(self) -> (f64, f64, bool) {
        match self {
            Self::Powers { center, scale } => (center, scale, false),
            Self::Chebyshev { center, scale } => (center, scale, true),
        }
    }

    /// Writes φ₀(t), φ₁(t), ….
    pub(super) fn fill(self, t: C64, row: &mut [C64]) {
        let (center, scale, chebyshev) = self.parts();
        let u = (t - center) / scale;
        for k in 0..row.len() {
            row[k] = match k {
                0 => C64::ONE,
                2.. if chebyshev => 2.0 * u * row[k - 1] - row[k - 2],
                _ => u * row[k - 1],
            };
        }
    }
}

/// Σ cₐ·φₐ₁(t₁)⋯φₐ_D(t_D), with a [`Basis`] for each variable. It is what a strategy makes for a
/// [`ComplexTarget`](crate::ComplexTarget).
#[derive(Clone, Debug)]
pub struct Expansion<const D: usize> {
    bases: [Basis; D],
    pub(super) dense: Dense,
}

impl<const D: usize> Expansion<D> {
    /// With these coefficients, the last axis running fastest.
    ///
    /// # Errors
    /// If there are not ∏(degree + 1) coefficients, a number is not finite, or a scale is not positive.
    pub fn new(bases: [Basis; D], degrees: [usize; D], coefficients: Vec<C64>) -> Result<Self, ApproxError> {
        let counts = degrees.map(|degree| degree.saturating_add(1)).to_vec();
        if volume(&counts) != coefficients.len() || !coefficients.iter().all(|c| c.is_finite()) {
            let (needed, found) = (volume(&counts), coefficients.len());
            return Err(ApproxError::invalid(format!(
                "degrees {degrees:?} need {needed} finite coefficients; {found} were given"
            )));
        }
        let is_sound =
            |(center, scale, _): (f64, f64, bool)| scale.is_normal() && Interval::new(center, center + scale).is_ok();
        if let Some(basis) = bases.iter().find(|basis| !(is_sound(basis.parts()) && basis.parts().1 > 0.0)) {
            return Err(ApproxError::invalid(format!("{basis:?} needs a finite center and a positive scale")));
        }
        Ok(Self { bases, dense: Dense { counts, values: coefficients } })
    }

    /// The basis of each variable.
    pub fn bases(&self) -> [Basis; D] {
        self.bases
    }

    /// The degree along each axis.
    pub fn degrees(&self) -> [usize; D] {
        std::array::from_fn(|k| self.dense.counts[k] - 1)
    }

    /// All the coefficients, the last axis running fastest.
    pub fn coefficients(&self) -> &[C64] {
        &self.dense.values
    }

    /// The value at a point.
    pub fn evaluate(&self, point: [C64; D]) -> C64 {
        let at = |dense: Dense, k: usize| dense.along(k, 1, |_, row| self.bases[k].fill(point[k], row));
        (0..D).fold(self.dense.clone(), at).values[0]
    }

    pub(super) fn map(mut self, change: impl Fn([usize; D], C64) -> C64) -> Self {
        let Dense { counts, values } = &mut self.dense;
        for_each_index(counts, |at, index| values[at] = change(std::array::from_fn(|k| index[k]), values[at]));
        self
    }
}
