use itertools::Itertools;
use num_complex::Complex64;
use polyshift_graph::Graph;
use polyshift_precond::{Multilevel, PrecondError};
use polyshift_shift::GraphShifts;
use polyshift_solve::*;

use crate::dense::{self, Dense, KINDS, assert_close, neighbours, noise, polynomial, untidy};

fn plus(mut matrix: Dense, weights: &[f64]) -> Dense {
    weights.iter().enumerate().for_each(|(i, weight)| matrix[(i, i)] += weight);
    matrix
}

fn channel<T: Copy>(values: &[T], channel: usize) -> Vec<T> {
    values.iter().skip(channel).step_by(2).copied().collect()
}

#[test]
fn a_filter_plus_a_diagonal_agrees_with_the_dense_sum() {
    let (graph, y) = (untidy(70, 1), noise::<Complex64>(140, 1));
    let weights: Vec<f64> = noise::<f64>(140, 2).iter().map(|u| 1e3_f64.powf(*u)).collect();
    for (&kind, formula) in itertools::iproduct!(&KINDS[1..], ["20t", "0.1 + 5t^2"]) {
        let h = graph.shift(kind).filter(polynomial(formula)).tolerance(1e-10);
        let matrix = dense::filter(&polynomial(formula), &[dense::shift(&graph, kind)]);

        let (shared, sum) = (&h + diagonal(&weights[..70]), plus(matrix.clone(), &weights[..70]));
        assert_close(&shared.apply(&y).unwrap(), &dense::apply(&sum, &y), 1e-13);
        let (x, expected) = (shared.solve(&y).unwrap(), dense::solve(&sum, &y));
        assert!(dense::error(&x, &expected) <= x.report().error_bound().unwrap().min(1e-7));

        let each = &h + diagonal(&weights);
        let forced = each.inverse(ConjugateGradients::new().with(Multilevel::new())).unwrap();
        for (x, k) in itertools::iproduct!(&[each.solve(&y).unwrap(), forced.solve(&y).unwrap()], 0..2) {
            let expected = dense::solve(&plus(matrix.clone(), &channel(&weights, k)), &channel(&y, k));
            assert_close(&channel(x, k), &expected, 1e-7);
        }
        assert!(forced.on(&y).starting_at(&forced.solve(&y).unwrap()).solve().unwrap().report().iterations() == 0);
    }
}

#[test]
fn masks_take_the_multilevel_preconditioner() {
    let (graph, y) = (neighbours(160, 6), noise::<f64>(160, 1));
    let observed: Vec<bool> = (0..160).map(|i| i % 23 == 0).collect();
    let mask: Vec<f64> = observed.iter().map(|&seen| f64::from(seen)).collect();
    let readings: Vec<f64> = y.iter().zip(&mask).map(|(y, mask)| y * mask).collect();
    // The counts allow for a second solve, which checks the error of the first.
    for (&kind, (formula, most)) in itertools::iproduct!(&KINDS[1..], [("3t", 8), ("3t^2", 140)]) {
        let h = graph.shift(kind).filter(polynomial(formula)).tolerance(1e-10);
        let masked = h.masked(&observed).unwrap().with(Multilevel::new());
        let matrix = dense::filter(&polynomial(formula), &[dense::shift(&graph, kind)]);
        let known =
            Dense::from_fn(160, 160, |i, j| if observed[i] { f64::from(i == j).into() } else { matrix[(i, j)] });
        for (x, matrix) in [(masked.denoise(&y), plus(matrix, &mask)), (masked.fill(&y), known)] {
            let x = x.unwrap();
            assert_close(&x, &dense::solve(&matrix, &readings), 1e-6);
            assert!(x.report().iterations() <= most, "{formula}: {}", x.report());
        }
    }
}

#[test]
fn the_choice_follows_the_gaps() {
    let (n, y) = (20_000, noise::<f64>(20_000, 1));
    let method = |graph: &Graph, seen: &dyn Fn(usize) -> bool| {
        let (h, observed) = (graph.laplacian().filter(polynomial("t")), (0..n).map(seen).collect::<Vec<_>>());
        h.masked(&observed).unwrap().fill(&y).unwrap().report().method().to_owned()
    };
    let (grid, path) = (Graph::grid(100, 200).unwrap(), Graph::path(n).unwrap());
    let reaches_far =
        |method: &str| ["multilevel", "transform", "forest", "direct"].iter().any(|name| method.contains(name));
    // On the path most values are known, but one gap is long.
    let (sparse, long) = (method(&grid, &|i| i % 3001 == 0), method(&path, &|i| !(5000..9000).contains(&i)));
    let short = method(&grid, &|i| i % 3 != 0);
    assert!(reaches_far(&sparse) && reaches_far(&long) && !reaches_far(&short), "{sparse}; {long}; {short}");
}

