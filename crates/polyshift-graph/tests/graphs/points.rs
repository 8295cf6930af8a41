use itertools::{Itertools, iproduct};
use polyshift_graph::{Graph, GraphError, random_points};
use proptest::prelude::*;

use crate::seeded;

proptest! {
    #![proptest_config(seeded())]

    /// A coarse lattice makes ties and coincident points the rule.
    #[test]
    fn the_index_agrees_with_comparing_all_pairs(
        n in 8..150usize, dimension in 1..6usize, k in 1..8usize, levels in 1..40u8, seed: u64,
    ) {
        let points = random_points(n, dimension, seed).unwrap();
        let points = points.iter().map(|x| (x * f64::from(levels)).floor()).collect_vec();
        let point = |i: usize| &points[i * dimension..][..dimension];
        let squared = |i, j| point(i).iter().zip(point(j)).map(|(a, b)| (a - b).powi(2) as u32).sum::<u32>();
        let nearest = (0..n).flat_map(|i| {
            (0..n).filter(move |&j| j != i).sorted_by_key(|&j| (squared(i, j), j)).take(k).map(move |j| (i, j))
        });
        prop_assert_eq!(Graph::nearest_neighbours(&points, dimension, k), Graph::from_edges(n, nearest));
        let close = iproduct!(0..n, 0..n).filter(|&(i, j)| i != j && squared(i, j) <= 25);
        prop_assert_eq!(Graph::within_radius(&points, dimension, 5.0), Graph::from_edges(n, close));
    }
}

#[test]
fn gaussian_weights_do_not_depend_on_the_unit() {
    for unit in [1.0, 1000.0, 1e-300, 1e300] {
        let points = [0.0, unit, 3.0 * unit];
        let nearest = Graph::gaussian_nearest_neighbours(&points, 1, 1).unwrap();
        let within = Graph::gaussian_within_radius(&points, 1, 2.5 * unit).unwrap();
        for (graph, sigma) in [(nearest, 4.0 / 3.0), (within, 1.5)] {
            for ((from, to, weight), length) in graph.edges().zip_eq([1.0, 2.0]) {
                assert_eq!(to, from + 1);
                assert!((weight - f64::exp(-length * length / (sigma * sigma))).abs() < 1e-15);
            }
        }
    }
}

#[test]
fn coincident_points_make_no_loop() {
    let star = Graph::from_edges(50_000, (1..50_000).map(|leaf| (0, leaf)));
    assert_eq!(Graph::gaussian_nearest_neighbours(&[0.0; 100_000], 2, 1), star);
    assert!(matches!(Graph::within_radius(&[7.0; 100_000], 1, 0.0), Err(GraphError::TooManyEntries { .. })));
}

#[test]
fn bad_points_are_refused() {
    let points = [0.0, 1.0, 2.0, f64::NAN];
    assert!(matches!(Graph::nearest_neighbours(&points, 2, 1), Err(GraphError::PointNotFinite { point: 1, .. })));
    for (dimension, k) in [(0, 1), (2, 1), (1, 0), (1, 3)] {
        assert!(matches!(
            Graph::nearest_neighbours(&points[..3], dimension, k),
            Err(GraphError::InvalidArgument { .. })
        ));
    }
    assert!(Graph::within_radius(&points[..3], 1, -1.0).is_err());
}
