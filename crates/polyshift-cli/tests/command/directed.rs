//! `--graph directed:G` and its shifts.

use std::f64::consts::TAU;

use polyshift::io::ReadOptions;

use crate::dense::{self, Dense, Edge, on_axes, sum};
use crate::public_data::data;
use crate::{C, Folder, assert_close, distance, rough, table};

/// With a loop, a pair of opposite arcs, a source and a sink.
const ARCS: [Edge; 7] = [(0, 1, 2.0), (1, 2, 0.5), (2, 1, 1.0), (2, 2, 3.0), (2, 3, 1.0), (1, 4, 0.25), (3, 4, 1.5)];

fn weights(n: usize, arcs: impl IntoIterator<Item = Edge>) -> Dense {
    let mut w = Dense::zeros(n, n);
    arcs.into_iter().for_each(|(i, j, weight)| w[(i, j)] = weight.into());
    w
}

fn shift(w: &Dense, kind: &str) -> Dense {
    let (n, mean) = (w.nrows(), |i: usize, j: usize| (w[(i, j)] + w[(j, i)]) / 2.0);
    let degrees: Vec<f64> = w.row_iter().map(|row| row.iter().sum::<C>().re).collect();
    let inverse = |i: usize| if degrees[i] > 0.0 { degrees[i].recip() } else { 0.0 };
    Dense::from_fn(n, n, |i, j| match kind {
        "adjacency" => w[(i, j)],
        "transition" => w[(j, i)] * inverse(j),
        "combinatorial" => degrees[i] * f64::from(i == j) - w[(i, j)],
        "random-walk" => (degrees[i] * f64::from(i == j) - w[(i, j)]) * inverse(i),
        _ => {
            let charge = kind.rsplit(' ').next().unwrap().parse().unwrap_or(0.25);
            let degree: C = (0..n).map(|k| mean(i, k)).sum();
            degree * f64::from(i == j) - mean(i, j) * C::cis(TAU * charge * (w[(i, j)] - w[(j, i)]).re)
        }
    })
}

fn folder() -> Folder {
    let lines = |first: usize| ARCS.map(|(i, j, weight)| format!("{} {} {weight}\n", i + first, j + first)).concat();
    let matrix = format!("%%MatrixMarket matrix coordinate real general\n5 5 7\n{}", lines(1));
    Folder::new().with("g.txt", lines(0)).with("g.mtx", matrix).with("y.csv", table(&rough(5), 1))
}

#[test]
fn every_graph_and_shift_agrees_with_a_dense_solve() {
    let (folder, next) = (folder(), |count: usize| weights(5, (0..count).map(|i| (i, (i + 1) % 5, 1.0))));
    for (graph, w) in
        [("g.txt", weights(5, ARCS)), ("g.mtx", weights(5, ARCS)), ("path:5", next(4)), ("cycle:5", next(5))]
    {
        for kind in ["adjacency", "transition", "combinatorial", "random-walk", "magnetic", "magnetic --charge -0.1"] {
            let files =
                format!("--graph directed:{graph} --shift {kind} --filter '1 + 0.2*t' --signal y.csv --out x.csv");
            let h = sum(1.0, &[(0.2, &shift(&w, kind))]);
            let bound = folder.ok(&format!("solve {files}"))["error_bound"].as_f64().unwrap();
            assert_close(&folder.numbers("x.csv"), &dense::solve(&h, &rough(5)), bound.min(1e-7) + 1e-15);
            folder.ok(&format!("apply {files}"));
            assert_close(&folder.numbers("x.csv"), &dense::apply(&h, &rough(5)), 1e-14);
        }
    }
}

