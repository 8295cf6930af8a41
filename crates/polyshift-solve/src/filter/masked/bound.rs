//! Proven bounds on the error of a fit, from its residual r.
//!
//! If h has degree 1 in Laplacians, H has no positive entry off its diagonal. Any v > 0 with Hv > 0 then shows that H⁻¹
//! has no negative entry, so the error H⁻¹r is at most v·max |rᵢ|/(Hv)ᵢ at every vertex. v = 1 serves if nothing is
//! missing. Otherwise v solves Hv = diag(H) roughly: it is how long a random walk takes to find a reading.

use itertools::izip;
use polyshift_shift::machine::{Family, Precision};

use super::centring::LAPLACIANS;
use super::fit::{CHECKED, Fit, ROUGH};
use super::passes::{SLACK, Span, update};
use crate::driver::Goal;
use crate::problem::Expected;
use crate::{Problem, SolveError};

/// The most solves that are spent on v.
const ATTEMPTS: usize = 3;
/// The relative residual that is first asked of v, at least and at most.
const FIRST_RESIDUAL: [f64; 2] = [0.1 * ROUGH, 5.0 * ROUGH];
/// The largest entry of a residual, over the root of its mean square, with room to spare: a second pass costs more.
const PEAK: f64 = 40.0;

/// What bounds the error at every vertex, if h has degree 1 in Laplacians.
pub(super) struct Barrier<'a> {
    rows: Rows<'a>,
    /// No more than Hv, for each real.
    image: Vec<f64>,
    /// The largest entry of v in each channel.
    heights: Vec<f64>,
    /// Whether no row of h(S) has a negative sum.
    is_dominant: bool,
}

/// The diagonal of H.
struct Rows<'a> {
    /// That of h(S), for each vertex, and M, for each real.
    own: Vec<f64>,
    weights: &'a [f64],
    lanes: usize,
    /// The rounding error of a row's sum, over the sum of its terms' magnitudes.
    share: f64,
}

impl<'a> Barrier<'a> {
    pub(super) fn new<const D: usize, F: Family<D>>(fit: &'a Fit<'_, D, F>) -> Result<Option<Self>, SolveError> {
        let penalty = fit.penalty;
        let affine =
            penalty.symbol.polynomial().filter(|h| h.total_degree() <= 1 && h.terms().all(|term| term.1 >= 0.0));
        if affine.is_none() || !penalty.uses_only(&LAPLACIANS)? {
            return Ok(None);
        }
        let expected = Expected { tolerance: ROUGH, lanes: 1, precision: Precision::Double };
        let rows = Rows {
            own: Problem::new(&penalty.shifts, &penalty.symbol, None, expected)?.matrix().diagonal(),
            weights: &fit.weights,
            lanes: fit.passes.lanes(),
            share: (penalty.shifts.footprint().longest_row() + 4 * D + 8) as f64 * f64::EPSILON,
        };
        let goal = |span: Span| rows.of(span).map(|(own, weight)| free(weight, weight + own));
        // Away from the readings h(S) maps constants to zero, so with gaps v = 1 is not worth a try.
        let has_gaps = penalty.shifts.largest(f64::from(fit.weights.contains(&0.0))) > 0.0;
        let solved = |goal: Vec<f64>| fit.solve(&goal, first_residual(fit, &goal), Goal::Estimate).ok();
        let start = has_gaps.then(|| fit.passes.collect(goal)).and_then(solved);
        let mut v = start
            .unwrap_or_else(|| fit.passes.collect(|span| rows.weights[span].iter().map(|&weight| free(weight, 1.0))));
        let mut attempts = 0;
        let image = loop {
            update(&mut v, rows.lanes, &|_, v| v.iter_mut().for_each(|v| *v = v.abs()));
            let mut image = fit.pull(&v)?;
            update(&mut image, rows.lanes, &|span, image| {
                for (image, (own, weight), &v) in izip!(image, rows.of(span.clone()), &v[span]) {
                    *image = free(weight, weight * v + *image - rows.rounding((own, weight), (v, *image)));
                }
            });
            let is_nowhere = |fails: fn(f64, f64) -> bool| {
                let flags = |span: Span| {
                    izip!(&image[span.clone()], goal(span)).map(|(&image, goal)| f64::from(fails(image, goal)))
                };
                fit.passes.largest(flags).iter().all(|&flag| flag == 0.0)
            };
            if attempts == ATTEMPTS
                || is_nowhere(|image, goal| image < 0.25 * goal)
                || (fit.is_even && is_nowhere(|image, _| image <= 0.0))
            {
                break image;
            }
            let left =
                fit.passes.collect(|span| izip!(goal(span.clone()), &image[span]).map(|(goal, image)| goal - image));
            let Ok(change) = fit.solve(&left, 0.1 * ROUGH, CHECKED) else { break image };
            izip!(&mut v, change).for_each(|(v, change)| *v += change);
            attempts += 1;
        };
        let heights = fit.passes.largest(|span| v[span].iter().copied());
        Ok(Some(Self { rows, image, heights, is_dominant: penalty.uses_only(&LAPLACIANS[..2])? }))
    }

