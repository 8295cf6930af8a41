//! The independent side of every comparison: dense matrices written down from their definitions.

use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;
use polyshift_graph::{Graph, SparseMatrix, random_points};
use polyshift_poly::Polynomial;
use polyshift_shift::{ShiftKind, Value};

pub(crate) type Dense = Mat<Complex64>;

pub(crate) const KINDS: [ShiftKind; 4] =
    [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized, ShiftKind::RandomWalk];

pub(crate) fn of_matrix(matrix: &SparseMatrix) -> Dense {
    let mut dense = Dense::zeros(matrix.size(), matrix.size());
    matrix.entries().for_each(|(i, j, entry)| dense[(i, j)] = entry);
    dense
}

pub(crate) fn shift(graph: &Graph, kind: ShiftKind) -> Dense {
    let (w, n) = (of_matrix(graph.matrix()), graph.vertices());
    let d: Vec<f64> = (0..n).map(|i| (0..n).map(|j| w[(i, j)].re).sum()).collect();
    Mat::from_fn(n, n, |i, j| match (kind, f64::from(i == j)) {
        (ShiftKind::Adjacency, _) => w[(i, j)],
        (ShiftKind::Combinatorial, delta) => delta * d[i] - w[(i, j)],
        _ if d[i] * d[j] == 0.0 => Complex64::ZERO,
        (ShiftKind::Normalized, delta) => delta - w[(i, j)] / (d[i] * d[j]).sqrt(),
        (_, delta) => delta - w[(i, j)] / d[i],
    })
}

/// I ⊗ … ⊗ Sₖ ⊗ … ⊗ I for each factor.
pub(crate) fn kronecker<const D: usize>(factors: [Dense; D]) -> [Dense; D] {
    std::array::from_fn(|k| {
        let part = |(j, factor): (usize, &Dense)| {
            if j == k { factor.clone() } else { Dense::identity(factor.nrows(), factor.nrows()) }
        };
        factors.iter().enumerate().map(part).reduce(|a, b| a.kron(&b)).unwrap()
    })
}

pub(crate) fn filter<const D: usize>(h: &Polynomial<D>, shifts: &[Dense; D]) -> Dense {
    let n = shifts[0].nrows();
    h.terms().fold(Dense::zeros(n, n), |sum, (powers, coefficient)| {
        let factors = (0..D).flat_map(|k| std::iter::repeat_n(&shifts[k], powers[k]));
        sum + factors.fold(Dense::identity(n, n), |product, shift| product * shift)
            * faer::Scale(Complex64::from(coefficient))
    })
}

fn columns<T: Value>(matrix: &Dense, signal: &[T]) -> Dense {
    let channels = signal.len() / matrix.nrows();
    Mat::from_fn(matrix.nrows(), channels, |i, j| signal[i * channels + j].to_complex())
}

fn flat(signal: &Dense) -> Vec<Complex64> {
    (0..signal.nrows()).flat_map(|i| (0..signal.ncols()).map(move |j| signal[(i, j)])).collect()
}

pub(crate) fn apply<T: Value>(matrix: &Dense, x: &[T]) -> Vec<Complex64> {
    flat(&(matrix * columns(matrix, x)))
}

pub(crate) fn solve<T: Value>(matrix: &Dense, y: &[T]) -> Vec<Complex64> {
    flat(&matrix.partial_piv_lu().solve(columns(matrix, y)))
}

/// ‖found − expected‖/‖expected‖.
pub(crate) fn error<A: Value, B: Value>(found: &[A], expected: &[B]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let difference: f64 = found.iter().zip(expected).map(|(a, b)| (a.to_complex() - b.to_complex()).norm_sqr()).sum();
    (difference / expected.iter().map(|b| b.to_complex().norm_sqr()).sum::<f64>().max(f64::MIN_POSITIVE)).sqrt()
}

#[track_caller]
pub(crate) fn assert_close<A: Value, B: Value>(found: &[A], expected: &[B], tolerance: f64) {
    let error = error(found, expected);
    assert!(error <= tolerance, "the relative error is {error:e}");
}

pub(crate) fn noise<T: Value>(len: usize, seed: u64) -> Vec<T> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| T::from_complex(Complex64::new(2.0 * random.f64() - 1.0, 2.0 * random.f64() - 1.0))).collect()
}

pub(crate) fn neighbours(vertices: usize, k: usize) -> Graph {
    Graph::nearest_neighbours(&random_points(vertices, 2, 7).unwrap(), 2, k).unwrap()
}

/// Weighted, with loops and, for its last vertex, no edges.
pub(crate) fn untidy(vertices: usize, seed: u64) -> Graph {
    let mut random = fastrand::Rng::with_seed(seed);
    let pairs: std::collections::BTreeSet<_> = (0..3 * vertices)
        .map(|_| (random.usize(..vertices - 1), random.usize(..vertices - 1)))
        .map(|(i, j)| (i.min(j), i.max(j)))
        .collect();
    Graph::from_weighted_edges(vertices, pairs.into_iter().map(|(i, j)| (i, j, 0.1 + random.f64()))).unwrap()
}

pub(crate) fn hermitian(vertices: usize) -> SparseMatrix {
    let graph = untidy(vertices, 3);
    let entries = graph.matrix().entries().map(|(i, j, w)| (i, j, w * Complex64::cis(i as f64 - j as f64)));
    SparseMatrix::from_complex_entries(vertices, entries).unwrap()
}

pub(crate) fn polynomial<const D: usize>(formula: &str) -> Polynomial<D> {
    formula.parse().unwrap()
}

pub(crate) const H1: &str = "(9/4 - t)(3 + t)";
