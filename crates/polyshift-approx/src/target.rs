//! What to approximate, and how its error is measured.

use std::sync::OnceLock;
use std::{array, fmt};

use polyshift_poly::{Chebyshev, Cube};

use crate::bounds::Deviation;
use crate::error::check_size;
use crate::grid::{MAX_SAMPLES, Nodes, Tensor, count, indices, oversampled};
use crate::{ApproxError, Region, defect, range_on};

/// A function f on a region. The error of an approximation g is sup weight·|f − g|.
#[derive(Clone)]
pub struct Target<'a, const D: usize> {
    kind: Kind<'a, D>,
    region: Region<D>,
    /// Whether the whole cube can be sampled, worked out when a strategy first asks.
    cube_is_clear: OnceLock<Result<(), ApproxError>>,
}

#[derive(Clone, Copy)]
enum Kind<'a, const D: usize> {
    Function(&'a (dyn Fn([f64; D]) -> f64 + Sync)),
    Reciprocal(&'a Chebyshev<D>),
}

impl<'a, const D: usize> Target<'a, D> {
    /// Any function, with the absolute error |f − g|. The region may be given as a [`Cube`].
    pub fn function(f: &'a (dyn Fn([f64; D]) -> f64 + Sync), region: impl Into<Region<D>>) -> Self {
        Self { kind: Kind::Function(f), region: region.into(), cube_is_clear: OnceLock::new() }
    }

    /// The function 1/h, with the error |1 − g·h|. The region may be given as a [`Cube`].
    ///
    /// On a region of known points h may change sign between them. Strategies that sample the cube
    /// then refuse, while [`Minimax`](crate::Minimax) works.
    ///
    /// # Errors
    /// [`ApproxError::Vanishes`] if h has a root in the region, [`ApproxError::MayVanish`] if that
    /// cannot be decided. Also if h is not on the region's cube, or overflows.
    pub fn reciprocal(h: &'a Chebyshev<D>, region: impl Into<Region<D>>) -> Result<Self, ApproxError> {
        let region = region.into();
        check_no_root(h, &region)?;
        let cube_is_clear = if region.points().is_none() { OnceLock::from(Ok(())) } else { OnceLock::new() };
        Ok(Self { kind: Kind::Reciprocal(h), region, cube_is_clear })
    }

    /// The function's value: f(t), or 1/h(t).
    pub fn value(&self, t: [f64; D]) -> f64 {
        match self.kind {
            Kind::Function(f) => f(t),
            Kind::Reciprocal(h) => h.evaluate(t).recip(),
        }
    }

    /// The weight of the error: 1 for a function, |h(t)| for a reciprocal.
    pub fn weight(&self, t: [f64; D]) -> f64 {
        self.denominator().map_or(1.0, |h| h.evaluate(t).abs())
    }

    /// The polynomial h, if the target is its reciprocal.
    pub fn denominator(&self) -> Option<&'a Chebyshev<D>> {
        match self.kind {
            Kind::Function(_) => None,
            Kind::Reciprocal(h) => Some(h),
        }
    }

    /// Where the error is measured.
    pub fn region(&self) -> &Region<D> {
        &self.region
    }

    /// The cube on which approximations are built.
    pub fn cube(&self) -> &Cube<D> {
        self.region.cube()
    }

    /// The values on the grid with these coordinates along each axis, the last running fastest.
    ///
    /// # Errors
    /// If h has a root anywhere in the cube, a value is not finite, or the grid has more than 2²²
    /// points.
    pub fn sample(&self, nodes: &[Vec<f64>; D]) -> Result<Vec<f64>, ApproxError> {
        self.check_cube()?;
        let counts = nodes.each_ref().map(Vec::len);
        check_size("the number of samples", count(counts), MAX_SAMPLES)?;
        indices(counts).map(|index| self.finite_value(array::from_fn(|k| nodes[k][index[k]]))).collect()
    }

    /// The error of g on the region.
    ///
    /// For a reciprocal this is the proven [`Defect::bound`](crate::Defect::bound). For any other
    /// function it is an *estimate*: the largest error at the region's points, or on a grid finer
    /// than g's own.
    ///
    /// # Errors
    /// If g is on another cube, or the function is not finite.
    pub fn error(&self, g: &Chebyshev<D>) -> Result<f64, ApproxError> {
        self.region.check(g)?;
        if let Some(h) = self.denominator() {
            return Ok(defect(g, h, &self.region)?.bound());
        }
        if let Some(points) = self.region.points() {
            return points.iter().zip(g.values_near(points, 0.0)).try_fold(0.0_f64, |worst, (&t, (value, _))| {
                Ok(worst.max((self.finite_value(self.region.clamp(t))? - value).abs()))
            });
        }
        let counts = oversampled(self.cube(), g.degrees(), 8, 1 << 10, 1 << 19);
        let exact = self.sample_at(&counts.map(|n| Nodes::SecondKind.unit(n)))?;
        let approximate = Tensor::second_kind_values(g, counts);
        Ok(exact.data.iter().zip(approximate.data).map(|(f, g)| (f - g).abs()).fold(0.0, f64::max))
    }

    /// A figure on the same side of `limit` as [`error`](Self::error), often for far less work.
    pub(crate) fn error_against(&self, g: &Chebyshev<D>, limit: f64) -> Result<f64, ApproxError> {
        let Some(h) = self.denominator() else {
            return self.error(g);
        };
        let deviation = Deviation::new(g, h, &self.region)?;
        match deviation.bracket() {
            (below, _) if below > limit => Ok(below),
            (_, above) if above <= limit && self.region.points().is_none() => Ok(above),
            _ => Ok(deviation.defect()?.bound()),
        }
    }

    /// Like [`sample`](Self::sample), with coordinates on the unit cube.
    pub(crate) fn sample_at(&self, units: &[Vec<f64>; D]) -> Result<Tensor<D>, ApproxError> {
        let axes = self.cube().axes();
        let nodes = array::from_fn(|k| units[k].iter().map(|&u| axes[k].at_unit(u)).collect());
        Ok(Tensor { counts: units.each_ref().map(Vec::len), data: self.sample(&nodes)? })
    }

    pub(crate) fn finite_value(&self, t: [f64; D]) -> Result<f64, ApproxError> {
        match self.value(t) {
            value if value.is_finite() => Ok(value),
            value => Err(ApproxError::NonFinite { point: t.to_vec(), value }),
        }
    }

    fn check_cube(&self) -> Result<(), ApproxError> {
        let check = || match self.denominator() {
            Some(h) => check_no_root(h, &Region::from(*self.cube())),
            None => self.region.check_points(),
        };
        self.cube_is_clear.get_or_init(check).clone()
    }
}

fn check_no_root<const D: usize>(h: &Chebyshev<D>, region: &Region<D>) -> Result<(), ApproxError> {
    let range = range_on(h, region)?;
    if range.least_magnitude() > 0.0 {
        return Ok(());
    }
    let root = match region.points() {
        None => h.root(),
        Some(points) => {
            let values = points.iter().zip(h.values_near(points, region.radius()));
            let suspects = values.filter(|(_, (value, error))| value.abs() <= *error);
            suspects.min_by(|a, b| a.1.0.abs().total_cmp(&b.1.0.abs())).map(|(&t, _)| region.clamp(t))
        }
    };
    Err(match root {
        Some(root) => ApproxError::Vanishes { root: root.to_vec() },
        None => ApproxError::MayVanish { range: range.interval() },
    })
}

impl<const D: usize> fmt::Debug for Target<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Target").field("denominator", &self.denominator()).field("region", &self.region).finish()
    }
}
