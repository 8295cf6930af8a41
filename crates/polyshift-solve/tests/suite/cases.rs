//! Small inputs with known answers, each standing for a kind of fault.

use polyshift_approx::{ChebyshevSeries, Interpolation, Strategy};
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_poly::Cube;
use polyshift_shift::{GraphShifts, Shift, ShiftError, product};
use polyshift_solve::*;

use crate::dense::{H1, assert_close, noise, polynomial};

const E0: [f64; 3] = [1.0, 0.0, 0.0];

fn path(vertices: usize) -> Graph {
    Graph::path(vertices).unwrap()
}

fn cipa<const D: usize>(degree: usize) -> QuasiNewton<D> {
    QuasiNewton::new(Interpolation::first_kind().degree(degree))
}

fn solvers<const D: usize>() -> [Box<dyn Solver<D>>; 7] {
    [
        Box::new(Planner::new()),
        Box::new(cipa(5)),
        Box::new(GradientDescent::new()),
        Box::new(ChebyshevAcceleration::new()),
        Box::new(ConjugateGradients::new()),
        Box::new(Minres::new()),
        Box::new(Direct::new()),
    ]
}

#[track_caller]
fn every_solver_gives<const D: usize>(h: Filter<D>, y: &[f64], expected: &[f64]) {
    for solver in solvers() {
        assert_close(&h.clone().tolerance(1e-12).inverse(solver).unwrap().solve(y).unwrap(), expected, 1e-10);
    }
}

#[test]
fn an_interval_that_does_not_start_at_zero() {
    every_solver_gives(path(3).adjacency().filter(polynomial("2 + t")), &E0, &[0.75, -0.5, 0.25]);
}

#[test]
fn shift_k_acts_on_axis_k() {
    let h = product((path(2).laplacian(), path(3).laplacian())).filter(polynomial("1 + t1 + 2*t2"));
    every_solver_gives(
        h,
        &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        &[356.0, 170.0, 104.0, 139.0, 100.0, 76.0].map(|x| x / 945.0),
    );
}

#[test]
fn an_isolated_vertex_keeps_its_value() {
    let graph = Graph::from_edges(3, [(0, 1)]).unwrap();
    for shift in [graph.normalized_laplacian(), graph.random_walk_laplacian()] {
        every_solver_gives(shift.filter(polynomial("1 + t")), &[1.0, 0.0, 7.0], &[2.0 / 3.0, 1.0 / 3.0, 7.0]);
    }
}

#[test]
fn a_cube_of_zero_width() {
    for kind in crate::dense::KINDS {
        let h = Graph::from_edges(3, []).unwrap().shift(kind).filter(polynomial("2 + t"));
        every_solver_gives(h, &[2.0, 4.0, 6.0], &[1.0, 2.0, 3.0]);
    }
}

#[test]
fn extreme_scales_of_signal_and_filter() {
    for solver in solvers() {
        let inverse = path(3).laplacian().filter(polynomial("1 + t")).inverse(&solver).unwrap();
        assert_eq!(*inverse.solve(&[0.0; 3]).unwrap(), [0.0; 3]);
        let scales = [1.0_f64, 1e170, 0.0, 1e-300];
        let x = inverse.solve(&[scales, [0.0; 4], [0.0; 4]][..]).unwrap();
        for (row, expected) in x.iter().zip([0.625_f64, 0.25, 0.125]) {
            assert!(row.iter().zip(scales).all(|(x, scale)| (x - expected * scale).abs() <= 1e-7 * scale), "{row:?}");
        }
        for size in [1e-200, 1e200] {
            let h = path(3).laplacian().filter(size * polynomial::<1>("1 + t"));
            let x = h.inverse(&solver).unwrap().solve(&E0).unwrap();
            assert_close(&x.iter().map(|x| x * size).collect::<Vec<_>>(), &[0.625, 0.25, 0.125], 1e-7);
        }
    }
}

#[test]
fn a_root_in_the_cube_but_off_the_spectrum() {
    let h = path(3).laplacian().filter(polynomial("t - 2"));
    for refusal in [h.inverse(cipa(4)), h.inverse(GradientDescent::new()), h.inverse(Planner::new().one_hop())] {
        let message = refusal.unwrap_err().to_string();
        assert!(message.contains("t = 2") && message.contains("MINRES"), "{message}");
    }
    assert_close(&h.solve(&E0).unwrap(), &[-0.5, -0.5, 0.5], 1e-12);
    assert_close(&h.inverse(Minres::new()).unwrap().solve(&E0).unwrap(), &[-0.5, -0.5, 0.5], 1e-12);
    let known = path(3).laplacian().with_joint_spectrum().unwrap().filter(polynomial("t - 2"));
    assert_close(&known.inverse(Planner::new().one_hop()).unwrap().solve(&E0).unwrap(), &[-0.5, -0.5, 0.5], 1e-7);
}

