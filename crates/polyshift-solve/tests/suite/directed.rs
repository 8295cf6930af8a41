//! Directed shifts against dense matrices, above all those whose eigenvalues say nothing.

use faer::Mat;
use num_complex::Complex64;
use polyshift_approx::{ChebyshevSeries, ComplexTarget, Interpolation, Jackson, Minimax, Strategy, Target};
use polyshift_graph::{DirectedGraph, Graph, SparseMatrix};
use polyshift_poly::{Chebyshev, Locus, Norm, Polynomial, variables};
use polyshift_precond::{Diagonal, Multilevel, Transform};
use polyshift_shift::{
    DirectedShifts, GraphShifts, Operator, Provenance, Shift, ShiftError, ShiftKind, Shifts, product,
};
use polyshift_solve::*;

use crate::dense::{self, Dense, assert_close, noise, polynomial};

/// Weighted, with loops, a sink, a source and an isolated vertex.
fn untidy(n: usize, seed: u64) -> DirectedGraph {
    let mut random = fastrand::Rng::with_seed(seed);
    let arcs =
        (0..3 * n).map(|_| (random.usize(1..n - 1), random.usize(..n - 2), 0.1 + random.f64())).chain([(2, 2, 1.5)]);
    DirectedGraph::from_matrix(SparseMatrix::from_entries(n, arcs).unwrap()).unwrap()
}

fn inward_star(n: usize) -> DirectedGraph {
    DirectedGraph::from_arcs(n, (1..n).map(|leaf| (leaf, 0))).unwrap()
}

/// The adjacency and transition matrices and the two Laplacians, each with its matrix by definition.
fn shifts_of(graph: &DirectedGraph) -> [(Shift, Dense); 4] {
    let (w, n) = (dense::of_matrix(graph.matrix()), graph.vertices());
    let d: Vec<f64> = (0..n).map(|i| (0..n).map(|j| w[(i, j)].re).sum()).collect();
    let inverse = |i: usize| if d[i] > 0.0 { d[i].recip() } else { 0.0 };
    let laplacian = |i: usize, j: usize| f64::from(i == j) * d[i] - w[(i, j)];
    [
        (graph.adjacency(), w.clone()),
        (graph.transition(), Mat::from_fn(n, n, |i, j| w[(j, i)] * inverse(j))),
        (graph.laplacian(), Mat::from_fn(n, n, laplacian)),
        (graph.random_walk_laplacian(), Mat::from_fn(n, n, |i, j| laplacian(i, j) * inverse(i))),
    ]
}

/// The answer is right, its bound holds, and so does the certificate after each of the first iterations.
#[track_caller]
fn check<const D: usize>(inverse: &Inverse<D>, matrix: &Dense, y: &[f64]) {
    let (x, truth) = (inverse.solve(y).unwrap(), dense::solve(matrix, y));
    let (error, bound) = (dense::error(&x, &truth), x.report().error_bound());
    assert!(bound.is_some_and(|bound| error <= bound + 1e-14 && bound < 1e-2), "{error:e} against {}", x.report());
    for (m, promised) in (1..8).filter_map(|m| Some((m, inverse.certificate().bound_after(m)?))) {
        let x = inverse.iterate(y, m).unwrap();
        assert!(
            dense::error(&x, &truth).max(x.report().residual()) <= promised + 1e-12,
            "{m}: {}",
            inverse.certificate()
        );
    }
}

#[test]
fn every_shift_and_method_agrees_with_a_dense_solve() {
    let graphs = [DirectedGraph::path(40), DirectedGraph::cycle(31), DirectedGraph::circulant(40, &[0, 1, 7])]
        .map(Result::unwrap);
    for graph in graphs.into_iter().chain([inward_star(50), inward_star(50).reversed(), untidy(60, 1)]) {
        let formulas = ["1 - 0.2*t", "(1 - 0.85*t)(2 + t)", "1 + 5*t", "1 + t + 0.5*t^2"];
        for ((shift, matrix), formula) in shifts_of(&graph).into_iter().zip(formulas) {
            let (h, y) = (shift.filter(polynomial(formula)), noise::<f64>(2 * graph.vertices(), 2));
            let matrix = dense::filter(&polynomial(formula), &[matrix]);
            assert_close(&h.apply(&y).unwrap(), &dense::apply(&matrix, &y), 1e-14);
            let solvers: [&dyn Solver<1>; 9] = [
                &Planner::new(),
                &Planner::new().one_hop(),
                &Direct::new(),
                &BiCgStab::new(),
                &BiCgStab::new().with(Diagonal),
                &Gmres::new(),
                &Gmres::new().with(Diagonal),
                &QuasiNewton::new(ChebyshevSeries::new().tolerance(0.5)),
                &QuasiNewton::new(Interpolation::first_kind().tolerance(0.01)),
            ];
            solvers.into_iter().for_each(|solver| check(&h.inverse(solver).unwrap(), &matrix, &y));
        }
    }
}

