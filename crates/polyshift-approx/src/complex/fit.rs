//! The built-in strategies, on disks and point sets.

use std::f64::consts::{PI, TAU};

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use itertools::Itertools;
use polyshift_poly::Locus;

use super::Basis;
use super::dense::{C64, Dense, for_each_index, position, volume};
use super::stages::{Frame, Stages};
use crate::ApproxError;
use crate::error::check_size;

const MAX_SAMPLES: usize = 1 << 22;
/// The unknowns of a minimax fit, its samples, and the multiplications of all its passes.
const MINIMAX: (usize, usize, usize) = (256, 1 << 14, 1 << 29);

/// How g is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fit {
    /// At the zeros of the region's Chebyshev polynomial. Those of a disk all lie at its centre.
    Interpolation,
    /// The Chebyshev series along intervals, and the Taylor series in disks.
    Series,
    Minimax,
}

/// The Taylor polynomial of 1/h in the powers, fitted along each Chebyshev axis at `nodes` times as many nodes as terms.
pub(super) fn taylor(
    h: &Stages,
    bases: &[Basis],
    counts: &[usize],
    nodes: usize,
) -> Result<Option<Dense>, ApproxError> {
    let is_sampled = |k: usize| bases[k].parts().2;
    let each = |count: &dyn Fn(usize) -> usize| (0..counts.len()).map(count).collect_vec();
    let samples = |k: usize| if nodes == 1 || h.degrees[k] == 0 { counts[k] } else { nodes * counts[k] + 32 };
    let grid = each(&|k| if is_sampled(k) { samples(k) } else { 1 });
    let all = each(&|k| if is_sampled(k) { grid[k] } else { counts[k] });
    check_size("the number of samples", volume(&all), MAX_SAMPLES)?;
    let angle = |k: usize, j: usize| PI * (j as f64 + 0.5) / grid[k] as f64;

    let (mut values, mut outcome) = (Dense::zeros(all), Ok(true));
    for_each_index(&grid, |_, node| {
        let frame = |k: usize| {
            let (center, scale, _) = bases[k].parts();
            let (center, scale) =
                if is_sampled(k) { (center + scale * angle(k, node[k]).cos(), 0.0) } else { (center, scale) };
            Frame { center: center.into(), scale, chebyshev: false }
        };
        let local = h.expand(&(0..counts.len()).map(frame).collect_vec());
        match local.map(|local| local.dense.reciprocal(each(&|k| if is_sampled(k) { 1 } else { counts[k] }))) {
            Ok(Some(g)) => for_each_index(&g.counts, |at, index| {
                let place = position(&values.counts, index) + position(&values.counts, node);
                values.values[place] = g.values[at];
            }),
            failed => outcome = failed.map(|_| false),
        }
    });
    let transform = |values: Dense, k: usize| {
        values.along(k, counts[k], |n, row| {
            let weight = if n == 0 { 1.0 } else { 2.0 } / grid[k] as f64;
            row.iter_mut().enumerate().for_each(|(j, entry)| *entry = (weight * (n as f64 * angle(k, j)).cos()).into());
        })
    };
    Ok(outcome?.then(|| (0..counts.len()).filter(|&k| is_sampled(k)).fold(values, transform)))
}

