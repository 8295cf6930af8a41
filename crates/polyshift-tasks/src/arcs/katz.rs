use polyshift_graph::DirectedGraph;
use polyshift_poly::variables;
use polyshift_shift::DirectedShifts;
use polyshift_solve::{Filtering, Solution, SolveError};

use crate::TaskError;
use crate::error::check_non_negative;

/// Katz centrality: the walks that end at each vertex, with one of length k counted `attenuation`ᵏ times the product of
/// its weights. The walk of no steps counts too, so this is (I − attenuation·Wᵀ)⁻¹1, as in NetworkX before it normalizes.
///
/// The sum converges only if the attenuation is below 1 over the spectral radius of W, and any other is an error.
///
/// ```
/// use polyshift::prelude::*;
/// use polyshift::tasks::katz;
///
/// let centrality = katz(&DirectedGraph::path(3)?, 0.5)?;
/// assert!((centrality[2] - 1.75).abs() < 1e-7);
/// # Ok::<(), polyshift::Error>(())
/// ```
pub fn katz(graph: &DirectedGraph, attenuation: f64) -> Result<Solution<Vec<f64>>, TaskError> {
    let attenuation = check_non_negative("attenuation", attenuation)?;
    let [z] = variables();
    let h = graph.reversed().adjacency().filter(1.0 - attenuation * z);
    // The residual is below 1 at every vertex, so Hx > 0. Then x > 0 if and only if the sum converges.
    match h.solve(&vec![1.0; graph.vertices()]) {
        Ok(x) if x.iter().all(|&walks| walks > 0.0) => Ok(x),
        Ok(_) | Err(SolveError::Singular { .. }) => Err(TaskError::Diverges { attenuation }),
        Err(other) => Err(other.into()),
    }
}
