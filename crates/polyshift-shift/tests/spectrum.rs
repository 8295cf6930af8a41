//! Bounds and joint spectra against dense eigenvalues.

use faer::{Mat, Side};
use num_complex::Complex64;
use polyshift_graph::{Graph, SparseMatrix, random_points};
use polyshift_poly::{Cube, Interval};
use polyshift_shift::{GraphShifts, Provenance, Shift, ShiftError, ShiftKind, Shifts, product};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const HERMITIAN_KINDS: [ShiftKind; 3] = [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized];

fn dense(shift: &Shift) -> Mat<Complex64> {
    let mut matrix = Mat::zeros(shift.vertices(), shift.vertices());
    (0..shift.vertices())
        .for_each(|i| shift.row(0, i).unwrap().into_iter().for_each(|(j, entry)| matrix[(i, j)] = entry));
    matrix
}

fn eigenvalues(shift: &Shift) -> Vec<f64> {
    dense(shift).self_adjoint_eigenvalues(Side::Lower).unwrap()
}

fn bounds(shift: &Shift) -> Interval {
    shift.spectrum().cube().axes()[0]
}

/// The slack is for the dense solver's own rounding.
fn holds(bounds: Interval, eigenvalues: &[f64]) -> bool {
    let slack = 1e-13 * bounds.magnitude();
    eigenvalues.iter().all(|&value| bounds.lower() - slack <= value && value <= bounds.upper() + slack)
}

fn listed(shift: &Shift) -> Vec<f64> {
    let mut values: Vec<f64> =
        shift.with_joint_spectrum().unwrap().spectrum().points().unwrap().0.iter().map(|point| point[0]).collect();
    values.sort_by(f64::total_cmp);
    values
}

fn agree(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-11)
}

fn star(leaves: usize) -> Graph {
    Graph::from_edges(leaves + 1, (1..=leaves).map(|leaf| (0, leaf))).unwrap()
}

