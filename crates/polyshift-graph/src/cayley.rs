//! Cayley graphs of finite abelian groups, with cycles and circulant graphs among them.

use std::collections::HashSet;

use rayon::prelude::*;

use crate::limits::{check_entries, check_vertices};
use crate::memory::{OutOfMemory, collected, filled};
use crate::{Graph, GraphError, SparseMatrix, Structure};

const ROWS_PER_TASK: usize = 8192;

/// The group ℤ/n₁ × … × ℤ/n_d with a set of generators.
///
/// Vertex v is joined to v + g and v − g with weight 1 for each generator g, by a single edge if
/// g = −g. Elements are numbered with the last axis running fastest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cayley {
    orders: Vec<usize>,
    generators: Vec<Vec<usize>>,
}

impl Graph {
    /// The cycle on `vertices` vertices. With fewer than three it is the path.
    pub fn cycle(vertices: usize) -> Result<Self, GraphError> {
        if vertices < 3 { Self::path(vertices) } else { Self::circulant(vertices, &[1]) }
    }

    /// The graph that joins v to v ± g modulo `vertices` for each generator g.
    /// See [`cayley`](Self::cayley) for how the generators are reduced.
    pub fn circulant(vertices: usize, generators: &[usize]) -> Result<Self, GraphError> {
        Self::cayley(&[vertices], generators.as_chunks::<1>().0)
    }

    /// The Cayley graph of the product of cyclic groups of these orders.
    ///
    /// A generator has one coordinate for each order, and is taken modulo the orders. One that
    /// repeats an earlier generator or its inverse is left out. The identity is an error.
    pub fn cayley(orders: &[usize], generators: &[impl AsRef<[usize]>]) -> Result<Self, GraphError> {
        let vertices = orders.iter().fold(1, |count: usize, &order| count.saturating_mul(order));
        check_vertices(if orders.is_empty() { 0 } else { vertices })?;
        let mut group = Cayley { orders: orders.to_vec(), generators: Vec::new() };
        let mut steps = HashSet::new();
        for generator in generators {
            let generator = group.reduce(generator.as_ref())?;
            if steps.insert(generator.clone()) {
                steps.insert(group.inverse(&generator));
                group.generators.push(generator);
            }
        }
        check_entries(vertices.saturating_mul(steps.len()))?;
        let matrix = group.adjacency(vertices, &Vec::from_iter(steps))?;
        Ok(Self::new(matrix, Structure::Cayley(group)))
    }
}

impl Cayley {
    /// The order of each cyclic factor.
    pub fn orders(&self) -> &[usize] {
        &self.orders
    }

    /// The generators in the order given: reduced, never the identity, and one of each pair ±g.
    pub fn generators(&self) -> &[Vec<usize>] {
        &self.generators
    }

    fn reduce(&self, generator: &[usize]) -> Result<Vec<usize>, GraphError> {
        let orders = &self.orders;
        if generator.len() != orders.len() {
            return Err(GraphError::invalid(format!(
                "generator {generator:?} needs one coordinate for each of the orders {orders:?}"
            )));
        }
        let reduced: Vec<_> = generator.iter().zip(orders).map(|(g, n)| g % n).collect();
        if reduced.iter().all(|&g| g == 0) {
            return Err(GraphError::invalid(format!(
                "generator {generator:?} is zero modulo {orders:?}, so it joins each vertex to \
                 itself; leave it out"
            )));
        }
        Ok(reduced)
    }

    fn inverse(&self, element: &[usize]) -> Vec<usize> {
        element.iter().zip(&self.orders).map(|(g, n)| (n - g) % n).collect()
    }

    /// The number of the element `vertex` + `step`.
    fn add(&self, vertex: usize, step: &[usize]) -> u32 {
        let (mut sum, mut stride) = (0, 1);
        for (g, n) in step.iter().zip(&self.orders).rev() {
            sum += (vertex / stride + g) % n * stride;
            stride *= n;
        }
        sum as u32
    }

    /// A row is the previous one plus 1, except where the vertex or one of its neighbours wraps
    /// round the last axis. Only those rows are computed and sorted.
    fn adjacency(&self, vertices: usize, steps: &[Vec<usize>]) -> Result<SparseMatrix, OutOfMemory> {
        let (degree, last) = (steps.len(), self.orders.len() - 1);
        let period = self.orders[last];
        let mut wraps = filled(false, period)?;
        wraps[0] = true;
        steps.iter().for_each(|step| wraps[(period - step[last]) % period] = true);

        let mut columns = filled(0, vertices * degree)?;
        let offsets = collected((0..vertices + 1).map(|v| v * degree))?;
        let tasks = columns.par_chunks_mut(ROWS_PER_TASK * degree.max(1));
        tasks.enumerate().for_each(|(task, rows)| {
            let first = task * ROWS_PER_TASK;
            let mut position = first % period;
            let mut previous: &[u32] = &[];
            for (vertex, row) in (first..).zip(rows.chunks_exact_mut(degree)) {
                if previous.is_empty() || wraps[position] {
                    row.iter_mut().zip(steps).for_each(|(to, step)| *to = self.add(vertex, step));
                    row.sort_unstable();
                } else {
                    row.iter_mut().zip(previous).for_each(|(to, before)| *to = before + 1);
                }
                previous = row;
                position = if position + 1 == period { 0 } else { position + 1 };
            }
        });
        Ok(SparseMatrix::from_pattern(offsets, columns))
    }
}
