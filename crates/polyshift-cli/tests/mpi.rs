//! `polyshift solve --mpi` as real Open MPI processes over loopback TCP, against the same command in one process.
#![cfg(feature = "mpi")]

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use itertools::Itertools;
use polyshift::io::{Array, read_array, read_points};
use polyshift::poly::Complex;
use serde_json::Value;
use tempfile::TempDir;

const POLYSHIFT: &str = env!("CARGO_BIN_EXE_polyshift");
const FLAGS: &str = "--allow-run-as-root --oversubscribe --bind-to none --timeout 120 --mca mpi_yield_when_idle 1 \
                     --mca pml ob1 --mca btl self,tcp --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo";

/// 150 scattered points, a signal of 4 columns on them, and a signal on two vertices.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let cell = |row: usize, column: usize, columns: usize| (((row * columns + column) as f64).powi(2) + 0.5).sin();
    let table = |rows: usize, columns: usize| {
        (0..rows).map(|row| (0..columns).map(|column| cell(row, column, columns)).join(",") + "\n").join("")
    };
    for (name, rows, columns) in [("points.csv", 150, 2), ("y.csv", 150, 4), ("two.csv", 2, 1)] {
        fs::write(folder.path().join(name), table(rows, columns)).unwrap();
    }
    // Readings that ignored the graph would get so strong a filter that rounding hid the digits which are compared.
    let reading = |row: usize, column: usize| match (row % 7, column % 3) {
        (3, 0) => f64::NAN,
        _ => 3.0 * cell(row, 0, 2) + column as f64 * cell(row, 1, 2) + 0.5 * cell(row, column, 4),
    };
    let gaps = (0..150).map(|row| (0..4).map(|column| reading(row, column)).join(",") + "\n");
    fs::write(folder.path().join("gaps.csv"), gaps.collect::<String>()).unwrap();
    folder
}

/// A line that starts with a flag is for `solve`.
fn with_verb(line: &str) -> String {
    if line.starts_with("--") { format!("solve {line}") } else { line.into() }
}

/// One job, with so many ranks for each command line.
fn mpirun(folder: &Path, groups: &[(usize, &str)]) -> Output {
    let mut command = Command::new("mpirun");
    command.args(FLAGS.split_whitespace()).current_dir(folder).stdin(Stdio::null());
    for (at, (ranks, line)) in groups.iter().enumerate() {
        command.args((at > 0).then_some(":")).args(["-n", &ranks.to_string(), POLYSHIFT]);
        let out = if line.contains("--out") { "" } else { " --out x.csv" };
        command.args(format!("{} --mpi --json --threads 1{out}", with_verb(line)).split(' '));
    }
    // Open MPI's jobs share a folder under `TMPDIR`, which one that ends may delete under one that starts.
    let own = tempfile::tempdir().unwrap();
    command.env("TMPDIR", own.path()).output().expect("Open MPI's mpirun is installed")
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
    alone.args(format!("{} --json --out x.csv", with_verb(&line)).split(' ')).current_dir(&folder);
    let (central, expected) = result(folder.path(), alone.output().unwrap());
    let mut last = Value::Null;
    for &ranks in sizes {
        let (json, x) = result(folder.path(), mpirun(folder.path(), &[(ranks, &line)]));
        assert!(x.iter().zip_eq(&expected).all(|(a, b)| (a - b).norm() <= 1e-10), "{ranks} ranks");
        // On two vertices a Krylov method needs far fewer messages than a polynomial, and ranks prefer it.
        let same = if line.starts_with("denoise") || ranks > expected.len() { "filter" } else { "algorithm" };
        assert_eq!((&json[same], &json["partition"]["ranks"]), (&central[same], &ranks.into()));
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
fn denoising_agrees_with_one_process() {
    for flags in ["", " --order 1 --keep-observed"] {
        agrees(&format!("denoise --graph knn:5:points.csv --graph path:4 --signal gaps.csv{flags}"), &[3]);
    }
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

#[test]
fn ranks_that_read_and_write_their_own_rows_agree_with_one_process() {
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    let (graph, mut weights) =
        (read_points(at("points.csv")).unwrap().nearest_neighbours(5).unwrap(), vec![0.0; 150 * 150]);
    graph.matrix().entries().for_each(|(i, j, _)| weights[150 * i + j] = 1.0 / (1 + i + j) as f64);
    Array::new(&[150, 150], weights).unwrap().write(at("g.npy")).unwrap();
    let y = read_array(at("y.csv")).unwrap();
    y.write(at("y.npy")).unwrap();
    Array::new(&[600], y.real().unwrap().to_vec()).unwrap().write(at("flat.npy")).unwrap();

    for (ranks, line) in [
        (4, "--graph g.npy --shift normalized --signal y.npy --filter 1+t"),
        (3, "--graph g.npy --graph path --signal flat.npy --filter 1+t1+t2"),
        (2, "--graph circulant:150:1,75 --signal y.npy --filter t+2i"),
        (3, "--graph path:2 --signal flat.npy --graph cycle --filter 1+t1+t2"),
    ] {
        let line = format!("{line} --tol 1e-12");
        let mut alone = Command::new(POLYSHIFT);
        alone.args(format!("solve --json --out whole.npy {line}").split(' ')).current_dir(&folder);
        assert!(alone.output().unwrap().status.success());
        let output = mpirun(folder.path(), &[(ranks, &format!("{line} --partition file --out x.npy"))]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let [x, whole] = ["x.npy", "whole.npy"].map(|name| read_array(at(name)).unwrap());
        assert_eq!(x.shape(), whole.shape());
        assert!(x.to_complex().iter().zip(whole.to_complex()).all(|(a, b)| (a - b).norm() <= 1e-10), "{line}");
    }

    // Only the last rank sees the gap.
    let mut gap = y.real().unwrap().to_vec();
    gap[599] = f64::NAN;
    Array::new(&[150, 4], gap).unwrap().write(at("gap.npy")).unwrap();
    let (before, files) = (fs::read(at("x.npy")).unwrap(), folder.path().read_dir().unwrap().count());
    for (signal, words) in [("gap.npy", "row 149"), ("y.csv", "neither .npy nor .npz")] {
        let line = format!("--graph g.npy --signal {signal} --filter 1+t --partition file --out x.npy");
        let output = mpirun(folder.path(), &[(2, &line)]);
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(words),
            "{output:?}"
        );
        assert!(fs::read(at("x.npy")).unwrap() == before && folder.path().read_dir().unwrap().count() == files);
    }
}
