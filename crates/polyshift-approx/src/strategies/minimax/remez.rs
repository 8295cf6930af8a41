//! Remez's exchange, for one variable.
//!
//! The best approximation of degree M is the one whose error reaches its largest size with
//! alternating signs at M + 2 points. Each step solves for an error of equal size on a reference
//! set, then moves the reference to the error's peaks.

use faer::Mat;
use faer::linalg::solvers::Solve;
use itertools::Itertools;

use super::problem::{Fit, Problem};
use crate::strategies::own_nodes::leja_order;

const MAX_STEPS: usize = 40;
/// The relative gap between the level and the largest error at which the exchange stops.
const GAP: f64 = 1e-7;
/// Rounding is allowed to hold up this many steps that raise the level no further.
const MAX_STALLS: usize = 3;

/// Improves `best`, and says whether it is now optimal.
pub(super) fn improve<const D: usize>(problem: &Problem<D>, axis: usize, best: &mut Fit<D>) -> bool {
    let size = problem.terms.len() + 1;
    if problem.points.len() < size {
        if let Some(interpolant) = interpolate(problem) {
            best.keep_better(&interpolant);
        }
        return best.is_exact();
    }

    let mut reference = first_reference(problem, axis, size);
    let (mut optimum, mut stalls) = (0.0, 0);
    for _ in 0..MAX_STEPS {
        let Some((fit, level)) = levelled(problem, &reference) else { break };
        best.keep_better(&fit);
        // By de la Vallée Poussin's theorem every level is a lower bound on the optimum.
        if level > optimum {
            optimum = level;
        } else {
            stalls += 1;
        }
        if best.is_within(GAP, optimum) || stalls > MAX_STALLS {
            break;
        }
        reference = next_reference(&fit, &reference);
    }
    best.is_within(1e-3, optimum)
}

/// With no more points than coefficients, the interpolant of least degree has no error.
fn interpolate<const D: usize>(problem: &Problem<D>) -> Option<Fit<D>> {
    let n = problem.points.len();
    let basis = problem.basis(&(0..n).collect_vec());
    let solution = basis.subcols(0, n).partial_piv_lu().solve(Mat::from_fn(n, 1, |i, _| problem.values[i]));
    Some(problem.assess(problem.combination(solution.col(0).iter().copied())?))
}

/// Leja points, which spread as the peaks will, whatever gaps the set has.
fn first_reference<const D: usize>(problem: &Problem<D>, axis: usize, size: usize) -> Vec<usize> {
    let n = problem.points.len();
    let thinned = (0..n - 1).step_by((n / (16 * size).max(1024)).max(1)).chain([n - 1]).collect_vec();
    let units = thinned.iter().map(|&point| problem.unit(point, axis)).collect_vec();
    leja_order(&units, size).into_iter().map(|j| thinned[j]).sorted().collect()
}

/// The polynomial whose error alternates with one size on the reference, and that size.
fn levelled<const D: usize>(problem: &Problem<D>, reference: &[usize]) -> Option<(Fit<D>, f64)> {
    let (basis, last) = (problem.basis(reference), reference.len() - 1);
    let least_weight = reference.iter().map(|&point| problem.weights[point]).fold(f64::INFINITY, f64::min);
    let system = Mat::from_fn(last + 1, last + 1, |i, j| {
        let sign = if i % 2 == 0 { 1.0 } else { -1.0 };
        if j < last { basis[(i, j)] } else { sign * least_weight / problem.weights[reference[i]] }
    });
    let solution = system.partial_piv_lu().solve(Mat::from_fn(last + 1, 1, |i, _| problem.values[reference[i]]));
    let fit = problem.assess(problem.combination(solution.col(0).iter().copied())?);
    // The level is read back from the residuals, since an ill-conditioned solve may misstate it.
    let errors = reference.iter().map(|&point| fit.residuals[point]);
    let alternates = errors.clone().tuple_windows().all(|(a, b)| (a < 0.0) != (b < 0.0));
    let level = if alternates { errors.map(f64::abs).fold(f64::INFINITY, f64::min) } else { 0.0 };
    Some((fit, level))
}

/// The largest peaks of the error that alternate in sign.
fn next_reference<const D: usize>(fit: &Fit<D>, reference: &[usize]) -> Vec<usize> {
    let size = |point: usize| fit.residuals[point].abs();
    let level = reference.iter().map(|&point| size(point)).fold(f64::INFINITY, f64::min);
    let larger = |a: usize, b: usize| if size(b) > size(a) { b } else { a };
    let same_sign = |a: usize, b: usize| (fit.residuals[a] < 0.0) == (fit.residuals[b] < 0.0);
    let mut peaks = (0..fit.residuals.len())
        .filter(|&point| size(point) >= level)
        .coalesce(|a, b| if same_sign(a, b) { Ok(larger(a, b)) } else { Err((a, b)) })
        .collect_vec();

    if peaks.len() < reference.len() {
        // A level of zero leaves too few alternations; taking in the worst point breaks the tie.
        let worst = peaks.into_iter().reduce(larger).unwrap_or(0);
        let mut moved = reference.to_vec();
        if let Some(nearest) = moved.iter_mut().min_by_key(|point| point.abs_diff(worst)) {
            *nearest = worst;
        }
        return moved;
    }
    while peaks.len() > reference.len() {
        let last = peaks.len() - 1;
        let smaller = |a: usize, b: usize| if size(peaks[b]) < size(peaks[a]) { b } else { a };
        let least = (0..=last).fold(0, smaller);
        // Only an end, or two neighbours together, can go without breaking the alternation.
        if least == 0 || least == last || last == reference.len() {
            peaks.remove(smaller(0, last));
        } else {
            let first = least.min(smaller(least - 1, least + 1));
            peaks.drain(first..first + 2);
        }
    }
    peaks
}
