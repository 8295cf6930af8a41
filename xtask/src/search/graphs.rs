//! Random shifts, each beside its dense matrix.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use polyshift::prelude::*;
use qd::Quad;

use super::dense::{Dense, Number, number};

pub(super) struct Factor {
    pub(super) description: String,
    pub(super) shift: Shift,
    /// The shift over `unit`, which brings its spectrum within [−1, 1].
    pub(super) dense: Dense,
    /// A power of two.
    pub(super) unit: f64,
    pub(super) is_laplacian: bool,
}

/// `extreme` lets the weights lie anywhere in the range of `f64`.
pub(super) fn factor(random: &mut Rng, most_vertices: usize, extreme: bool) -> Result<Factor, polyshift::Error> {
    let n = random.usize(2..=most_vertices);
    let (shape, edges) = edges(random, n);
    let scale = if extreme && random.bool() { 2.0_f64.powi(random.i32(-940..=940)) } else { 1.0 };
    let kinds = [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized, ShiftKind::RandomWalk];
    let kind = kinds[random.usize(..4)];
    let turns = if kind == ShiftKind::Adjacency && random.u8(..3) == 0 { random.f64() * 3.0 } else { 0.0 };
    let entries =
        edges.iter().flat_map(|&(i, j, w)| [(i, j, w), (j, i, w)].into_iter().take(if i == j { 1 } else { 2 }));
    let entries = entries.map(|(i, j, w)| (i, j, w * Complex::cis(turns * (i as f64 - j as f64)))).collect_vec();
    let shift = if turns == 0.0 {
        Graph::from_weighted_edges(n, edges.iter().map(|&(i, j, w)| (i, j, w * scale)))?.shift(kind)
    } else {
        Shift::from_matrix(SparseMatrix::from_complex_entries(n, entries.iter().map(|&(i, j, w)| (i, j, w * scale)))?)?
    };

    let mut weights = Dense::scalar(n, number(0.0));
    entries.iter().for_each(|&(i, j, w)| weights.entries[i * n + j] = number(w));
    let matrix = definition(&weights, kind);
    let row_sum = |row: &[Number]| row.iter().map(|entry| entry.re.0.hypot(entry.im.0)).sum::<f64>();
    let reach = matrix.entries.chunks(n).map(row_sum).fold(0.0, f64::max);
    let is_normalized = matches!(kind, ShiftKind::Normalized | ShiftKind::RandomWalk);
    let reach = if is_normalized { reach.min(2.0) } else { reach };
    let unit = if reach > 0.0 { reach.log2().ceil().exp2() } else { 1.0 };
    Ok(Factor {
        description: format!("{kind:?} of {shape} on {n} vertices, scale {scale:e}, phase {turns}, edges {edges:?}"),
        shift,
        dense: Dense::from_fn(n, |i, j| matrix.at(i, j) * number(unit.recip())),
        unit: if is_normalized { unit } else { unit * scale },
        is_laplacian: kind != ShiftKind::Adjacency,
    })
}

fn edges(random: &mut Rng, n: usize) -> (&'static str, Vec<(usize, usize, f64)>) {
    let joined = if random.u8(..4) == 0 { random.usize(1..=n) } else { n };
    let shape = ["a star", "a clique", "a path", "a cycle", "a random graph"][random.usize(..5)];
    let (loops, decades) = (random.u8(..3) == 0, [0.0, 0.0, 1.0, 4.0, 16.0][random.usize(..5)]);
    let mut edges = Vec::new();
    for (i, j) in iproduct!(0..n, 0..n).filter(|(i, j)| i <= j) {
        let present = match shape {
            _ if i == j => loops && random.bool(),
            _ if j >= joined => false,
            "a star" => i == 0,
            "a clique" => true,
            "a path" => j == i + 1,
            "a cycle" => j == i + 1 || j - i + 1 == joined,
            _ => random.u8(..3) == 0,
        };
        if present {
            edges.push((i, j, 10.0_f64.powf(decades * (random.f64() - 0.5))));
        }
    }
    (shape, edges)
}

fn definition(weights: &Dense, kind: ShiftKind) -> Dense {
    let n = weights.size;
    let sum = |i: usize, skipped: usize| {
        (0..n).filter(|&j| j != skipped).fold(Quad::ZERO, |sum, j| sum + weights.at(i, j).re)
    };
    let (degrees, links): (Vec<_>, Vec<_>) = (0..n).map(|i| (sum(i, n), sum(i, i))).unzip();
    Dense::from_fn(n, |i, j| {
        let laplacian = if i == j { links[i] } else { -weights.at(i, j).re };
        match kind {
            ShiftKind::Adjacency => weights.at(i, j),
            ShiftKind::Combinatorial => laplacian.into(),
            _ if laplacian == Quad::ZERO => number(0.0),
            ShiftKind::Normalized => (laplacian / (degrees[i] * degrees[j]).sqrt()).into(),
            _ => (laplacian / degrees[i]).into(),
        }
    })
}

/// The factor's matrix, acting on its axis of the product.
pub(super) fn on_axis(factors: &[Factor], axis: usize) -> Dense {
    let count = |factors: &[Factor]| factors.iter().map(|factor| factor.dense.size).product::<usize>();
    let (step, own) = (count(&factors[axis + 1..]), &factors[axis].dense);
    Dense::from_fn(count(factors), |i, j| {
        let [a, b] = [i, j].map(|vertex| vertex / step % own.size);
        if i - a * step == j - b * step { own.at(a, b) } else { number(0.0) }
    })
}
