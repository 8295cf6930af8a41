//! Seeded random graphs and points.

use fastrand::Rng;

use crate::limits::{check_entries, check_vertices};
use crate::memory::{Grow, collected, filled, with_room};
use crate::{Graph, GraphError};

impl Graph {
    /// The Erdős–Rényi graph G(n, p): each pair of vertices is joined with this probability.
    /// The time taken is proportional to the vertices and edges, not to the pairs.
    pub fn erdos_renyi(vertices: usize, probability: f64, seed: u64) -> Result<Self, GraphError> {
        check_vertices(vertices)?;
        if !(0.0..=1.0).contains(&probability) {
            let message = format!("the edge probability is {probability}; it must be from 0 to 1");
            return Err(GraphError::invalid(message));
        }
        let pairs = vertices as u64 * (vertices as u64 - 1) / 2;
        check_entries((2.0 * probability * pairs as f64) as usize)?;

        // The gaps between successes among the pairs (1, 0), (2, 0), (2, 1), … are geometric.
        let mut rng = Rng::with_seed(seed);
        let log_miss = (-probability).ln_1p();
        let mut edges = with_room((probability * pairs as f64) as usize)?;
        let (mut row, mut row_start, mut pair) = (1, 0, 0u64);
        while probability > 0.0 && pair < pairs {
            pair = pair.saturating_add(((-rng.f64()).ln_1p() / log_miss) as u64);
            if pair < pairs {
                while pair - row_start >= row {
                    row_start += row;
                    row += 1;
                }
                edges.try_push((row as u32, (pair - row_start) as u32, ()))?;
                pair += 1;
            }
        }
        Self::from_checked_edges(vertices, edges)
    }

    /// The Barabási–Albert graph, whose degrees follow a power law. It starts from a star with
    /// `links` leaves; each further vertex joins `links` distinct earlier ones, chosen in
    /// proportion to their degrees.
    pub fn barabasi_albert(vertices: usize, links: usize, seed: u64) -> Result<Self, GraphError> {
        check_vertices(vertices)?;
        if !(1..vertices).contains(&links) {
            return Err(GraphError::invalid(format!(
                "{links} links per vertex: use at least 1, and fewer than the {vertices} vertices"
            )));
        }
        let edge_count = links.saturating_mul(vertices - links);
        check_entries(edge_count.saturating_mul(2))?;

        let mut rng = Rng::with_seed(seed);
        let mut edges = with_room(edge_count)?;
        edges.extend((1..=links as u32).map(|leaf| (leaf, 0, ())));
        let mut last_joined_by = filled(0, vertices)?;
        for vertex in links as u32 + 1..vertices as u32 {
            let earlier = edges.len();
            // A uniform end of a uniform edge is a vertex in proportion to its degree. There are
            // more than `links` candidates, so this takes O(links · log links) draws on average.
            while edges.len() < earlier + links {
                let end = rng.u64(..2 * earlier as u64) as usize;
                let (from, to, ()) = edges[end / 2];
                let target = [from, to][end % 2];
                if std::mem::replace(&mut last_joined_by[target as usize], vertex) != vertex {
                    edges.push((vertex, target, ()));
                }
            }
        }
        Self::from_checked_edges(vertices, edges)
    }
}

/// `count` points drawn uniformly from the unit cube, one after another, ready for
/// [`Graph::nearest_neighbours`] and [`Graph::within_radius`].
pub fn random_points(count: usize, dimension: usize, seed: u64) -> Result<Vec<f64>, GraphError> {
    check_vertices(count)?;
    let coordinates = count.saturating_mul(dimension);
    check_entries(coordinates)?;
    let mut rng = Rng::with_seed(seed);
    Ok(collected((0..coordinates).map(|_| rng.f64()))?)
}
