//! `polyshift solve --mpi` as real Open MPI processes over loopback TCP, against the same command in one process.
#![cfg(feature = "mpi")]

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use itertools::Itertools;
use polyshift::poly::Complex;
use serde_json::Value;
use tempfile::TempDir;

const POLYSHIFT: &str = env!("CARGO_BIN_EXE_polyshift");
const FLAGS: &str = "--allow-run-as-root --oversubscribe --bind-to none --timeout 120 --mca mpi_yield_when_idle 1 \
                     --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo";

/// 150 scattered points, a signal of 4 columns on them, and a signal on two vertices.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let table = |rows: usize, columns: usize| {
        let cell = |row: usize, column: usize| (((row * columns + column) as f64).powi(2) + 0.5).sin();
        (0..rows).map(|row| (0..columns).map(|column| cell(row, column)).join(",") + "\n").join("")
    };
    for (name, rows, columns) in [("points.csv", 150, 2), ("y.csv", 150, 4), ("two.csv", 2, 1)] {
        fs::write(folder.path().join(name), table(rows, columns)).unwrap();
    }
    folder
}

/// One job, with so many ranks for each command line.
fn mpirun(folder: &Path, groups: &[(usize, &str)]) -> Output {
    let mut command = Command::new("mpirun");
    command.args(FLAGS.split_whitespace()).current_dir(folder).stdin(Stdio::null());
    for (at, (ranks, line)) in groups.iter().enumerate() {
        command.args((at > 0).then_some(":")).args(["-n", &ranks.to_string(), POLYSHIFT]);
        command.args(format!("solve --mpi --json --threads 1 --out x.csv {line}").split(' '));
    }
    command.output().expect("Open MPI's mpirun is installed")
}

/// The one JSON object and the solution of a run that succeeded.
fn result(folder: &Path, output: Output) -> (Value, Vec<Complex<f64>>) {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = fs::read_to_string(folder.join("x.csv")).unwrap();
    fs::remove_file(folder.join("x.csv")).unwrap();
    let x = text.split_terminator([',', '\n']).map(|cell| cell.trim_matches(['(', ')']).parse().unwrap());
    (serde_json::from_slice(&output.stdout).unwrap(), x.collect())
}

/// Returns the JSON of the last job.
fn agrees(line: &str, sizes: &[usize]) -> Value {
    let (folder, line) = (folder(), format!("{line} --tol 1e-12"));
    let mut alone = Command::new(POLYSHIFT);
    alone.args(format!("solve --json --out x.csv {line}").split(' ')).current_dir(&folder);
    let (central, expected) = result(folder.path(), alone.output().unwrap());
    let mut last = Value::Null;
    for &ranks in sizes {
        let (json, x) = result(folder.path(), mpirun(folder.path(), &[(ranks, &line)]));
        assert!(x.iter().zip_eq(&expected).all(|(a, b)| (a - b).norm() <= 1e-10), "{ranks} ranks");
        assert_eq!((&json["algorithm"], &json["partition"]["ranks"]), (&central["algorithm"], &ranks.into()));
        last = json;
    }
    last
}

#[test]
fn one_shift_agrees_with_one_process() {
    let json = agrees("--graph knn:5:points.csv --signal y.csv --filter 1+t+t^2", &[1, 2, 3, 4]);
    assert!(json["partition"]["cut"].as_u64().unwrap() < 100 && json["partition"]["balance"].as_f64().unwrap() < 1.1);
}

#[test]
fn a_product_agrees_with_one_process() {
    let line = "--graph knn:5:points.csv --graph path:4 --shift normalized --signal y.csv --filter 1+t1+t2";
    agrees(&format!("{line} --method cipa --degree 2"), &[1, 2, 3, 4]);
}

#[test]
fn more_ranks_than_vertices_solve_a_complex_filter() {
    agrees("--graph path:2 --signal two.csv --filter t+2i", &[4]);
}

#[test]
fn a_failure_on_any_rank_ends_the_job_and_writes_nothing() {
    let (folder, good) = (folder(), "--graph cycle:150 --signal y.csv --filter 1+t");
    let (absent, slow) = (good.replace("y.csv", "absent.csv"), format!("{good} --method ogda --max-iterations 2"));
    for (groups, words) in [
        (&[(2, good), (1, &*absent)][..], "absent.csv"),
        (&[(3, &*absent)], "absent.csv"),
        (&[(2, &*slow)], "reached its limit"),
    ] {
        fs::write(folder.path().join("x.csv"), "untouched").unwrap();
        let output = mpirun(folder.path(), groups);
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{errors}");
        assert_eq!(errors.lines().filter(|line| line.contains(words)).count(), 1, "{errors}");
        assert_eq!(fs::read_to_string(folder.path().join("x.csv")).unwrap(), "untouched");
    }
}
