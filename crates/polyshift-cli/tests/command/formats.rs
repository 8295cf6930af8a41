//! Every format, shift and number of graphs.

use std::io::{Cursor, Write};

use itertools::{Itertools, iproduct};

use crate::dense::{self, Dense, circulant, edge_list, edges, laplacian, on_axes, path, shift, sum, weights};
use crate::{C, Folder, assert_close, doubles, npy, rough, table};

fn integers(values: impl IntoIterator<Item = usize>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as i32).to_le_bytes()).collect()
}

/// The offsets, indices and values of a symmetric matrix, which are the same by rows and by columns.
fn compressed(w: &Dense) -> [Vec<u8>; 3] {
    let entries = iproduct!(0..7, 0..7).filter(|&at| w[at].re != 0.0).collect_vec();
    let offsets = (0..=7).map(|row| entries.iter().filter(|at| at.0 < row).count());
    [
        integers(offsets),
        integers(entries.iter().map(|at| at.1)),
        doubles(&entries.iter().map(|&at| w[at].re).collect_vec()),
    ]
}

fn npz(w: &Dense) -> Vec<u8> {
    let [offsets, indices, values] = compressed(w);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in [
        ("format.npy", npy("|S3", &[], b"csr")),
        ("shape.npy", npy("<i4", &[2], &integers([7, 7]))),
        ("indptr.npy", npy("<i4", &[8], &offsets)),
        ("indices.npy", npy("<i4", &[18], &indices)),
        ("data.npy", npy("<f8", &[18], &values)),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&array).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A MATLAB v5 file with the sparse matrix `W` and the 7 × 2 array `Y`.
fn mat(w: &Dense, y: &[f64]) -> Vec<u8> {
    let element = |kind: usize, data: &[u8]| {
        [integers([kind, data.len()]), data.into(), vec![0; data.len().next_multiple_of(8) - data.len()]].concat()
    };
    let variable = |class: usize, shape: [usize; 2], name: &[u8], parts: &[Vec<u8>]| {
        let head = [element(6, &integers([class, 18])), element(5, &integers(shape)), element(1, name)];
        element(14, &[head.concat(), parts.concat()].concat())
    };
    let [offsets, indices, values] = compressed(w);
    let by_columns = iproduct!(0..2, 0..7).map(|(j, i)| y[2 * i + j]).collect_vec();
    let sparse = variable(5, [7, 7], b"W", &[element(5, &indices), element(5, &offsets), element(9, &values)]);
    let full = variable(6, [7, 2], b"Y", &[element(9, &doubles(&by_columns))]);
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(), sparse, full].concat()
}

#[test]
fn each_graph_format_with_each_signal_format() {
    let (w, y) = (weights(7, edges()), rough(14));
    let entries = iproduct!(0..7, 0..7).map(|at| w[at].re).collect_vec();
    let lower = edges().iter().map(|(i, j, weight)| format!("{} {} {weight}\n", i.max(j) + 1, i.min(j) + 1)).join("");
    let scattered =
        edges().iter().rev().map(|(i, j, weight)| format!("{weight},{},{}\n", 10 * i + 5, 10 * j + 5)).join("");
    let folder = Folder::new()
        .with("g.mtx", format!("%%MatrixMarket matrix coordinate real symmetric\n7 7 9\n{lower}"))
        .with("full.mtx", format!("%%MatrixMarket matrix array real general\n7 7\n{}", table(&entries, 1)))
        .with("g.txt", format!("# SNAP style\n{}", edge_list()))
        .with("g.csv", format!("weight,source,target\n{scattered}"))
        .with("g.npy", npy("<f8", &[7, 7], &doubles(&entries)))
        .with("g.npz", npz(&w))
        .with("data.mat", mat(&w, &y))
        .with("y.csv", table(&y, 2))
        .with("y.tsv", table(&y, 2).replace(',', "\t"))
        .with("y.npy", npy("<f8", &[7, 2], &doubles(&y)));
    let expected = dense::solve(&sum(1.0, &[(2.0, &laplacian(&w))]), &y);
    let graphs = ["g.mtx", "full.mtx", "g.txt", "g.csv", "g.npy", "g.npz", "data.mat:W"];
    let signals = [("y.csv", "x.csv"), ("y.tsv", "x.npy"), ("y.npy", "x.npy"), ("data.mat:Y", "x.csv")];
    for (graph, (signal, out)) in iproduct!(graphs, signals) {
        let json = folder.ok(&format!("solve --graph {graph} --filter '1 + 2*t' --signal {signal} --out {out}"));
        assert!(json["residual"].as_f64().unwrap() <= 1e-8 && json["error_bound"].as_f64().unwrap() < 1e-6);
        assert_close(&folder.numbers(out), &expected, json["error_bound"].as_f64().unwrap());
    }
}

#[test]
fn each_shift_is_applied_and_inverted() {
    let y = rough(7);
    let folder = Folder::new().with("g.txt", edge_list()).with("y.csv", table(&y, 1));
    for kind in ["combinatorial", "normalized", "random-walk", "adjacency"] {
        let s = shift(&weights(7, edges()), kind);
        let h = sum(3.0, &[(-1.0, &s), (0.5, &(&s * &s))]);
        let flags = format!("--graph g.txt --shift {kind} --filter '-t + 3 + t^2/2' --signal y.csv --out x.csv");
        folder.ok(&format!("apply {flags}"));
        assert_close(&folder.numbers("x.csv"), &dense::apply(&h, &y), 1e-14);
        folder.ok(&format!("solve {flags} --tol 1e-12"));
        assert_close(&folder.numbers("x.csv"), &dense::solve(&h, &y), 1e-10);
    }
}

