//! The operator Σ wₖSₖ that a rational function is taken of.

use num_complex::Complex64;
use polyshift_approx::Resolvents;
use polyshift_poly::{Interval, Polynomial};
use polyshift_shift::Shifts;
use polyshift_shift::machine::Family;

use super::null_space::{NullSpace, gap};
use crate::{Filter, Filtering, SolveError, Symbol};

/// Eigenvalues below this share of the largest are lost in the rounding of the shifts themselves.
const LEAST_GAP: f64 = 1e-14;
/// Costs are in steps of a Chebyshev recurrence. These are of a solve with the multilevel preconditioner, of planning
/// one on a single vertex, and of an iteration of a real and of a complex Krylov method.
const MULTILEVEL: f64 = 250.0;
const PLANNING: f64 = 1e5;
const ITERATION: (f64, f64) = (2.0, 10.0);

#[derive(Debug)]
pub(super) struct Argument<const D: usize> {
    pub(super) shifts: Shifts<D>,
    pub(super) weights: [f64; D],
    /// Where the function may be singular. It is split off, and the rest of the spectrum keeps clear of 0.
    pub(super) null: Option<NullSpace>,
    /// Holds the eigenvalues outside that null space.
    pub(super) interval: Interval,
}

impl<const D: usize> Argument<D> {
    pub(super) fn new(shifts: &Shifts<D>, weights: [f64; D]) -> Result<Self, SolveError> {
        shifts.spectrum().check_real("a sum of resolvents")?;
        shifts.spectrum().check_bounded()?;
        let ends = shifts
            .spectrum()
            .cube()
            .axes()
            .into_iter()
            .zip(weights)
            .map(|(axis, w)| [w * axis.lower(), w * axis.upper()]);
        let (mut lower, upper) = ends.fold((0.0, 0.0), |(lower, upper), [a, b]| (lower + a.min(b), upper + a.max(b)));
        let null = NullSpace::along(shifts, weights.map(|w| w != 0.0)).filter(|_| weights.iter().all(|&w| w >= 0.0));
        if null.is_some() {
            let used = shifts.core().actions().iter().zip(weights).filter(|(_, w)| *w > 0.0);
            let gaps = used.filter_map(|(action, w)| Some(w * gap(action.stored()?)));
            lower = gaps.fold(0.5 * upper, f64::min).max(LEAST_GAP * upper);
        }
        Ok(Self { shifts: shifts.clone(), weights, null, interval: Interval::new(lower, upper)? })
    }

    pub(super) fn at(&self, point: [f64; D]) -> f64 {
        point.iter().zip(self.weights).map(|(t, w)| t * w).sum()
    }

    /// The operator less `pole` times the identity.
    pub(super) fn less(&self, pole: Complex64) -> Filter<D> {
        let linear = (0..D).map(|k| (std::array::from_fn(|j| usize::from(j == k)), self.weights[k].into()));
        self.shifts.filter(&Symbol::complex(Polynomial::from_terms(linear.chain([([0; D], -pole)]))))
    }

    pub(super) fn distance(&self, pole: Complex64) -> f64 {
        (pole - pole.re.clamp(self.interval.lower(), self.interval.upper())).norm()
    }

    /// An estimate of one application, in steps of a Chebyshev recurrence.
    pub(super) fn cost(&self, r: &Resolvents) -> f64 {
        let (width, vertices) = (2.0 * self.interval.radius(), self.shifts.vertices() as f64);
        let typical = self.null.as_ref().map(|_| self.mean_diagonal());
        let solve = |pole: Complex64| {
            let iterations = |width: f64| 8.0 * (1.0 + width / self.distance(pole)).sqrt();
            match typical {
                _ if pole.im != 0.0 => ITERATION.1 * iterations(width),
                // The diagonal preconditioner leaves a hub as easy as a typical vertex.
                Some(diagonal) => (ITERATION.0 * iterations(2.0 * diagonal)).min(iterations(width)).min(MULTILEVEL),
                None => iterations(width),
            }
        };
        let series = r.series().map_or(0.0, |(pole, p)| 0.6 * p.degrees()[0] as f64 * solve(pole.into()));
        let plans = r.fractions().len() + usize::from(r.series().is_some());
        series
            + r.fractions().iter().map(|fraction| solve(fraction.0)).sum::<f64>()
            + plans as f64 * PLANNING / (vertices + 200.0)
    }

    fn mean_diagonal(&self) -> f64 {
        let stored =
            self.shifts.core().actions().iter().zip(self.weights).filter_map(|(action, w)| Some((action.stored()?, w)));
        stored
            .map(|(shift, w)| w * (0..shift.size()).map(|row| shift.diagonal(row)).sum::<f64>() / shift.size() as f64)
            .sum()
    }

    pub(super) fn channels(&self, x: &[f64]) -> Result<usize, SolveError> {
        Ok(self.shifts.count_channels(x, None)?)
    }
}