#[test]
fn closed_forms_are_the_eigenvalues_however_the_graph_arrived() {
    let graphs =
        [Graph::path(2), Graph::path(9), Graph::cycle(7), Graph::circulant(12, &[1, 5, 6])].map(Result::unwrap);
    let anonymous = graphs.each_ref().map(|graph| Graph::from_matrix(graph.matrix().clone()).unwrap());
    let torus = Graph::cayley(&[4, 6], &[[1, 1], [2, 3], [0, 1]]).unwrap();
    let shifts = itertools::iproduct!(graphs.iter().chain(&anonymous).chain([&torus]), HERMITIAN_KINDS)
        .map(|(graph, kind)| graph.shift(kind));
    for shift in shifts.chain([Graph::grid(3, 5).unwrap().laplacian(), torus.product(&graphs[0]).unwrap().adjacency()])
    {
        let (expected, bounds) = (eigenvalues(&shift), bounds(&shift));
        assert_eq!(shift.spectrum().provenance(), Provenance::Exact);
        assert!(agree(&listed(&shift), &expected), "{shift:?}");
        assert!(
            holds(bounds, &expected)
                && agree(&[bounds.lower(), bounds.upper()], &[expected[0], expected[expected.len() - 1]])
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn proven_bounds_hold_the_spectrum(edges in prop::collection::btree_map((0..12_usize, 0..12_usize), (0.01..9.0, -3.0..3.0), 0..40)) {
        let edges: Vec<_> = edges.into_iter().filter(|((i, j), _)| i <= j).collect();
        let graph = Graph::from_weighted_edges(12, edges.iter().map(|&((i, j), (weight, _))| (i, j, weight))).unwrap();
        let entries = edges.iter().flat_map(|&((i, j), (size, phase))| [(i, j, Complex64::from_polar(size, phase)), (j, i, Complex64::from_polar(size, phase).conj())]);
        let general = Shift::from_matrix(SparseMatrix::from_complex_entries(12, entries).unwrap()).unwrap();
        for shift in HERMITIAN_KINDS.map(|kind| graph.shift(kind)).into_iter().chain([general]) {
            let expected = eigenvalues(&shift);
            prop_assert!(holds(bounds(&shift), &expected) && shift.spectrum().provenance().is_guaranteed());
            prop_assert!(agree(&listed(&shift), &expected));
        }
        prop_assert!(agree(&listed(&graph.random_walk_laplacian()), &eigenvalues(&graph.normalized_laplacian())));
    }
}

#[test]
fn the_degree_bounds_beat_gershgorin_on_a_star() {
    assert!((bounds(&star(100).laplacian()).upper() - 101.0).abs() < 1e-9);
    assert!((bounds(&star(100).adjacency()).upper() - 10.0).abs() < 1e-9);
}

#[test]
fn the_rows_that_are_passed_over_do_not_bear_on_a_laplacians_bound() {
    // The hub has the largest degree, but the other part the larger bound.
    let clique = (41..70).flat_map(|i| (41..i).map(move |j| (i, j)));
    let two_parts = Graph::from_edges(70, (1..=40).map(|leaf| (0, leaf)).chain(clique));
    let grid = Graph::from_edges(600, Graph::grid(20, 30).unwrap().edges().map(|edge| (edge.0, edge.1)));
    let drawn =
        (1..=8).flat_map(|seed| [Graph::barabasi_albert(3000, seed, 1), Graph::erdos_renyi(500, 0.01, seed as u64)]);
    for graph in drawn.chain([two_parts, grid]).map(Result::unwrap) {
        let degree = |vertex: usize| graph.matrix().row(vertex).count() as f64;
        let merris =
            |i: usize| degree(i) + graph.matrix().row(i).map(|edge| degree(edge.0)).sum::<f64>() / degree(i).max(1.0);
        let (expected, found) =
            ((0..graph.vertices()).map(merris).fold(0.0, f64::max), bounds(&graph.laplacian()).upper());
        assert!(expected <= found && found <= expected * (1.0 + 1e-11), "{found} for {expected}");
    }
}

#[test]
fn estimates_are_tighter_labelled_and_repeatable() {
    let graph = Graph::nearest_neighbours(&random_points(400, 2, 1).unwrap(), 2, 6).unwrap();
    for shift in HERMITIAN_KINDS.map(|kind| graph.shift(kind)) {
        let estimated = shift.with_estimated_bounds().unwrap();
        assert_eq!(estimated.spectrum().provenance(), Provenance::Estimated);
        assert!(
            holds(bounds(&estimated), &eigenvalues(&shift))
                && bounds(&estimated).radius() < 0.9 * bounds(&shift).radius()
        );
        assert_eq!(bounds(&estimated), bounds(&shift.with_estimated_bounds().unwrap()));
        assert_eq!(product((estimated, shift)).spectrum().provenance(), Provenance::Estimated);
    }
    for (graph, greatest) in [(star(3), 4.0), (Graph::path(3).unwrap(), 3.0)] {
        assert!(bounds(&graph.laplacian().with_estimated_bounds().unwrap()).upper() >= greatest);
    }
}

#[test]
fn a_declared_cube_is_accepted_at_the_edge_and_refused_inside_it() {
    let on = |shift: &Shift, upper| {
        shift.with_cube(Cube::new([(0.0, upper)]).unwrap()).map(|shift| shift.spectrum().provenance())
    };
    for graph in [Graph::cycle(4).unwrap(), Graph::from_edges(4, [(0, 2), (2, 1), (1, 3), (3, 0)]).unwrap()] {
        assert_eq!(on(&graph.normalized_laplacian(), 2.0).unwrap(), Provenance::Proven);
        assert!(matches!(on(&graph.normalized_laplacian(), 1.9), Err(ShiftError::CubeTooSmall { shift: 1, .. })));
    }
    let kite = Graph::from_edges(4, [(0, 1), (1, 2), (2, 0), (2, 3)]).unwrap();
    assert_eq!(on(&kite.normalized_laplacian(), 1.9).unwrap(), Provenance::Declared);
}

#[test]
fn a_loop_counts_once_in_the_degree() {
    let matrix = dense(&Graph::from_edges(2, [(0, 0), (0, 1)]).unwrap().normalized_laplacian());
    let root = -(0.5_f64.sqrt());
    assert!(agree(&[(0, 0), (0, 1), (1, 0), (1, 1)].map(|at| matrix[at].re), &[0.5, root, root, 1.0]));
}

#[test]
fn joint_eigenvalues_are_paired_by_eigenvector() {
    let ring = Shifts::<2>::per_generator(&Graph::circulant(9, &[1, 2]).unwrap(), ShiftKind::Adjacency).unwrap();
    let [first, second] = ring.factors();
    let scrambled = |shift: &Shift| {
        let matrix = dense(shift);
        let swap = |i: usize| [1, 0].get(i).copied().unwrap_or(i);
        Shift::from_matrix(
            SparseMatrix::from_dense(Mat::from_fn(9, 9, |i, j| matrix[(swap(i), swap(j))]).as_ref()).unwrap(),
        )
        .unwrap()
    };
    for family in [ring, Shifts::commuting([scrambled(&first), scrambled(&second)]).unwrap()] {
        let family = family.with_joint_spectrum().unwrap();
        let (points, radius) = family.spectrum().points().unwrap();
        // 2cos 2θ = (2cos θ)² − 2.
        assert!(points.len() == 9 && radius < 1e-11 && points.iter().all(|[s, t]| (s * s - 2.0 - t).abs() < 1e-11));
    }
}

#[test]
fn shifts_that_do_not_commute_are_named() {
    let (ring, path) = (Graph::cycle(50).unwrap(), Graph::path(50).unwrap());
    let refusal =
        Shifts::commuting([ring.laplacian(), ring.adjacency(), path.laplacian(), ring.adjacency()]).unwrap_err();
    assert!(matches!(refusal, ShiftError::DoNotCommute { first: 1, second: 3, .. }), "{refusal}");
    let nearly =
        Graph::from_weighted_edges(50, (0..50).map(|i| (i, (i + 1) % 50, if i == 7 { 1.0 + 1e-9 } else { 1.0 })));
    assert!(Shifts::commuting([ring.laplacian(), nearly.unwrap().laplacian()]).is_err());
    assert!(matches!(Shifts::commuting([ring.laplacian(), star(3).laplacian()]), Err(ShiftError::SizesDiffer { .. })));
    let mixed = Shifts::commuting([path.random_walk_laplacian(), path.laplacian()]);
    assert!(matches!(mixed, Err(ShiftError::InnerProductsDiffer { shift: 2, .. })));
    let vouched = Shifts::assume_commuting([ring.laplacian(), path.laplacian()]).unwrap();
    assert_eq!(vouched.spectrum().provenance(), Provenance::Declared);
    assert_eq!(
        vouched.with_cube(Cube::new([(0.0, 9.0); 2]).unwrap()).unwrap().spectrum().provenance(),
        Provenance::Declared
    );
}

#[test]
fn a_spectrum_too_large_to_list_is_refused() {
    assert!(matches!(star(5000).laplacian().with_joint_spectrum(), Err(ShiftError::TooLarge { .. })));
}

#[cfg(all(feature = "ndarray", feature = "nalgebra"))]
#[test]
fn arrays_are_read_by_rows_in_any_memory_order() {
    use ndarray::{Array2, ShapeBuilder};

    let shift = Graph::path(3).unwrap().laplacian();
    let (columns, image) = ([1.0, 0.0, 0.0, 0.0, 2.0, 0.0], [1.0, -1.0, 0.0, -2.0, 4.0, -2.0]);
    let [array, expected] = [columns, image].map(|values| Array2::from_shape_vec((3, 2).f(), values.to_vec()).unwrap());
    assert_eq!(shift.apply(&array).unwrap(), expected);
    assert_eq!(shift.apply(&array.as_standard_layout()).unwrap(), expected);
    assert_eq!(shift.apply(&array.column(1)).unwrap(), expected.column(1));
    assert!(shift.apply(&array.t()).unwrap_err().to_string().contains("transposed"));

    let matrix = nalgebra::DMatrix::from_column_slice(3, 2, &columns);
    assert_eq!(shift.apply(&matrix).unwrap().as_slice(), image);
    assert_eq!(shift.apply(&matrix.column(1)).unwrap().as_slice(), &image[3..]);
}
