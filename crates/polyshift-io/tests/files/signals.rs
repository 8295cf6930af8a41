use polyshift_graph::Graph;
use polyshift_io::ErrorKind::*;
use polyshift_io::{LabelledGraph, ReadOptions, read_graph, read_signal};

use crate::{csv, fixture, refused};

fn paths(sizes: &[usize]) -> Vec<LabelledGraph> {
    sizes.iter().map(|&n| Graph::path(n).unwrap().into()).collect()
}

fn listed(edges: &str) -> Vec<LabelledGraph> {
    vec![read_graph(csv(edges)).unwrap()]
}

#[track_caller]
fn values(text: &str, graphs: &mut [LabelledGraph]) -> Vec<f64> {
    read_signal(csv(text), graphs).unwrap().real().unwrap().to_vec()
}

#[test]
fn rows_are_matched_by_label_and_written_back_in_their_own_order() {
    let mut graphs = listed("30 10\n10 20\n");
    let signal = read_signal(csv("id,note,y\n20,b,2\n99,lone,7\n030,c,3\n10.0,a,1\n"), &mut graphs).unwrap();
    assert_eq!((signal.shape(), signal.real().unwrap()), (&[4, 1][..], &[1.0, 2.0, 3.0, 7.0][..]));
    assert_eq!(graphs[0].graph().unwrap().degrees(), [2.0, 1.0, 1.0, 0.0]);
    assert_eq!(graphs[0].label(3), "99");

    let out = csv("");
    signal.restore(vec![0.1, 0.2, 0.3, 0.7]).unwrap().write(&out).unwrap();
    assert_eq!(std::fs::read_to_string(out).unwrap(), "id,note,y\n20,b,0.2\n99,lone,0.7\n030,c,0.3\n10.0,a,0.1\n");
    assert_eq!(signal.restore(vec![1.0]).unwrap_err().kind(), Shape);
}

#[test]
fn a_vertex_needs_exactly_one_row() {
    let mut graphs = listed("a,b\nb,c\n");
    refused(read_signal(csv("a,1\nc,3\nd,4\n"), &mut graphs), Labels, &["vertex \"b\""]);
    refused(read_signal(csv("a,1\nB,2\nc,3\n"), &mut graphs), Labels, &["letter case"]);
    refused(read_signal(csv("a,1\nb,2\nc,3\na,4\n"), &mut graphs), Labels, &["line 4", "line 1"]);
    refused(read_signal(csv("id,y\n1,1\n2,2\n7,3\n"), &mut paths(&[3])), Labels, &["vertex"]);
    assert_eq!(graphs[0].vertices(), 3);

    let bare = csv("1\n2\n3\n");
    refused(read_signal(&bare, &mut graphs), Ambiguous, &["--labels none"]);
    assert_eq!(ReadOptions::new().labels("none").read_signal(&bare, &mut graphs).unwrap().shape(), [3, 1]);
}

