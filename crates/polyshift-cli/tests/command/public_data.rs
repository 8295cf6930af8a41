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

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn a_sensor_table_is_filled_in_its_own_layout() {
    let (folder, [places, missing, truth]) =
        (Folder::new(), ["latlng", "missing", "ground"].map(|name| data(&format!("beijing/pm25_{name}.txt"))));
    // Two weeks of the year.
    let start =
        |path: &str| std::fs::read_to_string(path).unwrap().lines().take(337).map(|line| format!("{line}\n")).join("");
    let (given, truth) = (start(&missing), start(&truth));
    folder.write("y.txt", &given);
    let json = folder.ok(&format!("denoise --graph 'knn:6:{places}' --graph path --signal y.txt --out x.csv"));
    assert_eq!(json["shape"], serde_json::json!([36, 336, 1]));

    let filled = folder.text("x.csv");
    assert_eq!(filled.lines().next(), given.lines().next());
    let mut errors = Vec::new();
    for ((filled, given), truth) in filled.lines().zip_eq(given.lines()).zip_eq(truth.lines()).skip(1) {
        assert_eq!(filled.split(',').next(), given.split(',').next());
        let cells = filled.split(',').zip_eq(given.split(',')).zip_eq(truth.split(','));
        let hidden = cells.filter(|((_, given), truth)| given.is_empty() && !truth.is_empty());
        errors.extend(hidden.map(|((x, _), truth)| (x.parse::<f64>().unwrap() - truth.parse::<f64>().unwrap()).abs()));
    }
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    assert!(mean < 15.0, "{mean} µg/m³");
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn a_published_mesh_is_smoothed_and_keeps_its_faces() {
    let (folder, spot) = (Folder::new(), data("formats/spot_low_resolution.obj"));
    let json = folder.ok(&format!("denoise --graph '{spot}' --signal '{spot}' --gamma 1 --out smooth.obj"));
    assert_eq!(json["shape"], serde_json::json!([829, 3]));
    let [before, after] = [spot.into(), folder.0.path().join("smooth.obj")].map(|path: PathBuf| {
        let (graph, x) = (polyshift::io::read_graph(&path).unwrap(), read_array(&path).unwrap());
        let pull = |v: usize, k: usize| {
            graph.matrix().row(v).map(|(u, _)| x.real().unwrap()[3 * u + k] - x.real().unwrap()[3 * v + k]).sum::<f64>()
        };
        (
            (0..829).cartesian_product(0..3).map(|(v, k)| pull(v, k).powi(2)).sum::<f64>(),
            graph.graph().unwrap().edge_count(),
        )
    });
    // A closed mesh has three sides for every two triangles.
    assert!(after.0 < before.0 / 2.0 && [before.1, after.1] == [1654 * 3 / 2; 2], "{before:?} to {after:?}");
}
