use std::collections::BTreeMap;

use num_complex::Complex64;
use polyshift_graph::{Graph, GraphError, MAX_VERTICES, SparseMatrix, Symmetrize};
use proptest::prelude::*;

use crate::{dense, seeded, table};

fn entries() -> impl Strategy<Value = Vec<(usize, usize, f64)>> {
    prop::collection::vec((0..4usize, 0..4usize, (-2..3).prop_map(f64::from)), 0..12)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn matrices_agree_with_dense_arithmetic(entries in entries()) {
        let a = table(4, |i, j| entries.iter().filter(|e| (e.0, e.1) == (i, j)).map(|e| e.2).sum());
        let matrix = SparseMatrix::from_entries(4, entries).unwrap();
        prop_assert_eq!(&dense(&matrix), &a);
        prop_assert_eq!(matrix.check_hermitian().is_ok(), a == table(4, |i, j| a[j][i]));
        let symmetrized = |rule| dense(&matrix.symmetrized(rule).unwrap());
        prop_assert_eq!(symmetrized(Symmetrize::Max), table(4, |i, j| a[i][j].max(a[j][i])));
        prop_assert_eq!(symmetrized(Symmetrize::Mean), table(4, |i, j| (a[i][j] + a[j][i]) / 2.0));
        prop_assert_eq!(symmetrized(Symmetrize::Sum), table(4, |i, j| a[i][j] + a[j][i]));
        prop_assert_eq!(matrix.to_faer().to_dense(), faer::Mat::from_fn(4, 4, |i, j| a[i][j]));
        prop_assert_eq!(SparseMatrix::from_faer(matrix.to_faer().as_ref()).unwrap(), matrix);
    }

    #[test]
    fn a_complex_sum_is_the_matrix_plus_its_adjoint(entries in entries()) {
        let entries = entries.iter().zip(0..).map(|(&(i, j, re), k)| (i, j, Complex64::new(re, f64::from(k % 3))));
        let matrix = SparseMatrix::from_complex_entries(4, entries).unwrap();
        let a = matrix.to_faer_complex().to_dense();
        let sum = matrix.symmetrized(Symmetrize::Sum).unwrap();
        let expected = faer::Mat::from_fn(4, 4, |i, j| a[(i, j)] + a[(j, i)].conj());
        prop_assert!(sum.check_hermitian().is_ok());
        prop_assert_eq!(sum, SparseMatrix::from_dense(expected.as_ref()).unwrap());
    }
}

#[test]
fn large_inputs_add_in_the_order_given() {
    let mut rng = fastrand::Rng::with_seed(1);
    let entries: Vec<_> = (0..200_000).map(|_| (rng.usize(..5000), rng.usize(..9), rng.f64())).collect();
    let mut sums = BTreeMap::new();
    entries.iter().for_each(|&(i, j, value)| *sums.entry((i, j)).or_insert(0.0) += value);
    let matrix = SparseMatrix::from_entries(5000, entries).unwrap();
    assert!(matrix.entries().map(|(i, j, value)| ((i, j), value.re)).eq(sums));
}

#[test]
fn every_small_pattern_is_judged_rightly() {
    for pattern in 0..1_usize << 9 {
        let has = |i: usize, j: usize| pattern >> (3 * i + j) & 1 == 1;
        let entries = || (0..9).map(|at| (at / 3, at % 3, 1.0)).filter(|entry| has(entry.0, entry.1));
        let symmetric = entries().all(|(i, j, _)| has(j, i));
        assert_eq!(SparseMatrix::from_entries(3, entries()).unwrap().check_hermitian().is_ok(), symmetric);
    }
}