#[test]
fn the_graph_settles_what_the_table_leaves_open() {
    assert_eq!(values("30,3.5\n10,1.5\n20,2.5\n", &mut listed("30 10\n10 20\n")), [1.5, 2.5, 3.5]);
    assert_eq!(values("node,y\n2,2.5\n1,1.5\n", &mut paths(&[2])), [1.5, 2.5]);
    assert_eq!(values(",y\n1,2.5\n0,1.5\n", &mut paths(&[2])), [1.5, 2.5]);
    assert_eq!(values(",node,y\n0,1,2.5\n1,0,1.5\n", &mut listed("0 1")), [1.5, 2.5]);
    assert_eq!(values("Bern,2.5\nAarau,1.5\n", &mut paths(&[2])), [2.5, 1.5]);
    assert_eq!(values("0,1\n0.5,1.5\n2.5,3.5\n", &mut paths(&[2])), [0.5, 1.5, 2.5, 3.5]);
    assert_eq!(values("town,2019,2020\nb,3.5,4\na,1.5,2\n", &mut listed("a,b")), [1.5, 2.0, 3.5, 4.0]);
    assert_eq!(values("Readings, March\ntown,y\nb,2\na,1\n", &mut listed("a,b")), [1.0, 2.0]);
    refused(read_signal(csv(",y\n0,1.5\n1,2\n"), &mut listed("1 2")), Labels, &["vertex 2", "--labels none"]);
    assert_eq!(values("1,0\n0,0\n0,0\n", &mut paths(&[3, 2])), [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(values("1,2,3\n2,5,6\n", &mut paths(&[2, 3])), [1.0, 2.0, 3.0, 2.0, 5.0, 6.0]);
    refused(read_signal(csv("0,0.5\n1,1.5\n2,2.5\n"), &mut paths(&[3])), Ambiguous, &["--labels"]);
    refused(read_signal(csv("0\n0.5\n1.5\n"), &mut paths(&[2])), Shape, &["--header yes"]);
}

#[test]
fn a_header_is_matched_to_the_second_graph() {
    let mut graphs = [paths(&[2]), listed("a,b")].concat();
    let signal = read_signal(csv("b,a\n2.5,1\n4.5,3\n"), &mut graphs).unwrap();
    assert_eq!(signal.real().unwrap(), [1.0, 2.5, 3.0, 4.5]);
    assert_eq!(signal.restore(vec![1.0, 2.0, 3.0, 4.0]).unwrap().real().unwrap(), [2.0, 1.0, 4.0, 3.0]);
    assert_eq!(values("b,a\n2.5,1\n", &mut listed("a,b")), [1.0, 2.5]);
}

#[test]
fn a_blank_line_is_a_gap_if_the_count_needs_it() {
    let with_gaps = |text, n| {
        let signal = ReadOptions::new().gaps(true).read_signal(csv(text), &mut paths(&[n])).unwrap();
        format!("{:?}", signal.real().unwrap())
    };
    assert_eq!(with_gaps("y\n1\n\n3\n\n", 2), "[1.0, 3.0]");
    assert_eq!(with_gaps("y\n1\n\n3\n\n", 3), "[1.0, NaN, 3.0]");
    assert_eq!(with_gaps("\n1\n\"\"\n3\n\n", 5), "[NaN, 1.0, NaN, 3.0, NaN]");
    assert_eq!(with_gaps("1.5,NA\n,\n,2\n", 3), "[1.5, NaN, NaN, NaN, NaN, 2.0]");
    assert_eq!(with_gaps("1.5,\n2.5,3\n", 2), "[1.5, NaN, 2.5, 3.0]");
    refused(read_signal(csv("1\n\n3\n"), &mut paths(&[3])), NotFinite, &["line 2"]);
}

#[test]
fn shapes_are_checked_against_the_graphs() {
    let shape = |path, sizes: &[usize]| read_signal(path, &mut paths(sizes)).map(|signal| signal.shape().to_vec());
    assert_eq!(shape(fixture("cube.npy"), &[2]).unwrap(), [2, 12]);
    assert_eq!(shape(fixture("cube.npy"), &[2, 3]).unwrap(), [2, 3, 4]);
    assert_eq!(shape(fixture("cube.npy"), &[2, 3, 4]).unwrap(), [2, 3, 4, 1]);
    assert_eq!(shape(fixture("plain.mat:row"), &[3]).unwrap(), [3, 1]);
    refused(shape(fixture("cube.npy"), &[3, 2]), Shape, &["2 × 3 × 4", "3 × 2", "transposed"]);
    refused(shape(fixture("cube.npy"), &[2, 6]), Shape, &["2 × 3 × 4", "2 × 6"]);

    let (wide, flat) = (csv(".5,1,2,3,4,5\n.5,1,2,3,4,5\n"), csv("1\n2\n3\n4\n5\n6\n"));
    assert_eq!(shape(wide.to_path_buf(), &[2, 3]).unwrap(), [2, 3, 2]);
    assert_eq!(shape(flat.to_path_buf(), &[2, 3]).unwrap(), [2, 3, 1]);
    refused(shape(wide.to_path_buf(), &[6]), Shape, &["transposed"]);
    refused(shape(flat.to_path_buf(), &[3]), Shape, &["6", "3 vertices"]);
}