#[test]
fn a_far_stronger_axis_is_transformed_and_an_expander_is_not_coarsened() {
    let hubs = Graph::barabasi_albert(1500, 3, 1).unwrap().laplacian();
    let frames = polyshift_shift::product((hubs, Graph::cycle(64).unwrap().laplacian()));
    let observed: Vec<bool> = noise::<f64>(96_000, 2).iter().map(|value| value.abs() < 0.003).collect();
    let h = frames.filter(polynomial("2 t1 + 1500 t2"));
    let x = h.masked(&observed).unwrap().denoise(&noise::<f64>(96_000, 1)).unwrap();
    assert_eq!(x.report().method(), "conjugate gradients with the transform preconditioner");

    let h = Graph::barabasi_albert(30_000, 7, 1).unwrap().laplacian().filter(polynomial("1 + 500t"));
    let x = h.solve(&noise::<f64>(90_000, 1)).unwrap();
    assert_eq!(x.report().method(), "conjugate gradients with the diagonal preconditioner");
}

#[test]
fn a_bad_diagonal_is_refused_with_its_cause() {
    let (h, y) = (Graph::from_edges(4, [(0, 1), (2, 3)]).unwrap().laplacian().filter(polynomial("t")), [1.0; 4]);
    let refusal = |weights: &[f64]| (&h + diagonal(weights)).solve(&y).unwrap_err();
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(refusal(&[1.0, bad, 1.0, 1.0]), SolveError::Precond(PrecondError::Weight { index: 1, .. })));
    }
    for misfit in [&[][..], &[1.0; 3], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]] {
        assert!(matches!(refusal(misfit), SolveError::Shape { .. }));
    }
    assert!(matches!(refusal(&[1.0, 0.0, 0.0, 0.0]), SolveError::NoReadings { vertex: 2, .. }));
    let sum = &h + diagonal(&[1.0; 4]);
    assert!(matches!(sum.inverse(GradientDescent::new()), Err(SolveError::NotApplicable { .. })));
    assert!(sum.inverse(ConjugateGradients::new().with(Multilevel::new())).unwrap().saved().is_err());
}

#[test]
fn short_gaps_have_a_bound_that_holds_in_each_channel() {
    let ringed = untidy(150, 2)
        .edges()
        .chain((1..150).map(|i| (i - 1, i, 0.5)))
        .unique_by(|edge| (edge.0, edge.1))
        .collect_vec();
    let graphs = [
        Graph::from_weighted_edges(150, ringed).unwrap(),
        Graph::barabasi_albert(150, 3, 1).unwrap(),
        neighbours(150, 6),
    ];
    let observed = Vec::from_iter((0..300).map(|at| at / 2 % 7 == 2));
    let mask = Vec::from_iter(observed.iter().step_by(2).map(|&seen| f64::from(seen)));
    let y = Vec::from_iter(noise::<Complex64>(300, 1).iter().zip(&observed).map(|(y, &seen)| y * f64::from(seen)));
    for (graph, formula, tolerance) in itertools::iproduct!(&graphs, ["3t", "0.01 + 0.2t"], [1e-3, 1e-9]) {
        let h = graph.laplacian().filter(polynomial(formula)).tolerance(tolerance);
        let masked = h.masked(&observed).unwrap().with(polyshift_precond::Diagonal);
        let matrix = dense::filter(&polynomial(formula), &[dense::shift(graph, KINDS[1])]);
        let known =
            Dense::from_fn(150, 150, |i, j| if mask[i] > 0.0 { f64::from(i == j).into() } else { matrix[(i, j)] });
        for (x, matrix) in [(masked.denoise(&y), plus(matrix, &mask)), (masked.fill(&y), known)] {
            let (x, expected) = (x.unwrap(), dense::solve(&matrix, &y));
            let error = x.iter().zip(expected).map(|(x, expected)| (x - expected).norm()).fold(0.0, f64::max);
            let bound = x.report().largest_error_bound().unwrap();
            assert!(error <= bound && bound <= 1.5 * tolerance, "{formula}: {error:e} against {bound:e}");
        }
    }
}
