//! Ranks, centralities and labels on directed graphs, and the agents that run on them.

use itertools::Itertools;
use polyshift::net::{NetError, Simulator};
use polyshift::tasks::{TaskError, katz, spread_labels};

use super::*;

/// Weighted, with loops, sinks and sources.
fn links(n: usize) -> DirectedGraph {
    let mut random = fastrand::Rng::with_seed(n as u64);
    let arcs = (0..3 * n).map(|_| (random.usize(5..n), random.usize(..n - 3), 0.5 + random.f64())).chain([(7, 7, 2.0)]);
    DirectedGraph::from_matrix(SparseMatrix::from_entries(n, arcs).unwrap()).unwrap()
}

/// The surfer's distribution after so many steps that nothing is left of the first.
fn surf(graph: &DirectedGraph, damping: f64, start: &[f64], after_sinks: &[f64]) -> Vec<f64> {
    let (degrees, totals) = (graph.out_degrees(), [start, after_sinks].map(|weights| weights.iter().sum::<f64>()));
    (0..(-36.0 / damping.ln()) as usize + 1).fold(vec![0.0; start.len()], |x, _| {
        let stranded: f64 = (0..x.len()).filter(|&v| degrees[v] == 0.0).map(|v| x[v]).sum();
        let jump = |v: usize| (1.0 - damping) * start[v] / totals[0] + damping * stranded * after_sinks[v] / totals[1];
        let mut next = (0..x.len()).map(jump).collect_vec();
        graph.arcs().for_each(|(from, to, weight)| next[to] += damping * x[from] * weight / degrees[from]);
        next
    })
}

#[track_caller]
fn assert_ranks(ranks: &polyshift::tasks::Ranks, walk: usize, truth: &[f64]) {
    let error: f64 = ranks.of_walk(walk).zip_eq(truth).map(|(a, b)| (a - b).abs()).sum();
    assert!(error <= ranks.error_bound() && ranks.error_bound() < 1e-4, "{error:e} against {:e}", ranks.error_bound());
}

#[test]
fn pagerank_is_where_the_surfer_stays() {
    let (graph, all) = (links(60), [1.0; 60]);
    let (start, elsewhere) =
        ((0..60).map(|v| f64::from(v % 7)).collect_vec(), (0..60).map(|v| f64::from(v > 50)).collect_vec());
    let only = |seed: usize| (0..60).map(|v| f64::from(v == seed)).collect_vec();
    for damping in [0.0, 0.85, 0.99] {
        let pagerank = PageRank::new(&graph).damping(damping);
        assert_ranks(&pagerank.ranks().unwrap(), 0, &surf(&graph, damping, &all, &all));
        assert_ranks(&pagerank.personalized(&start).unwrap(), 0, &surf(&graph, damping, &start, &start));
        let seeds = [0, 7, 59, 7];
        let [plain, sent] =
            [pagerank.seeded(&seeds), pagerank.after_sinks(&elsewhere).seeded(&seeds)].map(Result::unwrap);
        for (walk, seed) in seeds.into_iter().enumerate() {
            assert_ranks(&plain, walk, &surf(&graph, damping, &only(seed), &only(seed)));
            assert_ranks(&sent, walk, &surf(&graph, damping, &only(seed), &elsewhere));
        }
        assert_eq!(plain.top(0, 1), [(0, 1.0)]);
    }
    let nothing = DirectedGraph::from_arcs(4, []).unwrap();
    assert_ranks(&PageRank::new(&nothing).ranks().unwrap(), 0, &[0.25; 4]);

    let pagerank = PageRank::new(&graph);
    let wrong = [[0.0; 60], [-1.0; 60], [f64::NAN; 60]].map(|weights| pagerank.personalized(&weights));
    let more = [
        pagerank.personalized(&[1.0; 61]),
        pagerank.seeded(&[]),
        pagerank.seeded(&[60]),
        pagerank.damping(1.0).ranks(),
    ];
    assert!(wrong.iter().chain(&more).all(|result| matches!(result, Err(TaskError::Parameter { .. }))));
}

#[test]
fn large_unweighted_graphs_have_the_same_ranks() {
    let scattered = DirectedGraph::from_arcs(25_000, links(25_000).arcs().map(|arc| (arc.0, arc.1))).unwrap();
    let ranks = PageRank::new(&scattered).damping(0.5).personalized(&[1.0; 50_000]).unwrap();
    assert!(ranks.report().method().contains("diagonal"), "{}", ranks.report());
    assert_ranks(&ranks, 1, &surf(&scattered, 0.5, &[1.0; 25_000], &[1.0; 25_000]));
    // On a ring, BiCGSTAB gets nowhere.
    let ranks =
        PageRank::new(&DirectedGraph::cycle(1 << 16).unwrap()).damping(0.95).tolerance(1e-10).seeded(&[0]).unwrap();
    assert_ranks(&ranks, 0, &(0..1 << 16).map(|v| 0.05 * 0.95_f64.powi(v)).collect_vec());
}

