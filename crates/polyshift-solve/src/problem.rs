use std::borrow::Cow;

use polyshift_approx::{ApproxError, ComplexTarget, Range, Region, Target, range_on};
use polyshift_poly::{Chebyshev, Cube, Interval, PolyError};
use polyshift_precond::{Matrix, Weights};
use polyshift_shift::machine::{Family, Footprint, Precision, Recurrence};
use polyshift_shift::{Shifts, Spectrum};

use crate::conditioning::Conditioning;
use crate::filter::{Arranged, Form};
use crate::modulus::Modulus;
use crate::plane::Plane;
use crate::{IntoSymbol, SolveError, Symbol};

/// Stands for the values of an h that overflows somewhere on the cube, though perhaps at no eigenvalue. It leaves room
/// for the sums that enclose a form.
const HUGE: f64 = 1e301;
/// Below this many values the vectors sit in cache, and `f32` gains too little for its extra passes.
const NARROW_FROM: usize = 1 << 16;

/// What a [`Solver`](crate::Solver) may know before it sees a signal.
pub struct Problem<'a, const D: usize> {
    /// The real polynomial that solvers see, and its recurrence: h, or a multiple of |h|² if that is complex.
    pub(crate) symbol: Cow<'a, Symbol<D>>,
    pub(crate) recurrence: Recurrence,
    /// h itself.
    pub(crate) filter: Arranged,
    pub(crate) modulus: Option<Modulus>,
    pub(crate) spectrum: &'a Spectrum<D>,
    pub(crate) footprint: Footprint<D>,
    pub(crate) whole: Option<&'a Shifts<D>>,
    block: Option<&'a Shifts<D>>,
    /// The diagonal that is added to h(S), and the range of h without it.
    weights: Option<(&'a Weights, Interval)>,
    pub(crate) range: Range,
    pub(crate) expected: Expected,
    h: Chebyshev<D>,
    region: Region<D>,
    /// For directed shifts. `h` and `range` then say only that |h| is at most the size of H.
    plane: Option<Plane<D>>,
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
        let cube = symbol.chebyshev().map(Chebyshev::cube).or(cube.as_ref()).copied().unwrap_or(*spectrum.cube());
        check_covers(&cube, spectrum.cube())?;
        let (region, filter) = (region(spectrum, cube), symbol.arranged(&cube)?);
        filter.check(expected.tolerance)?;
        let plane = Plane::new(symbol.form()?, spectrum)?;
        filter.check_range(filter.peak.recip().max(f64::MIN_POSITIVE))?;
        let (symbol, modulus) = match symbol.form()? {
            Form::Complex(h) if plane.is_none() => {
                let (modulus, square) = Modulus::new(h, filter.peak, &cube, &region)?;
                (Cow::Owned(square.into_symbol()), Some(modulus))
            }
            _ => (Cow::Borrowed(symbol), None),
        };
        let h = match symbol.on(&cube) {
            _ if let Some(Plane { size, .. }) = plane => {
                Chebyshev::anywhere_in(cube, Interval::new(-size.min(HUGE), size.min(HUGE))?)
            }
            Err(SolveError::Poly(PolyError::Overflow)) if filter.recurrence.has_factors() => {
                Chebyshev::anywhere_in(cube, Interval::new(-HUGE, HUGE)?)
            }
            h => h?,
        };
        let range = range_on(&h, &if plane.is_some() { cube.into() } else { region.clone() })?;
        let mut problem = Self {
            symbol,
            recurrence: modulus.as_ref().map_or(&filter.recurrence, |modulus| &modulus.square).clone(),
            filter,
            modulus,
            spectrum,
            footprint: shifts.footprint(),
            whole: shifts.whole(),
            block: shifts.block(),
            weights: None,
            range,
            expected,
            h,
            region,
            plane,
        };
        if expected.precision == Precision::Single && !problem.conditioning().suits_single(expected.tolerance) {
            problem.expected.precision = Precision::Double;
        }
        Ok(problem)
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
        self.spectrum.check_real("this method")?;
        Target::reciprocal(&self.h, self.region.clone()).map_err(name_root)
    }

    /// 1/h on the complex region, if some shift is directed and H is h(S) alone. The region may have smaller disks than
    /// the shifts came with.
    pub fn complex_reciprocal(&self) -> Option<&ComplexTarget<D>> {
        self.plane.as_ref().filter(|_| self.weights.is_none()).map(|plane| plane.target(self.whole))
    }

    /// The problem of h(S) + W.
    pub(crate) fn plus(self, weights: &'a Weights) -> Result<Self, SolveError> {
        let [least, largest] = weights.bounds();
        let range = self.range.plus(Interval::new(least, largest)?)?;
        Ok(Self { weights: Some((weights, self.range())), range, ..self })
    }

    /// H, for a preconditioner to prepare for.
    pub(crate) fn matrix(&self) -> Matrix<'_, D> {
        Matrix {
            shifts: self.block,
            whole: self.whole.is_some(),
            polynomial: self.symbol.polynomial(),
            h: &self.h,
            region: &self.region,
            range: self.weights.map_or(self.range(), |weights| weights.1),
            weights: self.weights.map(|weights| weights.0),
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
        !self.range().contains(0.0) && self.plane.is_none()
    }

    /// The [`range`](Self::range), for a solver that needs h to have one sign. Otherwise the error names the root.
    pub fn definite_range(&self) -> Result<Interval, SolveError> {
        self.spectrum.check_real("this method")?;
        if self.is_definite() {
            return Ok(self.range());
        }
        Target::reciprocal(&self.h, *self.h.cube()).map_err(name_root)?;
        Err(name_root(ApproxError::invalid("h cannot be proven to have one sign on the spectrum")))
    }

    pub(crate) fn is_singular(&self) -> bool {
        let zero = self.range().magnitude() == 0.0 || self.plane.as_ref().is_some_and(|plane| plane.size == 0.0);
        zero || (self.modulus.is_none() && self.spectrum.holds_origin() && self.symbol.evaluate([0.0; D]) == 0.0)
    }

    /// Whether the sizes of H and of the shifts together leave the range of `f64`, so that a step may overflow or underflow.
    pub(crate) fn is_strained(&self) -> bool {
        let decades = |size: f64| if size > 0.0 { size.log10().abs() } else { 0.0 };
        self.h.cube().axes().iter().map(|axis| decades(axis.magnitude())).sum::<f64>() + decades(self.filter.peak)
            > 285.0
    }

    /// The least number of reals at a vertex for which steps in `f32` pay.
    pub(crate) fn narrow_from(&self) -> usize {
        let pays = self.footprint.gains_from_single() && self.modulus.is_none();
        if pays { NARROW_FROM.div_ceil(self.footprint.vertices().max(1)) } else { usize::MAX }
    }

    pub(crate) fn conditioning(&self) -> Conditioning {
        let (least, largest) = (self.range.least_magnitude(), self.range().magnitude());
        let (least, largest) = self.modulus.as_ref().map_or((least, largest), |modulus| {
            let root = |square: f64| square.sqrt() * modulus.size.sqrt();
            (modulus.least.max(root(least)), root(largest))
        });
        let (distortion, weight) = (self.spectrum.distortion(), self.weights.map_or(0.0, |w| w.0.bounds()[1]));
        let (least, largest, worst, typical) = match &self.plane {
            Some(Plane { size, operations, .. }) => {
                let least = self.complex_reciprocal().and_then(ComplexTarget::inverse_norm).map_or(0.0, f64::recip);
                (least, size + weight, size * *operations as f64, *size)
            }
            None => (least, largest, self.filter.worst, self.filter.typical),
        };
        let scaled = |size: f64| size / least * distortion * distortion;
        Conditioning {
            provenance: self.spectrum.provenance(),
            size: (largest * distortion).min(f64::MAX),
            number: scaled(largest),
            rounding: scaled(worst + weight) * (self.footprint.longest_row() + 8) as f64,
            noise: (typical + weight) / largest / distortion,
            moderate: self.filter.is_moderate(self.h.cube()),
        }
    }
}

pub(crate) fn name_root(cause: ApproxError) -> SolveError {
    match cause {
        ApproxError::Vanishes { .. } | ApproxError::MayVanish { .. } => SolveError::RootInCube { cause },
        other => other.into(),
    }
}

pub(crate) fn region<const D: usize>(spectrum: &Spectrum<D>, cube: Cube<D>) -> Region<D> {
    if let Err(refusal) = spectrum.check_real("an approximation on an interval") {
        return Region::unusable(cube, refusal.to_string());
    }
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
