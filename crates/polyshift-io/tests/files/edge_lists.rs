use std::io::Write;

use polyshift_graph::{Graph, Symmetrize};
use polyshift_io::ErrorKind::*;
use polyshift_io::{ReadOptions, read_graph};

use crate::{csv, edges, file, refused};

#[track_caller]
fn read(text: &str) -> String {
    edges(&read_graph(csv(text)).unwrap_or_else(|error| panic!("{text:?}: {error}")))
}

#[test]
fn vertices_ascend_whatever_their_order_of_appearance() {
    assert_eq!(read("2 0\n0 1\n"), "0-1:1 0-2:1");
    assert_eq!(read("100 9\n-3 9\n9000000000 100"), "-3-9:1 9-100:1 100-9000000000:1");
    assert_eq!(read("010 007\n007 9"), "007-9:1 007-010:1");
    assert_eq!(read("1.0 2.000e+00\n1.0e+01 2"), "1-2:1 2-10:1");
    assert_eq!(read("San Francisco,a\nb,San Francisco"), "San Francisco-a:1 San Francisco-b:1");
    assert_eq!(read("c,a\na,b"), "a-b:1 a-c:1");
}

#[test]
fn an_edge_listed_both_ways_is_one_edge() {
    assert_eq!(read("0 1\n1 0\n"), "0-1:1");
    assert_eq!(read("0 1 -2\n1 0 -2\n1 1 3\n"), "0-1:-2 1-1:3");
}

#[test]
fn untidy_lists_read_as_the_tidy_one() {
    for text in [
        "1 2 0.5\n2 3 2",
        "\u{FEFF}# SNAP\r\n# FromNodeId\tToNodeId\r\n1\t2\t0.5\r\n\r\n2\t3\t2\r\n",
        "  1   2  0.5 # first\n2\t3 2\n",
        "1 2 0,5\n2 3 2,0\n",
        "My roads\n\nSOURCE;Target;Weight\n1;2;0,5\n2;3;2\n;;\n",
        "weight,to,from\r0.5,2,1\r2,3,2\r",
        ",u,v,trips\n0,1,2,0.5\n1,2,3,2\n",
        "Source,Target,Type,Id,Weight\n\"1\", \"2\",Undirected,0,0.5\n2,3,Undirected,1,2\n",
        "1 2 {'weight': 0.5}\n2 3 {'weight': 2}\n",
    ] {
        assert_eq!(read(text), "1-2:0.5 2-3:2", "{text:?}");
    }
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"1 2\n").unwrap();
    assert_eq!(edges(&read_graph(file("txt.gz", gzip.finish().unwrap())).unwrap()), "1-2:1");
}

#[test]
fn weights_that_disagree_need_a_rule() {
    let path = csv("from,to,w\na,b,2\nb,c,6\n\nb,a,4\n");
    refused(read_graph(&path), NotSymmetric, &["line 5", "\"b\" → \"a\"", "line 2", "--symmetrize"]);
    refused(read_graph(csv("1 2 -1\n1 2 3")), NotSymmetric, &["line 2"]);
    for (rule, expected) in
        [(Symmetrize::Max, "a-b:4 b-c:6"), (Symmetrize::Mean, "a-b:3 b-c:3"), (Symmetrize::Sum, "a-b:6 b-c:6")]
    {
        assert_eq!(edges(&ReadOptions::new().symmetrize(rule).read_graph(&path).unwrap()), expected);
    }
    let negative = ReadOptions::new().symmetrize(Symmetrize::Max).read_graph(csv("5 7 -1\n7 8 1")).unwrap();
    refused(negative.graph(), NotAGraph, &["(5, 7) is -1"]);
}

#[test]
fn each_doubt_names_the_flag_that_settles_it() {
    let new = ReadOptions::new;
    for (text, flag, options, expected) in [
        ("who,whom\na,b\n", "--graph-header", new().header(true), "a-b:1"),
        ("0,1,2\n0,1,0.5\n1,2,1.5\n", "--graph-header", new().header(true), "0-1:0.5 1-2:1.5"),
        ("4 3\n0 1\n1 2\n2 3\n", "--graph-header", new().header(true), "0-1:1 1-2:1 2-3:1"),
        ("007 1\n7 1\n", "--text-ids", new().text_ids(true), "007-1:1 1-7:1"),
        ("1.5 2\n", "--text-ids", new().text_ids(true), "1.5-2:1"),
        ("1 2\n2 3\n3 n/a\n", "line 3", new().text_ids(true), "1-2:1 2-3:1 3-n/a:1"),
        ("1 2 3 99\n", "--graph-columns", new().columns(["1", "2", "3"]), "1-2:3"),
        ("from,to,year\n1,2,1999\n", "--graph-columns", new().columns(["FROM", "to"]), "1-2:1"),
        ("1;2;1.250\n", "--graph-decimal", new().decimal(polyshift_io::Decimal::Comma), "1-2:1250"),
    ] {
        refused(read_graph(csv(text)), Ambiguous, &[flag]);
        assert_eq!(edges(&options.read_graph(csv(text)).unwrap()), expected);
    }
    refused(read_graph(csv("a,b\n#rust,b\nb,c\n")), Ambiguous, &["line 2", "#rust"]);
}

#[test]
fn no_edge_is_dropped_in_silence() {
    assert_eq!(read("a b 0,5\nb c 1,5\n"), "a-b:0.5 b-c:1.5");
    refused(read_graph(csv("2,1,1\n1,0,1\n1,1,3\n")), Ambiguous, &["matrix", "--graph-columns"]);
    assert_eq!(read("hub,a\nhub,b\n"), "a-hub:1 b-hub:1");
    refused(read_graph(csv("1 2\n2 3 1\n3 4 1\n")), Malformed, &["line 1", "expected 3"]);
    refused(read_graph(csv("a b\nb c 1\nc d 1\n")), Malformed, &["line 1"]);
    refused(read_graph(csv("1 2\n2 3\n3")), Malformed, &["line 3"]);
    refused(read_graph(csv("a,b,oops\nb,c,1\nc,d,2\n")), Malformed, &["line 1", "oops"]);
    refused(read_graph(csv("1,2,1\n2,3,nan\n")), NotFinite, &["line 2"]);
    refused(read_graph(csv("a,b\nb,c\n\"c,d\nd,e\n")), Malformed, &["line 3", "quote"]);
    refused(read_graph(csv("from,to\n")), Malformed, &["no edges"]);
}

#[test]
fn a_list_read_in_parallel_pieces_is_the_graph_that_was_written() {
    let graph = Graph::barabasi_albert(60_000, 3, 1).unwrap();
    let spellings: [fn(usize) -> String; 4] = [
        |v| v.to_string(),
        |v| (v * 999_983).to_string(),
        |v| format!("\"n{v:05}\""),
        |v| format!("station{v:05}{}", "x".repeat(v % 2)),
    ];
    for id in spellings {
        let text: String = graph.edges().map(|(from, to, _)| format!("{},{}\n", id(to), id(from))).collect();
        assert_eq!(read_graph(csv(&text)).unwrap().graph().unwrap(), &graph);
        assert_eq!(read_graph(csv(text + "1\n")).unwrap_err().line(), Some(graph.edge_count() + 1));
    }
}
