//! Proven bounds over a region: the range of h, and the defect 1 − g·h.

use polyshift_poly::{Chebyshev, Enclosure, Interval, PolyError};

use crate::{ApproxError, Region};

/// How far g is from 1/h on a region: the result of [`defect`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Defect {
    bound: f64,
    attained: f64,
    product: Interval,
}

impl Defect {
    /// A proven upper bound on sup |1 − g·h|, rounding included. It may be 1 or more.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The largest |1 − g·h| found at a point of the region.
    pub fn attained(&self) -> f64 {
        self.attained
    }

    /// A proven enclosure of g·h.
    pub fn product(&self) -> Interval {
        self.product
    }
}

/// The gap sought between bound and attained value: this much of the defect's root mean square…
const RELATIVE_GAP: f64 = 1e-3;
/// …but no more than this.
const ABSOLUTE_GAP: f64 = 2e-6;
/// An end of g·h this close to 0 or 2 is refined relative to its distance from there.
const NEAR_DIVERGENCE: f64 = 0.05;

/// Proves a bound on sup |1 − g·h| over a region.
///
/// The polynomial g·h − 1 is formed in the Chebyshev basis with a bound on its rounding, so its
/// coefficients are as small as the defect itself. On a cube it is then enclosed by branch and
/// bound, as [`Enclosure`] explains. On known points it is evaluated with a running bound on the
/// rounding, plus the most it can change within the points' radius, by Taylor's formula and
/// Markov's inequality.
///
/// # Errors
/// If g, h and the region are not on one cube, the region is unsound, or g·h overflows or is too
/// large to form.
pub fn defect<const D: usize>(g: &Chebyshev<D>, h: &Chebyshev<D>, region: &Region<D>) -> Result<Defect, ApproxError> {
    Deviation::new(g, h, region)?.defect()
}

/// The polynomial g·h − 1 on a region.
pub(crate) struct Deviation<'a, const D: usize> {
    form: Chebyshev<D>,
    region: &'a Region<D>,
}

impl<'a, const D: usize> Deviation<'a, D> {
    pub(crate) fn new(g: &Chebyshev<D>, h: &Chebyshev<D>, region: &'a Region<D>) -> Result<Self, ApproxError> {
        region.check(h)?;
        Ok(Self { form: plus(&g.try_mul(h)?, -1.0)?, region })
    }

    pub(crate) fn defect(&self) -> Result<Defect, ApproxError> {
        let gap = ABSOLUTE_GAP.min(RELATIVE_GAP * self.root_mean_square());
        let spread = Spread::new(&self.form, self.region, |form| form.range_within(gap))?;
        let (mut lower, mut upper) = spread.interval.into();
        if self.region.points().is_none() {
            // Convergence hangs on which side of 1 the bound falls, however narrowly.
            if (lower + 1.0).abs() < NEAR_DIVERGENCE {
                lower = lower.max((plus(&self.form, 1.0)?.range()?.interval().lower() - 1.0).next_down());
            }
            if (upper - 1.0).abs() < NEAR_DIVERGENCE {
                upper = upper.min((plus(&self.form, -1.0)?.range()?.interval().upper() + 1.0).next_up());
            }
        }
        let bound = lower.abs().max(upper.abs());
        Ok(Defect {
            bound,
            attained: spread.attained.min(bound),
            product: Interval::new((1.0 + lower).next_down(), (1.0 + upper).next_up())?,
        })
    }

    /// Cheap figures below and above the defect, which spare a search most of its proofs.
    pub(crate) fn bracket(&self) -> (f64, f64) {
        const PROBES: usize = 256;
        let norm: f64 = self.form.coefficients().iter().map(|c| c.abs()).sum();
        let below = match self.region.points() {
            None => self.root_mean_square(),
            Some(points) => {
                let probes: Vec<_> = points.iter().copied().step_by(points.len().div_ceil(PROBES)).collect();
                self.form.values_near(&probes, 0.0).map(|(value, _)| value.abs()).fold(0.0, f64::max)
            }
        };
        (below, 1.01 * norm + self.form.rounding())
    }

