use polyshift_approx::{Interpolation, Strategy};
use polyshift_graph::Graph;
use polyshift_precond::{GaussSeidel, SpanningForest};
use polyshift_shift::{GraphShifts, ShiftKind};
use polyshift_solve::*;

use crate::dense::{self, H1, assert_close, neighbours, noise, polynomial};

/// One plan of each kind, as format version 1 wrote them. The file must never change.
const VERSION_1: &str = include_str!("../fixtures/plans-v1.jsonl");
/// The same for the preconditioners for networks, in version 2.
const NETWORKS: &str = include_str!("../fixtures/plans-v2-networks.jsonl");

fn load(text: &str) -> Result<SavedPlan<1>, serde_json::Error> {
    serde_json::from_str(text)
}

#[test]
fn a_loaded_plan_gives_the_same_bits() {
    let (shift, y) = (neighbours(60, 4).normalized_laplacian(), noise::<f64>(60, 1));
    let g = Interpolation::first_kind().degree(2);
    let solvers: [Box<dyn Solver<1>>; 8] = [
        Box::new(QuasiNewton::new(g.clone())),
        Box::new(Planner::new().channels(10_000)),
        Box::new(GradientDescent::new()),
        Box::new(Arma::new()),
        Box::new(ChebyshevAcceleration::preconditioned(g.clone())),
        Box::new(ConjugateGradients::preconditioned(g)),
        Box::new(Minres::new()),
        Box::new(Direct::new()),
    ];
    for solver in solvers {
        let inverse = shift.filter(polynomial(H1)).tolerance(1e-9).inverse(solver).unwrap();
        let text = serde_json::to_string(&inverse.saved().unwrap()).unwrap();
        let loaded = load(&text).unwrap().load(&shift).unwrap();
        assert_eq!(loaded.certificate().to_string(), inverse.certificate().to_string());
        assert_eq!(*loaded.solve(&y).unwrap(), *inverse.solve(&y).unwrap());
    }
}

#[test]
fn version_1_opens_on_any_graph_within_its_cube() {
    let (graph, y) = (Graph::cycle(31).unwrap(), noise::<f64>(31, 1));
    let expected = dense::solve(&dense::filter(&polynomial(H1), &[dense::shift(&graph, ShiftKind::Normalized)]), &y);
    assert!(VERSION_1.lines().count() >= 8);
    for line in VERSION_1.lines() {
        let plan = load(line).unwrap();
        assert_close(&plan.load(&graph.normalized_laplacian()).unwrap().solve(&y).unwrap(), &expected, 1e-8);
        assert!(matches!(plan.load(&graph.laplacian()), Err(SolveError::OutsideCube { shift: 1, .. })));
    }
}

#[test]
fn the_preconditioners_for_networks_are_saved_and_open() {
    let (graph, y, h) = (Graph::cycle(30).unwrap(), noise::<f64>(30, 1), polynomial("1 + 3t"));
    let expected = dense::solve(&dense::filter(&h, &[dense::shift(&graph, ShiftKind::Normalized)]), &y);
    let solvers =
        [ConjugateGradients::new().with(GaussSeidel::new()), ConjugateGradients::new().with(SpanningForest::new())];
    for (solver, line) in itertools::zip_eq(solvers, NETWORKS.lines()) {
        let inverse = graph.normalized_laplacian().filter(&h).tolerance(1e-9).inverse(solver).unwrap();
        let [saved, frozen] = [serde_json::to_value(inverse.saved().unwrap()), serde_json::from_str(line)];
        assert_eq!(saved.unwrap()["method"], frozen.unwrap()["method"]);
        let loaded = load(line).unwrap().load(&graph.normalized_laplacian()).unwrap();
        assert_eq!(loaded.method(), inverse.method());
        assert_close(&loaded.solve(&y).unwrap(), &expected, 1e-8);
    }
}

#[test]
fn newer_altered_and_mismatched_plans_are_refused() {
    let first = VERSION_1.lines().next().unwrap();
    assert!(load(&first.replacen("\"version\":1", "\"version\":3", 1)).unwrap_err().to_string().contains("version 3"));
    assert!(serde_json::from_str::<SavedPlan<2>>(first).is_err());

    let mut altered: serde_json::Value = serde_json::from_str(first).unwrap();
    altered["method"]["quasi_newton"]["g"]["polynomial"]["coefficients"][0] = 5.0.into();
    let refusal = load(&altered.to_string()).unwrap().load(&Graph::cycle(5).unwrap().normalized_laplacian());
    assert!(matches!(refusal, Err(SolveError::NotContracting { .. })));
}

#[test]
fn version_2_opens_with_formulas_preconditioners_and_complex_filters() {
    /// The file must never change.
    const VERSION_2: &str = include_str!("../fixtures/plans-v2.jsonl");
    let (shift, y) = (Graph::cycle(31).unwrap().normalized_laplacian(), noise::<num_complex::Complex64>(31, 1));
    let formulas = ["0.1 + (1 - t)^20", H1, "1 + 3t", "1 + 3t", "1 + 3t", "1 + 5*i*t"];
    for (line, formula) in itertools::zip_eq(VERSION_2.lines(), formulas) {
        let x = load(line).unwrap().load(&shift).unwrap().solve(&y).unwrap();
        assert_close(&shift.complex_filter(formula.parse().unwrap()).apply(&x).unwrap(), &y, 1e-9);
    }
}
