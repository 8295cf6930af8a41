//! From a graph and `--shift` to the matrix that t stands for.

use polyshift::io::LabelledGraph;
use polyshift::prelude::*;

use crate::args::Shift as Named;
use crate::failure::{Failure, Result};

const DEFAULT_CHARGE: f64 = 0.25;

pub(crate) fn shift_of(graph: &LabelledGraph, named: Named, charge: Option<f64>) -> Result<Shift> {
    let arcs = || -> Result<DirectedGraph> {
        if graph.is_directed() {
            return Ok(graph.directed()?.clone());
        }
        DirectedGraph::from_matrix(graph.graph()?.matrix().clone()).map_err(|error| Failure::input(error.to_string()))
    };
    Ok(match (named, graph.is_directed()) {
        (Named::Transition, _) => arcs()?.transition(),
        (Named::Magnetic, _) => arcs()?.magnetic_laplacian(charge.unwrap_or(DEFAULT_CHARGE))?,
        (Named::Adjacency, true) => Shift::from_directed_matrix(graph.matrix().clone()),
        (Named::Combinatorial, true) => arcs()?.laplacian(),
        (Named::RandomWalk, true) => arcs()?.random_walk_laplacian(),
        (Named::Normalized, true) => {
            return Err(Failure::usage(
                "a directed graph has no normalized Laplacian; use --shift random-walk or magnetic, or --symmetrize in \
                 place of directed:",
            ));
        }
        (Named::Adjacency, false) if graph.graph().is_err() => Shift::from_matrix(graph.matrix().clone())?,
        (Named::Adjacency, false) => graph.graph()?.adjacency(),
        (Named::Combinatorial, false) => graph.graph()?.laplacian(),
        (Named::RandomWalk, false) => graph.graph()?.random_walk_laplacian(),
        (Named::Normalized, false) => graph.graph()?.normalized_laplacian(),
    })
}
