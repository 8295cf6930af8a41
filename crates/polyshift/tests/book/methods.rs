// ANCHOR: imports
use std::ops::ControlFlow;

use polyshift::graph::random_points;
use polyshift::prelude::*;
use polyshift::solve::{Progress, SavedPlan, SolveError, Solver};
// ANCHOR_END: imports

use crate::{printed, relative_error};

/// One function, because the reader is told that the listings follow one another in `main`.
#[test]
fn the_chapter() -> Result<(), Box<dyn std::error::Error>> {
    // ANCHOR: problem
    let graph = Graph::nearest_neighbours(&random_points(2000, 2, 1)?, 2, 5)?;
    let shift = graph.normalized_laplacian();
    let [t] = variables();
    let h = shift.filter(1.0 + 10.0 * t);
    let y: Vec<f64> = (0..2000).map(|i| f64::from(i * i).sin()).collect();
    // ANCHOR_END: problem
    let truth = h.inverse(Direct::new())?.solve(&y)?;

    // ANCHOR: planner
    println!("{}", h.inverse(Planner::new())?.explanation());
    println!("{}", h.inverse(Planner::new().one_hop())?.certificate());
    // ANCHOR_END: planner
    printed("methods_planner");

    // ANCHOR: solvers
    let cipa = Interpolation::first_kind().degree(4);
    let solvers: [&dyn Solver<1>; 6] = [
        &GradientDescent::new(),
        &QuasiNewton::new(&cipa),
        &ChebyshevAcceleration::new(),
        &ConjugateGradients::new(),
        &ConjugateGradients::preconditioned(&cipa),
        &Minres::new(),
    ];
    println!("iterations  shifts");
    for solver in solvers {
        let x = h.inverse(solver)?.solve(&y)?;
        let run = x.report();
        println!("{:10} {:7}  {}", run.iterations(), run.shift_applications(), run.method());
    }
    // ANCHOR_END: solvers
    printed("methods_solvers");

    // ANCHOR: strategies
    for g in [
        Interpolation::first_kind().degree(4),
        ChebyshevSeries::new().degree(4),
        Jacobi::new(-0.5, 0.5)?.degree(4),
        Minimax::new().degree(4),
        Interpolation::first_kind().tolerance(1e-8),
        ChebyshevSeries::new().degree(0),
    ] {
        match h.inverse(QuasiNewton::new(g)) {
            Ok(inverse) => println!("{}", inverse.certificate()),
            Err(refusal) => println!("{refusal}"),
        }
    }
    // ANCHOR_END: strategies
    printed("methods_strategies");

    // ANCHOR: bounds
    let estimated = shift.with_estimated_bounds()?;
    let declared = shift.with_cube(Cube::new([(0.0, 1.8)])?)?;
    for bounded in [&shift, &estimated, &declared] {
        let inverse = bounded.filter(1.0 + 10.0 * t).inverse(ChebyshevAcceleration::new())?;
        println!("{}\n  {}", bounded.spectrum(), inverse.certificate());
    }
    // ANCHOR_END: bounds
    printed("methods_bounds");

    // ANCHOR: runs
    let inverse = h.inverse(QuasiNewton::new(&cipa))?;

    let loose = inverse.on(&y).tolerance(1e-3).solve()?;
    let resumed = inverse.on(&y).starting_at(&loose).solve()?;
    let fixed = inverse.iterate(&y, 3)?;
    let early = |now: &mut Progress| match now.residual() < 1e-5 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let watched = inverse.on(&y).observe(early).solve()?;

    for run in [loose.report(), resumed.report(), fixed.report(), watched.report()] {
        println!("{} iterations, residual {:.1e}", run.iterations(), run.residual());
    }
    // ANCHOR_END: runs
    printed("methods_runs");
    assert!(relative_error(&resumed, &truth) <= resumed.report().error_bound().unwrap());

    // ANCHOR: unconverged
    if let Err(SolveError::NotConverged(run)) = inverse.on(&y).max_iterations(5).solve() {
        println!("{run}");
        let last: Vec<f64> = run.last_iterate().ok_or("the iterate overflowed")?;
        println!("{}", inverse.on(&y).starting_at(&last).solve()?.report());
    }
    // ANCHOR_END: unconverged
    printed("methods_unconverged");

    // ANCHOR: saved
    let text = serde_json::to_string(&inverse.saved()?)?;

    let plan: SavedPlan<1> = serde_json::from_str(&text)?;
    let elsewhere = plan.load(&Graph::grid(30, 30)?.normalized_laplacian())?;
    println!("{}", elsewhere.certificate());
    // ANCHOR_END: saved
    printed("methods_saved");

    // ANCHOR: faer
    use polyshift::faer::dyn_stack::{MemBuffer, MemStack};
    use polyshift::faer::matrix_free::conjugate_gradient as cg;
    use polyshift::faer::{Mat, Par};

    let (a, g) = (h.faer_operator().self_adjoint()?, inverse.faer_preconditioner()?);
    let (b, mut x) = (Mat::from_fn(2000, 1, |i, _| y[i]), Mat::zeros(2000, 1));
    let params = cg::CgParams { rel_tolerance: 1e-8, max_iters: 100, ..Default::default() };
    let mut memory = MemBuffer::new(cg::conjugate_gradient_scratch::<f64>(&g, &a, 1, Par::Seq));
    let (out, rhs, stack) = (x.as_mut(), b.as_ref(), MemStack::new(&mut memory));
    let run = cg::conjugate_gradient(out, &g, &a, rhs, params, |_| {}, Par::Seq, stack);
    a.check().and(g.check())?;
    println!("{} iterations", run.map_err(|error| format!("{error:?}"))?.iter_count);
    // ANCHOR_END: faer
    printed("methods_faer");
    assert!(relative_error(x.col_as_slice(0), &truth) < 1e-6);
    Ok(())
}