    /// An estimate of the relative residual, as a share of the tolerance, at which the bound meets the tolerance. The
    /// `loads` are the norms of each channel's right-hand side.
    pub(super) fn provable<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        loads: impl Iterator<Item = f64>,
    ) -> f64 {
        let reals = fit.passes.reals_in_a_channel();
        let weakest = fit
            .passes
            .largest(|span| self.image[span].iter().map(|&image| if image > 0.0 { image.recip() } else { 0.0 }));
        let bounds = izip!(loads, weakest, &self.heights).map(|(load, weakest, height)| load * weakest * height);
        reals.sqrt() / (PEAK * bounds.fold(0.0, f64::max))
    }

    /// For each channel, a bound on the error of any real of x. It is infinite if no v was found.
    pub(super) fn largest_errors<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        [y, x, residual]: [&[f64]; 3],
    ) -> Result<Vec<f64>, SolveError> {
        // The largest value may stand for all, which spares a product and is nearly always sharp enough.
        if self.is_dominant {
            let largest = fit.passes.largest(|span| x[span].iter().map(|x| x.abs())).into_iter().fold(0.0, f64::max);
            let errors = self.errors(fit, [y, residual], |span| span.map(|_| (largest, 0.0)));
            if errors.iter().all(|&error| error <= fit.tolerance) {
                return Ok(errors);
            }
        }
        let sizes = fit.passes.collect(|span| x[span].iter().map(|x| x.abs()));
        let pull = fit.pull(&sizes)?;
        Ok(self
            .errors(fit, [y, residual], |span| izip!(&sizes[span.clone()], &pull[span]).map(|(&u, &pull)| (u, pull))))
    }

    /// The same from the `sizes` that [`Rows::rounding`] takes.
    fn errors<const D: usize, F: Family<D>, I: Iterator<Item = (f64, f64)>>(
        &self,
        fit: &Fit<'_, D, F>,
        [y, residual]: [&[f64]; 2],
        sizes: impl Fn(Span) -> I + Sync,
    ) -> Vec<f64> {
        let ratios = |span: Span| {
            let [y, residual, image] = [y, residual, &self.image].map(|values| &values[span.clone()]);
            izip!(self.rows.of(span.clone()), y, residual, sizes(span), image).map(|(row, y, r, sizes, image)| {
                let doubt = self.rows.rounding(row, sizes) + 4.0 * f64::EPSILON * row.1 * y.abs();
                free(row.1, (r.abs() + doubt) / image.max(0.0))
            })
        };
        // Centring rounded each reading, which moves x by no more than that.
        let bound = |(ratio, height): (f64, &f64)| SLACK * ratio * height.max(f64::MIN_POSITIVE) + 2.0 * f64::EPSILON;
        fit.passes.largest(ratios).into_iter().zip(&self.heights).map(bound).collect()
    }
}

impl Rows<'_> {
    /// The diagonals of h(S) and of M at each real.
    fn of(&self, span: Span) -> impl Iterator<Item = (f64, f64)> {
        let own = |at: usize| self.own[if self.lanes == 1 { at } else { at / self.lanes }];
        span.clone().map(own).zip(self.weights[span].iter().copied())
    }

    /// A bound on the rounding error in an entry of Hx, from those of some u ≥ |x| and of h(S)·u, or less. By the signs
    /// of its entries, |h(S)|·u is 2·diag(h(S))·u − h(S)·u.
    #[inline]
    fn rounding(&self, (own, weight): (f64, f64), (u, pull): (f64, f64)) -> f64 {
        self.share * ((2.0 * own + weight) * u - pull).abs()
    }
}

/// The value, or zero where the weight pins x.
#[inline]
fn free(weight: f64, value: f64) -> f64 {
    if weight == f64::INFINITY { 0.0 } else { value }
}

/// Hv need only be within three quarters of its goal, but at each vertex, and a residual's norm hardly sees the light ones.
fn first_residual<const D: usize, F: Family<D>>(fit: &Fit<'_, D, F>, goal: &[f64]) -> f64 {
    let lightest =
        fit.passes.largest(|span| goal[span].iter().map(|&goal| if goal > 0.0 { goal.recip() } else { 0.0 }));
    let reals = fit.passes.reals_in_a_channel();
    let evenness = izip!(lightest, fit.passes.norms(|span| goal[span].iter().copied()))
        .map(|(inverse, norm)| reals.sqrt() / (inverse * norm));
    (2.0 * FIRST_RESIDUAL[1] * evenness.fold(1.0, f64::min)).clamp(FIRST_RESIDUAL[0], FIRST_RESIDUAL[1])
}

/// For each channel, a bound on the 2-norm of the error. It is infinite unless the eigenvalues of H keep off zero.
pub(super) fn by_spectrum<const D: usize, F: Family<D>>(fit: &Fit<'_, D, F>, x: &[f64], residual: &[f64]) -> Vec<f64> {
    let conditioning = fit.inverse.conditioning;
    if conditioning.number == f64::INFINITY {
        return vec![f64::INFINITY; fit.passes.channels];
    }
    let residuals = fit.passes.norms(|span| residual[span].iter().map(|r| r / conditioning.size));
    let bound =
        |(r, x): (f64, f64)| SLACK * (conditioning.number * r + (conditioning.rounding + 2.0) * f64::EPSILON * x);
    let bounds = residuals.into_iter().zip(fit.passes.norms(|span| x[span].iter().copied())).map(bound);
    bounds.map(|bound| if bound.is_nan() { f64::INFINITY } else { bound }).collect()
}
