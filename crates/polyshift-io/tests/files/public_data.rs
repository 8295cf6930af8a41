//! Published files. The figures are those of their sources, or were computed with SciPy.

use std::path::PathBuf;

use polyshift_graph::Symmetrize;
use polyshift_io::ErrorKind::*;
use polyshift_io::{ReadOptions, read_array, read_graph, read_points, read_signal};

use crate::refused;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("POLYSHIFT_DATA").expect("POLYSHIFT_DATA names the data folder")).join(name)
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn every_file_loads_or_asks_for_a_choice() {
    let entries = ["", "formats"].into_iter().flat_map(|folder| data(folder).read_dir().unwrap());
    let files = entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|e| e != "md"));
    let mut count = 0;
    for path in files {
        if let (Err(graph), Err(array)) = (read_graph(&path), read_array(&path)) {
            assert!(graph.kind() == NotSymmetric || array.to_string().contains("FILE:NAME"), "{graph}\n{array}");
        }
        count += 1;
    }
    assert!(count >= 15, "only {count} files");
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn graphs_have_their_published_sizes() {
    for (name, vertices, edges) in [
        ("formats/karate.mtx", 34, 78),
        ("formats/jagmesh7.mtx", 1138, 4294),
        ("formats/full_symmetric.mtx", 4, 10),
        ("formats/ca-GrQc.txt", 5242, 14496),
        ("formats/minnesota.mat", 2642, 3303),
        ("US_Hourly_2010_August_1st.mat", 218, 770),
    ] {
        let graph = read_graph(data(name)).unwrap();
        assert_eq!((graph.vertices(), graph.graph().unwrap().edge_count()), (vertices, edges), "{name}");
    }
    refused(read_graph(data("formats/LFAT5.mtx")).unwrap().graph(), NotAGraph, &["--shift adjacency"]);
    for (name, vertices) in [("west0067.mtx", 67), ("cora_adj.npz", 2708), ("flights-airport.csv", 305)] {
        let path = data("formats").join(name);
        refused(read_graph(&path), NotSymmetric, &["--symmetrize"]);
        assert_eq!(ReadOptions::new().symmetrize(Symmetrize::Mean).read_graph(path).unwrap().vertices(), vertices);
    }
}

#[test]
#[ignore = "needs the public data in POLYSHIFT_DATA"]
fn signals_and_points_fit_their_graphs() {
    let (npy, mat) = (read_array(data("dog.npy")).unwrap(), read_array(data("dog.mat")).unwrap());
    assert_eq!(mat.shape(), [2502, 59, 3]);
    assert!(npy.real().unwrap() == mat.real().unwrap());
    assert_eq!(read_array(data("meteo_molene_t.mat:value")).unwrap().shape(), [32, 744]);
    assert_eq!(read_points(data("formats/minnesota.mat:xy")).unwrap().dimension(), 2);

    let airports = data("formats/airports.csv");
    let flights = ReadOptions::new().symmetrize(Symmetrize::Sum).read_graph(data("formats/flights-airport.csv"));
    for graph in [flights.unwrap(), read_points(&airports).unwrap().nearest_neighbours(5).unwrap()] {
        let mut graphs = [graph];
        let signal = read_signal(&airports, &mut graphs).unwrap();
        assert_eq!(signal.shape(), [3376, 2]);
        let vertex = (0..3376).find(|&vertex| graphs[0].label(vertex) == "BTR").unwrap();
        assert_eq!(signal.real().unwrap()[2 * vertex..][..2], [30.53316083, -91.14963444]);
    }
}
