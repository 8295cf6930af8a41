//! Small inputs with known answers, each standing for a kind of fault.

use crate::{Folder, assert_close};

const FILES: &str = "--signal y.csv --out x.csv";
const BANNER: &str = "%%MatrixMarket matrix coordinate real general\n";

fn folder(graph: &str, y: &str) -> Folder {
    Folder::new().with("g", graph).with("y.csv", y.replace(' ', "\n"))
}

#[track_caller]
fn gives(line: &str, graph: &str, y: &str, expected: &[f64]) {
    let folder = folder(graph, y);
    folder.ok(&format!("{line} {FILES}"));
    assert_close(&folder.numbers("x.csv"), expected, 1e-7);
}

#[track_caller]
fn refuses(line: &str, graph: &str, y: &str, words: &[&str]) {
    folder(graph, y).fails(&format!("{line} {FILES}"), 1, words);
}

#[test]
fn a_declared_cube_may_touch_the_spectrum_but_not_cut_it() {
    let line = "solve --graph cycle:4 --shift normalized --filter '1 + t' --method cipa";
    gives(&format!("{line} --cube 0:2"), "", "12 0 0 0", &[7.0, 2.0, 1.0, 2.0]);
    refuses(&format!("{line} --cube 0:1.9"), "", "12 0 0 0", &["1.9", "--cube"]);
}

#[test]
fn spectra_of_every_kind() {
    gives("solve --graph path:3 --shift adjacency --filter '2 + t'", "", "1 0 0", &[0.75, -0.5, 0.25]);
    gives("solve --graph g --filter '1 + t' --method cipa", "0 1\n0 2\n0 3\n", "5 0 0 0", &[2.0, 1.0, 1.0, 1.0]);
    for method in ["auto", "cipa", "jpa", "minimax", "cg"] {
        let line = format!("solve --graph g --filter '2 + t' --method {method}");
        gives(&line, &format!("{BANNER}3 3 0\n"), "2 4 6", &[1.0, 2.0, 3.0]);
    }
}

#[test]
fn the_kth_graph_takes_the_kth_axis() {
    let expected = [356.0, 170.0, 104.0, 139.0, 100.0, 76.0];
    gives("solve --graph path:2 --graph path:3 --filter '1 + t1 + 2*t2'", "", "945,0,0 0,0,0", &expected);
}

#[test]
fn isolated_vertices_and_loops() {
    let lone = format!("{BANNER}3 3 2\n1 2 1\n2 1 1\n");
    gives("solve --graph g --shift normalized --filter '1 + t'", &lone, "1 0 7", &[2.0 / 3.0, 1.0 / 3.0, 7.0]);
    let root = -0.5_f64.sqrt();
    gives(
        "apply --graph g --shift normalized --filter t --labels none",
        "0 0\n0 1\n",
        "1.0,0.0 0.0,1.0",
        &[0.5, root, root, 1.0],
    );
}

#[test]
fn extreme_scales() {
    for scale in [0.0, 1.0, 1e170, 1e-170] {
        let expected = [0.625, 0.25, 0.125].map(|x| x * scale);
        gives("solve --graph path:3 --filter '1 + t'", "", &format!("{scale:e} 0 0"), &expected);
    }
}

#[test]
fn roots_and_singular_filters() {
    let line = "solve --graph path:3 --filter 't - 2'";
    refuses(&format!("{line} --method cipa"), "", "1 0 0", &["vanishes at t = 2", "--method auto or --method minres"]);
    gives(line, "", "1 0 0", &[-0.5, -0.5, 0.5]);
    assert!(folder("", "1 0 0").ok(&format!("{line} {FILES}"))["error_bound"].is_null());
    refuses("solve --graph path:3 --filter t", "", "1 0 0", &["no inverse"]);
}

#[test]
fn a_bound_of_one_or_more_runs_only_for_a_fixed_count() {
    let line = "solve --graph cycle:4 --shift normalized --filter '(9/4 - t)(3 + t)' --method cpa --degree 0";
    refuses(line, "", "1 0 0 0", &["1.0463", "degree 1"]);
    let json = folder("", "1 0 0 0").ok(&format!("{line} {FILES} --iterations 100"));
    assert!(json["residual"].as_f64().unwrap() > 1.0 && json["certificate"]["guaranteed"] == false);
}

#[test]
fn directed_input_needs_a_rule() {
    let arcs = format!("{BANNER}3 3 3\n1 2 1\n2 3 1\n3 1 1\n");
    refuses("apply --graph g --filter t", &arcs, "1 0 0", &["(1, 2)", "--symmetrize"]);
    gives("apply --graph g --filter t --symmetrize mean", &arcs, "1 0 0", &[1.0, -0.5, -0.5]);
}

#[test]
fn a_filter_of_degree_two_reaches_two_hops() {
    let folder = folder("", "1 0 0 0 0");
    folder.ok(&format!("apply --graph path:5 --filter 't^2' {FILES}"));
    assert_eq!(folder.numbers("x.csv"), [2.0, -3.0, 1.0, 0.0, 0.0].map(Into::into));
}

#[test]
fn edge_lists_and_points() {
    gives("apply --graph g --filter t", "2 0\n0 1\n", "1 0 0", &[2.0, -1.0, -1.0]);
    gives("apply --graph g --filter t", "0 1\n1 0\n", "1 0", &[1.0, -1.0]);
    for points in ["0\n1\n3\n", "0\n1000\n3000\n"] {
        gives("apply --graph knn:1:g --filter t", points, "0 1 0", &[-1.0, 2.0, -1.0]);
    }
}

#[test]
fn loose_and_short_matrix_market() {
    let line = "apply --graph g --filter t";
    gives(line, "  %matrixmarket MATRIX Coordinate real Symmetric\r\n\r\n2 2 1\r\n\r\n2 1 3\r\n", "1 0", &[3.0, -3.0]);
    refuses(line, &format!("{BANNER}2 2 3\n1 1 1.0\n"), "1 0", &["3", "1"]);
    refuses(line, &format!("{BANNER}2 2 1\n1 3 1.0\n"), "1 0", &["g, line 3"]);
}
