use polyshift_approx::{Interpolation, Strategy};
use polyshift_graph::Graph;
use polyshift_poly::Cube;
use polyshift_shift::{GraphShifts, ShiftKind, product};
use polyshift_solve::*;

use crate::dense::{self, H1, assert_close, neighbours, noise, polynomial};

#[test]
fn the_papers_problem_takes_at_most_twenty_shift_applications() {
    let shift = Graph::circulant(1000, &[1, 2, 5]).unwrap().normalized_laplacian();
    let h = shift.filter(polynomial(H1));
    let y = h.apply(&noise::<f64>(1000, 1)).unwrap();
    let x = h.solve(&y).unwrap();
    assert!(x.report().shift_applications() <= 20, "{}", x.report());
    assert_close(&x, &noise::<f64>(1000, 1), 1e-8);

    let wide = shift.with_cube(Cube::new([(0.0, 2.0)]).unwrap()).unwrap().filter(polynomial(H1));
    let cipa = wide.inverse(QuasiNewton::new(Interpolation::first_kind().degree(1))).unwrap();
    assert_eq!(cipa.solve(&y).unwrap().report().shift_applications(), 54);
    let planned = h.inverse(Planner::new()).unwrap();
    insta::assert_snapshot!(format!("{}\n{}\n{}", cipa.certificate(), planned.certificate(), planned.explanation()));
}

#[test]
fn tikhonov_filters_take_at_most_thirty_percent_more_than_conjugate_gradients() {
    for vertices in [300, 5000] {
        let (graph, y) = (neighbours(vertices, 6), noise::<f64>(vertices, 1));
        for (shift, gamma) in
            itertools::iproduct!([graph.laplacian(), graph.normalized_laplacian()], [0.1, 1.0, 10.0, 100.0, 1000.0])
        {
            for order in [1, 2] {
                let h = shift.filter(polynomial(&format!("1 + {gamma} t^{order}")));
                let count = |inverse: Result<Inverse<1>, SolveError>| {
                    inverse.unwrap().solve(&y).unwrap().report().shift_applications() as f64
                };
                let (planned, cg) =
                    (count(h.inverse(Planner::new().full_precision())), count(h.inverse(ConjugateGradients::new())));
                assert!(planned <= 1.3 * cg, "γ = {gamma}, order {order}: {planned} against {cg}");
            }
        }
    }
}

#[test]
fn a_squared_penalty_gets_its_interpolant() {
    let (shift, exact) = (neighbours(20_000, 6).laplacian(), noise::<f64>(20_000, 1));
    // A polynomial in H takes ten times the shifts, and the multilevel preconditioner several times as long.
    for (formula, planner, most) in
        [("1 + 100 t^2", Planner::new(), 400), ("1 + 1e4 t^2", Planner::new().one_hop(), 3000)]
    {
        let h = shift.filter(polynomial(formula));
        let x = h.inverse(planner).unwrap().solve(&h.apply(&exact).unwrap()).unwrap();
        assert!(
            x.report().method().contains("interpolant") && x.report().shift_applications() < most,
            "{}",
            x.report()
        );
        assert_close(&x, &exact, 1e-5);
    }
}

#[test]
fn a_condition_number_of_a_million() {
    let graph = neighbours(150, 5);
    let y = noise::<f64>(150, 1);
    for formula in ["1 + 5e5 t", "1 + 2.5e5 t^2", "1e-6 + (t - 1)^2"] {
        let h = graph.normalized_laplacian().filter(polynomial(formula));
        let expected =
            dense::solve(&dense::filter(&polynomial(formula), &[dense::shift(&graph, ShiftKind::Normalized)]), &y);
        for planner in [Planner::new(), Planner::new().one_hop()] {
            assert_close(&h.inverse(planner).unwrap().solve(&y).unwrap(), &expected, 1e-6);
        }
    }
}

#[test]
fn four_shifts() {
    let graphs = [3, 4, 3, 5].map(|vertices| Graph::path(vertices).unwrap());
    let matrices = dense::kronecker(graphs.each_ref().map(|graph| dense::shift(graph, ShiftKind::Combinatorial)));
    let (shifts, y) = (product(graphs.map(|graph| graph.laplacian())), noise::<f64>(180, 1));
    for formula in ["1 + t1 + t2 + t3 + t4", "1 + 1e4 (t1^2 + t2^2 + t3 t4 + t4)"] {
        let expected = dense::solve(&dense::filter(&polynomial(formula), &matrices), &y);
        assert_close(&shifts.filter(polynomial(formula)).solve(&y).unwrap(), &expected, 1e-6);
        let local = shifts.filter(polynomial(formula)).inverse(Planner::new().one_hop()).unwrap();
        assert!(local.certificate().is_one_hop() && local.certificate().is_guaranteed());
        assert_close(&local.solve(&y).unwrap(), &expected, 1e-6);
    }
}

#[test]
fn a_factorization_takes_over_when_minres_is_slow() {
    let h = neighbours(3000, 5).normalized_laplacian().filter(polynomial("t - 0.7"));
    let (y, direct) = (noise::<f64>(3000, 1), h.inverse(Direct::new()).unwrap());
    let x = h.solve(&y).unwrap();
    assert_eq!(x.report().method(), "MINRES, then direct solve");
    assert_close(&x, &direct.solve(&y).unwrap(), 1e-5);
}

/// Weak edges and long gaps under a squared penalty are slow for the diagonal and for the spanning forest alike.
#[test]
fn a_factorization_takes_over_from_a_slow_rescue() {
    let (grid, mut random) = (Graph::grid(80, 80).unwrap(), fastrand::Rng::with_seed(4));
    let edges = grid.edges().map(|(from, to, _)| (from, to, 1e-3_f64.powf(random.f64())));
    let h = Graph::from_weighted_edges(6400, edges).unwrap().laplacian().filter(polynomial("t^2"));
    let weights = Vec::from_iter((0..6400).map(|_| f64::from(random.f64() < 0.02)));
    let y = Vec::from_iter(noise::<f64>(6400, 1).iter().zip(&weights).map(|(y, weight)| y * weight));

    let x = h.trusting(&weights).unwrap().denoise(&y).unwrap();
    assert!(
        x.report().method().ends_with("then the spanning forest preconditioner, then direct solve"),
        "{}",
        x.report()
    );
    assert_close(&x, &(&h + diagonal(&weights)).inverse(Direct::new()).unwrap().solve(&y).unwrap(), 1e-6);
}