#[test]
fn three_and_four_graphs_each_take_their_axis_and_shift() {
    let y = rough(2 * 3 * 5 * 4 * 2);
    let folder = Folder::new().with("y.npy", npy("<f8", &[2, 3, 5, 4, 2], &doubles(&y)));
    let (a, b, c) = (laplacian(&path(2)), shift(&path(3), "normalized"), circulant(5, &[2]));
    let flags = "--graph path:2 path:3 --graph circulant:5:2 --shift combinatorial,normalized --shift adjacency \
                 --signal y.npy --out x.npy";

    let [s1, s2, s3] = on_axes([a.clone(), b.clone(), c.clone()]);
    folder.ok(&format!("solve {flags} --filter '3 + t + 2*t1*t2 + t3' --tol 1e-12"));
    let h = sum(3.0, &[(1.0, &s1), (2.0, &(&s1 * &s2)), (1.0, &s3)]);
    assert_close(&folder.numbers("x.npy"), &dense::solve(&h, &y), 1e-10);

    let [s1, s2, s3, s4] = on_axes([a, b, c, laplacian(&circulant(4, &[1]))]);
    let flags = format!("{flags} --graph cycle:4 --shift combinatorial --filter '3 + t1 + 2*t2 + t3 + t4/2'");
    let h = sum(3.0, &[(1.0, &s1), (2.0, &s2), (1.0, &s3), (0.5, &s4)]);
    folder.ok(&format!("solve {flags} --tol 1e-12"));
    assert_close(&folder.numbers("x.npy"), &dense::solve(&h, &y), 1e-10);
    folder.ok(&format!("apply {flags}"));
    assert_close(&folder.numbers("x.npy"), &dense::apply(&h, &y), 1e-14);
    assert!(String::from_utf8_lossy(&folder.bytes("x.npy")).contains("(2, 3, 5, 4, 2"));
}

#[test]
fn complex_signals_matrices_and_filters() {
    let (real, complex) = ([1.0, -2.0, 0.5].map(C::from), [C::new(1.0, 2.0), C::new(0.0, -1.0), C::new(3.0, 0.5)]);
    let folder = Folder::new()
        .with("h.mtx", "%%MatrixMarket matrix coordinate complex hermitian\n3 3 3\n1 1 -1 0\n2 1 0.5 1\n3 2 0 -0.5\n")
        .with("real.csv", "1\n-2\n0.5\n")
        .with("complex.csv", "1+2j\n0-1j\n3+0.5j\n");
    let mut hermitian = Dense::zeros(3, 3);
    for (i, j, value) in [(0, 0, C::new(-1.0, 0.0)), (1, 0, C::new(0.5, 1.0)), (2, 1, C::new(0.0, -0.5))] {
        (hermitian[(i, j)], hermitian[(j, i)]) = (value, value.conj());
    }
    let graphs = [("path:3", laplacian(&path(3))), ("h.mtx --shift adjacency", hermitian)];
    let filters = [("t + 4", C::from(4.0)), ("t - 1 - 2i", C::new(-1.0, -2.0))];
    for ((graph, s), (filter, constant), (signal, y)) in
        iproduct!(graphs, filters, [("real", real), ("complex", complex)])
    {
        let h = sum(constant, &[(1.0, &s)]);
        let flags = format!("--graph {graph} --filter '{filter}' --signal {signal}.csv --out x.csv");
        folder.ok(&format!("apply {flags}"));
        assert_close(&folder.numbers("x.csv"), &dense::apply(&h, &y), 1e-14);
        for method in ["auto", "cipa"] {
            folder.ok(&format!("solve {flags} --method {method} --tol 1e-12"));
            assert_close(&folder.numbers("x.csv"), &dense::solve(&h, &y), 1e-10);
        }
    }
    folder.fails("apply --graph h.mtx --filter t --signal real.csv --out x.csv", 1, &["h.mtx", "--shift adjacency"]);
}

#[test]
fn labels_are_matched_in_any_order_and_written_back() {
    let folder = Folder::new()
        .with("roads.csv", "from,to\nBern,Basel\nChur,Bern\n")
        .with("places.csv", "name,x,y\nChur,3,0\nSion,5.5,0\nBasel,0,0\nBern,1,0\n")
        .with("y.csv", "\u{feff}town;heat\r\nChur;0,5\r\nSion;7,0\r\nBasel;8,5\r\nBern;0,5\r\n");
    folder.ok("apply --graph roads.csv --filter '1 + t' --signal y.csv --out x.csv");
    assert_eq!(folder.text("x.csv"), "town,heat\nChur,0.5\nSion,7.0\nBasel,16.5\nBern,-7.5\n");
    folder.ok("apply --graph knn:1:places.csv --filter '1 + t' --signal y.csv --out x.csv");
    assert_eq!(folder.text("x.csv"), "town,heat\nChur,-6.0\nSion,13.5\nBasel,16.5\nBern,-7.5\n");
}

#[test]
fn reading_flags_reach_their_own_files() {
    let folder = Folder::new()
        .with("g.txt", "9 9 9 9\n1|2|3|4\n0|007|7|2,5\n")
        .with("y.txt", b"9;9;9\n1;2;3\n\xe8;7;1,5\n0;007;0,5\n");
    folder.ok("apply --graph g.txt --graph-skip 1 --graph-delimiter pipe --graph-decimal comma --graph-header yes \
               --graph-columns 2,3,4 --text-ids --filter t --out x.csv --signal y.txt --encoding windows-1250 --skip 1 \
               --delimiter semicolon --decimal comma --header yes --labels 2 --columns 3");
    assert!(folder.text("x.csv").ends_with("7,2.5\n007,-2.5\n"), "{}", folder.text("x.csv"));
}
