//! The order in which a forest, or its square, is eliminated with no fill.

use std::mem::replace;

use itertools::Itertools;
use polyshift_kernel::Stored;
use polyshift_shift::Shifts;

/// The graph of an h with these degrees, if the degree is 2 at most and the edges are few enough for a forest.
pub(super) fn likely<const D: usize>(shifts: &Shifts<D>, degrees: [usize; D]) -> Option<&Stored> {
    let used = shifts.core().actions().iter().zip(degrees).filter(|shift| shift.1 > 0);
    let (action, degree) = used.exactly_one().ok()?;
    let is_whole = |graph: &&Stored| graph.size() == shifts.vertices();
    action.stored().filter(is_whole).filter(|graph| degree <= 2 && graph.matrix.columns().len() < 2 * graph.size())
}

/// Each vertex before its parent; `None` if the graph has a cycle. Siblings are a clique of the square, so they lie together,
/// where they are eliminated as one dense block.
pub(super) fn leaves_first(graph: &Stored) -> Option<Vec<usize>> {
    let (mut order, mut seen, mut trees) = (Vec::with_capacity(graph.size()), vec![false; graph.size()], 0);
    for root in 0..graph.size() {
        let mut next = order.len();
        if !replace(&mut seen[root], true) {
            order.push(root);
            trees += 1;
        }
        while let Some(&parent) = order.get(next) {
            let neighbours = graph.matrix.row(parent).map(|link| link.0);
            order.extend(neighbours.filter(|&vertex| !replace(&mut seen[vertex], true)));
            next += 1;
        }
    }
    order.reverse();
    (graph.matrix.columns().len() <= 2 * (graph.size() - trees)).then_some(order)
}

#[cfg(test)]
mod tests {
    use polyshift_graph::Graph;
    use polyshift_shift::GraphShifts;

    use super::*;

    #[test]
    fn no_vertex_has_two_later_neighbours() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut names = Vec::from_iter(0..500);
        random.shuffle(&mut names);
        let edges =
            (1..500).filter(|vertex| vertex % 37 != 0).map(|vertex| (names[vertex], names[random.usize(..vertex)]));
        let shift = Graph::from_edges(500, edges.collect_vec()).unwrap().laplacian();
        let graph = likely(&shift, [2]).unwrap();
        let order = leaves_first(graph).unwrap();
        assert!(order.iter().copied().sorted().eq(0..500));
        for (place, &vertex) in order.iter().enumerate() {
            assert!(graph.matrix.row(vertex).filter(|link| order[place..].contains(&link.0)).count() <= 1);
        }
        assert!(likely(&shift, [3]).is_none());
    }

    #[test]
    fn isolated_vertices_do_not_hide_a_cycle() {
        let shift = Graph::from_edges(9, [(0, 1), (1, 2), (2, 0)]).unwrap().laplacian();
        assert_eq!(leaves_first(likely(&shift, [1]).unwrap()), None);
    }
}
