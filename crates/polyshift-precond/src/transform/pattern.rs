//! Recognising the shifts whose eigenvectors are sines and cosines, from their entries alone.

use std::f64::consts::PI;

use polyshift_kernel::{ShiftKind, Stored};
use rayon::prelude::*;

const ROWS_PER_TASK: usize = 1 << 12;
/// Each eigenvalue of a circulant takes a cosine for each entry of a row.
const MAX_CIRCULANT_ROW: usize = 256;
/// Degrees that were summed in different orders may differ by this share.
const ROUNDING: f64 = 1e-14;

/// The eigenvectors along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wave {
    /// cos(πk(j + ½)/n), of the combinatorial Laplacian of a path.
    Cosine,
    /// cos(πkj/(n − 1)), of its random-walk Laplacian; `balanced`, they are divided by √2 at the ends, for the normalized.
    EndCosine { balanced: bool },
    /// sin(π(k + 1)(j + 1)/(n + 1)), of its adjacency matrix.
    Sine,
    /// cos + sin of 2πkj/n, of every symmetric circulant.
    Hartley,
}

/// One axis of a shift. A grid has several, and its eigenvalues are sums over them.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) wave: Wave,
    pub(super) len: usize,
    /// The weight of a path's edges, or the sum of a circulant's row.
    scale: f64,
    /// The columns and entries off the diagonal in a circulant's first row.
    steps: Vec<(usize, f64)>,
}

impl Pattern {
    /// The axes of a circulant, a path or a grid, with the fastest last.
    pub(super) fn of(shift: &Stored) -> Option<Vec<Self>> {
        if shift.is_complex() { None } else { circulant(shift).map(|axis| vec![axis]).or_else(|| grid(shift)) }
    }

    /// 1 − cos is written as 2·sin², which keeps the digits of the small eigenvalues.
    pub(super) fn eigenvalue(&self, k: usize) -> f64 {
        let versine =
            |steps: usize, half_turn: usize| 2.0 * (0.5 * PI * (steps as f64 / half_turn as f64)).sin().powi(2);
        let n = self.len;
        match self.wave {
            Wave::Cosine => 2.0 * self.scale * versine(k, n),
            Wave::EndCosine { .. } => versine(k, n - 1),
            Wave::Sine => 2.0 * self.scale * (1.0 - versine(k + 1, n + 1)),
            Wave::Hartley => {
                let turns = |step: usize| (k as u64 * step as u64 % n as u64) as usize;
                let term = |&(step, entry): &(usize, f64)| entry * versine(2 * turns(step).min(n - turns(step)), n);
                self.scale - self.steps.iter().map(term).sum::<f64>()
            }
        }
    }
}

fn every_row(shift: &Stored, holds: impl Fn(usize) -> bool + Sync + Send) -> bool {
    // Most graphs fail at once, without waking another thread.
    (0..shift.size().min(4)).all(&holds) && (0..shift.size()).into_par_iter().with_min_len(ROWS_PER_TASK).all(holds)
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs()
}

fn circulant(shift: &Stored) -> Option<Pattern> {
    let is_like_first = |row: usize| {
        is_near(shift.diagonal(0), shift.diagonal(row))
            && shift.degrees.get(row).is_none_or(|&degree| is_near(shift.degrees[0], degree))
    };
    let turns = shift.span(0).len() <= MAX_CIRCULANT_ROW && shift.matrix.is_circulant();
    (turns && every_row(shift, is_like_first)).then(|| Pattern {
        wave: Wave::Hartley,
        len: shift.size(),
        scale: shift.diagonal(0) + shift.entries(0).map(|entry| entry.1).sum::<f64>(),
        steps: shift.entries(0).filter(|entry| entry.0 > 0).collect(),
    })
}

/// The neighbours of vertex 0 give the stride and the weight along each axis.
fn grid(shift: &Stored) -> Option<Vec<Pattern>> {
    let n = shift.size();
    let steps: Vec<_> = shift.matrix.row(0).collect();
    let wave = match (shift.kind, &steps[..]) {
        (ShiftKind::Combinatorial, [(1, _), ..]) => Wave::Cosine,
        (ShiftKind::Adjacency, [(1, _), ..]) => Wave::Sine,
        (kind, [(1, _)]) => Wave::EndCosine { balanced: kind == ShiftKind::Normalized },
        _ => return None,
    };
    let ends = steps.iter().skip(1).map(|step| step.0).chain([n]);
    let axis = |(&(stride, scale), end): (&(usize, f64), usize)| {
        end.is_multiple_of(stride).then(|| (stride, Pattern { wave, len: end / stride, scale, steps: Vec::new() }))
    };
    let axes: Vec<_> = steps.iter().zip(ends).map(axis).collect::<Option<_>>()?;
    let matches = |row: usize| {
        let (mut entries, mut degree) = (shift.matrix.row(row), 0.0);
        let index = |stride: usize, axis: &Pattern| row as u32 / stride as u32 % axis.len as u32;
        let mut has = |column: usize, weight: f64| {
            degree += weight;
            entries.next() == Some((column, weight))
        };
        axes.iter().rev().all(|(stride, axis)| index(*stride, axis) == 0 || has(row - stride, axis.scale))
            && axes.iter().all(|(stride, axis)| index(*stride, axis) + 1 == axis.len as u32 || has(row + stride, axis.scale))
            && entries.next().is_none()
            // A loop, or an edge to another rank, adds to the degree.
            && shift.degrees.get(row).is_none_or(|&whole| whole == degree)
    };
    every_row(shift, matches).then(|| axes.into_iter().rev().map(|axis| axis.1).collect())
}