#[test]
fn methods_serve_a_product_or_say_why_not() {
    let folder = folder().with("y.csv", table(&rough(15), 3));
    let [s, t] = on_axes([shift(&weights(5, ARCS), "transition"), dense::laplacian(&dense::path(3))]);
    let expected = dense::solve(&sum(1.0, &[(-0.85, &s), (2.0, &t)]), &rough(15));
    let solve = "solve --graph directed:g.txt path:3 --shift transition,combinatorial --filter '1 - 0.85*t1 + 2*t2' --signal y.csv --out x.csv";
    let served = [
        "auto",
        "cipa",
        "cpa --degree 3",
        "minimax --degree 2",
        "bicgstab",
        "gmres",
        "direct",
        "auto --precondition diagonal",
    ];
    for method in served {
        folder.ok(&format!("{solve} --method {method}"));
        assert_close(&folder.numbers("x.csv"), &expected, 1e-6);
    }
    for flags in ["--method cg", "--method jpa", "--method ogda", "--precondition multilevel", "--spectrum estimate"] {
        let run = folder.run(&format!("{solve} {flags}"));
        assert!(run.code != Some(0) && run.err.contains("needs a real spectrum"), "{flags}: {}", run.err);
    }
}

#[test]
fn directions_are_kept_or_combined_only_on_request() {
    let (folder, rest) = (folder(), "--filter '1 + t' --signal y.csv --out x.csv");
    for (flags, words) in [
        ("--graph g.mtx", ["--symmetrize", "directed:"]),
        ("--graph g.txt", ["--symmetrize", "directed:"]),
        ("--graph directed:g.txt --symmetrize max", ["--symmetrize", "one of them"]),
        ("--graph directed:g.txt --shift normalized", ["no normalized Laplacian", "magnetic"]),
        ("--graph directed:g.txt --charge 0.1", ["--charge", "magnetic"]),
        ("--graph directed:g.txt --shift magnetic --charge inf", ["charge", "finite"]),
    ] {
        let run = folder.run(&format!("solve {flags} {rest}"));
        assert!(run.code != Some(0) && words.iter().all(|word| run.err.contains(word)), "{flags}: {}", run.err);
    }
}

/// Σ (damping·P)ᵏy for the transition matrix P, where a dense solve would take a minute.
fn walked(arcs: &[Edge], damping: f64, y: &[f64]) -> Vec<C> {
    let mut degrees = vec![0.0; y.len()];
    arcs.iter().for_each(|&(from, _, weight)| degrees[from] += weight);
    let step = |x: Vec<f64>, _| {
        let mut next = y.to_vec();
        arcs.iter().for_each(|&(from, to, weight)| next[to] += damping * x[from] * weight / degrees[from]);
        next
    };
    (0..(-40.0 / damping.ln()) as usize).fold(y.to_vec(), step).into_iter().map(C::from).collect()
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn published_directed_graphs_keep_their_bounds() {
    for (name, kind, gain) in [
        ("formats/west0067.mtx", "adjacency", -0.1),
        ("formats/west0067.mtx", "adjacency", 0.25),
        ("email-Eu-core.txt", "transition", -0.99),
        ("email-Eu-core.txt", "combinatorial", 10.0),
        ("email-Eu-core.txt", "adjacency", -0.015),
        ("formats/cora_adj.npz", "transition", -0.85),
    ] {
        let graph = ReadOptions::new().directed(true).read_graph(data(name)).unwrap();
        let n = graph.vertices();
        let arcs: Vec<Edge> = graph.matrix().entries().map(|(i, j, weight)| (i, j, weight.re)).collect();
        let expected = if n < 2000 {
            dense::solve(&sum(1.0, &[(gain, &shift(&weights(n, arcs), kind))]), &rough(n))
        } else {
            walked(&arcs, -gain, &rough(n))
        };
        let folder = Folder::new().with("y.csv", table(&rough(n), 1));
        for method in ["auto", "cipa", "direct"].into_iter().filter(|&method| method != "cipa" || gain < 1.0) {
            let files = format!("--graph 'directed:{}' --signal y.csv --out x.csv", data(name));
            let json = folder.ok(&format!("solve {files} --shift {kind} --filter '1 + {gain}*t' --method {method}"));
            let (error, bound) = (distance(&folder.numbers("x.csv"), &expected), json["error_bound"].as_f64().unwrap());
            assert!(error <= bound && bound < 0.01, "{name}, {kind}, {method}: {error:e} against {bound:e}");
        }
    }
}
