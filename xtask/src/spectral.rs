//! Wavelet analysis beside PyGSP, and the lowest eigenpairs beside SciPy, on the same nearest-neighbour graphs.

use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use itertools::Itertools;
use polyshift::graph::random_points;
use polyshift::prelude::*;

const BANDS: usize = 6;
const DEGREE: usize = 30;
const PAIRS: usize = 20;

#[derive(serde::Deserialize)]
struct Answer {
    peer: String,
    seconds: f64,
    error: f64,
    values: Vec<f64>,
}

pub(crate) fn run() -> Result<()> {
    println!("| Job | Vertices | Peer | Its time | Its error | Our time | Our error | Speed-up |");
    println!("|{}", " --- |".repeat(8));
    let row = |job: &str, graph: &Graph, theirs: &Answer, seconds: f64, error: f64| {
        let [their_time, time] = [theirs.seconds, seconds].map(|seconds| format!("{:.2} ms", 1e3 * seconds));
        let (vertices, Answer { peer, error: their_error, .. }, ratio) =
            (graph.vertices(), theirs, theirs.seconds / seconds);
        println!(
            "| {job} | {vertices} | {peer} | {their_time} | {their_error:.0e} | {time} | {error:.0e} | {ratio:.1} |"
        );
    };
    for (vertices, neighbours) in [(2500, 3), (100_000, 8)] {
        let graph = Graph::nearest_neighbours(&random_points(vertices, 2, 1)?, 2, neighbours)?;
        let (bank, mut random) = (Spectral::new(&graph).degree(DEGREE).meyer(BANDS)?, fastrand::Rng::with_seed(1));
        let y = (0..vertices).map(|_| random.f64() - 0.5).collect_vec();
        let seconds = (0..9).map(|_| timed(|| bank.apply(&y)).0).fold(f64::INFINITY, f64::min);
        let x = bank.inverse()?.solve(&bank.apply(&y)?)?;
        let squares =
            x.iter().zip(&y).map(|(x, y)| (x - y).powi(2)).sum::<f64>() / y.iter().map(|y| y * y).sum::<f64>();
        row("Meyer analysis", &graph, &peer(&graph, &[BANDS, DEGREE])?, seconds, squares.sqrt());

        if vertices > 10_000 {
            let ((seconds, basis), theirs) = (timed(|| Fourier::lowest(&graph, PAIRS)), peer(&graph, &[PAIRS])?);
            let basis = basis?;
            let agree = basis.eigenvalues().iter().zip_eq(&theirs.values).all(|(a, b)| (a - b).abs() < 1e-10);
            ensure!(agree, "the eigenvalues differ: {:?} and {:?}", basis.eigenvalues(), theirs.values);
            row("Lowest 20 pairs", &graph, &theirs, seconds, basis.residuals().into_iter().fold(0.0, f64::max));
        }
    }
    Ok(())
}

fn timed<R>(job: impl FnOnce() -> R) -> (f64, R) {
    let (start, result) = (Instant::now(), job());
    (start.elapsed().as_secs_f64(), result)
}

fn peer(graph: &Graph, arguments: &[usize]) -> Result<Answer> {
    let file = tempfile::NamedTempFile::new()?;
    let ends = graph.matrix().entries().flat_map(|(i, j, _)| [i as u32, j as u32]);
    std::fs::write(file.path(), ends.flat_map(u32::to_le_bytes).collect_vec())?;
    let mut python = Command::new("python3");
    // These slow NumPy down where they are set.
    python.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE").env("PYTHONDONTWRITEBYTECODE", "1");
    python.arg(crate::root().join("xtask/peers/spectral.py")).arg(file.path());
    let output = python.args(arguments.iter().map(usize::to_string)).output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "the peers need `pip install scipy pygsp`:\n{complaint}");
    Ok(serde_json::from_slice(&output.stdout)?)
}
