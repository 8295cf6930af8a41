//! The inputs of the benchmark.

use anyhow::{Result, bail};
use polyshift::graph::random_points;
use polyshift::prelude::*;

use super::input::{Input, Spec};

pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    /// How many times faster than PETSc our solve is meant to be.
    pub(super) target: Option<f64>,
}

const fn case(name: &'static str, description: &'static str, target: Option<f64>) -> Case {
    Case { name, description, target }
}

pub(super) const COMPARED: [Case; 5] = [
    case("A", "Circulant {1, 2, 5}, 10⁶ vertices, (9/4 − t)(3 + t)", Some(3.0)),
    case("B", "5-NN graph of 2502 points × path 59, 3 channels, 1 + t1 + t2", Some(4.0)),
    case("C", "5-NN graph of 50,000 points × path 100, 3 channels, 1 + t1 + t2", Some(5.0)),
    case("D", "8-NN graph of 10⁶ points in random order, 1 + 10t", Some(3.0)),
    case("E", "D in reverse Cuthill–McKee order", Some(1.5)),
];

/// One of [`COMPARED`]. Those on a single graph get this many vertices.
pub(super) fn input(name: &str, vertices: usize) -> Result<Input> {
    let neighbours = |count, k| Graph::nearest_neighbours(&random_points(count, 2, 1)?, 2, k);
    let (graphs, coefficients, channels) = match name {
        "A" => (vec![Graph::circulant(vertices, &[1, 2, 5])?], vec![6.75, -0.75, -1.0], 1),
        "B" => (vec![neighbours(2502, 5)?, Graph::path(59)?], vec![1.0, 1.0], 3),
        "C" => (vec![neighbours(50_000, 5)?, Graph::path(100)?], vec![1.0, 1.0], 3),
        "D" => (vec![neighbours(vertices, 8)?], vec![1.0, 10.0], 1),
        "E" => (vec![reverse_cuthill_mckee(&neighbours(vertices, 8)?)?], vec![1.0, 10.0], 1),
        _ => bail!("there is no workload {name}; choose from A to E"),
    };
    let values = graphs.iter().map(Graph::vertices).product::<usize>() * channels;
    // Short solves are repeated most, so that they outlast a slow spell of the machine.
    let repeats = match values {
        ..500_000 => 100,
        500_000..5_000_000 => 15,
        _ => 3,
    };
    let power = |k: usize, j: usize| (0..graphs.len()).map(|axis| if axis == k { j } else { 0 }).collect();
    // On a product, h is of the first degree in the sum of the shifts.
    let terms = itertools::iproduct!(0..graphs.len(), 0..coefficients.len()).filter(|&(k, j)| k == 0 || j > 0);
    let terms = terms.map(|(k, j)| (power(k, j), coefficients[j])).collect();
    let spec = Spec { graphs: graphs.len(), terms, normalized: true, channels, repeats, ..Spec::default() };
    Ok(spec.on(&graphs, 1.0, 2))
}

/// Each component is searched twice, so that the second search starts from a peripheral vertex.
fn reverse_cuthill_mckee(graph: &Graph) -> Result<Graph> {
    let (matrix, vertices) = (graph.matrix(), graph.vertices());
    let mut searches = vec![0_u8; vertices];
    let mut order = Vec::with_capacity(vertices);
    for mut root in 0..vertices {
        let start = order.len();
        for search in searches[root] + 1..=2 {
            order.truncate(start);
            order.push(root);
            searches[root] = search;
            let mut next = start;
            while let Some(&vertex) = order.get(next) {
                let found = order.len();
                let new = |&neighbour: &usize| std::mem::replace(&mut searches[neighbour], search) != search;
                order.extend(matrix.row(vertex).map(|entry| entry.0).filter(new));
                order[found..].sort_by_key(|&neighbour| matrix.row(neighbour).len());
                (root, next) = (vertex, next + 1);
            }
        }
    }
    let mut place = vec![0; vertices];
    order.iter().rev().enumerate().for_each(|(at, &vertex)| place[vertex] = at);
    Ok(Graph::from_edges(vertices, graph.edges().map(|(i, j, _)| (place[i], place[j])))?)
}
