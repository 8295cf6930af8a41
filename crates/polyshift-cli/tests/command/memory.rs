//! Inputs within the limits that do not fit in memory end with a message, never with an abort.
#![cfg(target_os = "linux")]

use std::io::{Cursor, Write};

use super::*;

const APPLY: &str = "apply --filter t --out x.npy --threads 2";
const MATRIX: &str = "%%MatrixMarket matrix coordinate real general";

/// Runs with 400 MB of address space, and expects exit code 1 and these words, in the JSON too.
#[track_caller]
fn fails_when_capped(folder: &Folder, line: &str, words: &str) {
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -v 400000; exec "$0" "$@" --json"#, env!("CARGO_BIN_EXE_polyshift")]);
    let output = command.args(shlex::split(line).unwrap()).current_dir(folder.0.path()).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{line}\n{errors}");
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(errors.contains(words) && json["failure"]["message"].as_str().unwrap().contains(words), "{line}\n{errors}");
    assert!(!folder.0.path().join("x.npy").exists());
}

/// An archive of `rows` zeros in one byte each, which become eight bytes each.
fn zeros_npz(rows: usize) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("y.npy", zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    archive.write_all(&npy("|u1", &[rows], &vec![0; rows])).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn shapes_are_compared_before_anything_is_built() {
    let folder = Folder::new()
        .with("ten.csv", table(&rough(10), 1))
        .with("named.csv", "id,y\n0,1.5\n1,2.5\n")
        .with("wide.mtx", format!("{MATRIX}\n4 100000000 1\n1 1 1\n"))
        .with("huge.mtx", format!("{MATRIX}\n100000000 100000000 1\n1 1 1\n"))
        .with("points.csv", table(&rough(90_000), 3));
    for graph in ["circulant:100000000:1,2,3,4,5,6,7,8,9", "path:100000000", "huge.mtx", "knn:20000:points.csv"] {
        fails_when_capped(&folder, &format!("{APPLY} --graph {graph} --signal ten.csv"), "has the shape 10,");
    }
    fails_when_capped(&folder, &format!("{APPLY} --graph cycle:100000000 --signal named.csv"), "has no row");
    fails_when_capped(&folder, &format!("{APPLY} --graph path:3 --signal wide.mtx"), "has the shape 4 ×");
}

#[test]
fn what_fits_its_graph_but_not_the_memory_is_an_error() {
    let folder = Folder::new()
        .with("wide.mtx", format!("{MATRIX}\n3 100000000 1\n1 1 1\n"))
        .with("long.mtx", format!("{MATRIX}\n4000000 1 1\n1 1 1\n"))
        .with("y.npz", zeros_npz(50_000_000))
        .with("points.csv", table(&rough(90_000), 3))
        .with("y.csv", table(&rough(30_000), 1));
    let run = |rest: &str, words| fails_when_capped(&folder, &format!("{APPLY} {rest}"), words);
    run("--graph path:3 --signal wide.mtx", "wide.mtx: out of memory");
    run("--graph path:3 --signal y.npz", "has the shape 50000000,");
    run("--graph path:50000000 --signal y.npz", "y.npz: out of memory");
    run("--graph knn:20000:points.csv --signal y.csv", "points.csv: out of memory");
    run(&format!("--graph circulant:4000000:{} --signal long.mtx", (1..20).join(",")), "out of memory");
}

#[test]
fn memory_that_runs_out_while_filtering_is_an_error() {
    // From the shift's tables, which are made by calls that cannot fail, down to the work vectors.
    for vertices in [11_000_000, 9_000_000, 7_000_000] {
        let folder = Folder::new().with("y.mtx", format!("{MATRIX}\n{vertices} 1 1\n1 1 1\n"));
        let line = format!("solve --filter 1+t --out x.npy --threads 1 --graph path:{vertices} --signal y.mtx");
        fails_when_capped(&folder, &format!("{line} --shift normalized"), "out of memory");
    }
}
