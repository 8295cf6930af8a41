//! Seeded graphs, signals and masks, from which the benchmark's problems are put together.

use anyhow::Result;
use fastrand::Rng;
use itertools::Itertools;
use polyshift::graph::random_points;
use polyshift::prelude::*;

/// The side of the patches of an image, in pixels.
const PATCH: usize = 24;

pub(super) fn plane(vertices: usize, k: usize, seed: u64) -> Result<Graph> {
    Ok(Graph::nearest_neighbours(&random_points(vertices, 2, seed)?, 2, k)?)
}

pub(super) fn cloud(vertices: usize, dimension: usize, seed: u64) -> Result<Graph> {
    Ok(Graph::gaussian_nearest_neighbours(&random_points(vertices, dimension, seed)?, dimension, 10)?)
}

/// The pixels of a noisy image of patches, joined by weights that fall from 1 to 10⁻⁴ as two pixels differ.
pub(super) fn pixels(vertices: usize, seed: u64) -> Result<Graph> {
    let (side, mut random) = (vertices.isqrt(), Rng::with_seed(seed));
    let across = side / PATCH + 3;
    let levels = (0..across * across).map(|_| random.f64()).collect_vec();
    let patch =
        |along: usize, other: usize| (along as f64 / PATCH as f64 + 0.6 * (1.0 + (other as f64 / 37.0).sin())) as usize;
    let pixel =
        |at: usize| levels[patch(at / side, at % side) * across + patch(at % side, at / side)] + 0.03 * random.f64();
    let image = (0..side * side).map(pixel).collect_vec();
    let weight = |a: usize, b: usize| (-((image[a] - image[b]) / 0.02).powi(2)).exp().max(1e-4);
    Ok(Graph::from_weighted_edges(side * side, Graph::grid(side, side)?.edges().map(|(a, b, _)| (a, b, weight(a, b))))?)
}

/// The same edges, with weights whose logarithms are uniform over this many decades below 1.
pub(super) fn reweighted(graph: &Graph, decades: f64, random: &mut Rng) -> Result<Graph> {
    let edges = graph.edges().map(|(a, b, _)| (a, b, 10_f64.powf(-decades * random.f64())));
    Ok(Graph::from_weighted_edges(graph.vertices(), edges)?)
}

/// A flag for each vertex of a product, set with this probability and at least once in every component.
pub(super) fn mask(graphs: &[Graph], share: f64, random: &mut Rng) -> Vec<bool> {
    let mut leaders = vec![true];
    for graph in graphs {
        // Components are numbered in the order of their least vertices.
        let mut seen = 0;
        let is_first = |component: usize| (component == seen).then(|| seen += 1).is_some();
        let own = graph.components().into_iter().map(is_first).collect_vec();
        leaders = itertools::iproduct!(leaders, &own).map(|(outer, &inner)| outer && inner).collect();
    }
    leaders.into_iter().map(|leads| random.f64() < share || leads).collect()
}
