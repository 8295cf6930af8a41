//! What is known of a joint spectrum, and the ways of finding it out.

mod closed_form;
mod degree_bounds;
mod discs;
mod joint;
mod lanczos;
mod reach;
mod schur;

use std::fmt;
use std::sync::Arc;

use polyshift_poly::{ComplexRegion, Cube, Interval, Locus};

use crate::ShiftError;

pub(crate) use closed_form::ClosedForm;
pub(crate) use degree_bounds::degree_bounds;
pub use discs::Discs;
pub use joint::{MAX_DENSE_VERTICES, MAX_SPECTRUM_POINTS, eigenbasis};
pub(crate) use reach::circulant_eigenvalues;
pub use reach::{Extents, Reach};

/// Ends are kept below this, so that widths and centres are finite.
const HUGE: f64 = f64::MAX / 4.0;
/// The least magnitude of bounds other than [0, 0]. It covers rounding among subnormal numbers, and has a reciprocal.
const TINY: f64 = 4.0 * f64::MIN_POSITIVE;

/// A cube that holds the joint spectrum of a family, and where that knowledge came from. Directed shifts also have a
/// [`complex_region`](Self::complex_region), and only that bounds their filters.
#[derive(Clone, Debug)]
pub struct Spectrum<const D: usize> {
    cube: Cube<D>,
    provenance: Provenance,
    distortion: f64,
    origin: bool,
    pub(crate) probed: bool,
    points: Option<(Arc<[[f64; D]]>, f64)>,
    /// If some shift is directed: the region, and the [`magnitudes`](Self::magnitudes).
    plane: Option<Arc<(ComplexRegion<D>, [f64; D])>>,
}

impl<const D: usize> Spectrum<D> {
    /// The spectrum of Hermitian shifts.
    #[doc(hidden)]
    pub fn new(cube: Cube<D>, provenance: Provenance) -> Self {
        Self { cube, provenance, distortion: 1.0, origin: false, probed: false, points: None, plane: None }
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

    /// Says what is known of the shifts that are directed, and whether all act on the same vertices.
    #[doc(hidden)]
    pub fn with_reaches(mut self, reaches: [Option<Reach>; D], shared: bool) -> Self {
        if reaches.iter().all(Option::is_none) {
            return self;
        }
        let mut axes = self.cube.axes();
        let reaches: [Reach; D] = std::array::from_fn(|k| match reaches[k].clone() {
            Some(reach) => {
                axes[k] = reach.interval();
                reach
            }
            None => Reach::new(Locus::Interval(axes[k]), axes[k].magnitude()),
        });
        let (magnitudes, loci) = (reaches.each_ref().map(|reach| reach.magnitude), reaches.map(|reach| reach.locus));
        let region = if shared { ComplexRegion::shared(loci) } else { ComplexRegion::product(loci) };
        (self.cube, self.plane) = (axes.into(), Some(Arc::new((region, magnitudes))));
        self
    }

    /// What is known of shift number `k`, if it is directed.
    #[doc(hidden)]
    pub fn reach(&self, k: usize) -> Option<Reach> {
        let locus = Some(&self.complex_region()?.loci()[k]).filter(|locus| !matches!(locus, Locus::Interval(_)))?;
        Some(Reach::new(locus.clone(), self.magnitudes()[k]))
    }

    /// For each shift, a bound on the 2-norm of the matrix of its entries' magnitudes, before the distortion.
    #[doc(hidden)]
    pub fn magnitudes(&self) -> [f64; D] {
        self.plane.as_ref().map_or(self.cube.axes().map(|axis| axis.magnitude()), |plane| plane.1)
    }

    /// Whether some shift is not Hermitian, nor known to be similar to one that is.
    pub fn is_directed(&self) -> bool {
        self.plane.is_some()
    }

    /// The disks, points and intervals on which the filters of directed shifts are bounded; `None` if none is directed.
    pub fn complex_region(&self) -> Option<&ComplexRegion<D>> {
        self.plane.as_ref().map(|plane| &plane.0)
    }

    /// Fails if some shift is directed. The message reads "`what` needs a real spectrum".
    pub fn check_real(&self, what: &str) -> Result<(), ShiftError> {
        let directed = (0..D).find(|&k| self.reach(k).is_some());
        directed.map_or(Ok(()), |k| Err(ShiftError::Directed { what: what.into(), shift: k + 1 }))
    }

    /// The cube. For a directed shift it holds only the real parts of the eigenvalues.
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

    /// The factor κ in ‖p(S)‖₂ ≤ κ·sup |p|: 1 for Hermitian shifts, √(d_max/d_min) for a random-walk Laplacian. Each disk
    /// of a directed shift has a further constant of its own.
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
        if let Some(region) = self.complex_region() {
            return write!(f, "{region} ({})", self.provenance());
        }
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