#[test]
fn a_bound_from_eigenvalues_alone_would_be_false() {
    let [z] = variables();
    let path = DirectedGraph::path(30).unwrap().adjacency();
    assert_eq!(path.complex_eigenvalues().unwrap(), [Complex64::ZERO; 30]);
    // On the spectrum, g = 1 is exact. In truth each iteration only moves the error along the path.
    let inverse = path.filter(1.0 - 0.9 * z).inverse(QuasiNewton::new(ChebyshevSeries::new().degree(0))).unwrap();
    let y: Vec<f64> = (0..30).map(|i| f64::from(i == 29)).collect();
    let residual = inverse.iterate(&y, 20).unwrap().report().residual();
    assert!((residual / inverse.certificate().bound_after(20).unwrap() - 1.0).abs() < 1e-9);
    assert!(inverse.certificate().is_guaranteed());
    assert!(matches!(path.with_joint_spectrum(), Err(ShiftError::Directed { .. })));
}

#[test]
fn weights_shrink_a_disk_that_holds_a_root() {
    let [z] = variables();
    for (graph, h) in [(DirectedGraph::path(8).unwrap(), 1.0 - 2.0 * z), (inward_star(20), 1.0 - 3.0 * z)] {
        let matrix = dense::filter(&h, &[dense::of_matrix(graph.matrix())]);
        for planner in [Planner::new(), Planner::new().one_hop()] {
            check(&graph.adjacency().filter(&h).inverse(planner).unwrap(), &matrix, &noise(graph.vertices(), 3));
        }
    }
    let graph = untidy(40, 5);
    let smaller = graph.adjacency().with_radius(0, 2.5).unwrap();
    let Locus::Disks(disks) = &smaller.spectrum().complex_region().unwrap().loci()[0] else {
        panic!("it is not normal")
    };
    let disk = disks.iter().find(|disk| disk.norm() == Norm::Weighted).unwrap();
    let centred = dense::filter(&(z - disk.center()), &[dense::of_matrix(graph.matrix())]);
    (1..20).fold(centred.clone(), |power, m| {
        assert!(power.singular_values().unwrap()[0] <= disk.constant() * disk.radius().powi(m));
        power * &centred
    });
    assert!(matches!(graph.transition().with_radius(0, 0.1), Err(ShiftError::NoSuchDisk { .. })));
}

#[test]
fn circulants_are_bounded_on_their_eigenvalues() {
    let [z] = variables();
    let cycle = DirectedGraph::cycle(12).unwrap();
    let eigenvalues = cycle.adjacency().complex_eigenvalues().unwrap();
    assert!(
        (eigenvalues[3] - Complex64::I).norm() < 1e-15
            && cycle.adjacency().spectrum().provenance() == Provenance::Exact
    );
    // The root lies inside the circle, where no Taylor series gets past it.
    let (h, matrix) =
        (cycle.adjacency().filter(1.0 - 2.0 * z), dense::filter(&(1.0 - 2.0 * z), &[dense::of_matrix(cycle.matrix())]));
    check(&h.inverse(Planner::new()).unwrap(), &matrix, &noise(12, 1));
    let minimax = h.inverse(QuasiNewton::new(Minimax::new().degree(11))).unwrap();
    assert!(minimax.certificate().contraction().unwrap() < 1e-9);
    check(&minimax, &matrix, &noise(12, 1));
    let target =
        ComplexTarget::reciprocal(&(1.0 - 2.0 * z), cycle.adjacency().spectrum().complex_region().unwrap().clone())
            .unwrap();
    assert!((1.0..1.11).contains(&target.inverse_norm().unwrap()));
}