    /// In the Chebyshev weight, where Tₙ has mean square ½ for n > 0.
    fn root_mean_square(&self) -> f64 {
        let mean_square =
            |(index, c): ([usize; D], f64)| index.iter().filter(|&&n| n > 0).fold(c * c, |square, _| square / 2.0);
        self.form.terms().map(mean_square).sum::<f64>().sqrt()
    }
}

fn plus<const D: usize>(form: &Chebyshev<D>, constant: f64) -> Result<Chebyshev<D>, PolyError> {
    form.try_add(&Chebyshev::constant(*form.cube(), constant))
}

/// What is proven about the values of h on a region: the result of [`range_on`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    interval: Interval,
    least_magnitude: f64,
}

impl Range {
    /// A proven enclosure of h.
    pub fn interval(&self) -> Interval {
        self.interval
    }

    /// A proven lower bound on |h|; 0 when h may vanish. On known points it can be positive even
    /// though h takes both signs.
    pub fn least_magnitude(&self) -> f64 {
        self.least_magnitude
    }

    /// Bounds on the eigenvalues of h(S) + W, for a self-adjoint W with its own in `added`.
    #[doc(hidden)]
    pub fn plus(&self, added: Interval) -> Result<Self, PolyError> {
        let (lower, upper) = (self.interval.lower() + added.lower(), self.interval.upper() + added.upper());
        let interval = Interval::new(lower.next_down(), upper.next_up())?;
        Ok(Self { interval, least_magnitude: distance_from_zero(interval.lower(), interval.upper()) })
    }
}

/// Proves bounds on h and |h| over a region.
///
/// # Errors
/// If h is not on the region's cube, the region is unsound, or h overflows.
pub fn range_on<const D: usize>(h: &Chebyshev<D>, region: &Region<D>) -> Result<Range, ApproxError> {
    region.check(h)?;
    let Spread { interval, least_magnitude, .. } = Spread::new(h, region, Chebyshev::range)?;
    Ok(Range { interval, least_magnitude })
}

/// The values of a form over a region.
struct Spread {
    interval: Interval,
    least_magnitude: f64,
    /// The largest magnitude found.
    attained: f64,
}

impl Spread {
    fn new<const D: usize>(
        form: &Chebyshev<D>,
        region: &Region<D>,
        enclose: impl Fn(&Chebyshev<D>) -> Result<Enclosure<D>, PolyError>,
    ) -> Result<Self, PolyError> {
        let on_the_cube = || {
            let enclosure = enclose(form)?;
            let interval = enclosure.interval();
            let least_magnitude = distance_from_zero(interval.lower(), interval.upper());
            Ok(Self { interval, least_magnitude, attained: enclosure.attained().magnitude() })
        };
        let Some(points) = region.points() else { return on_the_cube() };

        let (mut lower, mut upper) = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut least_magnitude, mut attained, mut widest) = (f64::INFINITY, 0.0_f64, 0.0_f64);
        for (value, error) in form.values_near(points, region.radius()) {
            // The points share one radius, which may dwarf an axis of another scale.
            if !(value.abs() + error).is_finite() {
                return on_the_cube();
            }
            let (below, above) = ((value - error).next_down(), (value + error).next_up());
            (lower, upper) = (lower.min(below), upper.max(above));
            least_magnitude = least_magnitude.min(distance_from_zero(below, above));
            (attained, widest) = (attained.max(value.abs()), widest.max(error));
        }
        // Points too uncertain to be of use must not make things worse than knowing none.
        if widest > RELATIVE_GAP * attained || least_magnitude == 0.0 && widest > ABSOLUTE_GAP * attained {
            let whole = enclose(form)?.interval();
            (lower, upper) = (lower.max(whole.lower()), upper.min(whole.upper()));
            least_magnitude = least_magnitude.max(distance_from_zero(lower, upper));
        }
        Ok(Self { interval: Interval::new(lower, upper)?, least_magnitude, attained })
    }
}

fn distance_from_zero(lower: f64, upper: f64) -> f64 {
    lower.max(-upper).max(0.0)
}
