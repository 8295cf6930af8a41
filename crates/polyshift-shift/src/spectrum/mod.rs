//! What is known of a joint spectrum, and the ways of finding it out.

mod closed_form;
mod degree_bounds;
mod discs;
mod joint;
mod lanczos;

use std::fmt;
use std::sync::Arc;

use polyshift_poly::{Cube, Interval};

use crate::ShiftError;

pub(crate) use closed_form::ClosedForm;
pub(crate) use degree_bounds::degree_bounds;
pub use discs::Discs;
pub use joint::{MAX_DENSE_VERTICES, MAX_SPECTRUM_POINTS, eigenbasis};

/// Ends are kept below this, so that widths and centres are finite.
const HUGE: f64 = f64::MAX / 4.0;
/// The least magnitude of bounds other than [0, 0]. It covers rounding among subnormal numbers, and has a reciprocal.
const TINY: f64 = 4.0 * f64::MIN_POSITIVE;

/// A cube that holds the joint spectrum of a family, and where that knowledge came from.
#[derive(Clone, Debug)]
pub struct Spectrum<const D: usize> {
    cube: Cube<D>,
    provenance: Provenance,
    distortion: f64,
    origin: bool,
    pub(crate) probed: bool,
    points: Option<(Arc<[[f64; D]]>, f64)>,
}

impl<const D: usize> Spectrum<D> {
    /// The spectrum of Hermitian shifts.
    #[doc(hidden)]
    pub fn new(cube: Cube<D>, provenance: Provenance) -> Self {
        Self { cube, provenance, distortion: 1.0, origin: false, probed: false, points: None }
    }

    /// Sets [`distortion`](Self::distortion), which is at least 1.
    #[doc(hidden)]
    pub fn with_distortion(self, distortion: f64) -> Self {
        Self { distortion: distortion.max(1.0), ..self }
    }

    /// Sets [`holds_origin`](Self::holds_origin).
    #[doc(hidden)]
    pub fn with_origin(self, origin: bool) -> Self {
        Self { origin, ..self }
    }

    /// The cube.
    pub fn cube(&self) -> &Cube<D> {
        &self.cube
    }

    /// Where the cube came from.
    pub fn provenance(&self) -> Provenance {
        if self.check_bounded().is_ok() { self.provenance } else { self.provenance.weaker(Provenance::Estimated) }
    }

    /// Fails if the bounds overflowed, so that the cube may not hold the spectrum. Whatever relies on the cube asks first.
    #[doc(hidden)]
    pub fn check_bounded(&self) -> Result<(), ShiftError> {
        let overflowed = self.cube.axes().iter().position(|axis| axis.magnitude() >= HUGE);
        overflowed.map_or(Ok(()), |k| Err(ShiftError::Unbounded { shift: k + 1 }))
    }

    /// The factor κ in ‖p(S)‖₂ ≤ κ·sup |p|: 1 for Hermitian shifts, √(d_max/d_min) for a random-walk Laplacian.
    pub fn distortion(&self) -> f64 {
        self.distortion
    }

    /// Whether (0, …, 0) is known to be a joint eigenvalue, as it is for Laplacians.
    #[doc(hidden)]
    pub fn holds_origin(&self) -> bool {
        self.origin
    }

    /// Whether the shifts commute by a test on random vectors, and not by construction.
    #[doc(hidden)]
    pub fn is_probed(&self) -> bool {
        self.probed
    }

    /// The joint eigenvalues, after [`Shifts::with_joint_spectrum`](crate::Shifts::with_joint_spectrum), and a
    /// radius: each true one is that close to a listed one in every coordinate.
    pub fn points(&self) -> Option<(&Arc<[[f64; D]]>, f64)> {
        self.points.as_ref().map(|(points, radius)| (points, *radius))
    }
}

impl<const D: usize> fmt::Display for Spectrum<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (k, axis) in self.cube.axes().iter().enumerate() {
            let rounded = |end: f64| format!("{end:.6e}").parse::<f64>().unwrap_or(end);
            write!(f, "{}[{}, {}]", if k > 0 { " × " } else { "" }, rounded(axis.lower()), rounded(axis.upper()))?;
        }
        write!(f, " ({})", self.provenance())
    }
}

/// Where a bound came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Provenance {
    /// The extreme eigenvalues themselves, widened by their rounding error.
    Exact,
    /// A theorem, such as Gershgorin's. The bound holds but may be loose.
    Proven,
    /// Lanczos iteration. The bound is close but may fail.
    Estimated,
    /// The user's word.
    Declared,
}

impl Provenance {
    /// Whether what follows from the bound is guaranteed.
    pub fn is_guaranteed(self) -> bool {
        matches!(self, Self::Exact | Self::Proven)
    }

    /// The provenance of a conclusion that rests on both.
    #[doc(hidden)]
    pub fn weaker(self, other: Self) -> Self {
        std::cmp::max_by_key(self, other, |provenance| *provenance as u8)
    }
}

impl fmt::Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Proven => "proven",
            Self::Estimated => "estimated",
            Self::Declared => "declared",
        })
    }
}

/// Ends that overflowed are pulled in to `HUGE`, which is how [`Spectrum::check_bounded`] knows them.
fn interval(mut lower: f64, mut upper: f64) -> Interval {
    if lower.abs() < TINY && upper.abs() < TINY {
        (lower, upper) = (if lower < 0.0 { -TINY } else { 0.0 }, if upper > 0.0 { TINY } else { 0.0 });
    }
    let lower = if lower >= -HUGE { lower.min(HUGE) } else { -HUGE };
    let upper = if upper <= HUGE { upper.max(lower) } else { HUGE };
    Interval::new(lower, upper).expect("the ends are finite and in order")
}
