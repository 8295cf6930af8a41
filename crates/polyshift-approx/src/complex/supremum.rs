//! A proven bound on the norm of r(S), for a dense polynomial r.
//!
//! Along an axis with a disk in the 1- or ∞-norm the moduli of the coefficients are summed. Along the others the
//! largest value counts, and is found on a grid: a polynomial of degree m exceeds its values at N equal steps round a
//! circle, or along the angle of an interval, by at most 1/cos(πm/2N).

use std::f64::consts::{PI, TAU};

use polyshift_poly::{Locus, PointSet};

use super::Basis;
use super::dense::{C64, Dense, for_each_index, position, volume};
use super::setting::Setting;
use super::stages::Enclosed;
use crate::ApproxError;

/// The most values on a grid, and the most multiplications in finding them.
const BUDGET: (usize, usize) = (1 << 21, 1 << 24);
const OVERSAMPLING: [usize; 4] = [128, 32, 8, 2];

#[derive(Clone, Copy)]
enum View<'a> {
    Summed,
    Circle,
    Segment,
    Points(&'a PointSet),
}

struct Axis<'a> {
    view: View<'a>,
    basis: Basis,
    /// A bound on |u|.
    reach: f64,
    degree: usize,
}

pub(super) fn supremum(r: &Enclosed, bases: &[Basis], loci: &[Locus], setting: &Setting) -> Result<f64, ApproxError> {
    let axis = |k: usize| {
        let (own_centre, scale, chebyshev) = bases[k].parts();
        let (center, radius) = setting.disks[k].map_or(loci[k].circle(), |disk| (disk.center(), disk.radius()));
        let reach = (radius + (center - own_centre).abs()) / scale;
        let view = match &loci[k] {
            Locus::Interval(_) if chebyshev && reach <= 1.0 => View::Segment,
            _ if chebyshev => {
                return Err(ApproxError::invalid(format!(
                    "a Chebyshev basis for t{} needs a Hermitian shift within its interval; make the polynomial again \
                     for these shifts",
                    k + 1
                )));
            }
            Locus::Points(set) => View::Points(set),
            _ if setting.has_values_bound(k) => View::Circle,
            _ => View::Summed,
        };
        let reach = if chebyshev { 1.0 } else { reach * (1.0 + 4.0 * f64::EPSILON) };
        Ok(Axis { view, basis: bases[k], reach, degree: r.dense.counts[k] - 1 })
    };
    let mut axes = (0..loci.len()).map(axis).collect::<Result<Vec<_>, _>>()?;

    let (mut sum, mut error) = (0.0, 0.0);
    for_each_index(&r.dense.counts, |at, index| {
        let weight: f64 = index.iter().zip(&axes).map(|(&n, axis)| axis.reach.powi(n as i32)).product();
        let weighted = |size: f64| if size == 0.0 { 0.0 } else { size * weight };
        sum += weighted(r.dense.values[at].norm());
        error += weighted(r.errors[at]);
    });
    let rounding = (r.errors.len() + axes.iter().map(|axis| 16 * axis.degree + 8).sum::<usize>()) as f64 * f64::EPSILON;

    let mut sampled = on_a_grid(&r.dense, &axes);
    if sampled.is_none() {
        // Too many points, and the circle round them will do.
        axes.iter_mut().filter(|axis| matches!(axis.view, View::Points(_))).for_each(|axis| axis.view = View::Circle);
        sampled = on_a_grid(&r.dense, &axes);
    }
    // A point that is off by δ moves a term of degree m by at most mδ/radius of its bound.
    let moved = |axis: &Axis<'_>| match axis.view {
        View::Points(set) if set.error() > 0.0 => {
            axis.degree as f64 * set.error() / (axis.reach * axis.basis.parts().1)
        }
        _ => 0.0,
    };
    let unsure = (rounding + axes.iter().map(moved).sum::<f64>()) * sum;
    let bound = sampled.map_or(sum, |(largest, slack)| sum.min((largest + unsure) * slack));
    Ok(Some((bound + error) * (1.0 + rounding)).filter(|bound| !bound.is_nan()).unwrap_or(f64::INFINITY))
}

/// The largest value on the finest grid that the budget allows, and the factor by which the supremum may exceed it.
fn on_a_grid(r: &Dense, axes: &[Axis<'_>]) -> Option<(f64, f64)> {
    let counts_at = |oversampling: usize| {
        let count = |axis: &Axis<'_>| match axis.view {
            _ if axis.degree == 0 => 1,
            View::Summed => axis.degree + 1,
            View::Circle => oversampling * axis.degree,
            View::Segment => oversampling * axis.degree + 1,
            View::Points(set) => set.points().len(),
        };
        axes.iter().map(count).collect::<Vec<_>>()
    };
    let longest = axes.iter().map(|axis| axis.degree + 1).max()?;
    let fits = |counts: &Vec<usize>| volume(counts) <= BUDGET.0 && volume(counts) * longest <= BUDGET.1;
    let counts = OVERSAMPLING.into_iter().map(counts_at).find(fits)?;

    let (mut values, mut slack) = (r.clone(), 1.0);
    for (k, axis) in axes.iter().enumerate().filter(|(_, axis)| axis.degree > 0) {
        let steps = counts[k] - usize::from(matches!(axis.view, View::Segment));
        let turned = |j: usize, n: usize, whole: usize| C64::cis(TAU * (j * n % whole) as f64 / whole as f64);
        values = match axis.view {
            View::Summed => continue,
            View::Points(set) => values.along(k, counts[k], |j, row| axis.basis.fill(set.points()[j], row)),
            View::Circle => {
                let unit = Basis::Powers { center: 0.0, scale: 1.0 };
                values.along(k, counts[k], |j, row| unit.fill(axis.reach * turned(j, 1, steps), row))
            }
            View::Segment => values.along(k, counts[k], |j, row| {
                row.iter_mut().enumerate().for_each(|(n, entry)| *entry = turned(j, n, 2 * steps).re.into());
            }),
        };
        if !matches!(axis.view, View::Points(_)) {
            slack /= (0.5 * PI * axis.degree as f64 / steps as f64).cos();
        }
    }

    let is_summed = |k: usize| matches!(axes[k].view, View::Summed);
    let grid: Vec<usize> = (0..axes.len()).map(|k| if is_summed(k) { 1 } else { counts[k] }).collect();
    let (mut sums, mut node) = (vec![0.0; volume(&grid)], vec![0; axes.len()]);
    for_each_index(&values.counts, |at, index| {
        let mut size = values.values[at].norm();
        for (k, &n) in index.iter().enumerate() {
            node[k] = if is_summed(k) { 0 } else { n };
            size *= if is_summed(k) { axes[k].reach.powi(n as i32) } else { 1.0 };
        }
        sums[position(&grid, &node)] += size;
    });
    sums.iter().all(|sum| sum.is_finite()).then(|| (sums.iter().copied().fold(0.0, f64::max), slack))
}
