//! Networks of agents against the central computation.

use std::collections::HashSet;

use polyshift::net::{Bounds, NetError, Program, ProgramError, Simulator, program_of_iterations};
use polyshift::prelude::*;
use polyshift::shift::Value;
use polyshift::solve::{Plan, Problem, SolveError, Solver};

fn signal(len: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| 2.0 * random.f64() - 1.0).collect()
}

fn mesh(vertices: usize) -> Graph {
    Graph::gaussian_nearest_neighbours(&signal(2 * vertices), 2, 4).unwrap()
}

fn distance<T: Value>(a: &[T], b: &[T]) -> f64 {
    assert_eq!(a.len(), b.len());
    let error: f64 = a.iter().zip(b).map(|(a, b)| (a.to_complex() - b.to_complex()).norm_sqr()).sum();
    (error / b.iter().map(|b| b.to_complex().norm_sqr()).sum::<f64>()).sqrt()
}

fn cipa<const D: usize>() -> QuasiNewton<D> {
    QuasiNewton::new(Interpolation::first_kind().degree(2))
}

/// Runs the certified program, and checks its result, its residual and its rounds.
fn check<const D: usize, T: Value>(h: &Filter<D>, solver: impl Solver<D>, y: &[T]) {
    let inverse = h.inverse(solver).unwrap();
    let (certificate, method) = (inverse.certificate(), inverse.method());
    let outcome = Simulator::new().run(&inverse.to_program().unwrap(), h.shifts(), y).unwrap();
    let central = inverse.iterate(y, certificate.iterations(1e-8).unwrap()).unwrap();
    assert!(distance(outcome.signal(), &central) <= 1e-12, "{method}");
    assert!(distance(&h.apply(outcome.signal()).unwrap(), y) <= 1e-8, "{method}");
    assert!(outcome.costs().iter().all(|cost| Some(cost.rounds()) == certificate.rounds(1e-8)), "{method}");
}

#[test]
fn every_one_hop_solver_matches_the_central_run_in_the_certified_rounds() {
    let [t] = variables();
    let (h, y) = (mesh(60).normalized_laplacian().filter((2.25 - t) * (3.0 + t)), signal(60));
    check(&h, cipa(), &y);
    check(&h, QuasiNewton::new(Jacobi::new(0.5, 0.5).unwrap().degree(1)), &y);
    check(&h, QuasiNewton::new(Minimax::new().degree(3)), &y);
    check(&h, ChebyshevAcceleration::new(), &y);
    check(&h, GradientDescent::new(), &y);
    check(&h, Arma::new(), &y);
    check(&h, Planner::new().one_hop(), &y);
    check(&h.shifts().filter(9.0 + t * t), Arma::new(), &y);
}

#[test]
fn the_diagonal_saves_rounds_on_hubs() {
    let ([t], solver) = (variables(), ChebyshevAcceleration::new().with(Diagonal));
    let graph =
        Graph::from_weighted_edges(302, Graph::barabasi_albert(300, 2, 1).unwrap().edges().chain([(3, 3, 0.5)]));
    let (graph, y) = (graph.unwrap(), signal(2 * 302));
    for kind in [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized, ShiftKind::RandomWalk] {
        check(&graph.shift(kind).filter(12.0 + t), &solver, &y);
    }
    let h = graph.laplacian().filter(1.0 + t);
    let [plain, scaled] = [h.inverse(ChebyshevAcceleration::new()), h.inverse(&solver)].map(Result::unwrap);
    assert!(3 * scaled.certificate().rounds(1e-8).unwrap() < 2 * plain.certificate().rounds(1e-8).unwrap());
    assert!(Bounds::normalized_laplacians().filter(1.0 + t).inverse(&solver).is_err());

    let ([s, t], shifts) = (variables(), product((mesh(12).laplacian(), Graph::path(4).unwrap().laplacian())));
    check(&shifts.filter(1.0 + s + 3.0 * t), ChebyshevAcceleration::new().with(Diagonal), &signal(48));
}

