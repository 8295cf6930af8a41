use std::io::Write;

use num_complex::Complex64;
use polyshift_graph::Symmetrize;
use polyshift_io::ErrorKind::*;
use polyshift_io::{ReadOptions, RowReader, RowWriter, read_array, read_graph};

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
    for name in ["weights.npy", "weights_csr.npz", "weights_coo.npz", "weights_dia.npz", "named.npz"] {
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
    refused(read_array(file("mat", v73)), Malformed, &["v7.3", "-v7"]);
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

#[test]
fn blocks_and_boolean_repeats_read_as_scipy_reads_them() {
    let counting: Vec<f64> = (0..24).map(|at| if at < 12 && at % 6 < 3 { 0.0 } else { f64::from(at) }).collect();
    assert_eq!(read_array(fixture("weights_bsr.npz")).unwrap().real().unwrap(), counting);
    let repeated = read_graph(fixture("repeats_bool.npz")).unwrap();
    assert_eq!((edges(&repeated).as_str(), repeated.reading().merged_edges()), ("0-1:1 1-2:1", 2));
}

#[test]
fn fields_of_structs_and_cells_are_variables() {
    for name in ["nested.mat", "nested.mat:G", "nested.mat:G.W", "nested.mat:C{2}", "nested.mat:S(2).M"] {
        assert_eq!(edges(&read_graph(fixture(name)).unwrap()), "1-2:2 2-3:0.5 3-3:1", "{name}");
    }
    assert_eq!(read_graph(fixture("nested.mat")).unwrap().reading().part(), Some("G.W"));
    assert_eq!(read_array(fixture("nested.mat:G.plotting.limits")).unwrap().real().unwrap(), [4.0, 5.0]);
    refused(read_array(fixture("nested.mat:G.X")), BadOption, &["G.W (3 × 3)"]);
    refused(read_graph(fixture("deep.mat")), TooLarge, &["64 levels"]);
}

#[test]
fn a_logical_matrix_with_spare_room_may_hold_doubles() {
    let rows = [[5, 64].as_slice(), &[1, 0], &[0; 14]].concat();
    let words = [&[6, 8, 0x205, 16, 5, 8, 2, 2, 0x0001_0001, u32::from(b'x')], &rows[..], &[5, 12, 0, 1, 2, 0, 9, 16]];
    let mut body: Vec<u8> = words.concat().into_iter().flat_map(u32::to_le_bytes).collect();
    body.extend([1.0f64; 2].map(f64::to_le_bytes).concat());
    let bytes =
        [&[b' '; 124][..], b"\0\x01IM", &[14, body.len() as u32].map(u32::to_le_bytes).concat(), &body].concat();
    assert_eq!(edges(&read_graph(file("mat", bytes)).unwrap()), "1-2:1");
}

#[test]
fn a_flat_matlab_vector_runs_its_first_axis_fastest() {
    let mut graphs = [3, 2].map(|n| polyshift_graph::Graph::path(n).unwrap().into());
    let signal = polyshift_io::read_signal(fixture("flat.mat"), &mut graphs).unwrap();
    assert_eq!(signal.real().unwrap(), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(
        signal.restore(signal.real().unwrap().to_vec()).unwrap().real().unwrap(),
        [0.0, 2.0, 4.0, 1.0, 3.0, 5.0]
    );
}

#[test]
fn the_sheets_of_a_workbook_are_tables() {
    refused(read_graph(fixture("book.xlsx")), Ambiguous, &["\"Roads\", \"Heat\"", "FILE:SHEET"]);
    refused(read_graph(fixture("book.xlsx:Rain")), BadOption, &["\"Roads\""]);
    let mut graphs = [read_graph(fixture("book.xlsx:roads")).unwrap()];
    assert_eq!(edges(&graphs[0]), "A, \"a\"-B:1.234 B-C:2");
    refused(polyshift_io::read_signal(fixture("book.xlsx:Heat"), &mut graphs), NotFinite, &["line 5", "\"B\""]);

    let signal = ReadOptions::new().gaps(true).read_signal(fixture("book.xlsx:Heat"), &mut graphs).unwrap();
    let out = file("csv", "");
    signal.restore(signal.real().unwrap().to_vec()).unwrap().write(&out).unwrap();
    let expected = "time,C,B,\"A, \"\"a\"\"\"\n2024-02-29 23:00:00,3.0,2.5,1e-9\n2024-03-01 00:00:00,6.0,NaN,4.0\n";
    assert_eq!(std::fs::read_to_string(out).unwrap(), expected);
}

#[test]
fn rows_read_apart_are_those_of_the_whole() {
    for name in ["cube.npy", "cube_fortran_big.npy", "cube_complex.npy"] {
        let (whole, reader) = (read_array(fixture(name)).unwrap(), RowReader::signal(fixture(name)).unwrap());
        let out = file("npy", "old");
        let writer = RowWriter::create(&out, reader.shape(), true).unwrap();
        for rows in [1..2, 1..1, 0..1] {
            let part = reader.read(rows.clone()).unwrap().to_complex();
            RowWriter::write(&out, &writer.name(), 12 * rows.start, part).unwrap();
        }
        refused(RowWriter::write(&out, &writer.name(), 24, vec![Complex64::ONE]), Shape, &["do not fit"]);
        assert_eq!(std::fs::read(&out).unwrap(), b"old");
        writer.finish().unwrap();
        assert_eq!(read_array(&out).unwrap().to_complex(), whole.to_complex(), "{name}");
    }
    for name in ["weights.npy", "weights_coo.npz", "plain_csr.npz", "plain_csc.npz"] {
        let (whole, reader) = (read_graph(fixture(name)).unwrap(), RowReader::matrix(fixture(name)).unwrap());
        let own = reader.read_entries(1..whole.vertices()).unwrap();
        let found = (1..whole.vertices())
            .flat_map(|row| own.row(row).unwrap().map(move |(column, value)| (row, column, value)));
        assert!(found.eq(whole.matrix().entries().filter(|entry| entry.0 > 0)), "{name}");
        assert!(own.row(0).is_none() && own.row(whole.vertices()).is_none());
        refused(reader.read_entries(0..4), Shape, &["0..4"]);
    }
    refused(RowReader::matrix(fixture("weights_csr.npz")), Unsupported, &["compressed=False"]);
    refused(RowReader::matrix(fixture("cube.npy")), Shape, &["square"]);
    refused(RowReader::signal(file("npy", npy("'<f8'", "(2,)", &[0; 8]))), Malformed, &["cut short"]);
    let gap = file("npy", npy("'<f8'", "(1,)", &f64::NAN.to_le_bytes()));
    refused(RowReader::signal(&gap).unwrap().read(0..1), NotFinite, &["row 0"]);
}

#[test]
fn version_7_3_reads_as_version_7() {
    for name in ["X", "Z"] {
        let [new, old] = ["hdf5", "plain"].map(|file| read_array(fixture(&format!("{file}.mat:{name}"))).unwrap());
        assert_eq!((new.shape(), new.to_complex()), (old.shape(), old.to_complex()));
    }
    for name in ["hdf5.mat:G", "hdf5.mat:G.W", "hdf5.mat:C{2}"] {
        assert_eq!(edges(&read_graph(fixture(name)).unwrap()), "1-2:2 2-3:0.5 3-3:1", "{name}");
    }
    refused(read_graph(fixture("hdf5.mat:ring")), TooLarge, &["64 levels"]);
}
