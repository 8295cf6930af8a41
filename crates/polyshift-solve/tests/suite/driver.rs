use std::ops::ControlFlow;

use polyshift_approx::{Interpolation, Strategy};
use polyshift_shift::GraphShifts;
use polyshift_solve::*;

use crate::dense::{self, assert_close, neighbours, noise, polynomial};

fn filter() -> Filter<1> {
    neighbours(100, 4).laplacian().filter(polynomial("1 + t"))
}

fn cipa() -> Inverse<1> {
    filter().inverse(QuasiNewton::new(Interpolation::first_kind().degree(2))).unwrap()
}

#[test]
fn a_run_can_be_resumed_from_its_iterate() {
    let (inverse, y) = (cipa(), noise::<f64>(200, 1));
    let resumed = inverse.on(&y).starting_at(&inverse.iterate(&y, 2).unwrap()).iterate(3).unwrap();
    assert_close(&resumed, &inverse.iterate(&y, 5).unwrap(), 1e-14);
    let solved = inverse.solve(&y).unwrap();
    assert_eq!(inverse.on(&y).starting_at(&solved).solve().unwrap().report().iterations(), 0);
    assert_eq!(*inverse.on(&[0.0; 200]).starting_at(&y).solve().unwrap(), [0.0; 200]);
    assert!(matches!(inverse.on(&y).starting_at(&y[..100]).solve(), Err(SolveError::Shape { .. })));
}

#[test]
fn an_observer_sees_each_iterate_and_can_stop_the_run() {
    let (inverse, y, mut seen) = (cipa(), noise::<f64>(100, 1), Vec::new());
    let observer = |progress: &mut Progress<'_, '_>| {
        seen.push(progress.current_iterate::<f64>().unwrap());
        if progress.iteration() == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let x = inverse.on(&y).observe(observer).solve().unwrap();
    assert!(!x.report().converged() && x.report().history().len() == 4);
    assert_eq!(seen, [1, 2, 3].map(|steps| inverse.iterate(&y, steps).unwrap().into_signal()));
}

#[test]
fn not_converging_is_an_error_with_the_last_iterate_and_its_true_residual() {
    let y = noise::<f64>(100, 1);
    for inverse in [cipa(), filter().inverse(ConjugateGradients::new()).unwrap()] {
        let Err(SolveError::NotConverged(failure)) = inverse.on(&y).max_iterations(2).solve() else { panic!() };
        let residual = dense::error(&filter().apply(&failure.last_iterate::<f64>().unwrap()).unwrap(), &y);
        assert!((residual / failure.report().residual() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_tolerance_below_rounding_error_ends_promptly() {
    let (h, y) = (filter().tolerance(1e-20), noise::<f64>(100, 1));
    let solvers: [Box<dyn Solver<1>>; 5] = [
        Box::new(Planner::new().one_hop()),
        Box::new(ChebyshevAcceleration::new()),
        Box::new(ConjugateGradients::new()),
        Box::new(Minres::new()),
        Box::new(Direct::new()),
    ];
    for solver in solvers {
        let Err(SolveError::NotConverged(failure)) = h.inverse(solver).unwrap().solve(&y) else { panic!() };
        assert!(failure.report().residual() < 1e-14 && failure.report().iterations() < 300, "{failure}");
        assert!(failure.to_string().contains("looser tolerance"), "{failure}");
    }
}

#[test]
fn steps_past_convergence_do_no_harm() {
    let y = noise::<f64>(100, 1);
    for solver in [&ConjugateGradients::new() as &dyn Solver<1>, &Minres::new(), &Direct::new()] {
        let inverse = filter().inverse(solver).unwrap();
        let x = inverse.iterate(&y, 2000).unwrap();
        assert!(x.report().iterations() == 2000 && x.report().residual() < 1e-13, "{}", x.report());
        assert_eq!(*inverse.iterate(&[0.0; 100], 3).unwrap(), [0.0; 100]);
    }
}

#[test]
fn the_tolerance_holds_in_every_channel() {
    let smooth_and_rough: Vec<[f64; 2]> = noise::<f64>(100, 1).into_iter().map(|rough| [1e9, 1e-9 * rough]).collect();
    let x = filter().solve(&smooth_and_rough).unwrap();
    let second = |signal: &[[f64; 2]]| signal.iter().map(|pair| pair[1]).collect::<Vec<_>>();
    assert_close(&second(&filter().apply(&x).unwrap()), &second(&smooth_and_rough), 1e-8);
}
