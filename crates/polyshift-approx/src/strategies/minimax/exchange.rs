//! Minimax in any number of variables: a linear programme on a working set of points, to which the
//! worst of the other points are added until none is worse.

use std::array;
use std::collections::BTreeMap;
use std::f64::consts::PI;

use faer::Mat;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use itertools::Itertools;

use super::linear_program::least_maximum;
use super::problem::{Fit, Problem};

const MAX_ROUNDS: usize = 60;
/// The cap on rows × columns², summed over the rounds. Each round takes about 20 times that.
const MAX_WORK: usize = 6_000_000_000;
/// The relative gap between the working set's optimum and the largest error that ends the search.
const GAP: f64 = 1e-5;

pub(super) fn improve<const D: usize>(problem: &Problem<D>, best: &mut Fit<D>) {
    let unknowns = problem.terms.len();
    let cells = cells(problem);
    let mut fit = best.clone();
    let mut working = worst_in_each_cell(&fit, &cells, 0..problem.points.len(), 4 * unknowns + 64);
    let mut work = 0;
    for _ in 0..MAX_ROUNDS {
        let Some((corrected, level)) = correct(problem, &fit, &working) else { return };
        let was_error = fit.largest_residual();
        fit = corrected;
        best.keep_better(&fit);
        work += (working.len() + unknowns) * unknowns * unknowns;
        if best.is_within(GAP, level) || work > MAX_WORK {
            return;
        }
        working.sort_unstable();
        let violates =
            |point: &usize| fit.residuals[*point].abs() > (1.0 + GAP) * level && working.binary_search(point).is_err();
        let added = worst_in_each_cell(&fit, &cells, (0..problem.points.len()).filter(violates), unknowns + 64);
        if added.is_empty() && fit.largest_residual() > was_error / 2.0 {
            return;
        }
        working.extend(added);
    }
}

/// The best correction of a fit on the working set, and the error left there.
fn correct<const D: usize>(problem: &Problem<D>, fit: &Fit<D>, working: &[usize]) -> Option<(Fit<D>, f64)> {
    let (rows, unknowns) = (working.len(), problem.terms.len());
    let largest_weight = problem.weights.iter().copied().fold(0.0, f64::max);
    let scale = working.iter().map(|&point| fit.residuals[point].abs()).fold(f64::MIN_POSITIVE, f64::max);
    // A change of a coefficient counts as an error of this much of its size. That is just above the
    // factorisation's rounding, so the system has full rank however few or aligned the points are.
    let penalty = 64.0 * f64::EPSILON * (rows + unknowns) as f64 * (rows as f64).sqrt();
    let basis = problem.basis(working);
    let system = Mat::from_fn(rows + unknowns, unknowns, |i, j| match working.get(i) {
        Some(&point) => basis[(i, j)] * (problem.weights[point] / largest_weight),
        None if i - rows == j => penalty,
        None => 0.0,
    });
    let wanted = (0..rows + unknowns).map(|i| working.get(i).map_or(0.0, |&point| fit.residuals[point] / scale));

    // In an orthonormal basis the programme is well conditioned even when the terms are not.
    let factors = system.qr();
    let (mut step, level) = least_maximum(factors.compute_thin_Q().as_ref(), &wanted.collect_vec());
    solve_upper_triangular_in_place(factors.thin_R(), step.as_mut(), faer::Par::Seq);

    let current: BTreeMap<_, _> = fit.g.terms().collect();
    let corrected = problem
        .terms
        .iter()
        .zip(step.col(0).iter())
        .map(|(index, change)| current.get(index).unwrap_or(&0.0) + change * (scale / largest_weight));
    Some((problem.assess(problem.combination(corrected)?), level * scale))
}

/// Assigns each point to a cell about half as wide as a ripple of the error, so that one round
/// adds a point at every peak instead of many at the highest.
fn cells<const D: usize>(problem: &Problem<D>) -> Vec<usize> {
    let counts = problem.degrees.map(|m| 2 * (m + 2));
    let cell = |point: usize| {
        let angles: [f64; D] = array::from_fn(|k| problem.unit(point, k).acos() / PI);
        let place = |k: usize| ((angles[k] * counts[k] as f64) as usize).min(counts[k] - 1);
        (0..D).fold(0_usize, |cell, k| cell.wrapping_mul(counts[k]).wrapping_add(place(k)))
    };
    (0..problem.points.len()).map(cell).collect()
}

/// The worst of the candidates in each cell, at most `limit` of them: half the worst overall, and
/// half spread over the other cells so that no part of the region is left free.
fn worst_in_each_cell<const D: usize>(
    fit: &Fit<D>,
    cells: &[usize],
    candidates: impl Iterator<Item = usize>,
    limit: usize,
) -> Vec<usize> {
    let mut worst = BTreeMap::new();
    for point in candidates {
        let held = worst.entry(cells[point]).or_insert(point);
        if fit.compare(point, *held).is_gt() {
            *held = point;
        }
    }
    let mut chosen = worst.into_values().sorted_by(|&a, &b| fit.compare(b, a)).collect_vec();
    if chosen.len() > limit {
        let rest = chosen.split_off(limit / 2);
        chosen.extend((0..limit / 2).map(|j| rest[j * rest.len() / (limit / 2)]));
    }
    chosen
}
