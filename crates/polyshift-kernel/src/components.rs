//! Connected components, by union and find.

use polyshift_graph::SparseMatrix;

/// Sets of vertices, each known by its first.
pub struct Components(Vec<u32>);

impl Components {
    /// Each vertex alone.
    pub fn new(vertices: usize) -> Self {
        Self((0..vertices as u32).collect())
    }

    /// Those of a symmetric matrix's entries that are not zero; `None` if there is just one.
    pub(crate) fn of(matrix: &SparseMatrix) -> Option<Vec<u32>> {
        let earlier = |vertex: usize| {
            matrix.row(vertex).take_while(move |link| link.0 < vertex).filter(|link| link.1 != 0.0).map(|link| link.0)
        };
        // A graph is connected if every vertex but the first has an earlier neighbour, which takes no search to see.
        if (1..matrix.size()).all(|vertex| earlier(vertex).next().is_some()) {
            return None;
        }
        let mut components = Self::new(matrix.size());
        (0..matrix.size()).for_each(|vertex| components.join(vertex, earlier(vertex)));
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