#[test]
fn one_unmatched_entry_is_found_anywhere_in_a_large_matrix() {
    let graph = Graph::erdos_renyi(9000, 1e-3, 1).unwrap();
    assert_eq!(graph.matrix().check_hermitian(), Ok(()));
    for (i, j) in [(0, 8999), (8999, 0), (8999, 8998), (4499, 4500), (4500, 4499)] {
        let entries = graph.matrix().entries().map(|(i, j, value)| (i, j, value.re)).chain([(i, j, 1.0)]);
        assert!(SparseMatrix::from_entries(9000, entries).unwrap().check_hermitian().is_err());
    }
}

#[test]
fn compressed_rows_are_validated_and_not_copied() {
    let columns = vec![1, 0];
    let address = columns.as_ptr();
    let matrix = SparseMatrix::from_csr(vec![0, 1, 2], columns, Some(vec![1.0, 1.0])).unwrap();
    assert_eq!((matrix.columns().as_ptr(), matrix.values()), (address, None));
    let untidy = SparseMatrix::from_csr(vec![0, 3, 3], vec![1, 0, 1], None).unwrap();
    assert_eq!(dense(&untidy), [[1.0, 2.0], [0.0, 0.0]]);
    for (offsets, columns) in [(vec![], vec![]), (vec![0, 2, 1], vec![0]), (vec![0, 2], vec![0]), (vec![0, 1], vec![1])]
    {
        assert!(SparseMatrix::from_csr(offsets, columns, None).is_err());
    }
}

#[test]
fn rounding_is_averaged_away_and_direction_is_refused() {
    let pair = |a, b| SparseMatrix::from_entries(2, [(0, 1, a), (1, 0, b)]).unwrap();
    assert!(pair(0.1 + 0.2, 0.3).check_hermitian().is_err());
    assert!(Graph::from_matrix(pair(0.1 + 0.2, 0.3)).unwrap().matrix().check_hermitian().is_ok());
    assert!(Graph::from_matrix(pair(1e-20, 2e-20)).is_err());

    let arcs = SparseMatrix::from_entries(3, [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)]).unwrap();
    let message = Graph::from_matrix(arcs).unwrap_err().to_string();
    assert!(message.contains("(0, 1) is 1 but entry (1, 0) is 0") && message.contains("max, mean or sum"));
    let diagonal = SparseMatrix::from_complex_entries(1, [(0, 0, Complex64::I)]).unwrap();
    assert!(diagonal.to_hermitian().is_err());
    assert_eq!(diagonal.symmetrized(Symmetrize::Max), Err(GraphError::ComplexMaximum));
}

#[test]
fn bad_entries_are_refused() {
    let build = |size, entry| SparseMatrix::from_entries(size, [entry, entry]).unwrap_err();
    assert!(matches!(build(2, (0, 2, 1.0)), GraphError::OutOfRange { column: 2, .. }));
    assert!(matches!(build(2, (1, 0, f64::NAN)), GraphError::NotFinite { row: 1, column: 0, .. }));
    assert!(matches!(build(2, (1, 0, f64::MAX)), GraphError::NotFinite { .. }));
    assert!(matches!(build(MAX_VERTICES + 1, (0, 0, 1.0)), GraphError::TooManyVertices { .. }));
}

#[test]
fn a_circulant_is_told_from_one_with_a_single_flaw() {
    let size = 2500;
    let entry = |(row, step): (usize, usize)| (row, (row + step) % size, 1.0 + step as f64);
    let entries: Vec<_> = itertools::iproduct!(0..size, [0, 2, 7, size - 3]).map(entry).collect();
    assert!(SparseMatrix::from_entries(size, entries.clone()).unwrap().is_circulant());
    for row in [0, 1, 1023, 1024, 1500, 2047, size - 1] {
        let (_, column, value) = entries[4 * row + 1];
        for flaw in [(row, column, 2.0 * value), (row, (column + 1) % size, value), ((row + 1) % size, column, value)] {
            let mut flawed = entries.clone();
            flawed[4 * row + 1] = flaw;
            assert!(!SparseMatrix::from_entries(size, flawed).unwrap().is_circulant(), "{flaw:?}");
        }
    }
}