#[test]
fn products_keep_the_region_of_each_factor() {
    let (arcs, mesh, time) = (untidy(9, 2), dense::untidy(7, 1), DirectedGraph::cycle(5).unwrap());
    let ([_, (walk, p), (flow, l), _], [_, _, (delay, c), _]) = (shifts_of(&arcs), shifts_of(&time));
    let shifts = product((&walk, mesh.random_walk_laplacian(), &delay));
    let matrices = dense::kronecker([p.clone(), dense::shift(&mesh, ShiftKind::RandomWalk), c]);
    let (h, y) = (polynomial::<3>("1 - 0.6*t1 + 3*t2^2 + t3 + 0.1*t1*t2"), noise(315, 4));
    let solvers: [&dyn Solver<3>; 4] = [
        &Planner::new(),
        &Planner::new().one_hop(),
        &Direct::new(),
        &QuasiNewton::new(Minimax::new().degrees([1, 2, 0])),
    ];
    solvers
        .iter()
        .for_each(|solver| check(&shifts.filter(&h).inverse(solver).unwrap(), &dense::filter(&h, &matrices), &y));

    let h = polynomial::<2>("1 - 0.7*t1 + t2");
    let matrix = dense::filter(&h, &dense::kronecker([p.clone(), l]));
    check(&product((&walk, flow)).filter(&h).inverse(Planner::new().one_hop()).unwrap(), &matrix, &noise(81, 5));
    let twice = Shift::from_directed_matrix(SparseMatrix::from_dense((&p * &p).as_ref()).unwrap());
    let h = polynomial::<2>("1 - 0.4*t1 + 0.3*t2");
    let commuting = Shifts::commuting([walk, twice]).unwrap().filter(&h);
    check(
        &commuting.inverse(Planner::new().one_hop()).unwrap(),
        &dense::filter(&h, &[p.clone(), &p * &p]),
        &noise(9, 5),
    );
}

#[test]
fn complex_filters_single_precision_and_a_diagonal() {
    let [_, (walk, p), ..] = shifts_of(&untidy(30, 4));
    let h: Polynomial<1, Complex64> = "1 - (0.3 + 0.8i)*t".parse().unwrap();
    let (y, matrix) = (noise::<Complex64>(30, 1), Dense::identity(30, 30) - &p * faer::Scale(Complex64::new(0.3, 0.8)));
    for solver in [&Planner::new() as &dyn Solver<1>, &Planner::new().one_hop(), &Gmres::new(), &Direct::new()] {
        let x = walk.complex_filter(h.clone()).inverse(solver).unwrap().solve(&y).unwrap();
        assert_close(&x, &dense::solve(&matrix, &y), x.report().error_bound().unwrap().min(1e-6) + 1e-14);
    }
    let (h, y) = (polynomial("1 - 0.85*t"), noise::<f32>(30, 1));
    let x = walk.filter(&h).solve(&y).unwrap();
    assert_close(
        &x,
        &dense::solve(&dense::filter(&h, std::array::from_ref(&p)), &y),
        x.report().error_bound().unwrap(),
    );

    let weights: Vec<f64> = (0..30).map(|i| f64::from(i % 4)).collect();
    let matrix = dense::filter(&h, &[p]) + Dense::from_fn(30, 30, |i, j| (f64::from(i == j) * weights[i]).into());
    let y = noise::<f64>(30, 1);
    assert_close(&(walk.filter(&h) + diagonal(&weights)).solve(&y).unwrap(), &dense::solve(&matrix, &y), 1e-7);
}

#[test]
fn the_planner_survives_what_breaks_bicgstab() {
    let [z] = variables();
    let pulse = |n: usize| (0..n).map(|i| f64::from(i == 0)).collect::<Vec<_>>();
    // A delay line: x is the geometric series.
    for graph in [DirectedGraph::path(3000).unwrap(), DirectedGraph::cycle(3000).unwrap()] {
        let x = graph.transition().filter(1.0 - 0.99 * z).solve(&pulse(3000)).unwrap();
        assert_close(&x, &(0..3000).map(|i| 0.99_f64.powi(i)).collect::<Vec<_>>(), 1e-6);
    }
    // Every Krylov space misses the answer until it is the whole space.
    let turn = DirectedGraph::cycle(700).unwrap().transition().filter(z);
    assert!((turn.solve(&pulse(700)).unwrap()[699] - 1.0).abs() < 1e-8);
    let singular = DirectedGraph::cycle(20).unwrap().laplacian().filter(z).solve(&pulse(20));
    assert!(matches!(singular, Err(SolveError::Singular { .. })), "{singular:?}");
    // No disk keeps h from zero, so the answer comes without a bound.
    let signs = SparseMatrix::from_entries(3, [(0, 1, 2.0), (1, 2, -1.0), (2, 0, 3.0), (1, 0, 1.0)]).unwrap();
    let x = Shift::from_directed_matrix(signs.clone()).filter(z).solve(&[1.0, 2.0, 3.0]).unwrap();
    assert_close(&x, &dense::solve(&dense::of_matrix(&signs), &[1.0, 2.0, 3.0]), 1e-8);
    assert_eq!(x.report().error_bound(), None);
}

