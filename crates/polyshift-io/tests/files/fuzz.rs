//! Seeded mutations of valid files: a reader may refuse them, but never panics, and what it
//! accepts is sound. `PROPTEST_CASES` makes the run longer.

use polyshift_graph::{Graph, Symmetrize};
use polyshift_io::{Delimiter, ReadOptions, read_graph};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{csv, file, fixture, meshes, networks};

const TEXTS: &[&str] = &[
    "%%MatrixMarket matrix coordinate complex hermitian\n% c\n3 3 2\n2 1 1.5 1\n3 3 2 0\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
    "# c\r\n1\t2\r\n2\t3\r\n007\t1.0\r\n",
    "Title\n\nfrom,to,weight\n\"a\",b,1.5\nb,\"c,d\",-2\n",
    "sep=;\nid;é;v\n2;1.234,5;\n1;2,5;3\n3;4;(1+2j)\n",
    ",0,1\n0,1.5,2\n1,3,4\n2,5,6\n",
    "y\n1,5\n\n2\n",
    "time,c,a,b\n2024-01-01 10:00+01:00,1,2,3\n1/2/24,4,5,6\n",
    "date,id,v\n1,a,1\n1,b,2\n1,c,3\n2,a,4\n2,c,6\n",
    "year,1,2,3\n2001,1,2,3\n2002,4,5,6\n",
    ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    "4 3\n0 1 {'weight': 2}\n1 2 {}\n2 3 {}\n",
    "% bip\n3 3\n1 2\n2 3\n1 3\n",
    "name,lat,lon\na,48°5'N,2°E\nb,1,2\nc,3,4\n",
    networks::GRAPHML,
    networks::GEXF,
    networks::GML,
    meshes::OBJ,
    meshes::OFF,
    meshes::PLY,
    "\"v\"\n\"a\" 1\n\"b\" 2\n\"c\" 3\n",
];
const BINARIES: &[&str] = &[
    "cube_complex.npy",
    "weights.npy",
    "weights_coo.npz",
    "weights_csr.npz",
    "weights_dia.npz",
    "weights_bsr.npz",
    "book.xlsx",
    "nested.mat",
    "hdf5.mat",
    "named.npz",
    "plain.mat",
    "compressed.mat",
];
const TOKENS: &[&[u8]] = &[
    b"\"",
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b"\r",
    b"#",
    b"#a",
    b"%",
    b"'",
    b"-",
    b".",
    b"0",
    b"1",
    b"e+",
    b"j",
    b"{",
    b"nan",
    b"id",
    b"99999999999999999999",
    b"\xC2\xA0",
    b"\xE9",
    b"\0",
    b"\x05",
    b"\xFF\xFF\xFF\x7F",
    b"\xFF\xFE",
];

/// Where to edit, how many bytes to remove, and what to put there. No count means overwrite.
type Edit = (Index, Option<usize>, Vec<u8>);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let insert = prop_oneof![4 => select(TOKENS).prop_map(Vec::from), 1 => prop::collection::vec(any::<u8>(), 0..2)];
    let remove = prop::option::of(prop_oneof![8 => 0..3usize, 1 => 0..200usize]);
    prop::collection::vec((any::<Index>(), remove, insert), 1..5)
}

fn mutate(mut bytes: Vec<u8>, edits: Vec<Edit>) -> Vec<u8> {
    for (place, remove, insert) in edits {
        let start = place.index(bytes.len() + 1);
        let end = bytes.len().min(start + remove.unwrap_or(insert.len()));
        bytes.splice(start..end, insert);
    }
    bytes
}

fn options(choice: usize) -> ReadOptions {
    let new = ReadOptions::new();
    match choice {
        0 => new.gaps(true).symmetrize(Symmetrize::Mean),
        1 => new.header(true).columns(["2", "1"]),
        2 => new.header(false).skip(1).labels("2").text_ids(true),
        3 => new.delimiter(Delimiter::Space),
        _ => new,
    }
}

fn read_every_way(path: &str, choice: usize) {
    let options = options(choice);
    if let Ok(graph) = options.read_graph(path) {
        graph.matrix().check_hermitian().unwrap();
        graph.label(graph.vertices() - 1);
    }
    if let Ok(array) = options.read_array(path) {
        assert_eq!(array.to_complex().len(), array.shape().iter().product());
        assert!(array.to_complex().iter().all(|z| z.is_finite() || (choice == 0 && z.is_nan())));
    }
    if let Ok(points) = options.read_points(path) {
        assert!(points.coordinates().iter().all(|x| x.is_finite()));
    }
    let [numbers, names] = ["1 2\n2 3", "a b\nb c"].map(|text| read_graph(csv(text)).unwrap());
    let path_of = |n| Graph::path(n).unwrap().into();
    let pairs = [vec![names.clone(), path_of(2)], vec![path_of(2), numbers.clone()]];
    for mut graphs in
        pairs.into_iter().chain([vec![numbers], vec![names], vec![path_of(3)], vec![path_of(3), path_of(2)]])
    {
        if let Ok(signal) = options.read_signal(path, &mut graphs) {
            assert!(graphs.iter().zip(signal.shape()).all(|(graph, &size)| graph.vertices() == size));
            assert_eq!(signal.to_complex().len(), signal.shape().iter().product());
            signal.restore(signal.to_complex()).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn text(seeds in prop::collection::vec((select(TEXTS), edits(), 0..8usize), 4)) {
        for (text, edits, choice) in seeds {
            read_every_way(csv(mutate(text.into(), edits)).to_str().unwrap(), choice);
        }
    }

    #[test]
    fn binary(name in select(BINARIES), variable in select(&["W", "H", "arcs", "Z", "G.W"][..]), edits in edits(), choice in 0..8usize) {
        let extension = &name[name.len() - 3..];
        let path = file(extension, mutate(std::fs::read(fixture(name)).unwrap(), edits));
        let variable = if extension == "mat" { format!(":{variable}") } else { String::new() };
        read_every_way(&format!("{}{variable}", path.display()), choice);
    }
}
