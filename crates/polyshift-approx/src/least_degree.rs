//! Searches for the least degree that meets a tolerance.

use std::array;

use polyshift_poly::Chebyshev;

use crate::grid::count;
use crate::{ApproxError, Degree, Strategy, Target};

/// The most coefficients tried for a tolerance.
const MAX_COEFFICIENTS: usize = 1 << 19;
/// The highest degree and the most coefficients tried for a suggestion.
const SUGGESTION_CAP: (usize, usize) = (4096, 1 << 16);
/// Below this degree errors are often not monotone, so a suggestion tries every degree.
const SCANNED_DEGREES: usize = 8;
/// An axis grows if its last coefficients weigh at least this much of the heaviest axis's.
const LAGGING_SHARE: f64 = 0.05;
/// Last coefficients this small, relative to all of them, are rounding noise.
const NOISE: f64 = 8.0 * f64::EPSILON;

pub(crate) struct Search<'a, const D: usize> {
    strategy: &'a dyn Strategy<D>,
    target: &'a Target<'a, D>,
    tolerance: f64,
}

struct Trial<const D: usize> {
    degrees: [usize; D],
    g: Chebyshev<D>,
    /// On the same side of the tolerance as the error.
    score: f64,
}

impl<'a, const D: usize> Search<'a, D> {
    pub(crate) fn new(strategy: &'a dyn Strategy<D>, target: &'a Target<'a, D>, tolerance: f64) -> Self {
        Self { strategy, target, tolerance }
    }

    /// Grows the axes that lag until the tolerance is met, then shrinks all together, then each.
    pub(crate) fn per_axis(&self) -> Result<Chebyshev<D>, ApproxError> {
        let (failed, mut best) = self.grow()?;
        let passed = best.degrees;
        let steps = (0..D).map(|k| passed[k] - failed[k]).max().unwrap_or(0);
        let between = |step: usize| array::from_fn(|k| failed[k] + ((passed[k] - failed[k]) * step).div_ceil(steps));
        best = self.bisect(1, steps, best, |step| Degree::PerAxis(between(step)))?;

        // In one variable the bisection above has already seen the next lower degree fail.
        for _ in 1..D {
            let before = best.degrees;
            for axis in 0..D {
                let degrees = best.degrees;
                let with = |m| Degree::PerAxis(array::from_fn(|k| if k == axis { m } else { degrees[k] }));
                if let Some(lower) = degrees[axis].checked_sub(1) {
                    let trial = self.attempt(with(lower))?;
                    if self.passes(&trial) {
                        best = self.bisect(0, lower, trial, with)?;
                    }
                }
            }
            if best.degrees == before {
                break;
            }
        }
        Ok(best.g)
    }

    /// The last degrees that failed, and the first trial that passed.
    fn grow(&self) -> Result<([usize; D], Trial<D>), ApproxError> {
        let mut last = self.attempt(Degree::PerAxis([0; D]))?;
        let mut failed = [0; D];
        let mut closest = (last.score, last.g.clone());
        let mut ceiling = self.target.cube().axes().map(|axis| if axis.radius() > 0.0 { usize::MAX } else { 0 });
        let mut stalls = 0;
        // Every pass doubles a degree or lowers a ceiling, so the cap on coefficients ends the loop.
        while !self.passes(&last) {
            let tails = tails(&last.g);
            let heaviest = tails.into_iter().fold(0.0, f64::max);
            let grows = |k: usize| stalls > 0 || tails[k] >= LAGGING_SHARE * heaviest;
            let doubled = |k: usize| (2 * last.degrees[k]).max(2).min(ceiling[k]);
            let mut next = array::from_fn(|k| if grows(k) { doubled(k) } else { last.degrees[k] });
            if next == last.degrees {
                next = array::from_fn(doubled);
            }
            while count(next.map(|m| m + 1)) > MAX_COEFFICIENTS {
                next = array::from_fn(|k| next[k].midpoint(last.degrees[k]));
            }
            let at_rounding = stalls >= 2 && heaviest <= NOISE && closest.0 < self.rounding_level(&last.g);
            if next == last.degrees || at_rounding {
                return Err(self.not_met(&closest.1));
            }
            match self.attempt(Degree::PerAxis(next)) {
                Ok(trial) => {
                    stalls = if trial.score < 0.9 * closest.0 { 0 } else { stalls + 1 };
                    if trial.score < closest.0 {
                        closest = (trial.score, trial.g.clone());
                    }
                    if count(next.map(|m| m + 1)) > MAX_COEFFICIENTS / 2 {
                        ceiling = next;
                    }
                    (failed, last) = (last.degrees, trial);
                }
                Err(ApproxError::DegreeTooHigh { degree, limit, .. }) if limit < degree && next.contains(&degree) => {
                    let refused = (0..D).filter(|&k| next[k] == degree);
                    refused.for_each(|k| ceiling[k] = limit.max(last.degrees[k]));
                    if (0..D).all(|k| next[k] <= ceiling[k]) {
                        return Err(self.not_met(&closest.1));
                    }
                }
                Err(ApproxError::TooLarge { .. }) => return Err(self.not_met(&closest.1)),
                Err(error) => return Err(error),
            }
        }
        Ok((failed, last))
    }