#[test]
fn what_needs_a_real_spectrum_is_refused() {
    struct Old;
    impl Solver<1> for Old {
        fn plan(&self, _: &Problem<'_, 1>) -> Result<Plan<1>, SolveError> {
            panic!("it must not be asked")
        }
    }
    let [z] = variables();
    let walk = untidy(20, 1).transition();
    let (h, y) = (walk.filter(2.0 - z), [1.0; 20]);
    let solvers: [&dyn Solver<1>; 11] = [
        &Old,
        &ConjugateGradients::new(),
        &Minres::new(),
        &Arma::new(),
        &GradientDescent::new(),
        &ChebyshevAcceleration::new(),
        &ConjugateGradients::new().with(Diagonal),
        &QuasiNewton::with(Diagonal),
        &QuasiNewton::new(Jackson::new().degree(3)),
        &BiCgStab::new().with(Multilevel::new()),
        &Gmres::new().with(Transform::new()),
    ];
    let mut messages: Vec<String> = solvers.iter().map(|solver| h.inverse(solver).unwrap_err().to_string()).collect();
    let form = Chebyshev::from_polynomial(&(2.0 - z), walk.spectrum().cube()).unwrap();
    let function = ChebyshevSeries::new().degree(3).approximate(&Target::function(&|[t]| t.exp(), walk.region()));
    messages.extend([
        walk.filter(&form).apply(&y).unwrap_err().to_string(),
        walk.filter(&form).solve(&y).unwrap_err().to_string(),
        walk.apply_bank(&[&form], &y).unwrap_err().to_string(),
        h.masked(&[true; 20]).unwrap_err().to_string(),
        h.faer_operator().self_adjoint().unwrap_err().to_string(),
        walk.with_estimated_bounds().unwrap_err().to_string(),
        walk.with_cube(*walk.spectrum().cube()).unwrap_err().to_string(),
        function.unwrap_err().to_string(),
    ]);
    assert!(messages.iter().all(|message| message.contains("needs a real spectrum")), "{messages:#?}");
    let vanishing = walk.filter(0.5 - z).inverse(QuasiNewton::new(ChebyshevSeries::new().degree(3))).unwrap_err();
    assert!(vanishing.to_string().contains("cannot be kept away from zero"), "{vanishing}");
}

#[test]
fn an_operator_may_be_directed_if_it_says_so() {
    struct Delay;
    impl Operator for Delay {
        fn vertices(&self) -> usize {
            50
        }

        fn apply(&self, x: &[f64], out: &mut [f64]) {
            (0..50).for_each(|i| out[(i + 1) % 50] = x[i]);
        }
    }
    let (h, y) = (polynomial("1 - 0.9*t"), noise(50, 1));
    let shift = Shift::from_directed_operator(Delay, 0.0, 1.0, Norm::Two).unwrap();
    let [_, (_, p), ..] = shifts_of(&DirectedGraph::cycle(50).unwrap());
    for planner in [Planner::new(), Planner::new().one_hop()] {
        let inverse = shift.filter(&h).inverse(planner).unwrap();
        check(&inverse, &dense::filter(&h, std::array::from_ref(&p)), &y);
        assert!(!inverse.certificate().is_guaranteed());
    }
    let mistaken = Shift::from_operator(Delay, -1.0, 1.0).unwrap().filter(&h).solve(&y).unwrap_err();
    assert!(mistaken.to_string().contains("from_directed_operator"), "{mistaken}");
}