#[test]
fn katz_counts_walks_up_to_the_spectral_radius() {
    let graph = links(40);
    let step = |x: &[f64], factor: f64| {
        let mut next = vec![0.0; 40];
        graph.arcs().for_each(|(from, to, weight)| next[to] += factor * weight * x[from]);
        next
    };
    let late = (0..400).fold(vec![1.0; 40], |x, _| step(&x, 0.3));
    let radius = step(&late, 1.0).iter().sum::<f64>() / late.iter().sum::<f64>();
    for share in [0.1, 0.98] {
        let truth =
            (0..3000).fold(vec![1.0; 40], |x, _| step(&x, share / radius).iter().map(|walks| walks + 1.0).collect());
        let x = katz(&graph, share / radius).unwrap();
        let length = |x: Vec<f64>| x.iter().map(|x| x * x).sum::<f64>().sqrt();
        let error = length(x.iter().zip(&truth).map(|(a, b)| a - b).collect()) / length(truth);
        assert!(error <= x.report().error_bound().unwrap().min(1e-6), "{}", x.report());
    }
    assert!(matches!(katz(&graph, 1.02 / radius), Err(TaskError::Diverges { .. })));
    assert!(matches!(katz(&DirectedGraph::cycle(9).unwrap(), 2.0), Err(TaskError::Diverges { .. })));
}

#[test]
fn labels_spread_downstream_only() {
    let graph = links(40);
    let known = (0..40).map(|v| (v % 9 == 8).then_some(v % 2)).collect_vec();
    let (spread, entering) = (spread_labels(&graph, &known, 0.8).unwrap(), graph.in_degrees());
    let scores = spread.scores().collect_vec();
    for (vertex, class) in (0..40).cartesian_product(0..2) {
        let arcs = graph.arcs().filter(|arc| arc.1 == vertex);
        let own = f64::from(known[vertex] == Some(spread.classes()[class]));
        let mean = if entering[vertex] > 0.0 {
            arcs.map(|(from, _, w)| w * scores[from][class] / entering[vertex]).sum()
        } else {
            own
        };
        assert!((scores[vertex][class] - 0.8 * mean - 0.2 * own).abs() < 1e-9);
    }
    // Far beyond where any score can be told from zero.
    let known = (0..2000).map(|v| (v == 5).then_some("spring")).collect_vec();
    let spread = spread_labels(&DirectedGraph::path(2000).unwrap(), &known, 0.5).unwrap();
    assert!(spread.labels().iter().enumerate().all(|(v, label)| label.is_some() == (v >= 5)));
    assert!(matches!(spread_labels(&graph, &known, 0.5), Err(TaskError::LabelCount { .. })));
    assert!(Tikhonov::new(graph.laplacian()).denoise(&[1.0; 40]).unwrap_err().to_string().contains("real spectrum"));
}

#[test]
fn the_messages_of_agents_follow_the_arcs() {
    let ([z], graph, y) = (variables(), links(30), noise(30, 1));
    let walk = graph.transition();
    let inverse = walk.filter(1.0 - 0.6 * z).inverse(Planner::new().one_hop()).unwrap();
    let (program, x) = (inverse.to_program().unwrap(), inverse.solve(&y).unwrap());

    let mut sent = Vec::new();
    let outcome = Simulator::new()
        .run_observed(&program, &walk, &y, |message| sent.push((message.sender(), message.receiver())))
        .unwrap();
    let arcs = graph.arcs().filter(|arc| arc.0 != arc.1).map(|arc| ((arc.0, arc.1), program.rounds()));
    assert_eq!(sent.into_iter().counts(), arcs.collect());
    assert_eq!(Some(outcome.peak().rounds()), inverse.certificate().rounds(1e-8));
    assert!(outcome.signal().iter().zip(x.iter()).all(|(a, b)| (a - b).abs() < 1e-6));

    let faulty = Simulator::new().seed(3).delay(4).reorder().duplicate(0.1).drop(0.2);
    assert_eq!(faulty.run(&program, &walk, &y).unwrap().signal(), outcome.signal());
    let tail = graph.arcs().find(|arc| arc.0 != arc.1).unwrap().0;
    let broken = Simulator::new().kill(tail, 2).run(&program, &walk, &y);
    assert!(matches!(broken, Err(NetError::DeadNeighbour { neighbour, .. }) if neighbour == tail), "{broken:?}");

    let (shifts, [s, t], y) = (product((walk, Graph::path(4).unwrap().laplacian())), variables(), noise(120, 2));
    let h = shifts.filter(1.0 - 0.5 * s + t * t);
    let program = h.inverse(Planner::new().one_hop()).unwrap().to_program().unwrap();
    let x = faulty.run(&program, &shifts, &y).unwrap().into_signal();
    assert!(h.apply(&x).unwrap().iter().zip(&y).all(|(a, b)| (a - b).abs() < 1e-6));
}
