//! A spanning forest of nearly the greatest weight, by Kruskal's method.

use std::cmp::Reverse;

use polyshift_kernel::{Components, Stored};

/// Weights count as equal if they differ in no more than the last so many of their bits, which is by a quarter at most.
const IGNORED_BITS: u32 = 50;

/// A vertex with its edge to its parent. A root is its own parent.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) vertex: u32,
    pub(super) parent: u32,
    /// The shift's entries in the vertex's row and in the parent's; zero at a root.
    pub(super) entries: [f64; 2],
}

/// One for each vertex, before that of its parent.
pub(super) fn branches(shift: &Stored) -> Vec<Branch> {
    // The count of a vertex's edges, and the exclusive or of their numbers, which for a leaf names the one that is left.
    let (edges, mut stubs) = (heaviest_edges(shift), vec![[0_u32; 2]; shift.size()]);
    let toggle = |[count, names]: [u32; 2], by: i32, edge: u32| [count.wrapping_add_signed(by), names ^ edge];
    for (edge, number) in edges.iter().zip(0..) {
        edge.ends.iter().for_each(|&end| stubs[end as usize] = toggle(stubs[end as usize], 1, number));
    }
    let mut branches = Vec::with_capacity(shift.size());
    for last in 0..shift.size() as u32 {
        let mut vertex = last;
        while let [count @ ..=1, number] = stubs[vertex as usize] {
            if count == 0 {
                branches.push(Branch { vertex, parent: vertex, entries: [0.0; 2] });
                break;
            }
            let Edge { ends: [row, column], at, .. } = edges[number as usize];
            let ([own, mirrored], parent) = (shift.pair(row as usize, at as usize), row ^ column ^ vertex);
            branches.push(Branch {
                vertex,
                parent,
                entries: if vertex == row { [own, mirrored] } else { [mirrored, own] },
            });
            stubs[parent as usize] = toggle(stubs[parent as usize], -1, number);
            if parent > last {
                break;
            }
            vertex = parent;
        }
    }
    branches
}

#[derive(Clone, Copy)]
struct Edge {
    rank: Reverse<u32>,
    ends: [u32; 2],
    /// Its place among the entries, in the row of the first end.
    at: u32,
}

fn heaviest_edges(shift: &Stored) -> Vec<Edge> {
    let (columns, weights) = (shift.matrix.columns(), shift.matrix.values());
    let mut edges = Vec::with_capacity(columns.len() / 2);
    for row in 0..shift.size() {
        edges.extend(shift.span(row).take_while(|&at| (columns[at] as usize) < row).map(|at| Edge {
            rank: Reverse(weights.map_or(0, |weights| (weights[at].abs().to_bits() >> IGNORED_BITS) as u32)),
            ends: [row as u32, columns[at]],
            at: at as u32,
        }));
    }
    // Few distinct ranks sort in a few passes.
    edges.sort_unstable_by_key(|edge| edge.rank);
    let mut trees = Components::new(shift.size());
    edges.retain(|edge| trees.link(edge.ends[0] as usize, edge.ends[1] as usize));
    edges
}
