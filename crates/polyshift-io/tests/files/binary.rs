use std::io::Write;

use num_complex::Complex64;
use polyshift_graph::Symmetrize;
use polyshift_io::ErrorKind::*;
use polyshift_io::{ReadOptions, read_array, read_graph};

use crate::{edges, file, fixture, refused};

fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn every_layout_of_an_array_reads_the_same() {
    let counting: Vec<f64> = (0..24).map(f64::from).collect();
    for name in ["cube.npy", "cube_fortran_big.npy", "cube_half.npy", "named.npz:X", "plain.mat:X", "compressed.mat:X"]
    {
        let array = read_array(fixture(name)).unwrap();
        assert_eq!((array.shape(), array.real().unwrap()), (&[2, 3, 4][..], &counting[..]), "{name}");
    }
    let complex: Vec<_> = counting.iter().map(|x| x * Complex64::new(1.0, -2.0)).collect();
    for name in ["cube_complex.npy", "plain.mat:Z", "compressed.mat:Z"] {
        let array = read_array(fixture(name)).unwrap();
        assert_eq!(array.to_complex(), complex, "{name}");
        refused(array.real(), Unsupported, &["complex"]);
    }
}

#[test]
fn every_storage_of_a_graph_reads_the_same() {
    for name in ["weights.npy", "weights_csr.npz", "weights_coo.npz", "named.npz"] {
        assert_eq!(edges(&read_graph(fixture(name)).unwrap()), "0-1:2 1-2:0.5 2-2:1", "{name}");
    }
    for name in ["plain.mat:W", "plain.mat:D", "compressed.mat:W"] {
        assert_eq!(edges(&read_graph(fixture(name)).unwrap()), "1-2:2 2-3:0.5 3-3:1", "{name}");
    }
    let hermitian = read_graph(fixture("compressed.mat:H")).unwrap();
    assert_eq!(hermitian.matrix().imaginary().unwrap(), [0.0, -1.0, 1.0]);
    refused(hermitian.graph(), NotAGraph, &["(1, 2) is 2-1i", "--shift adjacency"]);
}

#[test]
fn directed_input_is_named_in_the_numbering_of_its_format() {
    refused(read_graph(fixture("arcs_csc.npz")), NotSymmetric, &["(0, 1) is 1", "(1, 0) is 0", "--symmetrize"]);
    refused(read_graph(fixture("plain.mat:arcs")), NotSymmetric, &["(1, 2) is 1", "(2, 1) is 0"]);
    let mean = ReadOptions::new().symmetrize(Symmetrize::Mean).read_graph(fixture("arcs_csc.npz")).unwrap();
    assert_eq!(edges(&mean), "0-1:0.5 0-2:0.5 1-2:0.5");
}

#[test]
fn a_variable_is_never_guessed() {
    refused(read_graph(fixture("plain.mat")), Ambiguous, &["W (3 × 3)", "FILE:NAME"]);
    refused(read_array(fixture("plain.mat:Y")), BadOption, &["\"Y\"", "X (2 × 3 × 4)"]);
    refused(read_array(fixture("plain.mat:note")), Unsupported, &["not numeric"]);
}

#[test]
fn big_endian_matlab_files_are_read() {
    let words = [14, 56, 6, 8, 6, 0, 5, 8, 1, 1, 0x0001_0001, u32::from_be_bytes(*b"x\0\0\0"), 9, 8];
    let bytes = [&[b' '; 124][..], b"\x01\0MI", &words.map(u32::to_be_bytes).concat(), &2.5f64.to_be_bytes()];
    assert_eq!(read_array(file("mat", bytes.concat())).unwrap().real().unwrap(), [2.5]);
}

#[test]
fn every_truncation_is_refused() {
    for (name, variable) in [("weights.npy", ""), ("weights_csr.npz", ""), ("compressed.mat", ":row")] {
        let bytes = std::fs::read(fixture(name)).unwrap();
        // The last variable of the .mat file follows the wanted one, and may be cut off whole.
        for length in 0..bytes.len() - if variable.is_empty() { 0 } else { 70 } {
            let path = file(&name[name.len() - 3..], &bytes[..length]);
            assert!(read_array(format!("{}{variable}", path.display())).is_err(), "{name} cut at {length}");
        }
    }
}

#[test]
fn false_claims_and_foreign_formats_are_refused() {
    let read = |descr, shape| read_array(file("npy", npy(descr, shape, &[0; 8])));
    refused(read("'<f8'", "(400000000,)"), Malformed, &["3200000000 bytes", "cut short"]);
    refused(read("'<f8'", "(4294967296, 4294967296)"), TooLarge, &["limit"]);
    refused(read("'<f4'", "(1,)"), Malformed, &["more after"]);
    refused(read("'|O'", "(1,)"), Unsupported, &["pickled"]);
    refused(read("[('a', '<f8')]", "(1,)"), Unsupported, &["structured"]);

    let v73 = [&[b' '; 124][..], b"\0\x02IM"].concat();
    refused(read_array(file("mat", v73)), Unsupported, &["v7.3", "-v7"]);
    refused(read_array("no such file.npy"), Io(std::io::ErrorKind::NotFound), &["no such file.npy"]);
}

#[test]
fn a_compressed_variable_cannot_claim_more_than_it_holds() {
    for (claim, kind) in [(1 << 30, Malformed), (u32::MAX, TooLarge)] {
        let words = [14, claim, 6, 8, 6, 0, 5, 8, 2, 2, 0x0001_0001, u32::from(b'x')];
        let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        zlib.write_all(&words.map(u32::to_le_bytes).concat()).unwrap();
        let zlib = zlib.finish().unwrap();
        let tag = [15, zlib.len() as u32].map(u32::to_le_bytes).concat();
        let bytes = [&[b' '; 124][..], b"\0\x01IM", &tag, &zlib].concat();
        refused(read_array(file("mat", bytes)), kind, &[&claim.to_string()]);
    }
}

#[test]
fn gaps_are_kept_only_on_request() {
    let path = file("npy", npy("'<f8'", "(1, 2)", &[1.0, f64::NAN].map(f64::to_le_bytes).concat()));
    refused(read_array(&path), NotFinite, &["(0, 1)", "NaN"]);
    assert!(ReadOptions::new().gaps(true).read_array(&path).unwrap().real().unwrap()[1].is_nan());
}
