use polyshift_io::ErrorKind::*;
use polyshift_io::{FileError, LabelledGraph, read_array, read_graph};

use crate::{edges, file, refused};

fn read(rest: &str) -> Result<LabelledGraph, FileError> {
    read_graph(file("mtx", format!("%%MatrixMarket matrix {rest}")))
}

#[test]
fn loose_files_read_as_the_tidy_one() {
    for text in [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 3 2\n",
        "  %MATRIXmarket Matrix COORDINATE Real Symmetric\r\n% note\r\n\r\n 3  3 2\r\n\r\n1\t2 0.15D+01\r\n3 3 2",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 1.5\n1 2 1.5\n3 3 2\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 4\n2 1 1.5\n1 2 1\n1 2 .5\n3 3 2\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1.5\n0\n0\n0\n2\n",
    ] {
        assert_eq!(edges(&read_graph(file("MTX", text)).unwrap()), "1-2:1.5 3-3:2", "{text}");
    }
    assert_eq!(edges(&read("coordinate pattern symmetric\n2 2 3\n2 1\n2 1\n1 2\n").unwrap()), "1-2:1");
}

#[test]
fn a_hermitian_file_is_mirrored_with_conjugation() {
    let graph = read("coordinate complex hermitian\n2 2 1\n2 1 3 4\n").unwrap();
    assert_eq!(graph.matrix().imaginary().unwrap(), [-4.0, 4.0]);
    refused(read("coordinate complex symmetric\n2 2 1\n2 1 3 4\n"), NotSymmetric, &["Hermitian"]);
    refused(read("coordinate integer skew-symmetric\n2 2 1\n2 1 3\n"), NotSymmetric, &["(1, 2) is -3"]);
}

#[test]
fn an_array_runs_down_its_columns() {
    let array =
        read_array(file("mtx", "%%MatrixMarket matrix array integer general\n2 3\n1\n2\n3\n4\n5\n6\n")).unwrap();
    assert_eq!(array.real().unwrap(), [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
}

#[test]
fn errors_use_the_numbering_of_the_file() {
    let general = |body: &str| read(&format!("coordinate real general\n{body}"));
    refused(general("2 2 3\n1 1 1.0\n"), Malformed, &["promises 3", "has 1"]);
    refused(general("2 2 1\n1 3 1.0\n"), Malformed, &["line 3", "1 3", "2 × 2"]);
    refused(general("2 2 1\n0 1 1.0\n"), Malformed, &["line 3", "from 1"]);
    refused(general("2 2 1\n1 1\n"), Malformed, &["line 3"]);
    refused(general("2 2 1\n1 1 nan\n"), NotFinite, &["line 3"]);
    refused(general("3 3 3\n1 2 1\n2 3 1\n3 1 1\n"), NotSymmetric, &["(1, 2) is 1", "--symmetrize"]);
    refused(general("2 3 0\n"), Shape, &["2 × 3"]);
    refused(general("2 2 99999999999999\n"), Malformed, &["promises"]);
    refused(general("9999999999 9999999999 0\n"), TooLarge, &["line 2", "limit"]);
    refused(read_graph(file("mtx", "2 2 1\n1 2 1\n")), Malformed, &["banner"]);
}
