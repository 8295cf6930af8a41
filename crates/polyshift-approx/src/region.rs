//! Where an approximation has to be good.

use std::fmt;
use std::sync::Arc;

use polyshift_poly::{Chebyshev, Cube, Interval};

use crate::ApproxError;

/// A cube, or a known set of points in one. Cloning is cheap.
#[derive(Clone)]
pub struct Region<const D: usize> {
    cube: Cube<D>,
    points: Option<Arc<[[f64; D]]>>,
    radius: f64,
    fault: Option<Arc<ApproxError>>,
}

/// How far, relative to the size of its ends, a computed point may stray from an axis.
const STRAY: f64 = 1e-12;

impl<const D: usize> Region<D> {
    /// A known joint spectrum: every true point lies in the cube, and within `radius` of a listed
    /// point in each coordinate.
    ///
    /// If the list is empty, a point is farther from the cube than `radius` and rounding explain,
    /// or `radius` is negative or not finite, every use of the region is an error that says so.
    pub fn with_points(cube: Cube<D>, points: Arc<[[f64; D]]>, radius: f64) -> Self {
        let fault = find_fault(&cube, &points, radius).map(|reason| Arc::new(ApproxError::invalid(reason)));
        Self { cube, points: Some(points), radius, fault }
    }

    /// Stands where no real region will do. Every use of it is an error with this text.
    #[doc(hidden)]
    pub fn unusable(cube: Cube<D>, reason: String) -> Self {
        Self { fault: Some(Arc::new(ApproxError::invalid(reason))), ..cube.into() }
    }

    /// The cube that holds the region.
    pub fn cube(&self) -> &Cube<D> {
        &self.cube
    }

    /// The known points, or `None` if the region is the whole cube.
    pub fn points(&self) -> Option<&[[f64; D]]> {
        self.points.as_deref()
    }

    /// The uncertainty of the known points; 0 for a whole cube.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// Checks that the region is sound and that `form` is on its cube.
    pub(crate) fn check(&self, form: &Chebyshev<D>) -> Result<(), ApproxError> {
        if form.cube() != &self.cube {
            return Err(ApproxError::invalid(format!(
                "the polynomial is on {} but the region on {}: build both on one cube",
                form.cube(),
                self.cube
            )));
        }
        self.check_points()
    }

    pub(crate) fn check_points(&self) -> Result<(), ApproxError> {
        self.fault.as_deref().cloned().map_or(Ok(()), Err)
    }

    /// The point of the cube nearest to `point`.
    pub(crate) fn clamp(&self, point: [f64; D]) -> [f64; D] {
        let axes = self.cube.axes();
        std::array::from_fn(|k| point[k].clamp(axes[k].lower(), axes[k].upper()))
    }
}

fn find_fault<const D: usize>(cube: &Cube<D>, points: &[[f64; D]], radius: f64) -> Option<String> {
    if !(radius >= 0.0 && radius.is_finite()) {
        return Some(format!("the radius around the points is {radius}, but must be finite and 0 or more"));
    }
    if points.is_empty() {
        return Some("the region has no points: list at least one, or use the whole cube".into());
    }
    let near = |(axis, &t): (&Interval, &f64)| {
        let reach = radius + STRAY * axis.magnitude();
        axis.lower() - reach <= t && t <= axis.upper() + reach
    };
    let axes = cube.axes();
    let stray = points.iter().find(|point| !axes.iter().zip(*point).all(near))?;
    Some(format!("the point {stray:?} is outside the cube {cube}: widen the cube"))
}

impl<const D: usize> From<Cube<D>> for Region<D> {
    fn from(cube: Cube<D>) -> Self {
        Self { cube, points: None, radius: 0.0, fault: None }
    }
}

impl<const D: usize> fmt::Debug for Region<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Region")
            .field("cube", &self.cube)
            .field("points", &self.points().map(<[_]>::len))
            .field("radius", &self.radius)
            .finish()
    }
}
