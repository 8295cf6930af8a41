//! The reference: every matrix written out in full, and solved by LU.

use polyshift::faer::linalg::solvers::Solve;
use polyshift::faer::{Mat, Scale};

use crate::C;

pub(crate) type Dense = Mat<C>;
pub(crate) type Edge = (usize, usize, f64);

/// A ring of seven with two chords, so that neither degrees nor weights are equal.
pub(crate) fn edges() -> Vec<Edge> {
    (0..7).map(|i| (i, (i + 1) % 7, 0.5 + i as f64 / 4.0)).chain([(0, 3, 2.0), (3, 5, 0.25)]).collect()
}

pub(crate) fn edge_list() -> String {
    edges().iter().map(|(i, j, weight)| format!("{i} {j} {weight}\n")).collect()
}

pub(crate) fn weights(n: usize, edges: impl IntoIterator<Item = Edge>) -> Dense {
    let mut w = Dense::zeros(n, n);
    for (i, j, weight) in edges {
        (w[(i, j)], w[(j, i)]) = (weight.into(), weight.into());
    }
    w
}

pub(crate) fn path(n: usize) -> Dense {
    weights(n, (1..n).map(|i| (i - 1, i, 1.0)))
}

pub(crate) fn circulant(n: usize, steps: &[usize]) -> Dense {
    weights(n, steps.iter().flat_map(|step| (0..n).map(move |i| (i, (i + step) % n, 1.0))))
}

pub(crate) fn shift(w: &Dense, kind: &str) -> Dense {
    let degrees: Vec<C> = w.row_iter().map(|row| row.iter().sum()).collect();
    Dense::from_fn(w.nrows(), w.nrows(), |i, j| {
        let laplacian = degrees[i] * f64::from(i == j) - w[(i, j)];
        match kind {
            "adjacency" => w[(i, j)],
            "combinatorial" => laplacian,
            "normalized" => laplacian / (degrees[i] * degrees[j]).sqrt(),
            "random-walk" => laplacian / degrees[i],
            _ => unreachable!(),
        }
    })
}

pub(crate) fn laplacian(w: &Dense) -> Dense {
    shift(w, "combinatorial")
}

/// Each shift as a Kronecker product with identities on the other axes.
pub(crate) fn on_axes<const D: usize>(shifts: [Dense; D]) -> [Dense; D] {
    std::array::from_fn(|axis| {
        let factor = |k: usize| {
            if k == axis { shifts[k].clone() } else { Dense::identity(shifts[k].nrows(), shifts[k].nrows()) }
        };
        (1..D).fold(factor(0), |product, k| product.kron(factor(k)))
    })
}

/// constant·I + Σ c·M.
pub(crate) fn sum(constant: impl Into<C>, terms: &[(f64, &Dense)]) -> Dense {
    let n = terms[0].1.nrows();
    terms.iter().fold(Scale(constant.into()) * Dense::identity(n, n), |sum, &(c, m)| sum + Scale(C::from(c)) * m)
}

pub(crate) fn apply(h: &Dense, x: &[impl Into<C> + Copy]) -> Vec<C> {
    flat(&(h * columns(h, x)))
}

pub(crate) fn solve(h: &Dense, y: &[impl Into<C> + Copy]) -> Vec<C> {
    flat(&h.partial_piv_lu().solve(columns(h, y)))
}

fn columns(h: &Dense, values: &[impl Into<C> + Copy]) -> Dense {
    let channels = values.len() / h.nrows();
    Dense::from_fn(h.nrows(), channels, |i, j| values[i * channels + j].into())
}

fn flat(matrix: &Dense) -> Vec<C> {
    matrix.row_iter().flat_map(|row| row.iter().copied()).collect()
}
