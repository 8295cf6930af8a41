//! Proven bounds on the error of a fit, from its residual r.
//!
//! If h has degree 1 in Laplacians, H has no positive entry off its diagonal. Any v > 0 with Hv > 0 then shows that H⁻¹
//! has no negative entry, so the error H⁻¹r is at most v·max |rᵢ|/(Hv)ᵢ at every vertex. v = 1 serves if nothing is
//! missing. Otherwise v solves Hv = diag(H) roughly: it is how long a random walk takes to find a reading.

use itertools::izip;
use polyshift_shift::machine::{Family, Precision};

use super::centring::LAPLACIANS;
use super::fit::{Fit, ROUGH};
use crate::problem::Expected;
use crate::{Problem, SolveError};

/// The most solves that are spent on v.
const ATTEMPTS: usize = 3;
/// The relative residual that is first asked of v, at least and at most.
const FIRST_RESIDUAL: [f64; 2] = [0.1 * ROUGH, 5.0 * ROUGH];
/// The largest entry of a residual, over the root of its mean square, with room to spare: a second pass costs more.
const PEAK: f64 = 40.0;
/// Room for the rounding of the few operations that form a bound.
const SLACK: f64 = 1.0 + 1e-6;

/// What bounds the error at every vertex, if h has degree 1 in Laplacians.
pub(super) struct Barrier {
    /// The diagonal of h(S), for each vertex.
    diagonal: Vec<f64>,
    /// No more than Hv, for each real.
    image: Vec<f64>,
    /// The largest entry of v in each channel.
    heights: Vec<f64>,
    /// Whether no row of h(S) has a negative sum.
    is_dominant: bool,
}

impl Barrier {
    pub(super) fn new<const D: usize, F: Family<D>>(fit: &Fit<'_, D, F>) -> Result<Option<Self>, SolveError> {
        let penalty = fit.penalty;
        let affine =
            penalty.symbol.polynomial().filter(|h| h.total_degree() <= 1 && h.terms().all(|term| term.1 >= 0.0));
        if affine.is_none() || !penalty.uses_only(&LAPLACIANS)? {
            return Ok(None);
        }
        let expected = Expected { tolerance: ROUGH, lanes: 1, precision: Precision::Double };
        let diagonal = Problem::new(&penalty.shifts, &penalty.symbol, None, expected)?.matrix().diagonal();
        let is_dominant = penalty.uses_only(&LAPLACIANS[..2])?;
        let mut this = Self { diagonal, image: Vec::new(), heights: Vec::new(), is_dominant };

        let free = |weight: f64, value: f64| if weight == f64::INFINITY { 0.0 } else { value };
        let goal: Vec<f64> = izip!(&*fit.weights, this.spread(fit)).map(|(&w, own)| free(w, w + own)).collect();
        // Away from the readings h(S) maps constants to zero, so with gaps v = 1 is not worth a try.
        let has_gaps = penalty.shifts.largest(f64::from(fit.weights.contains(&0.0))) > 0.0;
        let start = has_gaps.then(|| fit.solve(&goal, first_residual(fit, &goal)).ok()).flatten();
        let ones = || fit.weights.iter().map(|&weight| free(weight, 1.0)).collect();
        let mut v: Vec<f64> = start.map_or_else(ones, |v| v.into_iter().map(f64::abs).collect());
        for attempt in 0.. {
            let mut image = fit.pull(&v)?;
            this.image = this.rounding(fit, v.iter().copied().zip(image.iter().copied())).collect();
            for (image, least, &weight, v) in izip!(&mut image, &mut this.image, &*fit.weights, &v) {
                *image = free(weight, weight * v + *image);
                *least = *image - *least;
            }
            let short = fit.largest(izip!(&goal, &this.image).map(|(&goal, &image)| f64::from(image < 0.25 * goal)));
            if attempt == ATTEMPTS || short.iter().all(|&short| short == 0.0) || (fit.is_even && this.holds(fit)) {
                break;
            }
            izip!(&mut image, &goal).for_each(|(left, goal)| *left = goal - *left);
            let Ok(change) = fit.solve(&image, 0.1 * ROUGH) else { break };
            izip!(&mut v, change).for_each(|(v, change)| *v = (*v + change).abs());
        }
        this.heights = fit.largest(v.into_iter());
        Ok(Some(this))
    }

