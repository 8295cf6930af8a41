//! Every constructor, checked against a dense or all-pairs computation.

mod builders;
mod directed;
mod matrices;
mod points;

use polyshift_graph::SparseMatrix;
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The real parts, after checking the invariants of the storage.
fn dense(matrix: &SparseMatrix) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; matrix.size()]; matrix.size()];
    for (i, row) in rows.iter_mut().enumerate() {
        assert!(matrix.row(i).is_sorted_by(|a, b| a.0 < b.0));
        matrix.row(i).for_each(|(j, value)| row[j] = value);
    }
    assert!(matrix.entries().all(|entry| entry.2 != 0.0.into()));
    assert_eq!(matrix.values().is_none(), matrix.entries().all(|entry| entry.2 == 1.0.into()));
    rows
}

fn table(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}
