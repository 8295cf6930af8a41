//! A k-d tree with exact, reproducible answers.
//!
//! Points are split by (coordinate, index) and each node knows its least index, so ties go to the
//! lower index, and a search stays fast on a lattice and among any number of coincident points.
//!
//! kiddo 6.3 does not give the same graphs. On one thread it was 1.1 to 1.7 times as fast on
//! distinct points, in 2 and 10 dimensions. But it breaks ties in no stated order, which changed
//! the 6 nearest of 56% of a lattice's points; it took about 100 times as long on 40,000 points in
//! four places; and its dimension is fixed at compile time.
//!
//! The distance to a box is summed in the same order as the distance to a point. Rounding is
//! monotone, so pruning never changes the answer that comparing all pairs would give.

use std::collections::BinaryHeap;
use std::ops::Range;

const LEAF: usize = 16;
const PARALLEL: usize = 4096;

/// A balanced tree in heap order: node i has the children 2i and 2i + 1, and the root is node 1.
pub(crate) struct KdTree {
    dimension: usize,
    /// Coordinates in tree order. A point's place in this order is its slot.
    points: Vec<f64>,
    /// The caller's index for each slot.
    indices: Vec<u32>,
    /// The (least, greatest) coordinate of each node on each axis.
    boxes: Vec<(f64, f64)>,
    least_index: Vec<u32>,
}

/// A point and its squared distance, ordered by distance and then by index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Neighbour {
    /// Non-negative floats are ordered as their bits are.
    distance_bits: u64,
    pub index: u32,
}

impl Neighbour {
    fn new(squared_distance: f64, index: u32) -> Self {
        Self { distance_bits: squared_distance.to_bits(), index }
    }

    pub(crate) fn squared_distance(self) -> f64 {
        f64::from_bits(self.distance_bits)
    }
}

#[derive(Clone, Copy)]
struct Node {
    id: usize,
    start: usize,
    end: usize,
}

impl Node {
    fn slots(self) -> Range<usize> {
        self.start..self.end
    }

    fn children(self) -> Option<[Self; 2]> {
        let Self { id, start, end } = self;
        let middle = start + (end - start) / 2;
        (end - start > LEAF)
            .then_some([Self { id: 2 * id, start, end: middle }, Self { id: 2 * id + 1, start: middle, end }])
    }
}

impl KdTree {
    /// Indexes finite points, each multiplied by `scale`.
    pub(crate) fn new(points: &[f64], dimension: usize, scale: f64) -> Self {
        let count = points.len() / dimension;
        let nodes = 2 * count.div_ceil(LEAF).next_power_of_two();
        let mut tree = Self {
            dimension,
            points: points.iter().map(|x| x * scale).collect(),
            indices: (0..count as u32).collect(),
            boxes: vec![(f64::INFINITY, f64::NEG_INFINITY); nodes * dimension],
            least_index: vec![u32::MAX; nodes],
        };
        arrange(&mut tree.points, &mut tree.indices, dimension);
        tree.enclose(tree.root());
        tree
    }

    /// The caller's index for each slot. Searching in this order keeps the tree in cache.
    pub(crate) fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// Leaves in `best` the `k` other points nearest to the one in `slot`.
    pub(crate) fn nearest(&self, slot: usize, k: usize, best: &mut BinaryHeap<Neighbour>) {
        best.clear();
        best.extend(std::iter::repeat_n(Neighbour::new(f64::INFINITY, u32::MAX), k));
        self.improve(self.root(), slot, best);
    }

    /// Visits runs of slots that together hold the points within a squared distance of the one in
    /// `slot`, itself included.
    pub(crate) fn within(&self, slot: usize, limit: f64, mut visit: impl FnMut(Range<usize>)) {
        self.gather(self.root(), slot, limit, &mut visit);
    }

    pub(crate) fn squared_distance(&self, a: usize, b: usize) -> f64 {
        self.point(a).iter().zip(self.point(b)).fold(0.0, |sum, (a, b)| sum + (a - b) * (a - b))
    }

