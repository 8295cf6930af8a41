//! The discrete minimax problem, by Mehrotra's primal–dual interior-point method.
//!
//! Minimising z subject to |b − Qy| ≤ z is a linear programme in (y, z). Each row gives two
//! constraints, with slacks z ± (Qy − b) and a multiplier each.

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef, Side};

const MAX_STEPS: usize = 60;
/// The duality gap, relative to z, at which the method stops.
const GAP: f64 = 1e-6;
/// With b of size 1, a smaller z is rounding.
const ZERO: f64 = 1e-13;
/// Steps stop this far along the way to the boundary.
const STEP_SHARE: f64 = 0.99;

/// The y that minimises max |b − Qy|, and that maximum. The columns of Q must be orthonormal.
pub(super) fn least_maximum(q: MatRef<'_, f64>, b: &[f64]) -> (Mat<f64>, f64) {
    let (rows, n) = q.shape();
    let b = MatRef::from_column_major_slice(b, rows, 1);
    let mut y = q.transpose() * b;
    let excess = q * &y - b;
    let mut z = 1.5 * excess.norm_max();
    let mut slacks: Vec<f64> = paired(excess.as_ref(), z).collect();
    let mut duals = vec![0.5 / rows as f64; 2 * rows];

    for _ in 0..MAX_STEPS {
        let gap: f64 = slacks.iter().zip(&duals).map(|(s, d)| s * d).sum();
        if z <= ZERO || gap <= GAP * z {
            break;
        }
        let ratios: Vec<f64> = duals.iter().zip(&slacks).map(|(d, s)| d / s).collect();
        let Ok(factor) = normal_matrix(q, &ratios).llt(Side::Lower) else { break };

        // The Newton step that aims each product slack·dual at the given value.
        let newton = |aims: &[f64]| {
            let pulls: Vec<f64> = aims.iter().zip(&slacks).map(|(aim, s)| aim / s).collect();
            let along_y = q.transpose() * differences(&pulls);
            let along_z = pulls.iter().sum::<f64>() - 1.0;
            let step = factor.solve(Mat::from_fn(n + 1, 1, |i, _| if i < n { along_y[(i, 0)] } else { along_z }));
            let slack_step: Vec<f64> = paired((q * step.subrows(0, n)).as_ref(), step[(n, 0)]).collect();
            let dual_step: Vec<f64> = (0..2 * rows).map(|i| pulls[i] - duals[i] - ratios[i] * slack_step[i]).collect();
            (step, slack_step, dual_step)
        };

        let (_, slack_step, dual_step) = newton(&vec![0.0; 2 * rows]);
        let (primal, dual) = (reach(&slacks, &slack_step), reach(&duals, &dual_step));
        let predicted: f64 =
            (0..2 * rows).map(|i| (slacks[i] + primal * slack_step[i]) * (duals[i] + dual * dual_step[i])).sum();
        let centring = (predicted / gap).powi(3) * gap / (2 * rows) as f64;
        let aims: Vec<f64> = slack_step.iter().zip(&dual_step).map(|(s, d)| centring - s * d).collect();

        let (step, slack_step, dual_step) = newton(&aims);
        let (primal, dual) = (reach(&slacks, &slack_step), reach(&duals, &dual_step));
        (0..n).for_each(|i| y[(i, 0)] += primal * step[(i, 0)]);
        z += primal * step[(n, 0)];
        slacks.iter_mut().zip(slack_step).for_each(|(s, step)| *s += primal * step);
        duals.iter_mut().zip(dual_step).for_each(|(d, step)| *d += dual * step);
    }
    let level = (q * &y - b).norm_max();
    (y, level)
}

/// z + e and z − e for each entry e, interleaved.
fn paired(entries: MatRef<'_, f64>, z: f64) -> impl Iterator<Item = f64> {
    entries.col(0).iter().flat_map(move |e| [z + e, z - e])
}

fn differences(pairs: &[f64]) -> Mat<f64> {
    Mat::from_fn(pairs.len() / 2, 1, |i, _| pairs[2 * i] - pairs[2 * i + 1])
}

/// The lower triangle of Σ ratio·aaᵀ over the constraints' gradients a = (±row of Q, 1).
fn normal_matrix(q: MatRef<'_, f64>, ratios: &[f64]) -> Mat<f64> {
    let (rows, n) = q.shape();
    let weighted = Mat::from_fn(rows, n, |i, j| (ratios[2 * i] + ratios[2 * i + 1]) * q[(i, j)]);
    let (block, edge) = (q.transpose() * weighted, q.transpose() * differences(ratios));
    Mat::from_fn(n + 1, n + 1, |i, j| match (i < n, j < n) {
        (true, true) => block[(i, j)],
        (false, true) => edge[(j, 0)],
        (true, false) => 0.0,
        (false, false) => ratios.iter().sum(),
    })
}

/// The longest step, at most 1, that keeps every value safely positive.
fn reach(values: &[f64], steps: &[f64]) -> f64 {
    let falling = values.iter().zip(steps).filter(|(_, step)| **step < 0.0);
    falling.map(|(value, step)| -STEP_SHARE * value / step).fold(1.0, f64::min)
}
