//! Connected components, by union and find.

use polyshift_graph::SparseMatrix;

const FIRST_LINKS: usize = 2;

/// Sets of vertices, each known by its first.
pub struct Components(Vec<u32>);

impl Components {
    /// Each vertex alone.
    pub fn new(vertices: usize) -> Self {
        Self((0..vertices as u32).collect())
    }

    /// Those of a symmetric matrix's entries that are not zero; `None` if there is just one.
    pub(crate) fn of(matrix: &SparseMatrix) -> Option<Vec<u32>> {
        let neighbours = |vertex: usize| matrix.row(vertex).filter(|link| link.1 != 0.0).map(|link| link.0);
        // A graph is connected if every vertex but the first has an earlier neighbour, which takes no search to see.
        if (1..matrix.size()).all(|vertex| neighbours(vertex).next().is_some_and(|first| first < vertex)) {
            return None;
        }
        let mut components = Self::new(matrix.size());
        // A few links of each vertex join most of a graph. Any link that leaves that part is seen from its other end.
        (0..matrix.size()).for_each(|vertex| components.join(vertex, neighbours(vertex).take(FIRST_LINKS)));
        let hub = (0..matrix.size()).max_by_key(|&vertex| matrix.offsets()[vertex + 1] - matrix.offsets()[vertex])?;
        for vertex in 0..matrix.size() {
            if components.root(vertex) != components.root(hub) {
                components.join(vertex, neighbours(vertex).skip(FIRST_LINKS));
            }
        }
        Some(components.firsts()).filter(|firsts| firsts.iter().any(|&first| first > 0))
    }

    /// Merges the set of `vertex` with those of the `others`.
    pub fn join(&mut self, vertex: usize, others: impl IntoIterator<Item = usize>) {
        let mut own = self.root(vertex);
        for other in others {
            let other = self.root(other);
            self.0[own.max(other)] = own.min(other) as u32;
            own = own.min(other);
        }
    }

    /// Merges the sets of two vertices, and tells whether they were apart.
    #[inline]
    pub fn link(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// The first vertex of each vertex's set.
    pub fn firsts(self) -> Vec<u32> {
        // A parent precedes its child, so one pass leads every vertex to its root.
        let Self(mut parents) = self;
        (0..parents.len()).for_each(|vertex| parents[vertex] = parents[parents[vertex] as usize]);
        parents
    }

    #[inline]
    fn root(&mut self, mut vertex: usize) -> usize {
        let parents = &mut self.0;
        while parents[vertex] as usize != vertex {
            parents[vertex] = parents[parents[vertex] as usize];
            vertex = parents[vertex] as usize;
        }
        vertex
    }
}

#[cfg(test)]
mod tests {
    use polyshift_graph::Graph;

    use super::*;

    #[test]
    fn they_are_those_of_a_search() {
        // Few edges leave many components. The two halves are joined by links that come late in their rows, or not at all.
        let halves = |bridges: usize| {
            let half = Graph::barabasi_albert(100, 3, 1).unwrap();
            let both = half.edges().flat_map(|(a, b, _)| [(a, b), (a + 100, b + 100)]);
            Graph::from_edges(200, both.chain([(99, 199)]).take(2 * half.edges().count() + bridges))
        };
        let cliques = (0..5).flat_map(|a| (0..a).flat_map(move |b| [(2 * a, 2 * b), (2 * a + 1, 2 * b + 1)]));
        let random = (1..40).map(|seed| Graph::erdos_renyi(300, seed as f64 / 3000.0, seed));
        for graph in random.chain([halves(0), halves(1), Graph::from_edges(10, cliques.chain([(8, 9)]))]) {
            let (graph, mut firsts) = (graph.unwrap(), std::collections::HashMap::new());
            let numbers = graph.components().into_iter().zip(0..);
            let expected = Vec::from_iter(numbers.map(|(number, vertex)| *firsts.entry(number).or_insert(vertex)));
            assert_eq!(Components::of(graph.matrix()), (firsts.len() > 1).then_some(expected));
        }
    }
}