    fn improve(&self, node: Node, slot: usize, best: &mut BinaryHeap<Neighbour>) {
        let Some(children) = node.children() else {
            for other in node.slots().filter(|&other| other != slot) {
                let found = Neighbour::new(self.squared_distance(slot, other), self.indices[other]);
                if let Some(mut worst) = best.peek_mut().filter(|worst| found < **worst) {
                    *worst = found;
                }
            }
            return;
        };
        let mut children =
            children.map(|child| (Neighbour::new(self.least_distance(child, slot), self.least_index[child.id]), child));
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (bound, child) in children {
            if best.peek().is_some_and(|worst| bound < *worst) {
                self.improve(child, slot, best);
            }
        }
    }

    fn gather(&self, node: Node, slot: usize, limit: f64, visit: &mut impl FnMut(Range<usize>)) {
        if self.least_distance(node, slot) > limit {
            return;
        }
        if self.box_distance(node, slot, |below, above| below.abs().max(above.abs())) <= limit {
            visit(node.slots());
        } else if let Some(children) = node.children() {
            children.into_iter().for_each(|child| self.gather(child, slot, limit, visit));
        } else {
            let near = node.slots().filter(|&other| self.squared_distance(slot, other) <= limit);
            near.for_each(|other| visit(other..other + 1));
        }
    }

    fn least_distance(&self, node: Node, slot: usize) -> f64 {
        self.box_distance(node, slot, |below, above| below.max(above).max(0.0))
    }

    /// Sums the squares of `gap(least − x, x − greatest)` over the axes.
    fn box_distance(&self, node: Node, slot: usize, gap: impl Fn(f64, f64) -> f64) -> f64 {
        let sides = &self.boxes[node.id * self.dimension..][..self.dimension];
        let gaps = self.point(slot).iter().zip(sides).map(|(x, side)| gap(side.0 - x, x - side.1));
        gaps.fold(0.0, |sum, gap| sum + gap * gap)
    }

    fn enclose(&mut self, node: Node) {
        let d = self.dimension;
        let widen = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        if let Some([left, right]) = node.children() {
            self.enclose(left);
            self.enclose(right);
            self.least_index[node.id] = self.least_index[left.id].min(self.least_index[right.id]);
            for axis in 0..d {
                self.boxes[node.id * d + axis] = widen(self.boxes[left.id * d + axis], self.boxes[right.id * d + axis]);
            }
            return;
        }
        for slot in node.slots() {
            self.least_index[node.id] = self.least_index[node.id].min(self.indices[slot]);
            for (side, &x) in self.boxes[node.id * d..].iter_mut().zip(&self.points[slot * d..][..d]) {
                *side = widen(*side, (x, x));
            }
        }
    }

    fn root(&self) -> Node {
        Node { id: 1, start: 0, end: self.indices.len() }
    }

    fn point(&self, slot: usize) -> &[f64] {
        &self.points[slot * self.dimension..][..self.dimension]
    }
}

/// Puts points into tree order: halves them at the median of their widest axis, and recurses.
fn arrange(points: &mut [f64], indices: &mut [u32], dimension: usize) {
    let count = indices.len();
    if count <= LEAF {
        return;
    }
    let along = |axis: usize| points[axis..].iter().step_by(dimension).copied();
    let width = |axis| {
        let (least, greatest) = along(axis).fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), x| (a.min(x), b.max(x)));
        (greatest - least).abs().to_bits()
    };
    let axis = (0..dimension).max_by_key(|&axis| width(axis)).unwrap_or(0);

    let mut keys: Vec<_> = itertools::izip!(along(axis), indices.iter().copied(), 0u32..).collect();
    keys.select_nth_unstable_by(count / 2, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (lower, upper) = keys.split_at(count / 2);
    let too_late = lower.iter().map(|key| key.2 as usize).filter(|&slot| slot >= count / 2);
    let too_early = upper.iter().map(|key| key.2 as usize).filter(|&slot| slot < count / 2);
    for (a, b) in too_late.zip(too_early) {
        indices.swap(a, b);
        (0..dimension).for_each(|axis| points.swap(a * dimension + axis, b * dimension + axis));
    }
    drop(keys);

    let (left_points, right_points) = points.split_at_mut(count / 2 * dimension);
    let (left_indices, right_indices) = indices.split_at_mut(count / 2);
    let mut left = || arrange(left_points, left_indices, dimension);
    let mut right = || arrange(right_points, right_indices, dimension);
    if count > PARALLEL {
        rayon::join(left, right);
    } else {
        left();
        right();
    }
}
