//! A filter's polynomial made ready to apply, with what rounding will cost it.

use polyshift_poly::{Chebyshev, Circuit, Coefficient, Cube, Interval, Polynomial};
use polyshift_shift::machine::Recurrence;

use crate::SolveError;

/// Rounding error of more than this many ε‖H‖ is cancellation, and no longer the ordinary noise of a tight tolerance.
const CANCELLATION: f64 = 1e4;
/// In `f32`, rounding error may be this many ε‖H‖.
const SINGLE_GROWTH: f64 = 64.0;
const SINGLE_RANGE: f64 = 1e12;

/// Errors are those of H·x, in units of ε‖x‖.
#[derive(Clone, Debug)]
pub(crate) struct Arranged {
    pub(crate) recurrence: Recurrence,
    /// An estimate.
    pub(crate) typical: f64,
    /// A bound, for each entry in a row of the shifts.
    pub(crate) worst: f64,
    /// About the largest |h| on the cube.
    pub(crate) peak: f64,
    /// About the least that ‖H‖ can be, if h cancels. Bounds on a spectrum may be twice too wide.
    inner_peak: Option<f64>,
    /// A bound on the ratio between a power of the shifts that occurs and 1.
    powers: f64,
    /// See `Growth::faintest`.
    faintest: f64,
}

impl Arranged {
    pub(crate) fn of_formula<const D: usize, T: Coefficient>(
        h: &Polynomial<D, T>,
        cube: &Cube<D>,
    ) -> Result<Self, SolveError> {
        let circuit = Circuit::for_cube(h, cube)?;
        let (growth, axes) = (circuit.growth(cube), cube.axes());
        // A linear h has no better form, and on a single point |h| may be zero by right.
        let is_wide = axes.iter().any(|axis| axis.radius() > 1e-9 * axis.magnitude());
        let cancels = h.total_degree() > 1 && is_wide && growth.typical() > CANCELLATION * growth.peak();
        let halved = |axis: Interval| match axis.into() {
            (lower, upper) if axis.contains(0.0) => (lower / 2.0, upper / 2.0),
            ends => ends,
        };
        Ok(Self {
            recurrence: Recurrence::of_circuit(&circuit, circuit.units(cube)),
            powers: axes
                .iter()
                .zip(h.degrees())
                .map(|(axis, degree)| distance(axis.magnitude()).powf(degree as f64))
                .product(),
            faintest: growth.faintest(),
            typical: growth.typical(),
            worst: growth.worst(),
            peak: growth.peak(),
            inner_peak: if cancels { Some(circuit.growth(&Cube::new(axes.map(halved))?).peak()) } else { None },
        })
    }

    pub(crate) fn of_form<const D: usize>(h: &Chebyshev<D>) -> Self {
        // Clenshaw's intermediate sums grow with the degree, and forming u loses more on a cube far from the origin.
        let stretch =
            h.cube().axes().map(|axis| if axis.radius() > 0.0 { axis.magnitude() / axis.radius() } else { 1.0 });
        let growth = |index: [usize; D]| (0..D).map(|k| 1.0 + 2.0 * index[k] as f64 * stretch[k]).product::<f64>();
        let size: f64 = h.terms().map(|(index, c)| c.abs() * growth(index)).sum();
        let (recurrence, inherited) = (Recurrence::from(h), h.rounding() / f64::EPSILON);
        let peak: f64 = h.coefficients().iter().map(|c| c.abs()).sum();
        Self {
            powers: 1.0,
            faintest: 0.0,
            typical: size + inherited,
            worst: size * (recurrence.work().rounds() + 1) as f64 + inherited,
            peak,
            inner_peak: (inherited > CANCELLATION * size).then_some(peak),
            recurrence,
        }
    }

    /// Whether a multiple of H·x can be formed far from the ends of the range of `f32`.
    pub(crate) fn can_narrow<const D: usize>(&self, cube: &Cube<D>) -> bool {
        !self.recurrence.has_factors()
            && self.powers < SINGLE_RANGE.powi(2)
            && cube.axes().iter().all(|axis| is_moderate(axis.magnitude()))
    }

    /// Whether H·x itself can.
    pub(crate) fn is_moderate<const D: usize>(&self, cube: &Cube<D>) -> bool {
        self.can_narrow(cube) && is_moderate(self.peak) && is_moderate(self.typical)
    }

    /// Whether H·x can be formed in `f32`, to about the accuracy of that type.
    pub(crate) fn suits_single<const D: usize>(&self, cube: &Cube<D>) -> bool {
        self.is_moderate(cube) && self.typical <= SINGLE_GROWTH * self.peak
    }

    /// Whether H·x underflows on the way, where each channel of x is scaled to be near 1.
    pub(crate) fn underflows<const D: usize>(&self, cube: &Cube<D>) -> bool {
        let is_lost = || self.recurrence.has_factors() && cube.axes().iter().all(|axis| axis.radius() > 0.0);
        self.peak < 1e-295 && (self.peak > 0.0 || is_lost())
    }

    /// Refuses if a shift's product with a value underflows, for an input of this size.
    pub(crate) fn check_range(&self, input: f64) -> Result<(), SolveError> {
        if self.faintest + input.log10() < -309.0 { Err(SolveError::Range) } else { Ok(()) }
    }

    /// Refuses if h cancels so much that rounding exceeds the tolerance on every signal.
    pub(crate) fn check(&self, tolerance: f64) -> Result<(), SolveError> {
        self.check_against(tolerance, self.peak)
    }

    /// Whether a result must be looked at, to know that it stands above the rounding.
    pub(crate) fn is_doubtful(&self, tolerance: f64) -> bool {
        self.check_result(tolerance, 0.0).is_err()
    }

    /// Refuses a result of `gain` times the size of its input, if that is lost in rounding.
    pub(crate) fn check_result(&self, tolerance: f64, gain: f64) -> Result<(), SolveError> {
        self.check_against(tolerance, self.inner_peak.map_or(gain, |peak| peak.max(gain)))
    }

    fn check_against(&self, tolerance: f64, size: f64) -> Result<(), SolveError> {
        let error = 0.5 * f64::EPSILON * self.typical / size;
        match self.inner_peak.is_some() && error > tolerance {
            true if self.typical.is_finite() => Err(SolveError::Cancellation { error, tolerance }),
            true => Err(SolveError::Range),
            false => Ok(()),
        }
    }
}

/// The factor between a size and 1. Zero has no digits to lose.
fn distance(size: f64) -> f64 {
    if size > 0.0 { size.max(size.recip()) } else { 1.0 }
}

fn is_moderate(size: f64) -> bool {
    distance(size) < SINGLE_RANGE
}