    /// An estimate of the relative residual, as a share of the tolerance, at which the bound meets the tolerance. The
    /// `loads` are the norms of each channel's right-hand side.
    pub(super) fn provable<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        loads: impl Iterator<Item = f64>,
    ) -> f64 {
        let reals = (fit.penalty.shifts.footprint().vertices() * fit.parts) as f64;
        let weakest = fit.largest(self.image.iter().map(|&image| if image > 0.0 { image.recip() } else { 0.0 }));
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
            let largest = fit.largest(x.iter().map(|x| x.abs())).into_iter().fold(0.0, f64::max);
            let errors = self.errors(fit, [y, residual], (0..x.len()).map(|_| (largest, 0.0)));
            if errors.iter().all(|&error| error <= fit.tolerance) {
                return Ok(errors);
            }
        }
        let sizes: Vec<f64> = x.iter().map(|x| x.abs()).collect();
        let pull = fit.pull(&sizes)?;
        Ok(self.errors(fit, [y, residual], sizes.into_iter().zip(pull)))
    }

    /// The same from the `sizes` that [`rounding`](Self::rounding) takes.
    fn errors<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        [y, residual]: [&[f64]; 2],
        sizes: impl Iterator<Item = (f64, f64)>,
    ) -> Vec<f64> {
        let ratios = izip!(&*fit.weights, y, residual, self.rounding(fit, sizes), &self.image).map(
            |(&weight, y, r, doubt, &image)| match weight {
                f64::INFINITY => 0.0,
                _ => (r.abs() + doubt + 4.0 * f64::EPSILON * weight * y.abs()) / image.max(0.0),
            },
        );
        // Centring rounded each reading, which moves x by no more than that.
        let bound = |(ratio, height): (f64, &f64)| SLACK * ratio * height.max(f64::MIN_POSITIVE) + 2.0 * f64::EPSILON;
        fit.largest(ratios).into_iter().zip(&self.heights).map(bound).collect()
    }

    fn holds<const D: usize, F: Family<D>>(&self, fit: &Fit<'_, D, F>) -> bool {
        fit.largest(self.image.iter().map(|&image| f64::from(image <= 0.0))).iter().all(|&fails| fails == 0.0)
    }

    fn spread<const D: usize, F: Family<D>>(&self, fit: &Fit<'_, D, F>) -> impl Iterator<Item = f64> {
        let lanes = fit.lanes();
        (0..fit.weights.len()).map(move |at| self.diagonal[if lanes == 1 { at } else { at / lanes }])
    }

    /// A bound on the rounding error in each entry of Hx, from the entries of some u ≥ |x| and of h(S)·u, or less. By the
    /// signs of its entries, |h(S)|·u is 2·diag(h(S))·u − h(S)·u.
    fn rounding<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        sizes: impl Iterator<Item = (f64, f64)>,
    ) -> impl Iterator<Item = f64> {
        let share = (fit.penalty.shifts.footprint().longest_row() + 4 * D + 8) as f64 * f64::EPSILON;
        let entry = move |(&weight, own, (u, pull)): (&f64, f64, (f64, f64))| match weight {
            f64::INFINITY => 0.0,
            _ => share * ((2.0 * own + weight) * u - pull).abs(),
        };
        izip!(&*fit.weights, self.spread(fit), sizes).map(entry)
    }
}

/// Hv need only be within three quarters of its goal, but at each vertex, and a residual's norm hardly sees the light ones.
fn first_residual<const D: usize, F: Family<D>>(fit: &Fit<'_, D, F>, goal: &[f64]) -> f64 {
    let lightest = fit.largest(goal.iter().map(|&goal| if goal > 0.0 { goal.recip() } else { 0.0 }));
    let reals = (fit.penalty.shifts.footprint().vertices() * fit.parts) as f64;
    let evenness =
        izip!(lightest, fit.norms(goal.iter().copied())).map(|(inverse, norm)| reals.sqrt() / (inverse * norm));
    (2.0 * FIRST_RESIDUAL[1] * evenness.fold(1.0, f64::min)).clamp(FIRST_RESIDUAL[0], FIRST_RESIDUAL[1])
}

/// For each channel, a bound on the 2-norm of the error. It is infinite unless the eigenvalues of H keep off zero.
pub(super) fn by_spectrum<const D: usize, F: Family<D>>(fit: &Fit<'_, D, F>, x: &[f64], residual: &[f64]) -> Vec<f64> {
    let conditioning = fit.inverse.conditioning;
    if conditioning.number == f64::INFINITY {
        return vec![f64::INFINITY; fit.channels];
    }
    let residuals = fit.norms(residual.iter().map(|r| r / conditioning.size));
    let bound =
        |(r, x): (f64, f64)| SLACK * (conditioning.number * r + (conditioning.rounding + 2.0) * f64::EPSILON * x);
    let bounds = residuals.into_iter().zip(fit.norms(x.iter().copied())).map(bound);
    bounds.map(|bound| if bound.is_nan() { f64::INFINITY } else { bound }).collect()
}
