//! What the command says it has read, and the flags that go with it.

use serde_json::json;

use super::*;

#[test]
fn the_summary_and_the_json_say_how_each_file_was_understood() {
    let folder = Folder::new()
        .with("g.csv", "from,to,lanes,surface\nA,B,1,tar\nB,A,1,tar\nB,C,1,mud\n")
        .with("y.csv", "date,note,C,A,B,D\n2024-01-01,ok,4,1,2,7\n2024-01-02,ok,4,1,-,7\n2024-01-09,late,4,1,2,7\n");
    let line = "denoise --graph g.csv --graph path --signal y.csv --missing - --gamma 1,1 --out x.csv";
    let read = &folder.ok(line)["read"];
    let graph = &read["graphs"][0];
    assert_eq!(graph["columns"], json!({ "endpoints": ["from", "to"], "weights": ["lanes"], "ignored": ["surface"] }));
    assert_eq!([&graph["merged_edges"], &graph["added_vertices"], &graph["components"]], [1, 1, 2]);
    assert_eq!(read["graphs"][1]["vertices"], 3);
    let columns = json!({ "times": ["date"], "carried": ["note"], "vertices": ["C", "A", "B", "D"] });
    assert_eq!((&read["signal"]["columns"], &read["signal"]["gaps"]), (&columns, &json!(1)));
    assert_eq!(read["signal"]["matched"], json!(["name", "position"]));

    let summary = folder.run(line).out;
    for words in ["2 components", "weights: lanes", "1 repeated edge merged", "graph 1 by name", "unevenly spaced"] {
        assert!(summary.contains(words), "{words:?} is not in\n{summary}");
    }
    assert!(folder.text("x.csv").starts_with("date,note,C,A,B,D\n2024-01-01,ok,"));
}

#[test]
fn a_path_takes_its_length_from_the_signal() {
    let y = rough(12);
    let folder = Folder::new()
        .with("grid.csv", table(&y, 4))
        .with("flat.csv", table(&y, 1))
        .with("grid.npy", npy("<f8", &[3, 4], &doubles(&y)));
    folder.ok("apply --graph path:3 cycle:4 --filter t1+2*t2 --signal grid.csv --out expected.csv");
    for (graphs, signal) in [
        ("path cycle", "grid.csv"),
        ("path cycle", "grid.npy"),
        ("path:3 cycle", "flat.csv"),
        ("path cycle:4", "flat.csv"),
    ] {
        folder.ok(&format!("apply --graph {graphs} --filter t1+2*t2 --signal {signal} --out x.csv"));
        assert_eq!(folder.numbers("x.csv"), folder.numbers("expected.csv"), "{graphs} {signal}");
    }
    assert_eq!(folder.ok("apply --graph path --filter t --signal grid.csv --out x.csv")["shape"], json!([3, 4]));
    folder.fails("apply --graph path path --filter t --signal flat.csv --out x.csv", 1, &["path:24"]);
    folder.fails("apply --graph path:5 path --filter t --signal flat.csv --out x.csv", 1, &["shape 12"]);
}

#[test]
fn distances_fill_a_gap_by_linear_interpolation() {
    let folder = Folder::new().with("g.csv", "from,to,distance\n0,1,100\n1,2,9900\n").with("y.csv", "10\nNaN\n20\n");
    let line = "denoise --graph g.csv --signal y.csv --keep-observed --order 1 --out x.csv";
    folder.fails(line, 1, &["\"distance\"", "--distances"]);
    folder.ok(&format!("{line} --distances"));
    assert_close(&folder.numbers("x.csv"), &[10.0, 10.1, 20.0], 1e-8);
}

#[test]
fn the_signal_settles_whether_a_first_line_is_counts() {
    let folder = Folder::new().with("g.txt", "4 3\n0 1\n1 2\n2 3\n").with("y.csv", "1\n2\n4\n8\n");
    let line = "apply --graph g.txt --filter t --signal y.csv --out x.csv";
    folder.ok(line);
    assert_close(&folder.numbers("x.csv"), &[-1.0, -1.0, -2.0, 4.0], 0.0);
    folder.write("y.csv", "id,v\n0,1\n1,2\n2,4\n3,8\n4,16\n");
    folder.fails(line, 1, &["g.txt, line 1", "--graph-header"]);
}

#[test]
fn a_mesh_is_smoothed_into_another() {
    // The positions of a regular tetrahedron about the origin are an eigenvector of its Laplacian.
    let corners = [1.0, 1.0, 1.0, 1.0, -1.0, -1.0, -1.0, 1.0, -1.0, -1.0, -1.0, 1.0];
    let vertices = corners.chunks(3).map(|at| format!("v {}\n", at.iter().join(" "))).join("");
    let folder =
        Folder::new().with("m.obj", vertices + "f 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3\n").with("y.csv", "1\n2\n3\n4\n");
    for (flag, eigenvalue) in [("", 4.0), ("--cotangent", 4.0 / 3.0_f64.sqrt())] {
        folder.ok(&format!("solve --graph m.obj {flag} --signal m.obj --filter 1+t --tol 1e-12 --out smooth.ply"));
        folder.ok("apply --graph smooth.ply --signal smooth.ply --filter 1 --out x.csv");
        assert_close(&folder.numbers("x.csv"), &corners.map(|x| x / (1.0 + eigenvalue)), 1e-11);
    }
    folder.fails("apply --graph m.obj --signal y.csv --filter t --out x.obj", 1, &["three real channels"]);
}
