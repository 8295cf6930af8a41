use std::f64::consts::PI;

use faer::Mat;
use polyshift_poly::Interval;
use polyshift_solve::{Filtering, Ratio};

use super::symmetric::Symmetric;
use crate::error::check;
use crate::total::sum_of_variables;
use crate::{Domain, Spectral, TaskError};

const DEGREE: usize = 200;
/// Random vectors are taken until they hold this many values, within the bounds that follow. A graph of no more
/// vertices than the upper bound takes the unit vectors instead, which leaves no randomness.
const SAMPLED_VALUES: usize = 100_000;
const PROBES: (usize, usize) = (4, 64);

/// An estimate of how the eigenvalues of S₁ + … + S_D are distributed, from shift applications alone.
///
/// It is a Chebyshev series with Jackson's damping, whose coefficients are traces estimated with seeded random vectors.
/// Each eigenvalue is smeared over about π/degree of the interval's radius, and less towards the ends.
///
/// ```
/// use polyshift::prelude::*;
/// use polyshift::tasks::Density;
///
/// let density = Density::new(Graph::cycle(1000)?)?;
/// assert!((density.count_below(2.0) - 500.0).abs() < 10.0);
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Density {
    interval: Interval,
    /// The damped traces of the Chebyshev polynomials.
    moments: Vec<f64>,
}

impl Density {
    /// With a series of degree 200.
    pub fn new<const D: usize>(domain: impl Domain<D>) -> Result<Self, TaskError> {
        Self::with_degree(domain, DEGREE)
    }

    /// With a finer or a coarser series. It applies the shifts half as often as the degree says.
    pub fn with_degree<const D: usize>(domain: impl Domain<D>, degree: usize) -> Result<Self, TaskError> {
        check("degree", degree as f64, (1..=1 << 16).contains(&degree), "from 1 to 65536")?;
        let operator = Symmetric::new(&domain.to_shifts())?;
        let (rows, [interval]) = (operator.rows(), Spectral::new(&operator.shifts).span([1.0; D])?.axes());
        let gain = if interval.radius() > 0.0 { interval.radius().recip() } else { 0.0 };
        let unit = Ratio::from(operator.shifts.filter(gain * (sum_of_variables() - interval.center())));

        let (mut random, probes) = (fastrand::Rng::with_seed(0xde5), (SAMPLED_VALUES / rows).clamp(PROBES.0, PROBES.1));
        let sign = |_, _| if random.bool() { 1.0 } else { -1.0 };
        let mut previous = if rows <= PROBES.1 { Mat::identity(rows, rows) } else { Mat::from_fn(rows, probes, sign) };
        let mut current = operator.apply(&unit, previous.as_ref())?;
        let dot = |a: &Mat<f64>, b: &Mat<f64>| (0..a.ncols()).map(|j| a.col(j).transpose() * b.col(j)).sum::<f64>();
        let mut traces = vec![dot(&previous, &previous), dot(&previous, &current)];
        // T₂ₙ = 2Tₙ² − T₀, and T₂ₙ₊₁ = 2TₙTₙ₊₁ − T₁.
        while traces.len() <= degree {
            let next = 2.0 * operator.apply(&unit, current.as_ref())? - &previous;
            traces.extend([2.0 * dot(&current, &current) - traces[0], 2.0 * dot(&current, &next) - traces[1]]);
            (previous, current) = (current, next);
        }
        let scale = operator.shifts.vertices() as f64 / traces[0];
        let moments = (0..=degree).map(|n| scale * traces[n] * crate::spectral::jackson_damping(n, degree)).collect();
        Ok(Self { interval, moments })
    }

    /// The bounds on the spectrum.
    pub fn interval(&self) -> Interval {
        self.interval
    }

    /// About how many eigenvalues are at most t.
    pub fn count_below(&self, t: f64) -> f64 {
        if t >= self.interval.upper() || t <= self.interval.lower() {
            return if t >= self.interval.upper() { self.moments[0].round() } else { 0.0 };
        }
        let angle = self.interval.to_unit(t).clamp(-1.0, 1.0).acos();
        let waves =
            self.moments.iter().enumerate().skip(1).map(|(n, moment)| moment * (n as f64 * angle).sin() / n as f64);
        ((self.moments[0] * (PI - angle) - 2.0 * waves.sum::<f64>()) / PI).clamp(0.0, self.moments[0])
    }

    /// The t below which about this share of the eigenvalues lie.
    pub fn quantile(&self, share: f64) -> f64 {
        let halved = |(low, high): (f64, f64), _| match low.midpoint(high) {
            middle if self.count_below(middle) < share * self.moments[0] => (middle, high),
            middle => (low, middle),
        };
        (0..52).fold(self.interval.into(), halved).1
    }

    /// The lower end, the upper end and about the number of eigenvalues, for each of some bins of equal width.
    pub fn histogram(&self, bins: usize) -> Vec<(f64, f64, f64)> {
        let edge = |k: usize| {
            if k == bins { self.interval.upper() } else { self.interval.at_unit(2.0 * k as f64 / bins as f64 - 1.0) }
        };
        let below = |k: usize| if k == 0 { 0.0 } else { self.count_below(edge(k)) };
        (0..bins).map(|k| (edge(k), edge(k + 1), (below(k + 1) - below(k)).max(0.0))).collect()
    }
}