#[test]
fn every_kind_of_shift_and_signal_matches() {
    let [t] = variables();
    let with_isolated = Graph::from_weighted_edges(32, mesh(30).edges().chain([(3, 3, 0.5)])).unwrap();
    for kind in [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized, ShiftKind::RandomWalk] {
        check(&with_isolated.shift(kind).filter(9.0 + t), Planner::new().one_hop(), &signal(3 * 32));
    }
    let phase = Complex::new(0.6, 0.8);
    let ring = (0..20).flat_map(|i| [(i, (i + 1) % 20, phase), ((i + 1) % 20, i, phase.conj())]);
    let magnetic = Shift::from_matrix(SparseMatrix::from_complex_entries(20, ring).unwrap()).unwrap();
    let y: Vec<_> = signal(80).chunks(2).map(|parts| Complex::new(parts[0], parts[1])).collect();
    check(&magnetic.filter(3.0 + t), cipa(), &y);
}

#[test]
fn several_shifts_match() {
    let path = |n| Graph::path(n).unwrap().normalized_laplacian();
    let [s, t] = variables();
    check(&product((mesh(20).normalized_laplacian(), path(5))).filter(1.0 + s + 0.5 * t * t), cipa(), &signal(200));

    let [a, b, c] = variables();
    let shared = Shifts::<3>::per_generator(&Graph::circulant(30, &[1, 2, 5]).unwrap(), ShiftKind::Normalized).unwrap();
    for shifts in [shared, product((path(2), path(3), path(5)))] {
        let (h, x) = (shifts.filter(2.0 + a * b * b + c * c * c + a), signal(30));
        let outcome = Simulator::new().delay(3).drop(0.2).run(&h.to_program().unwrap(), &shifts, &x).unwrap();
        assert!(distance(outcome.signal(), &h.apply(&x).unwrap()) <= 1e-12);
        check(&h, Planner::new().one_hop(), &x);
    }
}

#[test]
fn messages_travel_along_every_edge_and_nowhere_else() {
    let (space, time) = (mesh(25), Graph::path(4).unwrap());
    let [s, t] = variables();
    let shifts = product((space.normalized_laplacian(), time.normalized_laplacian()));
    let program = shifts.filter(1.0 + s + t).inverse(cipa()).unwrap().to_program().unwrap();
    let mut used = HashSet::new();
    let network = Simulator::new().delay(2).duplicate(0.1).drop(0.1);
    network.run_observed(&program, &shifts, &signal(100), |m| _ = used.insert((m.sender(), m.receiver()))).unwrap();
    assert_eq!(used, space.product(&time).unwrap().edges().flat_map(|(a, b, _)| [(a, b), (b, a)]).collect());
}

#[test]
fn faults_change_neither_the_result_nor_the_memory() {
    let [s, t] = variables();
    let shifts = product((mesh(12).normalized_laplacian(), Graph::cycle(4).unwrap().normalized_laplacian()));
    let program = program_of_iterations(&shifts.filter(1.0 + s + t * t).inverse(cipa()).unwrap(), 3).unwrap();
    let y = signal(3 * 48);
    let clean = Simulator::new().run(&program, &shifts, &y).unwrap();
    assert_eq!(clean.ticks(), program.rounds());
    for seed in 0..8 {
        let plain = Simulator::new().seed(seed);
        let all = plain.clone().delay(5).reorder().duplicate(0.3).drop(0.3);
        let single = [plain.clone().delay(9), plain.clone().reorder(), plain.clone().duplicate(1.0), plain.drop(0.3)];
        for network in single.into_iter().chain([all]) {
            let outcome = network.run(&program, &shifts, &y).unwrap();
            assert_eq!(outcome.signal(), clean.signal(), "{network:?}");
            for (cost, clean) in outcome.costs().iter().zip(clean.costs()) {
                assert_eq!((cost.bytes(), cost.multiply_adds()), (clean.bytes(), clean.multiply_adds()));
            }
        }
    }
    let lossy = || Simulator::new().seed(3).drop(0.3).run(&program, &shifts, &y).unwrap();
    assert_eq!(lossy().costs(), lossy().costs());
    assert!(lossy().peak().messages() > clean.peak().messages());
}

