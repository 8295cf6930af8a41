//! Smaller disks for a directed shift, from Schur's test.
//!
//! If u, v > 0 with |A|v ≤ αv and |A|ᵀu ≤ βu, then A has norm at most √(αβ) in the inner product weighted by u/v. The
//! sums 1 + |A|1/θ + |A|²1/θ² + … give such a v with α < θ whenever θ exceeds the spectral radius of |A|.

use polyshift_graph::SparseMatrix;
use polyshift_poly::{Disk, Locus, Norm};

use super::reach::{diagonal, entry, longest_line, modulus};
use crate::{ShiftError, Shifts};

/// Weights that differ by more than this would leave a bound of no use.
const WIDEST: f64 = 1e24;
/// The entries that a search may read, and the fewest and most passes that it is given.
const BUDGET: (usize, usize, usize) = (200_000_000, 100, 10_000);

impl<const D: usize> Shifts<D> {
    /// The same shifts, with one more disk for shift number `shift`, from 0: about the same centre, with at most this
    /// radius, in a weighted inner product. The weights cost a factor [`Disk::constant`] in every bound that uses it.
    ///
    /// Solvers look for such a disk by themselves when h has a root in those that are known. Ask for one to get a
    /// smaller constant, or before dividing the shifts among ranks.
    pub fn with_radius(&self, shift: usize, radius: f64) -> Result<Self, ShiftError> {
        let refusal = ShiftError::NoSuchDisk { shift: shift.saturating_add(1), radius };
        let mut factors = self.factors.to_vec();
        let Some(factor) = factors.get_mut(shift).filter(|_| radius > 0.0) else { return Err(refusal) };
        let (Some(stored), Some(reach)) = (factor.action.stored(), &mut factor.reach) else { return Err(refusal) };
        let centre = reach.locus.circle().0;
        let Locus::Disks(disks) = &mut reach.locus else { return Err(refusal) };
        disks.push(weighted_disk(&stored.matrix, centre, radius).ok_or(refusal)?);
        factor.bounds = reach.interval();
        let reaches = std::array::from_fn(|k| factors[k].reach.clone());
        let spectrum = self.spectrum.clone().with_reaches(reaches, self.shape().len() < D);
        Ok(Self { factors: factors.into(), spectrum, core: self.core.clone() })
    }
}

fn weighted_disk(matrix: &SparseMatrix, centre: f64, radius: f64) -> Option<Disk> {
    let rounding = 1.0 + 2.0 * (longest_line(matrix) + 8) as f64 * f64::EPSILON;
    let own: Vec<f64> = (0..matrix.size()).map(|row| modulus(diagonal(matrix, row) - centre)).collect();
    let side = |transposed: bool| {
        let times = |x: &[f64], out: &mut [f64]| {
            (0..x.len()).for_each(|row| out[row] = own[row] * x[row]);
            for row in 0..x.len() {
                for at in matrix.offsets()[row]..matrix.offsets()[row + 1] {
                    let column = matrix.columns()[at] as usize;
                    let (to, from) = if transposed { (column, row) } else { (row, column) };
                    out[to] += if to == from { 0.0 } else { modulus(entry(matrix, at)) * x[from] };
                }
            }
        };
        let passes = (BUDGET.0 / (matrix.columns().len() + 4 * matrix.size())).clamp(BUDGET.1, BUDGET.2);
        weights(matrix.size(), radius / rounding.powi(2), passes, &times)
    };
    let ((v, alpha), (u, beta)) = (side(false)?, side(true)?);
    let ratios = || u.iter().zip(&v).map(|(u, v)| u / v);
    let spread = ratios().fold(0.0, f64::max) / ratios().fold(f64::INFINITY, f64::min);
    Disk::new(centre, alpha.sqrt() * beta.sqrt() * rounding, Norm::Weighted, spread.sqrt() * rounding).ok()
}

/// A v ≥ 1 and the least α with |A|v ≤ αv, if α ≤ θ.
fn weights(size: usize, theta: f64, passes: usize, times: &dyn Fn(&[f64], &mut [f64])) -> Option<(Vec<f64>, f64)> {
    let (mut v, mut image, mut before) = (vec![1.0; size], vec![0.0; size], f64::INFINITY);
    for pass in 0..passes {
        times(&v, &mut image);
        let alpha = image.iter().zip(&v).map(|(image, v)| image / v).fold(0.0, f64::max);
        if alpha <= theta {
            return Some((v, alpha));
        }
        v.iter_mut().zip(&image).for_each(|(v, image)| *v = 1.0 + image / theta);
        // An α that has come to rest is the spectral radius, or needs weights too wide to be of use.
        let at_rest = pass % 64 == 63 && std::mem::replace(&mut before, alpha) <= alpha * (1.0 + 1e-12);
        if at_rest || v.iter().any(|&v| v > WIDEST) {
            return None;
        }
    }
    None
}
