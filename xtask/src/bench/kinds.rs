//! The kinds of problem on which the time to a first answer is compared.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use polyshift::io::{read_array, read_graph};
use polyshift::prelude::*;

use super::families::{cloud, pixels, plane};
use super::input::{Gaps, Input, Spec};

pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    /// The usual number of vertices; 0 for real data, which has its own.
    pub(super) vertices: usize,
    /// The usual strength of the smoothing.
    pub(super) gamma: f64,
    /// How many times as fast as the best peer we mean to be.
    pub(super) target: Option<f64>,
}

const fn drawn(name: &'static str, description: &'static str, vertices: usize, gamma: f64, target: f64) -> Kind {
    Kind { name, description, vertices, gamma, target: Some(target) }
}

const fn real(name: &'static str, description: &'static str, gamma: f64) -> Kind {
    Kind { name, description, vertices: 0, gamma, target: None }
}

pub(super) const KINDS: [Kind; 15] = [
    drawn("hubs", "Power-law degrees, 1 + γt", 300_000, 1.0, 1.5),
    drawn("hubs-normalized", "Power-law degrees, normalized, 1 + γt", 500_000, 1.0, 1.5),
    drawn("hubs-fill", "Power-law degrees, 1% of the vertices known", 200_000, 1.0, 1.5),
    drawn("pixels", "Pixel grid, edge-stopping weights over four decades, 1 + γt", 500_000, 100.0, 3.0),
    drawn("plane", "8 nearest neighbours in the plane, 1 + γt", 700_000, 1e4, 4.0),
    drawn("plane-squared", "8 nearest neighbours in the plane, 1 + γt²", 300_000, 1e4, 5.0),
    drawn("plane-fill", "8 nearest neighbours in the plane, one vertex in 2000 known", 400_000, 1.0, 3.0),
    drawn("cloud", "Weighted neighbours in ten dimensions, 32 channels, 1 + γt", 50_000, 10.0, 5.0),
    drawn("frames", "Points × 400 frames, 1 + 0.3·t1 + γ·t2²", 1_200_000, 3000.0, 8.0),
    drawn("paths", "Path × path, 1 + γ(t1 + t2)", 1_000_000, 1000.0, 1.0),
    real("github", "The GitHub graph, 1 + γt", 1.0),
    real("github-fill", "The GitHub graph, 1% of the vertices known", 1.0),
    real("authors", "The ca-GrQc graph of co-authors, 1 + γt", 100.0),
    real("roads", "Minnesota's roads, 1 + γt", 1e4),
    real("dog", "The walking dog, 3 channels, 1 + γ(t1² + t2²)", 1.0),
];

/// Where the real data is, if anywhere.
pub(super) fn data() -> Option<PathBuf> {
    std::env::var_os("POLYSHIFT_DATA").map(PathBuf::from)
}

/// An instance of one of [`KINDS`] with about `n` vertices.
pub(super) fn input(name: &str, n: usize, gamma: f64, seed: u64) -> Result<Input> {
    let ([t], [t1, t2]) = (variables(), variables());
    let file = |name: &str| {
        Ok::<_, anyhow::Error>(data().context("set POLYSHIFT_DATA to the folder of real data")?.join(name))
    };
    let read = |name: &str| anyhow::Ok(read_graph(file(name)?)?.graph()?.clone());
    let hubs = || Graph::barabasi_albert(n, 5, seed);
    let (smooth, fill) = (Spec::of(1.0 + gamma * t), Spec { gaps: Some(Gaps::Fill), ..Spec::of(gamma * t) });
    let hard = |spec| Spec { multigrid: true, ..spec };
    let (spec, graphs) = match name {
        "hubs" => (smooth, vec![hubs()?]),
        "hubs-normalized" => (Spec { normalized: true, ..smooth }, vec![hubs()?]),
        "hubs-fill" => (fill, vec![hubs()?]),
        "pixels" => (hard(smooth), vec![pixels(n, seed)?]),
        "plane" => (hard(smooth), vec![plane(n, 8, seed)?]),
        "plane-squared" => (hard(Spec::of(1.0 + gamma * t * t)), vec![plane(n, 8, seed)?]),
        "plane-fill" => (hard(fill), vec![plane(n, 8, seed)?]),
        "cloud" => (Spec { channels: 32, ..smooth }, vec![cloud(n, 10, seed)?]),
        "frames" => (Spec::of(1.0 + 0.3 * t1 + gamma * t2 * t2), vec![plane(n / 400, 6, seed)?, Graph::path(400)?]),
        "paths" => {
            (hard(Spec::of(1.0 + gamma * (t1 + t2))), vec![Graph::path(n.isqrt())?, Graph::path(n / n.isqrt().max(1))?])
        }
        "github" => (smooth, vec![read("musae_git_edges.csv")?]),
        "github-fill" => (fill, vec![read("musae_git_edges.csv")?]),
        "authors" => (smooth, vec![read("formats/ca-GrQc.txt")?]),
        "roads" => (hard(smooth), vec![read("formats/minnesota.mat:A")?]),
        "dog" => {
            let dog = read_array(file("dog.npy")?)?;
            let (frames, values) = (dog.shape()[1], dog.real()?);
            let mean = |point: &[f64], k: usize| point[k..].iter().step_by(3).sum::<f64>() / frames as f64;
            let places: Vec<_> =
                values.chunks(3 * frames).flat_map(|point| [0, 1, 2].map(|k| mean(point, k))).collect();
            let graphs = [Graph::nearest_neighbours(&places, 3, 5)?, Graph::path(frames)?];
            let spec = Spec { channels: 3, ..Spec::of(1.0 + gamma * (t1 * t1 + t2 * t2)) };
            return Ok(Input { signal: values.to_vec(), ..spec.on(&graphs, 1.0, seed) });
        }
        _ => bail!("there is no kind {name}"),
    };
    Ok(spec.on(&graphs, if name == "plane-fill" { 5e-4 } else { 0.01 }, seed))
}