#[test]
fn a_dead_neighbour_is_named() {
    let [t] = variables();
    let shift = Graph::path(9).unwrap().normalized_laplacian();
    let program = shift.filter(1.0 + t).inverse(cipa()).unwrap().to_program().unwrap();
    for round in [0, 3, program.rounds() - 1] {
        let error = Simulator::new().delay(2).kill(4, round).run(&program, &shift, &signal(9)).unwrap_err();
        assert!(matches!(error, NetError::DeadNeighbour { vertex: 3 | 5, neighbour: 4, .. }), "{error}");
    }
    let cut_off = Simulator::new().drop(1.0).run(&program, &shift, &signal(9));
    assert!(matches!(cut_off, Err(NetError::DeadNeighbour { round: 0, .. })));

    let alone = Graph::from_edges(3, [(0, 1)]).unwrap().normalized_laplacian();
    let unnoticed = Simulator::new().kill(2, 0).run(&program, &alone, &signal(3));
    assert!(matches!(unnoticed, Err(NetError::Stopped { vertex: 2, .. })));
}

#[test]
fn the_cost_per_agent_is_the_same_at_100_and_at_100_000_vertices() {
    let [t] = variables();
    let h = (2.25 - t) * (3.0 + t);
    let inverse = Bounds::normalized_laplacians().filter(&h).tolerance(1e-3).inverse(Planner::new().one_hop());
    let program = inverse.unwrap().to_program().unwrap();
    let [small, large] = [100, 100_000].map(|vertices| {
        let (shift, y) = (Graph::circulant(vertices, &[1, 2, 5]).unwrap().normalized_laplacian(), signal(vertices));
        let outcome = Simulator::new().run(&program, &shift, &y).unwrap();
        assert!(distance(&shift.filter(&h).apply(outcome.signal()).unwrap(), &y) <= 1e-3);
        assert!(outcome.costs().iter().all(|cost| cost == &outcome.costs()[0]));
        outcome.peak()
    });
    assert_eq!(small, large);
    assert_eq!(small.messages(), 6 * program.rounds());
}

#[test]
fn plans_that_agents_cannot_follow_are_refused() {
    let [t] = variables();
    let h = Bounds::normalized_laplacians().filter((2.25 - t) * (3.0 + t));
    let sums = h.inverse(ConjugateGradients::new()).unwrap();
    assert!(matches!(sums.to_program(), Err(ProgramError::NotOneHop { .. })));
    assert!(matches!(program_of_iterations(&sums, 3), Err(ProgramError::NotOneHop { .. })));

    let diverging = h.inverse_unchecked(QuasiNewton::new(ChebyshevSeries::new().degree(0))).unwrap();
    assert!(matches!(diverging.to_program(), Err(ProgramError::Solve(SolveError::NotContracting { .. }))));
    assert!(program_of_iterations(&diverging, usize::MAX).unwrap_err().to_string().contains("past the limit"));
    assert!(h.apply(&[1.0]).unwrap_err().to_string().contains("bounds alone"));
}

#[test]
fn bad_runs_are_errors() {
    let [t] = variables();
    let (graph, y) = (Graph::circulant(12, &[1, 2]).unwrap(), signal(12));
    let shift = graph.normalized_laplacian();
    let program: Program = shift.filter(1.0 + t).inverse(cipa()).unwrap().to_program().unwrap();
    let run = |network: Simulator| network.run(&program, &shift, &y).unwrap_err();
    for network in [Simulator::new().drop(f64::NAN), Simulator::new().delay(usize::MAX), Simulator::new().kill(12, 0)] {
        assert!(matches!(run(network), NetError::Setting { .. }));
    }
    let network = Simulator::new();
    assert!(matches!(network.run(&program, &graph.laplacian(), &y), Err(NetError::OutsideBounds { .. })));
    assert!(matches!(network.run(&program, &shift, &y[1..]), Err(NetError::Shift(_))));
    let pair = product((shift.clone(), shift.clone()));
    assert!(matches!(network.run(&program, &pair, &signal(144)), Err(NetError::ShiftCount { .. })));

    let amplify = shift.filter(1e10 + t).to_program().unwrap();
    assert!(matches!(network.run(&amplify, &shift, &[1e300; 12]), Err(NetError::Overflow { .. })));
    assert!(matches!(network.run(&amplify, &shift, &[1e30_f32; 12]), Err(NetError::Overflow { .. })));
}

