//! The binary, run as a user runs it, against dense solves and known answers.

mod approx;
mod book;
mod cases;
mod denoise;
mod dense;
mod directed;
mod formats;
mod manners;
mod memory;
mod methods;
mod public_data;
mod reading;
mod spectral;
mod weights;

use std::fs;
use std::process::Command;

use itertools::Itertools;
use polyshift::poly::Complex;
use serde_json::Value;
use tempfile::TempDir;

type C = Complex<f64>;

/// An empty folder to run commands in.
struct Folder(TempDir);

struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The cells of a CSV file of bare numbers, or the data of a real `.npy` file.
    fn numbers(&self, name: &str) -> Vec<C> {
        if name.ends_with(".npy") {
            return npy_values(&self.bytes(name)).into_iter().map(C::from).collect();
        }
        let text = self.text(name);
        text.split_terminator([',', '\n']).map(|cell| cell.trim_matches(['(', ')']).parse().unwrap()).collect()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyshift"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str) -> Run {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code(), out, err }
    }

    /// The JSON of a run that succeeds and has nothing to say on standard error.
    #[track_caller]
    fn ok(&self, line: &str) -> Value {
        let run = self.run(&format!("{line} --json"));
        assert_eq!((run.code, &*run.err), (Some(0), ""), "{line}");
        serde_json::from_str(&run.out).unwrap()
    }

    /// The JSON of a run that fails with this code and these words, and leaves `x.csv` as it was.
    #[track_caller]
    fn fails(&self, line: &str, code: i32, words: &[&str]) -> Value {
        self.write("x.csv", "untouched");
        let run = self.run(&format!("{line} --json"));
        assert_eq!(run.code, Some(code), "{line}\n{}", run.err);
        assert!(words.iter().all(|word| run.err.contains(word)), "{line}\n{}", run.err);
        assert_eq!(self.text("x.csv"), "untouched");
        let json: Value = serde_json::from_str(&run.out).unwrap();
        assert!(run.err.contains(json["failure"]["message"].as_str().unwrap()));
        json
    }
}

fn npy_values(bytes: &[u8]) -> Vec<f64> {
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    bytes[start..].as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)).collect()
}

fn npy(descr: &str, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let shape = shape.iter().map(|n| format!("{n},")).join("");
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn table(values: &[f64], columns: usize) -> String {
    values.chunks(columns).map(|row| row.iter().map(|value| format!("{value:e}")).join(",") + "\n").collect()
}

/// Values with no pattern, the same on every run.
fn rough(count: usize) -> Vec<f64> {
    (1..=count).map(|i| ((i * i) as f64).sin()).collect()
}

fn distance(found: &[C], expected: &[impl Into<C> + Copy]) -> f64 {
    let pairs = found.iter().zip_eq(expected.iter().map(|&value| value.into()));
    let (gap, norm) =
        pairs.fold((0.0_f64, 0.0_f64), |(gap, norm), (a, b): (_, C)| (gap.hypot((a - b).norm()), norm.hypot(b.norm())));
    if gap == 0.0 { 0.0 } else { gap / norm }
}

#[track_caller]
fn assert_close(found: &[C], expected: &[impl Into<C> + Copy], tolerance: f64) {
    let distance = distance(found, expected);
    assert!(distance <= tolerance, "the relative error is {distance:e}");
}
