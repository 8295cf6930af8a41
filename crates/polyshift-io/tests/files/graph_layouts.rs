//! The layouts in which other programs write a graph as text.

use polyshift_graph::Symmetrize;
use polyshift_io::ErrorKind::*;
use polyshift_io::{ColumnUse, Distances, ReadOptions, read_graph};

use crate::{csv, edges, file, refused};

#[track_caller]
fn read(text: &str) -> String {
    edges(&read_graph(csv(text)).unwrap_or_else(|error| panic!("{text:?}: {error}")))
}

#[test]
fn adjacency_matrices_keep_their_labels() {
    for text in [
        ",A,B,C,D\nA,0.0,1.0,0.0,2.0\nB,1.0,0.0,3.0,0.0\nC,0.0,3.0,0.0,4.0\nD,2.0,0.0,4.0,0.0\n",
        "town;D;C;B;A\nA;2;;1;\nB;;3;;1\nC;4;;3;\nD;;4;;2\n",
        "\"A\" \"B\" \"C\" \"D\"\n\"A\" 0 1 0 2\n\"B\" 1 0 3 0\n\"C\" 0 3 0 4\n\"D\" 2 0 4 0\n",
        "\tA\tB\tC\tD\nA\t0\t1\t0\t2\nB\t1\t0\t3\t0\nC\t0\t3\t0\t4\nD\t2\t0\t4\t0\n",
        "Roads\n\nA,B,C,D\n0,1,0,2\n1,0,3,0\n0,3,0,4\n2,0,4,0\n",
        "A,0,1,0,2\nB,1,0,3,0\nC,0,3,0,4\nD,2,0,4,0\n",
    ] {
        assert_eq!(read(text), "A-B:1 A-D:2 B-C:3 C-D:4", "{text:?}");
    }
    for text in [
        "0,1,0,2\n1,0,3,0\n0,3,0,4\n2,0,4,0\n",
        "0,1,2,3\n0,1,0,2\n1,0,3,0\n0,3,0,4\n2,0,4,0\n",
        ",0,1,2,3\n0,0,1,0,2\n1,1,0,3,0\n2,0,3,0,4\n3,2,0,4,0\n",
        "\t0\t1\t2\t3\n0\t0\t1\t0\t2\n1\t1\t0\t3\t0\n2\t0\t3\t0\t4\n3\t2\t0\t4\t0\n",
    ] {
        assert_eq!(read(text), "0-1:1 0-3:2 1-2:3 2-3:4", "{text:?}");
    }
    assert_eq!(read(",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n"), "A-B:1 B-C:1");
    assert_eq!(read(",A,B\nA,0,2\nB,2,0\n"), "A-B:2");
    assert_eq!(read("0 1 1\n1 0 1\n1 1 0\n"), "0-1:1 0-2:1 1-2:1");
    assert_eq!(read("\"\",\"X7\",\"X8\",\"X9\"\n\"7\",0,1,0\n\"8\",1,0,1\n\"9\",0,1,0\n"), "7-8:1 8-9:1");
    assert_eq!(read("from,to,weight\n0,1,1\n1,2,1\n2,0,1\n"), "0-1:1 0-2:1 1-2:1");
    refused(read_graph(csv(",A,B,C\nA,0,1,0\nB,0,0,1\nC,0,1,0\n")), NotSymmetric, &["(\"A\", \"B\")"]);
    refused(read_graph(csv(",A,b,C\nB,0,1,0\nA,1,0,1\nC,0,1,0\n")), Labels, &["letter case"]);
}

#[test]
fn the_row_names_of_r_are_no_vertices() {
    for text in [
        "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 1 3\n\"3\" 2 4\n",
        "\"V1\" \"V2\"\n\"4\" 1 2\n\"7\" 1 3\n\"9\" 2 4\n",
        "from\tto\n1\t1\t2\n2\t1\t3\n3\t2\t4\n",
        "\"from\" \"to\" \"weight\"\n\"1\" 1 2 1\n\"2\" 1 3 1\n\"3\" 2 4 1\n",
        "\"\",\"from\",\"to\"\n\"1\",1,2\n\"2\",1,3\n\"3\",2,4\n",
    ] {
        assert_eq!(read(text), "1-2:1 1-3:1 2-4:1", "{text:?}");
    }
    assert_eq!(read("\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n"), "a-b:1 b-c:1");
    let doubtful = csv("my roads\n1 5 6\n2 6 7\n");
    refused(read_graph(&doubtful), Ambiguous, &["--graph-header yes", "--graph-skip 1"]);
    assert_eq!(edges(&ReadOptions::new().header(true).read_graph(&doubtful).unwrap()), "5-6:1 6-7:1");
    let titled = read_graph(csv("my roads\n1 2 0.5\n2 3 2\n")).unwrap();
    assert!(edges(&titled) == "1-2:0.5 2-3:2" && titled.reading().notes()[0].contains("my roads"));
}