#[test]
fn the_magnetic_laplacian_is_its_definition() {
    let (graph, y) = (untidy(25, 6), noise::<Complex64>(25, 1));
    let w = dense::of_matrix(graph.matrix());
    let mean = |i: usize, j: usize| (w[(i, j)].re + w[(j, i)].re) / 2.0;
    let entry = |i: usize, j: usize| {
        let phase = Complex64::cis(std::f64::consts::TAU * 0.1 * (w[(i, j)].re - w[(j, i)].re));
        f64::from(i == j) * (0..25).map(|k| mean(i, k)).sum::<f64>() - mean(i, j) * phase
    };
    let (shift, h) = (graph.magnetic_laplacian(0.1).unwrap(), polynomial("1 + 2*t"));
    let x = shift.filter(&h).inverse(ConjugateGradients::new()).unwrap().solve(&y).unwrap();
    assert_close(&x, &dense::solve(&dense::filter(&h, &[Mat::from_fn(25, 25, entry)]), &y), 1e-7);
    assert!(!shift.spectrum().is_directed() && graph.magnetic_laplacian(f64::NAN).is_err());
}

#[test]
fn plans_are_saved_and_proven_again_for_other_arcs() {
    let (h, other) = (polynomial("1 - 0.5*t"), shifts_of(&inward_star(9).reversed())[1].clone());
    for solver in [&QuasiNewton::new(Minimax::new().degree(3)) as &dyn Solver<1>, &BiCgStab::new().with(Diagonal)] {
        let saved = DirectedGraph::path(20).unwrap().transition().filter(&h).inverse(solver).unwrap().saved().unwrap();
        let read: SavedPlan<1> = serde_json::from_str(&serde_json::to_string(&saved).unwrap()).unwrap();
        check(&read.load(&other.0).unwrap(), &dense::filter(&h, std::array::from_ref(&other.1)), &noise(9, 1));
    }
    // As format version 2 writes them. The file must never change.
    for line in include_str!("../fixtures/plans-v2-directed.jsonl").lines() {
        let read: SavedPlan<1> = serde_json::from_str(line).unwrap();
        check(&read.load(&other.0).unwrap(), &dense::filter(&h, std::array::from_ref(&other.1)), &noise(9, 1));
    }
    let symmetric = Graph::path(5).unwrap().adjacency().filter(&h).inverse(ConjugateGradients::new()).unwrap();
    assert!(symmetric.saved().unwrap().load(&other.0).is_err());
}

#[test]
fn the_fast_kernels_need_no_symmetry() {
    let h = polynomial("1 + 0.001*t");
    for graph in
        [untidy(70_000, 1), DirectedGraph::circulant(70_000, &[1, 5]).unwrap(), DirectedGraph::path(70_000).unwrap()]
    {
        for (shift, channels) in [(graph.adjacency(), 1), (graph.transition(), 3), (graph.laplacian(), 17)] {
            let y = noise::<f64>(70_000 * channels, 1);
            // A run of unknown length has the vertices reordered.
            let x = shift.filter(&h).inverse(BiCgStab::new()).unwrap().solve(&y).unwrap();
            assert_close(&shift.untuned().filter(&h).apply(&x).unwrap(), &y, 1e-8);
        }
    }
}

#[test]
fn large_signals_reach_full_accuracy_through_single_precision() {
    let ([z], n) = (variables(), 140_000);
    let scattered = DirectedGraph::from_arcs(n, (0..3 * n).map(|arc| (arc / 3, arc * arc / 7 % n))).unwrap();
    // A path is far from normal, and sends the method back to double precision.
    let path = DirectedGraph::from_arcs(n, (1..n).map(|vertex| (vertex - 1, vertex))).unwrap();
    let expected: Vec<f64> = (0..n).map(|vertex| (vertex as f64).sin() + 1.0).collect();
    for (graph, damping) in [(&scattered, 0.99), (&path, 0.9)] {
        let (mut y, degrees) = (expected.clone(), graph.out_degrees());
        graph.arcs().for_each(|(from, to, weight)| y[to] -= damping * weight * expected[from] / degrees[from]);
        let h = graph.transition().filter(1.0 - damping * z).tolerance(1e-12);
        // ‖H⁻¹‖₁ ≤ 1/(1 − damping), and passing to the 2-norm costs √n.
        let norm = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
        let allowed = 1e-12 * (n as f64).sqrt() / (1.0 - damping) * norm(&y) / norm(&expected);
        assert_close(&h.inverse(BiCgStab::new()).unwrap().solve(&y).unwrap(), &expected, allowed);
    }
}
