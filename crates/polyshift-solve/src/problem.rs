use polyshift_approx::{ApproxError, Range, Region, Target, range_on};
use polyshift_poly::{Chebyshev, Cube, Interval};
use polyshift_precond::Matrix;
use polyshift_shift::machine::{Family, Footprint, Precision, Recurrence};
use polyshift_shift::{Provenance, Shifts, Spectrum};

use crate::{SolveError, Symbol};

/// What a [`Solver`](crate::Solver) may know before it sees a signal.
pub struct Problem<'a, const D: usize> {
    pub(crate) symbol: &'a Symbol<D>,
    pub(crate) recurrence: Recurrence,
    pub(crate) spectrum: &'a Spectrum<D>,
    pub(crate) footprint: Footprint<D>,
    pub(crate) whole: Option<&'a Shifts<D>>,
    block: Option<&'a Shifts<D>>,
    pub(crate) range: Range,
    pub(crate) expected: Expected,
    h: Chebyshev<D>,
    region: Region<D>,
}

/// The signals that a plan is tuned for. It solves any other too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expected {
    pub(crate) tolerance: f64,
    pub(crate) lanes: usize,
    pub(crate) precision: Precision,
}

impl<'a, const D: usize> Problem<'a, D> {
    pub(crate) fn new(
        shifts: &'a impl Family<D>,
        symbol: &'a Symbol<D>,
        cube: Option<Cube<D>>,
        expected: Expected,
    ) -> Result<Self, SolveError> {
        let spectrum = shifts.spectrum();
        let h = symbol.on(cube.as_ref().unwrap_or(spectrum.cube()))?;
        check_covers(h.cube(), spectrum.cube())?;
        let region = region(spectrum, *h.cube());
        let (range, recurrence) = (range_on(&h, &region)?, symbol.recurrence()?);
        Ok(Self {
            symbol,
            recurrence,
            spectrum,
            footprint: shifts.footprint(),
            whole: shifts.whole(),
            block: shifts.block(),
            range,
            expected,
            h,
            region,
        })
    }

    /// The filter's polynomial, on the cube of the [`region`](Self::region).
    pub fn h(&self) -> &Chebyshev<D> {
        &self.h
    }

    /// Where the joint spectrum lies.
    pub fn region(&self) -> &Region<D> {
        &self.region
    }

    /// A proven enclosure of h on the region, and so of the eigenvalues of H.
    pub fn range(&self) -> Interval {
        self.range.interval()
    }

    /// The relative residual that is asked for.
    pub fn tolerance(&self) -> f64 {
        self.expected.tolerance
    }

    /// 1/h, for a strategy to approximate. If h vanishes on the region, the error names the root.
    pub fn reciprocal(&self) -> Result<Target<'_, D>, SolveError> {
        Target::reciprocal(&self.h, self.region.clone()).map_err(name_root)
    }

    /// H, for a preconditioner to prepare for.
    pub(crate) fn matrix(&self) -> Matrix<'_, D> {
        Matrix {
            shifts: self.block,
            whole: self.whole.is_some(),
            polynomial: self.symbol.polynomial(),
            h: &self.h,
            region: &self.region,
            range: self.range.interval(),
            weights: None,
            recurrence: &self.recurrence,
            spectrum: self.spectrum,
            footprint: self.footprint,
            lanes: self.expected.lanes,
            tolerance: self.expected.tolerance,
        }
    }

    pub(crate) fn constant(&self, value: f64) -> Chebyshev<D> {
        Chebyshev::constant(*self.h.cube(), value)
    }

    pub(crate) fn is_definite(&self) -> bool {
        !self.range().contains(0.0)
    }

    /// The [`range`](Self::range), for a solver that needs h to have one sign. Otherwise the error names the root.
    pub fn definite_range(&self) -> Result<Interval, SolveError> {
        if self.is_definite() {
            return Ok(self.range());
        }
        Target::reciprocal(&self.h, *self.h.cube()).map_err(name_root)?;
        Err(name_root(ApproxError::invalid("h cannot be proven to have one sign on the spectrum")))
    }

    pub(crate) fn is_singular(&self) -> bool {
        let zero = self.range().magnitude() == 0.0;
        zero || (self.spectrum.holds_origin() && self.symbol.evaluate([0.0; D]) == 0.0)
    }

    /// Bounds on ‖H‖‖H⁻¹‖, and on the rounding error of H·x in units of ε‖x‖/‖H⁻¹‖.
    pub(crate) fn conditioning(&self) -> Conditioning {
        let scale = self.spectrum.distortion().powi(2) / self.range.least_magnitude();
        let operations = (self.recurrence.work().rounds() + 1) * (self.footprint.longest_row() + 8);
        Conditioning {
            provenance: self.spectrum.provenance(),
            number: scale * self.range().magnitude(),
            rounding: scale * self.symbol.absolute_size(self.h.cube()) * operations as f64,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditioning {
    pub(crate) provenance: Provenance,
    pub(crate) number: f64,
    pub(crate) rounding: f64,
}

pub(crate) fn name_root(cause: ApproxError) -> SolveError {
    match cause {
        ApproxError::Vanishes { .. } | ApproxError::MayVanish { .. } => SolveError::RootInCube { cause },
        other => other.into(),
    }
}

pub(crate) fn region<const D: usize>(spectrum: &Spectrum<D>, cube: Cube<D>) -> Region<D> {
    spectrum.points().map_or(cube.into(), |(points, radius)| Region::with_points(cube, points.clone(), radius))
}

pub(crate) fn check_covers<const D: usize>(made_for: &Cube<D>, bounds: &Cube<D>) -> Result<(), SolveError> {
    for ((made_for, bounds), shift) in made_for.axes().into_iter().zip(bounds.axes()).zip(1..) {
        // Closed forms go through the platform's cosine, so the same graph may differ in its last digits.
        let edge = 1e-13 * bounds.magnitude();
        if bounds.lower() < made_for.lower() - edge || bounds.upper() > made_for.upper() + edge {
            return Err(SolveError::OutsideCube { shift, made_for, bounds });
        }
    }
    Ok(())
}
