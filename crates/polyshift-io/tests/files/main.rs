//! The readers and writers, tested on files as users would.

mod binary;
mod edge_lists;
mod fuzz;
mod graph_layouts;
mod matrix_market;
mod meshes;
mod networks;
mod points;
mod public_data;
mod sensor_tables;
mod signals;
mod tables;
mod writing;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use polyshift_io::{ErrorKind, FileError, LabelledGraph};
use tempfile::TempPath;

/// A temporary file with this extension.
fn file(extension: &str, contents: impl AsRef<[u8]>) -> TempPath {
    let path = tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().unwrap().into_temp_path();
    std::fs::write(&path, contents).unwrap();
    path
}

fn csv(contents: impl AsRef<[u8]>) -> TempPath {
    file("csv", contents)
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/fixtures").join(name)
}

/// The upper triangle as `from-to:weight`, in vertex order.
fn edges(graph: &LabelledGraph) -> String {
    let upper = graph.matrix().entries().filter(|entry| entry.0 <= entry.1);
    itertools::join(upper.map(|(i, j, w)| format!("{}-{}:{}", graph.label(i), graph.label(j), w.re)), " ")
}

/// Asserts the kind of an error, that it names a file, and that it says each of `words`.
#[track_caller]
fn refused<T: Debug>(result: Result<T, FileError>, kind: ErrorKind, words: &[&str]) {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert_eq!(error.kind(), kind, "{message}");
    assert!(error.path().is_some(), "{message}");
    words.iter().for_each(|word| assert!(message.contains(word), "{word:?} is not in: {message}"));
}