#[test]
fn networkx_dictionaries_and_tuples_are_read() {
    for text in [
        "0 1 {'weight': np.float64(2.0)}\n1 2 {}\n",
        "0 1 {'kind': 'a, {b}', 'weight': 2, 'at': (1, 2)}\n1 2 {'kind': \"it's\", 'length': 9}\n",
        "0,1,{'weight': 2.0, 'kind': 'road'}\n1,2,{'weight': 1.0, 'kind': 'road'}\n",
    ] {
        assert_eq!(read(text), "0-1:2 1-2:1", "{text:?}");
    }
    assert_eq!(read("(0, 0) (0, 1) 1.0\n(0, 0) (1, 0) 2.0\n"), "(0, 0)-(0, 1):1 (0, 0)-(1, 0):2");
    let path = csv("a b {'length': 4, 'lanes': 3}\n");
    assert_eq!(read_graph(&path).unwrap().reading().columns(ColumnUse::Ignored), ["length", "lanes"]);
    assert_eq!(edges(&ReadOptions::new().distances(Distances::Inverse).read_graph(&path).unwrap()), "a-b:0.25");
    assert_eq!(edges(&ReadOptions::new().columns(["1", "2", "lanes"]).read_graph(&path).unwrap()), "a-b:3");
    refused(read_graph(csv("a b {'weight': 'heavy'}\n")), Malformed, &["heavy"]);

    let parallel = csv("0 1 {}\n0 1 {}\n1 2 {}\n");
    assert_eq!(read_graph(&parallel).unwrap().reading().merged_edges(), 1);
    let summed = ReadOptions::new().symmetrize(Symmetrize::Sum).read_graph(&parallel).unwrap();
    assert_eq!((edges(&summed).as_str(), summed.reading().merged_edges()), ("0-1:2 1-2:1", 1));
}

#[test]
fn distances_and_times_are_not_weights() {
    let new = ReadOptions::new;
    for name in ["distance", "cost", "length_km", "Dist (m)", "travelTime", "drive_time", "km"] {
        let path = csv(format!("from,to,{name}\n0,1,2\n1,2,4\n"));
        refused(read_graph(&path), Ambiguous, &[name, "--distances"]);
        assert_eq!(edges(&new().distances(Distances::Inverse).read_graph(&path).unwrap()), "0-1:0.5 1-2:0.25");
        assert_eq!(edges(&new().columns(["1", "2", "3"]).read_graph(&path).unwrap()), "0-1:2 1-2:4");
    }
    refused(read_graph(csv("# u v length\n0 1 2\n")), Ambiguous, &["--distances"]);
    let gaussian = new().distances(Distances::Gaussian).read_graph(csv("0 0 0\n0 1 2\n1 2 4\n1 3 3\n")).unwrap();
    let weights: Vec<_> = gaussian.graph().unwrap().edges().map(|edge| edge.2.ln() * 9.0).collect();
    assert!(weights.len() == 3 && weights.iter().zip([-4.0, -16.0, -9.0]).all(|(a, b)| (a - b).abs() < 1e-12));
    refused(new().distances(Distances::Inverse).read_graph(csv("0 1 0\n")), NotFinite, &["gaussian"]);

    for text in
        ["# SRC DST UNIXTS\n1 2 7\n2 3 9\n", "1 2 1082040961\n2 3 1082155839\n", "1,2,2024-01-05\n2,3,2024-01-09\n"]
    {
        assert_eq!(read(text), "1-2:1 2-3:1", "{text:?}");
        assert_eq!(read_graph(csv(text)).unwrap().reading().columns(ColumnUse::Ignored).len(), 1);
    }
    assert_eq!(read("1 2 1000000000\n2 3 2500000000\n"), "1-2:1000000000 2-3:2500000000");
    assert_eq!(read("% sym\n1 2 5 1082040961\n2 3 6 1082155839\n"), "1-2:5 2-3:6");
}

#[test]
fn a_line_of_counts_is_no_edge() {
    assert_eq!(read("4 4\n10 20\n20 30\n30 40\n40 10\n"), "10-20:1 10-40:1 20-30:1 30-40:1");
    assert_eq!(read("3 2\n1 2 0.5\n2 3 2\n"), "1-2:0.5 2-3:2");
    assert_eq!(read("3\na b\nb c\n"), "a-b:1 b-c:1");
    assert_eq!(read_graph(csv("5 2\n1 2 0.5\n2 5 2\n")).unwrap().vertices(), 5);
    assert_eq!(read("9 3\n0 1\n1 2\n2 3\n"), "0-1:1 1-2:1 2-3:1 3-9:1");
    refused(read_graph(csv("4 3\n1 2\n2 3\n1 4\n")), Ambiguous, &["--graph-header"]);
}

#[test]
fn the_two_sides_of_a_konect_graph_stay_apart() {
    assert_eq!(read("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 2\n"), "L1-R1:1 L1-R2:1 L2-R2:1");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let tar = [&[b'g'; 257][..], b"ustar\0\0\0"].concat();
    let cases: [(&[u8], &str); 8] = [
        (b"{\"directed\": false, \"nodes\": []}", "JSON"),
        (b"[\n [0, 1],\n [1, 2]\n]\n", "JSON"),
        (b"*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        (b"digraph G {\n a -> b\n}\n", "DOT"),
        (b"c roads\np edge 2 1\ne 1 2\n", "DIMACS"),
        (b"<?xml version='1.0'?><kml/>", "kml"),
        (b"\x80\x04\x95\0", "pickle"),
        (&tar, "tar archive"),
    ];
    for (bytes, name) in cases {
        refused(read_graph(file("dat", bytes)), Unsupported, &[name, "not read"]);
    }
}
