//! Eigenvectors and the density of the spectrum.

use std::f64::consts::{PI, TAU};

use itertools::Itertools;
use polyshift::tasks::Density;

use super::*;

/// Checks the pairs against the shifts themselves, and the vectors against each other.
#[track_caller]
fn assert_eigenpairs<const D: usize>(shifts: &Shifts<D>, basis: &Fourier<D>, expected: &[f64]) {
    let count = basis.eigenvalues().len();
    assert!(distance(basis.eigenvalues(), &expected[..count]) < 1e-10, "{:?}", basis.eigenvalues());
    for (k, (point, residual)) in basis.frequencies().into_iter().zip_eq(basis.residuals()).enumerate() {
        let vector = basis.vector::<Complex<f64>>(k).unwrap();
        for (t, value) in variables::<D>().into_iter().zip(point) {
            let left = shifts.filter(t - value).apply(&vector).unwrap();
            assert!(left.iter().all(|left| left.norm() < 1e-7) && residual < 1e-7);
        }
        let unit = basis.transform(&vector).unwrap();
        assert!(unit.iter().enumerate().all(|(j, c)| (c - f64::from(j == k)).norm() < 1e-10));
    }
}

fn ascending(values: impl Iterator<Item = f64>) -> Vec<f64> {
    values.sorted_by(f64::total_cmp).collect()
}

fn magnetic_ring(n: usize) -> (Shift, Vec<f64>) {
    let arcs = (0..n).flat_map(|i| [(i, (i + 1) % n, Complex::cis(0.1)), ((i + 1) % n, i, Complex::cis(-0.1))]);
    let ring = Shift::from_matrix(SparseMatrix::from_complex_entries(n, arcs).unwrap()).unwrap();
    (ring, ascending((0..n).map(|k| 2.0 * (TAU * k as f64 / n as f64 + 0.1).cos())))
}

#[test]
fn whole_bases_diagonalize_and_invert() {
    let graph = irregular(12, 1.0);
    let walk = dense(&graph.normalized_laplacian(), 0).self_adjoint_eigenvalues(Side::Lower).unwrap();
    let (ring, on_ring) = magnetic_ring(5);
    let shifts = product((graph.random_walk_laplacian(), &ring));
    let (basis, sums) =
        (Fourier::new(&shifts).unwrap(), ascending(itertools::iproduct!(&walk, &on_ring).map(|(a, b)| a + b)));
    assert_eigenpairs(&shifts, &basis, &sums);
    assert_eigenpairs(&shifts, &Fourier::lowest(&shifts, 7).unwrap(), &sums);
    let y = noise(240, 1).into_iter().tuples().map(|(re, im)| Complex::new(re, im)).collect_vec();
    let back = basis.inverse_transform(&basis.transform(&y).unwrap()).unwrap();
    assert!(back.iter().zip_eq(&y).all(|(a, b)| (a - b).norm() < 1e-12));

    let circulant =
        Shifts::<2>::per_generator(&Graph::circulant(9, &[1, 3]).unwrap(), ShiftKind::Combinatorial).unwrap();
    let wave = |k: i32| 2.0 - 2.0 * (TAU * f64::from(k) / 9.0).cos();
    assert_eigenpairs(
        &circulant,
        &Fourier::new(&circulant).unwrap(),
        &ascending((0..9).map(|k| wave(k) + wave(3 * k))),
    );

    refused(basis.transform(&[0.0; 60]), "convert the signal to `Complex`");
    refused(basis.inverse_transform(&y[..7]), "7 coefficients for 60 vectors");
    let walk = DirectedGraph::cycle(5).unwrap().transition();
    refused(Fourier::new(&walk), "directed");
    refused(Spectral::new(&walk).power(0.5), "directed");
    refused(Spectral::new(&walk).meyer(3), "directed");
    refused(Fourier::lowest(&graph, 13), "no more than the vertices");
    refused(Fourier::new(Graph::path(20_000).unwrap()), "fewer of the lowest");
}

#[test]
fn the_lowest_pairs_keep_their_repeats_and_components() {
    let of_path = |n: usize| (0..n).map(move |k| 2.0 - 2.0 * (PI * k as f64 / n as f64).cos());
    let check = |shift: Shift, count: usize, expected: Vec<f64>| {
        assert_eigenpairs(
            &shift,
            &Fourier::lowest(&shift, count).unwrap_or_else(|error| panic!("{shift:?}: {error}")),
            &expected,
        )
    };
    let grid = ascending(itertools::iproduct!(of_path(20), of_path(20)).map(|(a, b)| a + b));
    check(Graph::grid(20, 20).unwrap().laplacian(), 10, grid);
    check(Graph::path(3000).unwrap().laplacian(), 4, of_path(3000).collect());

    // Seven equal paths have every eigenvalue seven times.
    let paths = Graph::from_edges(420, (1..420).filter(|i| i % 60 > 0).map(|i| (i - 1, i))).unwrap();
    for count in [5, 16] {
        check(paths.laplacian(), count, ascending((0..7).flat_map(|_| of_path(60))));
    }
    let star = Graph::from_edges(300, (1..300).map(|leaf| (0, leaf))).unwrap();
    check(star.laplacian(), 6, vec![0.0, 1.0, 1.0, 1.0, 1.0, 1.0]);

    let graph = in_pieces(240);
    let of = |shift: Shift| dense(&shift, 0).self_adjoint_eigenvalues(Side::Lower).unwrap();
    check(graph.random_walk_laplacian(), 8, of(graph.normalized_laplacian()));
    check(graph.adjacency(), 3, of(graph.adjacency()));
    let (ring, on_ring) = magnetic_ring(150);
    check(ring, 3, on_ring);
}

#[test]
fn the_density_counts_eigenvalues() {
    for graph in [in_pieces(40), Graph::barabasi_albert(200, 3, 1).unwrap()] {
        let eigenvalues = dense(&graph.laplacian(), 0).self_adjoint_eigenvalues(Side::Lower).unwrap();
        let (density, n) = (Density::new(&graph).unwrap(), eigenvalues.len() as f64);
        for t in [0.5, 2.0, 3.5, 8.0] {
            let below = eigenvalues.iter().filter(|&&value| value <= t).count() as f64;
            assert!((density.count_below(t) - below).abs() < 0.03 * n, "{below} below {t}");
        }
        assert!((density.histogram(7).iter().map(|bin| bin.2).sum::<f64>() - n).abs() < 1e-6);
    }
    assert_eq!(Density::new(Graph::from_edges(3, []).unwrap()).unwrap().count_below(0.0), 3.0);
}