/// Lawson's iteration: least squares of 1 − g·h on the edge of the region, with more weight each time where it is large.
/// Only the terms that `admits` accepts are used.
pub(super) fn minimax(
    h: &Stages,
    bases: &[Basis],
    loci: &[Locus],
    counts: &[usize],
    admits: &dyn Fn(&[usize]) -> bool,
) -> Result<Dense, ApproxError> {
    let mut terms = Vec::new();
    for_each_index(counts, |at, index| terms.extend(admits(index).then(|| (at, index.to_vec()))));
    check_size("the number of minimax coefficients", terms.len(), MINIMAX.0)?;
    let least = if counts.len() == 1 { 256 } else { 16 };
    let edges = (0..counts.len())
        .map(|k| edge(&loci[k], if h.degrees[k] == 0 { 1 } else { least.max(4 * (counts[k] + h.degrees[k])) }))
        .collect_vec();
    let grid = edges.iter().map(Vec::len).collect_vec();
    check_size("the number of minimax samples", volume(&grid), MINIMAX.1)?;

    let frames = bases.iter().map(|basis| basis.parts()).map(|(center, scale, chebyshev)| Frame {
        center: center.into(),
        scale,
        chebyshev,
    });
    let at_edges = |dense: Dense| {
        (0..counts.len())
            .fold(dense, |dense, k| dense.along(k, grid[k], |j, row| bases[k].fill(edges[k][j], row)))
            .values
    };
    let heights = at_edges(h.expand(&frames.collect_vec())?.dense);
    let size = heights.iter().map(|height| height.norm()).fold(f64::MIN_POSITIVE, f64::max);
    // Real unknowns: a complex coefficient has two, of which the second multiplies i.
    let units = if h.is_real() { &[C64::ONE][..] } else { &[C64::ONE, C64::I] };
    let column = |(&(at, _), &unit): (&(usize, Vec<usize>), &C64)| {
        let mut term = Dense::zeros(counts.to_vec());
        term.values[at] = unit;
        (at, unit, at_edges(term).iter().zip(&heights).map(|(value, height)| value * height / size).collect_vec())
    };
    let columns = terms.iter().cartesian_product(units).map(column).collect_vec();

    let (samples, unknowns) = (heights.len(), columns.len());
    let (mut weights, mut best) = (vec![1.0_f64; samples], (f64::INFINITY, vec![0.0; unknowns]));
    for _ in 0..(MINIMAX.2 / (4 * samples * unknowns * unknowns)).clamp(1, 60) {
        let part = |row: usize, value: C64| weights[row / 2].sqrt() * [value.re, value.im][row % 2];
        // The last rows settle the terms that too few points leave open.
        let entry = |row: usize, j: usize| match row.checked_sub(2 * samples) {
            None => part(row, columns[j].2[row / 2]),
            Some(own) => 1e-12 * f64::from(own == j),
        };
        let ones =
            Mat::from_fn(2 * samples + unknowns, 1, |row, _| if row < 2 * samples { part(row, C64::ONE) } else { 0.0 });
        let solved = Mat::from_fn(2 * samples + unknowns, unknowns, entry).qr().solve_lstsq(&ones);
        let solved = (0..unknowns).map(|j| solved[(j, 0)]).collect_vec();
        let miss =
            |i: usize| columns.iter().zip(&solved).fold(C64::ONE, |miss, (column, c)| miss - column.2[i] * c).norm();
        let misses = (0..samples).map(miss).collect_vec();
        let worst = misses.iter().copied().fold(0.0, f64::max);
        if worst < best.0 && solved.iter().all(|c| c.is_finite()) {
            best = (worst, solved);
        }
        let heaviest = weights.iter().zip(&misses).map(|(weight, miss)| weight * miss).fold(0.0, f64::max);
        if worst < 1e-13 || !heaviest.is_normal() {
            break;
        }
        weights.iter_mut().zip(&misses).for_each(|(weight, miss)| *weight = (*weight * miss / heaviest).max(1e-12));
    }
    let mut g = Dense::zeros(counts.to_vec());
    columns.iter().zip(best.1).for_each(|((at, unit, _), c)| g.values[*at] += unit * (c / size));
    Ok(g)
}

/// About `count` points where the largest values are taken.
fn edge(locus: &Locus, count: usize) -> Vec<C64> {
    let (center, radius) = locus.circle();
    let share = |j: usize| j as f64 / count as f64;
    match locus {
        _ if count == 1 => vec![center.into()],
        Locus::Interval(_) => (0..=count).map(|j| (center + radius * (PI * share(j)).cos()).into()).collect(),
        Locus::Points(set) => set.points().iter().copied().step_by(set.points().len().div_ceil(4 * count)).collect(),
        _ => (0..count).map(|j| center + radius * C64::cis(TAU * share(j))).collect(),
    }
}
