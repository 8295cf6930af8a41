//! Published files, through the binary.

use std::path::PathBuf;

use itertools::Itertools;
use polyshift::io::{ReadOptions, read_array};
use polyshift::prelude::Symmetrize;

use crate::dense::{self, laplacian, sum, weights};
use crate::{C, Folder, assert_close, distance, doubles, npy, rough, table};

pub(crate) fn data(name: &str) -> String {
    let folder = PathBuf::from(std::env::var_os("POLYSHIFT_DATA").expect("POLYSHIFT_DATA names the data folder"));
    std::path::absolute(folder.join(name)).unwrap().to_str().unwrap().into()
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn matrix_market_graphs_agree_with_a_dense_solve() {
    for (name, n) in [("formats/karate.mtx", 34), ("formats/jagmesh7.mtx", 1138)] {
        let text = std::fs::read_to_string(data(name)).unwrap();
        let entries = text.lines().filter(|line| !line.starts_with('%')).skip(1).flat_map(str::split_whitespace);
        let edges = entries.map(|id| id.parse::<usize>().unwrap() - 1).tuples().map(|(i, j)| (i, j, 1.0));
        let expected = dense::solve(&sum(1.0, &[(2.0, &laplacian(&weights(n, edges)))]), &rough(n));
        let folder = Folder::new().with("y.csv", table(&rough(n), 1));
        folder.ok(&format!("solve --graph '{}' --filter '1 + 2*t' --signal y.csv --out x.csv", data(name)));
        assert_close(&folder.numbers("x.csv"), &expected, 1e-7);
    }
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn every_graph_is_solved_to_the_tolerance() {
    for (name, directed) in [
        ("formats/full_symmetric.mtx", false),
        ("formats/ca-GrQc.txt", false),
        ("formats/minnesota.mat", false),
        ("US_Hourly_2010_August_1st.mat:A", false),
        ("formats/cora_adj.npz", true),
        ("formats/flights-airport.csv", true),
    ] {
        let graph = ReadOptions::new().symmetrize(directed.then_some(Symmetrize::Sum)).read_graph(data(name)).unwrap();
        let y = rough(graph.vertices());
        let folder = Folder::new().with("y.csv", table(&y, 1));
        let mut line =
            format!("solve --graph '{}' --filter '1 + 2*t' --signal y.csv --labels none --out x.csv", data(name));
        if directed {
            folder.fails(&line, 1, &["--symmetrize"]);
            line += " --symmetrize sum";
        }
        folder.ok(&line);
        let x = folder.numbers("x.csv");
        let mut product = x.clone();
        for (i, j, weight) in graph.matrix().entries() {
            product[i] += 2.0 * weight * (x[i] - x[j]);
        }
        assert_close(&product, &y, 1e-8);
    }
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn temperatures_are_denoised_with_no_tuning() {
    let file = data("US_Hourly_2010_August_1st.mat");
    let clean = read_array(format!("{file}:signal")).unwrap().real().unwrap().to_vec();
    // The noise has a standard deviation of 10.
    let noisy = clean.iter().zip(rough(clean.len())).map(|(x, noise)| x + 200.0_f64.sqrt() * noise).collect_vec();
    let folder = Folder::new().with("y.npy", npy("<f8", &[218, 24], &doubles(&noisy)));
    folder.ok(&format!("denoise --graph '{file}:A' path:24 --signal y.npy --out x.npy"));
    let decibels = |x: Vec<C>| -20.0 * distance(&x, &clean).log10();
    let (before, after) = (decibels(folder.numbers("y.npy")), decibels(folder.numbers("x.npy")));
    assert!(before < 18.0 && after > 27.0, "{before} dB to {after} dB");
}
