use faer::Mat;
use polyshift_poly::{Complex, Interval};

use super::poles::zeros;
use super::samples::{Sample, check_tolerance, samples};
use super::{RationalStrategy, Resolvents};
use crate::{ApproxError, Target};

const MAX_POLES: usize = 80;
/// Fits that may miss the tolerance although the barycentric form has met it.
const RETRIES: usize = 10;
/// A pole is real if its imaginary part is below this share of its distance from the lower end.
const REAL: f64 = 1e-5;

/// Distinct poles, placed by the AAA algorithm of Nakatsukasa, Sète and Trefethen, with residues by least squares.
///
/// The poles of a power or a logarithm come out real, and their number grows only with the logarithm of the interval's
/// ratio. Other functions may get complex ones.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Aaa;

impl Aaa {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl RationalStrategy for Aaa {
    fn resolvents(&self, target: &Target<'_, 1>, tolerance: f64) -> Result<Resolvents, ApproxError> {
        check_tolerance(tolerance)?;
        let ([axis], all) = (target.cube().axes(), samples(target, 2, &[])?);
        let (mut free, mut support, mut next) = (all.clone(), Vec::new(), 0);
        let (mut least, mut retries) = (f64::INFINITY, 0);
        if all.len() == 1 {
            return Ok(Resolvents::new(all[0].value, []));
        }
        while support.len() <= MAX_POLES && free.len() > 2 * support.len() + 4 && retries < RETRIES {
            support.push(free.swap_remove(next));
            let weights = barycentric_weights(&free, &support);
            let errors = free.iter().map(|sample| error(sample, &support, &weights)).enumerate();
            let largest;
            (next, largest) = errors.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
            if largest <= 2.0 * tolerance || support.len() > MAX_POLES {
                let nodes: Vec<_> = support.iter().map(|sample| sample.t).zip(weights).collect();
                let r = fitted(&all, &usable(zeros(&nodes), axis));
                let error = r.error(target)?;
                if error <= tolerance {
                    return Ok(r);
                }
                (least, retries) = (least.min(error), retries + 1);
            }
        }
        Err(ApproxError::ToleranceNotMet { tolerance, error: least, degrees: vec![support.len()] })
    }
}

fn error(sample: &Sample, support: &[Sample], weights: &[f64]) -> f64 {
    let (above, below) = support.iter().zip(weights).fold((0.0, 0.0), |(above, below), (node, weight)| {
        let share = weight / (sample.t - node.t);
        (above + share * (node.value - sample.value), below + share)
    });
    (sample.weight * above / below).abs()
}

/// The least singular vector of the Loewner matrix, by inverse iteration.
fn barycentric_weights(free: &[Sample], support: &[Sample]) -> Vec<f64> {
    let entry = |i: usize, j: usize| free[i].weight * (free[i].value - support[j].value) / (free[i].t - support[j].t);
    let (r, sizes) = triangle(Mat::from_fn(free.len(), support.len(), entry));
    let mut x: Vec<f64> = (1..=support.len()).map(|j| ((j * j) as f64).sin()).collect();
    for _ in 0..6 {
        for i in 0..x.len() {
            x[i] = (x[i] - (0..i).map(|j| r[(j, i)] * x[j]).sum::<f64>()) / r[(i, i)];
        }
        back_substitute(&r, &mut x);
        let largest = x.iter().fold(0.0, |largest, value| value.abs().max(largest));
        x.iter_mut().for_each(|value| *value /= largest);
    }
    x.iter().zip(sizes).map(|(x, size)| x / size).collect()
}

/// One pole of each conjugate pair, and the real ones outside the interval.
fn usable(poles: Vec<Complex<f64>>, axis: Interval) -> Vec<Complex<f64>> {
    let snapped = |z: Complex<f64>| if z.im.abs() <= REAL * (z - axis.lower()).norm() { z.re.into() } else { z };
    let is_usable = |z: &Complex<f64>| z.is_finite() && (z.im > 0.0 || (z.im == 0.0 && !axis.contains(z.re)));
    poles.into_iter().map(snapped).filter(is_usable).collect()
}

fn fitted(samples: &[Sample], poles: &[Complex<f64>]) -> Resolvents {
    let units = |pole: usize| {
        [(pole, Complex::ONE), (pole, Complex::I)].into_iter().take(1 + usize::from(poles[pole].im != 0.0))
    };
    let basis: Vec<(usize, Complex<f64>)> = (0..poles.len()).flat_map(units).collect();
    let count = basis.len() + 1;
    let entry = |i: usize, j: usize| match basis.get(j) {
        Some(&(pole, unit)) => unit.fdiv(samples[i].t - poles[pole]).re,
        None if j < count => 1.0,
        None => samples[i].value,
    };
    let (r, sizes) = triangle(Mat::from_fn(samples.len(), count + 1, |i, j| samples[i].weight * entry(i, j)));
    let mut x: Vec<f64> = (0..count).map(|i| r[(i, count)] * sizes[count]).collect();
    back_substitute(&r, &mut x);
    let mut residues = vec![Complex::ZERO; poles.len()];
    basis.iter().enumerate().for_each(|(j, &(pole, unit))| residues[pole] += unit * (x[j] / sizes[j]));
    Resolvents::new(x[count - 1] / sizes[count - 1], poles.iter().copied().zip(residues))
}

/// The R of a QR factorization with no zero on its diagonal, after each column is divided by its size; and the sizes.
fn triangle(mut matrix: Mat<f64>) -> (Mat<f64>, Vec<f64>) {
    let size = |j: usize| Some(matrix.col(j).norm_l2()).filter(|&size| size > 0.0).unwrap_or(1.0);
    let sizes: Vec<f64> = (0..matrix.ncols()).map(size).collect();
    for (j, size) in sizes.iter().enumerate() {
        matrix.col_as_slice_mut(j).iter_mut().for_each(|value| *value /= size);
    }
    let mut r = matrix.qr().thin_R().to_owned();
    for j in 0..r.nrows() {
        r[(j, j)] = r[(j, j)].abs().max(1e-18).copysign(r[(j, j)]);
    }
    (r, sizes)
}

fn back_substitute(r: &Mat<f64>, x: &mut [f64]) {
    for i in (0..x.len()).rev() {
        x[i] = (x[i] - (i + 1..x.len()).map(|j| r[(i, j)] * x[j]).sum::<f64>()) / r[(i, i)];
    }
}