#[test]
fn powers_keep_their_meaning_and_underflow_is_an_error() {
    let ([t], shift) = (variables(), Graph::cycle(8).unwrap().normalized_laplacian());
    // An eigenvector with t = 2.
    let y = [0.3, -0.3].repeat(4);
    let run = |program: Result<Program, _>, y: &[f64]| Simulator::new().run(&program.unwrap(), &shift, y);
    assert!(distance(run(shift.filter((1.0 - t).pow(1000)).to_program(), &y).unwrap().signal(), &y) < 1e-12);
    check(&shift.filter(0.1 + (1.0 - t).pow(20)), Planner::new().one_hop(), &signal(8));

    let inverse = shift.filter(1e30 * (1.0 + t)).inverse(cipa()).unwrap();
    assert!(matches!(run(inverse.to_program(), &[1e-300; 8]), Err(NetError::Underflow)));
}

#[test]
fn small_readings_survive_the_powers_of_a_wide_shift() {
    let ([t], weight, small) = (variables(), 1e66, 1e-200);
    let star = |weight: f64| Graph::from_weighted_edges(4, [1, 2, 3].map(|leaf| (0, leaf, weight))).unwrap();
    let multiplied_out = |t: Polynomial<1>| Polynomial::from_terms((0.6 + (0.3 + 0.15 * t).pow(4)).terms());
    let plain = star(1.0).shift(ShiftKind::Adjacency).filter(multiplied_out(1.0 * t));
    let wide = star(weight).shift(ShiftKind::Adjacency).filter(multiplied_out(t / weight));
    let y = signal(4);
    let run = |program: Program| {
        let readings = Vec::from_iter(y.iter().map(|y| y * small));
        let outcome = Simulator::new().run(&program, wide.shifts(), &readings).unwrap();
        Vec::from_iter(outcome.signal().iter().map(|x| x / small))
    };
    assert!(distance(&run(wide.to_program().unwrap()), &plain.apply(&y).unwrap()) < 1e-14);
    for inverse in [wide.inverse(Arma::new()), wide.inverse(cipa()), wide.inverse(ChebyshevAcceleration::new())] {
        let x = run(inverse.unwrap().to_program().unwrap());
        assert!(distance(&plain.apply(&x).unwrap(), &y) <= 1e-8);
    }
}

#[test]
fn small_readings_survive_a_high_power_of_a_modest_shift() {
    let ([t], small) = (variables(), 1e-170);
    let edge = Graph::from_weighted_edges(2, [(0, 1, 1e8)]).unwrap().shift(ShiftKind::Adjacency);
    let h = edge.filter(Polynomial::from_terms((2.0 + (t / 1e8).pow(19)).terms()));
    // An odd power of the shift swaps the two values.
    let outcome = Simulator::new().run(&h.to_program().unwrap(), &edge, &[small, 3.0 * small]).unwrap();
    assert!(distance(&Vec::from_iter(outcome.signal().iter().map(|x| x / small)), &[5.0, 7.0]) < 1e-14);
}

#[test]
fn a_declared_rate_is_no_guarantee_and_is_tried_before_agents_get_it() {
    /// Gradient descent, which contracts by ½ here.
    struct Declaring(f64);
    impl Solver<1> for Declaring {
        fn plan(&self, problem: &Problem<'_, 1>) -> Result<Plan<1>, SolveError> {
            Ok(GradientDescent::new().plan(problem)?.converging(1.0, self.0))
        }
    }
    let [t] = variables();
    let [true_rate, false_rate] =
        [0.51, 0.2].map(|b| Bounds::normalized_laplacians().filter(1.0 + t).inverse(Declaring(b)).unwrap());
    assert!(!true_rate.certificate().is_guaranteed() && true_rate.certificate().to_string().contains("declared"));
    assert!(true_rate.to_program().is_ok());
    assert!(matches!(false_rate.to_program(), Err(ProgramError::FalseRate { .. })));
}
