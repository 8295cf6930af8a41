//! The links of each axis, as far as the choice of a filter needs them.

use polyshift_shift::Shift;

/// One factor of a product.
pub(crate) struct Network {
    /// The neighbours of each vertex; none for a matrix-free shift.
    pub(crate) links: Vec<Vec<usize>>,
    /// The first vertex of each vertex's component.
    pub(crate) components: Vec<usize>,
    /// Whether it is the combinatorial Laplacian of a path or a cycle in order, and the weight of every edge.
    pub(crate) regular: Option<(Regular, f64)>,
    /// Whether every edge joins one vertex to the next, whatever its weight.
    pub(crate) is_chain: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Regular {
    Path,
    Cycle,
}

impl Network {
    pub(crate) fn new(shift: &Shift) -> Self {
        let size = shift.vertices();
        let Ok(rows) = (0..size).map(|vertex| shift.row(0, vertex)).collect::<Result<Vec<_>, _>>() else {
            return Self { links: vec![Vec::new(); size], components: vec![0; size], regular: None, is_chain: false };
        };
        let others =
            |vertex: usize| rows[vertex].iter().map(|entry| entry.0).filter(|&other| other != vertex).collect();
        let links: Vec<Vec<usize>> = (0..size).map(others).collect();
        let weight = rows[0].iter().find(|entry| entry.0 == 1).map_or(0.0, |entry| -entry.1.re);
        let is = |regular: Regular| {
            (0..size).all(|vertex| {
                let is_end = regular == Regular::Path && (vertex == 0 || vertex == size - 1);
                let degree = if is_end { 1 } else { 2 };
                let expected = |other: usize| match vertex.abs_diff(other) {
                    0 => degree as f64 * weight,
                    1 => -weight,
                    apart if apart == size - 1 && regular == Regular::Cycle => -weight,
                    _ => f64::NAN,
                };
                links[vertex].len() == degree && rows[vertex].iter().all(|entry| entry.1.re == expected(entry.0))
            })
        };
        let regular = [Regular::Path, Regular::Cycle].into_iter().find(|&regular| weight > 0.0 && is(regular));
        let next = |(vertex, links): (usize, &Vec<usize>)| links.iter().all(|other| other.abs_diff(vertex) == 1);
        let is_chain = regular.is_some() || (!links[0].is_empty() && links.iter().enumerate().all(next));
        Self { components: components(&links), regular: regular.map(|regular| (regular, weight)), is_chain, links }
    }

    pub(crate) fn component_count(&self) -> usize {
        self.components.iter().enumerate().filter(|(vertex, first)| vertex == *first).count()
    }
}

fn components(links: &[Vec<usize>]) -> Vec<usize> {
    let mut firsts = vec![usize::MAX; links.len()];
    for first in 0..links.len() {
        let mut waiting = vec![first];
        while let Some(vertex) = waiting.pop() {
            if firsts[vertex] == usize::MAX {
                firsts[vertex] = first;
                waiting.extend(&links[vertex]);
            }
        }
    }
    firsts
}

/// A signal seen as lines along one axis. A line is one lane of one index on all the other axes.
#[derive(Clone, Copy)]
pub(crate) struct Lines {
    pub(crate) outer: usize,
    pub(crate) length: usize,
    /// The reals from one index along the axis to the next.
    pub(crate) step: usize,
}

impl Lines {
    pub(crate) fn along(shape: &[usize], axis: usize, lanes: usize) -> Self {
        let inner: usize = shape[axis + 1..].iter().product();
        Self { outer: shape[..axis].iter().product(), length: shape[axis], step: inner * lanes }
    }

    pub(crate) fn count(&self) -> usize {
        self.outer * self.step
    }

    pub(crate) fn at(&self, line: usize, index: usize) -> usize {
        (line / self.step * self.length + index) * self.step + line % self.step
    }

    /// Calls `visit(position in the signal, line, index along it)` in the order of the signal.
    pub(crate) fn each(&self, mut visit: impl FnMut(usize, usize, usize)) {
        for (outer, index) in itertools::iproduct!(0..self.outer, 0..self.length) {
            let first = (outer * self.length + index) * self.step;
            (0..self.step).for_each(|inner| visit(first + inner, outer * self.step + inner, index));
        }
    }
}