#[test]
fn singular_filters_are_errors() {
    for formula in ["t", "t - 1", "t - 3", "0"] {
        let h = path(3).laplacian().filter(polynomial(formula));
        assert!(matches!(h.solve(&E0), Err(SolveError::Singular { .. })), "{formula}: {:?}", h.solve(&E0));
        solvers().into_iter().for_each(|solver| assert!(h.inverse(solver).and_then(|h| h.solve(&E0)).is_err()));
    }
    // The cycle's Laplacian has the eigenvalue 2 whenever 4 divides its length.
    let large = Graph::cycle(4000).unwrap().laplacian().filter(polynomial("t - 2"));
    let message = large.solve(&noise::<f64>(4000, 1)).unwrap_err().to_string();
    assert!(message.contains("singular") || message.contains("no inverse"), "{message}");
}

#[test]
fn a_bound_of_one_or_more_is_refused_with_the_least_degree_that_works() {
    let shift = Graph::circulant(50, &[1, 2, 5]).unwrap().normalized_laplacian();
    let h = shift.with_cube(Cube::new([(0.0, 2.0)]).unwrap()).unwrap().filter(polynomial(H1));
    let solver = QuasiNewton::new(ChebyshevSeries::new().degree(0));
    let Err(SolveError::NotContracting { bound, working_degree, .. }) = h.inverse(&solver) else { panic!() };
    assert!((bound - 1.0463).abs() < 1e-4 && working_degree == Some(1));
    let forced = h.inverse_unchecked(&solver).unwrap();
    assert!(forced.solve(&[1.0; 50]).is_err());
    assert_eq!(forced.iterate(&[1.0; 50], 4).unwrap().report().iterations(), 4);
}

#[test]
fn directed_input_names_an_entry_and_the_remedy() {
    let arcs = SparseMatrix::from_entries(3, [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)]).unwrap();
    assert!(Shift::from_matrix(arcs).unwrap_err().to_string().to_lowercase().contains("symmetrize"));
}

#[test]
fn a_filter_of_degree_two_reaches_two_hops() {
    let h = path(5).normalized_laplacian().filter(polynomial("1 + t + t^2"));
    let x = h.apply(&[1.0, 0.0, 0.0, 0.0, 0.0]).unwrap();
    assert!(x[2] != 0.0 && x[3..] == [0.0, 0.0]);
    let first = h.inverse(cipa(2)).unwrap().iterate(&[1.0, 0.0, 0.0, 0.0, 0.0], 1).unwrap();
    assert!(first[2] != 0.0 && first[3..] == [0.0, 0.0]);
    assert_eq!(first.report().rounds(), 2 + 2, "G, and then H for the residual");
}

#[test]
fn a_component_with_no_readings_is_named() {
    let penalty = Graph::from_edges(4, [(0, 1), (2, 3)]).unwrap().laplacian().filter(polynomial("t"));
    let refusal = penalty.masked(&[true, false, false, false]).unwrap_err();
    assert!(matches!(refusal, SolveError::NoReadings { vertex: 2, channel: 0, .. }));
}

#[test]
fn bad_signals_and_settings_are_typed_errors() {
    let h = path(3).laplacian().filter(polynomial("1 + t"));
    let shift_error = |y: &[f64]| match h.solve(y) {
        Err(SolveError::Shift(error)) => error,
        other => panic!("{other:?}"),
    };
    assert!(matches!(shift_error(&[]), ShiftError::SignalLength { .. }));
    assert!(matches!(shift_error(&[1.0; 4]), ShiftError::SignalLength { values: 4, vertices: 3, .. }));
    assert!(matches!(
        shift_error(&[0.0, 0.0, 0.0, f64::NAN, 0.0, 0.0]),
        ShiftError::NotFinite { vertex: 1, channel: 1, .. }
    ));
    assert!(matches!(h.apply(&[f64::MAX, -f64::MAX, 0.0]), Err(SolveError::Shift(ShiftError::Overflow))));
    for tolerance in [0.0, -1.0, 1.0, f64::NAN] {
        assert!(matches!(h.clone().tolerance(tolerance).solve(&E0), Err(SolveError::Tolerance { .. })));
    }
    assert!(path(3).laplacian().filter(f64::NAN).apply(&E0).is_err());
    assert!(path(3).laplacian().filter(f64::INFINITY).solve(&E0).is_err());
}