    /// The least `m` for which `space(m)` passes.
    pub(crate) fn uniform(&self, space: fn(usize) -> Degree<D>) -> Option<usize> {
        let fits = |&m: &usize| count([m + 1; D]) <= SUGGESTION_CAP.1;
        let mut ceiling = (0..=SUGGESTION_CAP.0).take_while(fits).last()?;
        let mut untried = 0;
        while untried <= ceiling {
            let m = if untried < SCANNED_DEGREES { untried } else { (2 * untried).min(ceiling) };
            match self.attempt(space(m)) {
                Ok(trial) if self.passes(&trial) => {
                    return self.bisect(untried, m, trial, space).ok()?.degrees.first().copied();
                }
                Ok(_) => untried = m + 1,
                Err(ApproxError::DegreeTooHigh { limit, .. }) if limit < m => ceiling = limit,
                Err(_) => return None,
            }
        }
        None
    }

    /// The passing trial with the least step from `low` to `high`, given the one at `high`.
    fn bisect(
        &self,
        mut low: usize,
        mut high: usize,
        mut best: Trial<D>,
        space: impl Fn(usize) -> Degree<D>,
    ) -> Result<Trial<D>, ApproxError> {
        while low < high {
            let middle = low.midpoint(high);
            let trial = self.attempt(space(middle))?;
            if self.passes(&trial) {
                (high, best) = (middle, trial);
            } else {
                low = middle + 1;
            }
        }
        Ok(best)
    }

    fn attempt(&self, degree: Degree<D>) -> Result<Trial<D>, ApproxError> {
        degree.on(self.target.cube())?;
        let g = self.strategy.approximate(self.target, degree)?;
        let score = self.target.error_against(&g, self.tolerance)?;
        Ok(Trial { degrees: degree.per_axis(), g, score })
    }

    fn passes(&self, trial: &Trial<D>) -> bool {
        trial.score <= self.tolerance
    }

    /// An error that rounding alone could explain.
    fn rounding_level(&self, g: &Chebyshev<D>) -> f64 {
        1e3 * f64::EPSILON * norm(g) * self.target.denominator().map_or(1.0, norm)
    }

    fn not_met(&self, closest: &Chebyshev<D>) -> ApproxError {
        match self.target.error(closest) {
            Ok(error) => {
                ApproxError::ToleranceNotMet { tolerance: self.tolerance, error, degrees: closest.degrees().to_vec() }
            }
            Err(error) => error,
        }
    }
}

fn norm<const D: usize>(form: &Chebyshev<D>) -> f64 {
    form.coefficients().iter().map(|c| c.abs()).sum()
}

/// The largest of the last two coefficients along each axis, relative to the sum of all. Two,
/// because an even or odd function lacks every other one.
fn tails<const D: usize>(g: &Chebyshev<D>) -> [f64; D] {
    let (degrees, norm) = (g.degrees(), norm(g));
    array::from_fn(|k| {
        let last = g.terms().filter(|(index, _)| index[k] > 0 && index[k] + 1 >= degrees[k]);
        last.map(|(_, c)| c.abs() / norm).fold(0.0, f64::max)
    })
}
