//! Each task against dense linear algebra.

mod arcs;
mod choice;
mod denoiser;
mod denoising;
mod filters;
mod fourier;
mod functions;
mod gaps;
mod variation;
mod wavelets;

use std::fmt::{Debug, Display};

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use polyshift::prelude::*;

/// A connected graph with uneven degrees and weights, which are multiplied by `scale`.
fn irregular(vertices: usize, scale: f64) -> Graph {
    let mut random = fastrand::Rng::with_seed(vertices as u64);
    let chords = (0..vertices - 3).step_by(3).map(|i| (i, i + 3));
    let edges = (1..vertices).map(|i| (i - 1, i)).chain(chords);
    Graph::from_weighted_edges(vertices, edges.map(|(i, j)| (i, j, scale * (0.5 + random.f64())))).unwrap()
}

/// The same, cut in two and with its last vertex alone.
fn in_pieces(vertices: usize) -> Graph {
    let (whole, piece) = (irregular(vertices - 1, 1.0), |vertex: usize| vertex < vertices / 3);
    Graph::from_weighted_edges(vertices, whole.edges().filter(|&(i, j, _)| piece(i) == piece(j))).unwrap()
}

/// Independent values of mean 0 and variance 1.
fn noise(count: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| (0..12).map(|_| random.f64()).sum::<f64>() - 6.0).collect()
}

/// NaN in about a fifth of the places.
fn with_gaps(y: &[f64]) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(5);
    y.iter().map(|&y| if random.f64() < 0.2 { f64::NAN } else { y }).collect()
}

fn dense<const D: usize>(shifts: &Shifts<D>, shift: usize) -> Mat<f64> {
    let mut matrix = Mat::zeros(shifts.vertices(), shifts.vertices());
    for i in 0..shifts.vertices() {
        shifts.row(shift, i).unwrap().into_iter().for_each(|(j, entry)| matrix[(i, j)] = entry.re);
    }
    matrix
}

/// Σ γₖSₖᵖ.
fn dense_penalty<const D: usize>(shifts: &Shifts<D>, order: u32, penalties: [f64; D]) -> Mat<f64> {
    let term =
        |k: usize| penalties[k] * if order == 1 { dense(shifts, k) } else { dense(shifts, k) * dense(shifts, k) };
    (1..D).fold(term(0), |sum, k| sum + term(k))
}

/// (M + P)⁻¹M, with M = 0 where y is NaN.
fn dense_smoother(penalty: &Mat<f64>, y: &[f64]) -> Mat<f64> {
    let mask = Mat::from_fn(y.len(), y.len(), |i, j| f64::from(i == j && !y[i].is_nan()));
    (&mask + penalty).partial_piv_lu().solve(&mask)
}

/// f of a symmetric matrix.
fn dense_function(matrix: &Mat<f64>, f: impl Fn(f64) -> f64) -> Mat<f64> {
    let eigen = matrix.self_adjoint_eigen(Side::Lower).unwrap();
    let (u, values) = (eigen.U(), eigen.S().column_vector());
    Mat::from_fn(u.nrows(), u.ncols(), |i, j| u[(i, j)] * f(values[j])) * u.transpose()
}

/// NaN counts as 0.
fn times(matrix: &Mat<f64>, x: &[f64]) -> Vec<f64> {
    let row = |i: usize| x.iter().enumerate().filter(|(_, x)| !x.is_nan()).map(|(j, x)| matrix[(i, j)] * x).sum();
    (0..matrix.nrows()).map(row).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let error = distance(found, expected) / distance(expected, &vec![0.0; expected.len()]);
    assert!(error <= tolerance, "the relative error is {error:e}");
}

#[track_caller]
fn refused(result: Result<impl Debug, impl Display>, words: &str) {
    match result {
        Ok(value) => panic!("accepted: {value:?}"),
        Err(error) => assert!(error.to_string().contains(words), "{error}"),
    }
}
