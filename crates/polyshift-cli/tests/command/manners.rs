//! Exit codes, the two output streams, and what a failure leaves behind.

use std::process::Stdio;

use crate::{Folder, rough, table};

const FILES: &str = "--signal y.csv --out x.csv";

fn folder() -> Folder {
    Folder::new().with("y.csv", "1\n0\n0\n")
}

#[test]
fn the_json_of_solve_has_its_promised_keys() {
    let json = folder().ok(&format!("--threads 1 solve --graph path:3 --filter '1 + t' {FILES}"));
    assert!(json["method"].is_string() && json["converged"] == true);
    assert!(json["iterations"].is_u64() && json["shift_applications"].is_u64());
    assert!(json["residual"].is_f64() && json["error_bound"].is_f64());
    assert!(["read", "setup", "solve"].iter().all(|stage| json["seconds"][stage].as_f64().unwrap() > 0.0));
}

#[test]
fn bad_usage_exits_with_two() {
    for (flags, word) in [
        ("--method lu", "cipa"),
        ("--degree 2", "--method cipa"),
        ("--method cpa --alpha 0.5", "jpa"),
        ("--method jpa --alpha -1", "above -1"),
        ("--tol 0", "above 0"),
        ("--tol nan", "above 0"),
        ("--threads 0", "--threads"),
        ("--cube 2:0", "smaller first"),
        ("--cube 0:4,0:4", "one value for each graph"),
        ("--shift normalized,adjacency", "--shift"),
        ("--graph path:two", "whole number"),
        ("--graph knn:points.csv", "knn:6:points.csv"),
        ("--graph path:1 path:1 path:1 path:1", "four"),
        ("--iterations 99999999", "--iterations"),
        ("--frobnicate", "--frobnicate"),
    ] {
        let json = folder().fails(&format!("solve --graph path:3 --filter '1 + t' {FILES} {flags}"), 2, &[word]);
        assert_eq!(json["failure"]["kind"], "usage");
    }
    folder().fails(&format!("apply --graph x.csv --filter t {FILES}"), 2, &["overwrite the graph"]);
    let run = folder().run("solve");
    assert!(run.code == Some(2) && run.out.is_empty() && run.err.contains("--graph"));
}

#[cfg(not(feature = "mpi"))]
#[test]
fn without_the_feature_mpi_says_how_to_get_it_before_reading() {
    Folder::new().fails(&format!("solve --mpi --graph absent --filter 1 {FILES}"), 2, &["--features mpi"]);
}

#[test]
fn bad_input_exits_with_one() {
    let folder = folder().with("gap.csv", "1\nNaN\n0\n").with("wide.csv", table(&rough(6), 3));
    let deep = format!("{}t{}", "(".repeat(5000), ")".repeat(5000));
    for (graph, filter, signal, words) in [
        ("absent.mtx", "1", "y.csv", &["absent.mtx"][..]),
        ("path:3", "1 +* t", "y.csv", &["--filter", "column 4"]),
        ("path:3", "1 + t2", "y.csv", &["t2"]),
        ("path:3", "(1 + t)^999999999", "y.csv", &["limit"]),
        ("path:3", &deep, "y.csv", &["--filter"]),
        ("path:999999999999", "1", "y.csv", &["limit"]),
        ("path:3", "1", "gap.csv", &["gap.csv, line 2"]),
        ("path:3", "1", "wide.csv", &["2 × 3", "transposed"]),
    ] {
        folder.fails(&format!("solve --graph {graph} --filter '{filter}' --signal {signal} --out x.csv"), 1, words);
    }
    let folder = folder
        .with("y.csv", table(&rough(20_000), 1))
        .with("star", (1..20_000).map(|i| format!("{} {i}\n", i / 3)).collect::<String>());
    folder.fails(&format!("solve --graph star --filter '1 + t' --spectrum joint {FILES}"), 1, &["--spectrum bounds"]);
}

#[test]
fn outputs_are_checked_before_anything_is_read() {
    let line = "solve --graph absent --filter 1 --signal absent";
    folder().fails(&format!("{line} --out nowhere/x.csv"), 1, &["nowhere"]);
    folder().fails(&format!("{line} --out x.xlsx"), 1, &[".npy"]);
    folder().fails(&format!("{line} --out x.csv --plot p.jpg"), 1, &[".svg or .png"]);
    folder().fails(&format!("{line} --out x.csv --plot nowhere/p.png"), 1, &["nowhere"]);
}

#[test]
fn every_command_draws_and_leaves_nothing_else_behind() {
    let filter = "--filter '1 + t'";
    let files = format!("--graph path:3 {FILES}");
    let lines = [format!("apply {filter} {files}"), format!("solve {filter} {files}"), format!("denoise {files}")];
    for line in lines.into_iter().chain([format!("approx {filter} --cube 0:2")]) {
        let folder = folder().with("x.csv", "");
        folder.ok(&format!("{line} --plot p.png"));
        assert!(folder.bytes("p.png").starts_with(b"\x89PNG"));
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 3);
    }
}

#[test]
fn a_flag_that_plainly_does_not_apply_is_a_warning() {
    let run = folder().run(&format!("solve --graph path:3 --filter '1 + t' --method direct --degree 2 {FILES}"));
    assert!(run.code == Some(0) && run.err.starts_with("warning") && run.out.contains("x.csv"));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = folder();
    for line in ["approx --filter '1 + t' --cube 0:2", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn the_examples_in_the_help_are_good_usage() {
    let folder = Folder::new();
    for command in ["", "apply", "solve", "denoise", "approx"] {
        let help = folder.run(&format!("{command} --help")).out.replace("\\\n", "");
        let examples: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  polyshift ")).collect();
        assert!(examples.len() >= 2, "{help}");
        for example in examples {
            let run = folder.run(example);
            assert!(run.code == Some(0) || run.err.contains("os error 2"), "{example}\n{}", run.err);
        }
    }
}
