//! The first answer to PageRank on a large power-law graph.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use itertools::Itertools;
use polyshift::prelude::*;

use super::peers::Peer;
use super::process::{TOLERANCE, least_time, worst_residual};

const VERTICES: usize = 1_000_000;
const ARCS: usize = 10_000_000;
/// Of the in-degrees and the out-degrees, as measured on the web.
const EXPONENTS: [f64; 2] = [2.1, 2.7];
const SITE: usize = 100;
/// Each graph, with the share of its arcs that stay within a site.
const GRAPHS: [(&str, f64); 2] = [("Power law", 0.0), ("With sites", 0.9)];
const RUNS: usize = 3;

pub(super) fn run() -> Result<String> {
    let peers = [Peer::SciPy, Peer::Petsc, Peer::Igraph];
    let mut table = "| Graph | Damping | polyshift | SciPy | PETSc | igraph | Best peer ÷ polyshift |\n".to_owned()
        + &"| --- ".repeat(7)
        + "|\n";
    let mut versions = Vec::new();
    for (name, local) in GRAPHS {
        let (graph, folder) = (power_law(local)?, tempfile::tempdir()?);
        write(graph.reversed().matrix(), folder.path())?;
        for damping in [0.85, 0.99] {
            let rank = || PageRank::new(&graph).damping(damping).tolerance(TOLERANCE).ranks();
            let ours = least_time(RUNS, rank)?;
            ensure!(residual(&graph, damping, &rank()?) <= 1.01 * TOLERANCE, "the ranks miss the tolerance");
            let mut times = Vec::new();
            for peer in peers {
                let timings = peer.run_script("pagerank.py", folder.path(), damping, Some(&format!("{peer:?}")))?;
                let best = timings.into_iter().flatten().min_by(|a, b| a.total().total_cmp(&b.total()));
                times.push(best.as_ref().map(|best| best.total()));
                versions.extend(best.map(|best| best.method));
            }
            let cells = times.iter().map(|time| time.map_or("–".into(), |time| format!("{time:.2} s"))).join(" | ");
            let gain = times
                .iter()
                .flatten()
                .copied()
                .reduce(f64::min)
                .map_or("–".into(), |best| format!("{:.1}", best / ours));
            let row = format!("| {name} | {damping} | {ours:.2} s | {cells} | {gain} |");
            eprintln!("{row}");
            writeln!(table, "{row}")?;
        }
    }
    Ok(format!("{table}\nPeers: {}.\n", versions.into_iter().unique().join(", ")))
}

/// Chung and Lu's model with the vertices in random order, but that some arcs lead to a head near their tail.
fn power_law(local: f64) -> Result<DirectedGraph> {
    let mut random = fastrand::Rng::with_seed(1);
    let orders = [(); 2].map(|()| {
        let mut order = (0..VERTICES).collect_vec();
        random.shuffle(&mut order);
        order
    });
    let arc = |_| {
        let mut draw = |side: usize| {
            let power = (EXPONENTS[side] - 1.0) / (EXPONENTS[side] - 2.0);
            let (least, most) = (10.0_f64.powf(power.recip()), (VERTICES as f64 + 10.0).powf(power.recip()));
            orders[side][((least + random.f64() * (most - least)).powf(power) as usize).clamp(10, VERTICES + 9) - 10]
        };
        let (head, tail) = (draw(0), draw(1));
        (tail, if random.f64() < local { tail / SITE * SITE + head % SITE } else { head })
    };
    Ok(DirectedGraph::from_arcs(VERTICES, (0..ARCS).map(arc))?)
}

/// The arcs by head, as we hold them too.
fn write(by_head: &SparseMatrix, folder: &Path) -> Result<()> {
    let offsets = by_head.offsets().iter().flat_map(|&offset| (offset as u32).to_le_bytes());
    std::fs::write(folder.join("offsets"), offsets.collect_vec())?;
    Ok(std::fs::write(
        folder.join("tails"),
        by_head.columns().iter().flat_map(|tail| tail.to_le_bytes()).collect_vec(),
    )?)
}

/// That of (I − damping·P)x = 1, for the best multiple x of the ranks.
fn residual(graph: &DirectedGraph, damping: f64, ranks: &[f64]) -> f64 {
    let (degrees, mut image) = (graph.out_degrees(), ranks.to_vec());
    graph.arcs().for_each(|(from, to, _)| image[to] -= damping * ranks[from] / degrees[from]);
    let scale = image.iter().sum::<f64>() / image.iter().map(|value| value * value).sum::<f64>();
    worst_residual(&vec![1.0; image.len()], &image.iter().map(|value| scale * value).collect_vec(), 1)
}
