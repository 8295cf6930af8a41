//! Regions of the complex plane on which a polynomial's values bound its norm at a shift.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use crate::{Interval, PolyError};

/// For each of `D` commuting shifts, the set that stands in for its spectrum. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct ComplexRegion<const D: usize> {
    loci: [Locus; D],
    shared: bool,
}

impl<const D: usize> ComplexRegion<D> {
    /// For the factors of a Cartesian product, or a single shift.
    pub fn product(loci: [Locus; D]) -> Self {
        Self { loci, shared: false }
    }

    /// For commuting shifts on the same vertices. Less can be proven of these than of a product.
    pub fn shared(loci: [Locus; D]) -> Self {
        Self { loci, shared: true }
    }

    /// The set of each shift.
    pub fn loci(&self) -> &[Locus; D] {
        &self.loci
    }

    /// Whether the shifts act on the same vertices.
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        self.shared
    }

    /// The same arrangement with other sets.
    #[doc(hidden)]
    pub fn with_loci(&self, loci: [Locus; D]) -> Self {
        Self { loci, shared: self.shared }
    }
}

/// What is known of one shift.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Locus {
    /// It is Hermitian, and its eigenvalues lie here.
    Interval(Interval),
    /// It is normal, and these are its eigenvalues.
    Points(PointSet),
    /// It need not be normal. Each of these bounds on its norm holds, and there is at least one.
    Disks(Vec<Disk>),
}

impl Locus {
    /// The centre and radius of a disk that holds the eigenvalues: the least that is known.
    #[doc(hidden)]
    pub fn circle(&self) -> (f64, f64) {
        match self {
            Self::Interval(interval) => (interval.center(), interval.radius()),
            Self::Points(set) => (set.around.center, set.around.radius),
            Self::Disks(disks) => {
                let circles = disks.iter().map(|disk| (disk.center, disk.radius));
                circles.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0.0, f64::MAX))
            }
        }
    }
}

/// The eigenvalues of a normal shift.
#[derive(Clone)]
pub struct PointSet {
    points: Arc<[Complex64]>,
    error: f64,
    around: Disk,
}

impl PointSet {
    /// Every true eigenvalue is within `error` of one of the `points`. Polynomials on the set are expanded about the
    /// real number `center`.
    ///
    /// # Errors
    /// If there is no point, a number is not finite, or the error is negative.
    pub fn new(points: Arc<[Complex64]>, error: f64, center: f64) -> Result<Self, PolyError> {
        if points.is_empty() {
            return Err(PolyError::WrongCount { what: "or more points", expected: 1, found: 0 });
        }
        Interval::new(0.0, error)?;
        let distance = |point: &Complex64| if point.is_finite() { (point - center).norm() } else { f64::INFINITY };
        let radius = (points.iter().map(distance).fold(0.0, f64::max) + error) * (1.0 + 4.0 * f64::EPSILON);
        Ok(Self { points, error, around: Disk::new(center, radius, Norm::Two, 1.0)? })
    }

    /// The points.
    pub fn points(&self) -> &[Complex64] {
        &self.points
    }

    /// How far a true eigenvalue may be from its point.
    pub fn error(&self) -> f64 {
        self.error
    }
}

/// The statement that ‖S − centre‖ ≤ radius in some induced norm, and so that the eigenvalues of S lie in that disk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disk {
    center: f64,
    radius: f64,
    norm: Norm,
    constant: f64,
}

impl Disk {
    /// `constant` is a K with ‖A‖₂ ≤ K·‖A‖ for every matrix A: 1 for [`Norm::Two`], and √n for the sums over n rows or
    /// columns.
    ///
    /// # Errors
    /// If a number is not finite, the radius is negative, or the constant is below 1.
    pub fn new(center: f64, radius: f64, norm: Norm, constant: f64) -> Result<Self, PolyError> {
        Interval::new(0.0, radius)?;
        Interval::new(1.0, constant)?;
        Interval::new(center - radius, center + radius)?;
        Ok(Self { center, radius, norm, constant })
    }

    /// The centre, on the real axis.
    pub fn center(&self) -> f64 {
        self.center
    }

    /// The radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The norm in which the bound holds.
    pub fn norm(&self) -> Norm {
        self.norm
    }

    /// The price of passing from that norm to the Euclidean one.
    pub fn constant(&self) -> f64 {
        self.constant
    }
}

/// An induced norm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// The largest sum of magnitudes in a column.
    One,
    /// The largest singular value.
    Two,
    /// The largest sum of magnitudes in a row.
    Infinity,
    /// That of an inner product with a weight at each vertex.
    Weighted,
}

impl fmt::Debug for PointSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PointSet({} points, error {:e})", self.points.len(), self.error)
    }
}

impl fmt::Display for Locus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = |x: f64| format!("{x:.6e}").parse::<f64>().unwrap_or(x);
        let (center, radius) = self.circle();
        let center = if center.abs() < 1e-9 * radius { 0.0 } else { center };
        let disk = format!("the disk of radius {} about {}", rounded(radius), rounded(center));
        match self {
            Self::Interval(axis) => write!(f, "[{}, {}]", rounded(axis.lower()), rounded(axis.upper())),
            Self::Points(set) => write!(f, "{} points of {disk}", set.points.len()),
            Self::Disks(_) => f.write_str(&disk),
        }
    }
}

impl<const D: usize> fmt::Display for ComplexRegion<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.loci.each_ref().map(Locus::to_string).join(" × "))
    }
}
