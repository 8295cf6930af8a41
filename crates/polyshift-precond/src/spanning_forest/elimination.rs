//! Gaussian elimination of a forest from its leaves, which makes no fill.

use std::ops::Range;

use polyshift_kernel::Stored;

use super::branches::Branch;

/// A pivot below this share of its diagonal entry may be all rounding, and is raised to it.
const LEAST_PIVOT: f64 = 1e-14;

/// The inverse of mass + slope·S, with no entries of S off the diagonal but those of the branches.
pub(super) struct Elimination(Vec<Step>);

struct Step {
    vertex: u32,
    parent: u32,
    /// The share of the vertex's load that goes to its parent, and of the parent's solution that comes back.
    up: f64,
    down: f64,
    /// What the load adds to the solution.
    own: f64,
}

impl Elimination {
    /// Its solutions are divided by `divisor`, and are zero where the mass is infinite.
    pub(super) fn new(
        shift: &Stored,
        branches: &[Branch],
        slope: f64,
        mass: impl Fn(usize) -> f64,
        divisor: f64,
    ) -> Self {
        // The diagonal entry, and what the vertex's children have taken from it.
        let mut pivots = Vec::from_iter((0..shift.size()).map(|at| [mass(at) + slope * shift.whole_diagonal(at), 0.0]));
        let step = |&Branch { vertex, parent, entries }: &Branch| {
            let ([whole, taken], [out, back]) = (pivots[vertex as usize], entries.map(|entry| -slope * entry));
            // A row of zeros is coupled to nothing, so any pivot keeps G definite.
            let pivot = if whole >= f64::MIN_POSITIVE { (whole - taken).max(LEAST_PIVOT * whole) } else { 1.0 };
            let (up, down) = (back / pivot, out / pivot);
            pivots[parent as usize][1] += back * down;
            Step { vertex, parent, up, down, own: pivot.recip() / divisor }
        };
        Self(branches.iter().map(step).collect())
    }

    /// Replaces some of the lanes of `values` by their solutions.
    pub(super) fn solve(&self, values: &mut [f64], lanes: Range<usize>) {
        match values.len() / self.0.len() {
            1 => self.sweep(values, 1, 0..1),
            width => self.sweep(values, width, lanes),
        }
    }

    #[inline(always)]
    fn sweep(&self, values: &mut [f64], width: usize, lanes: Range<usize>) {
        let places = |step: &Step| {
            let [vertex, parent] = [step.vertex, step.parent].map(|end| end as usize * width);
            lanes.clone().map(move |lane| (vertex + lane, parent + lane))
        };
        for step in &self.0 {
            places(step).for_each(|(vertex, parent)| values[parent] += step.up * values[vertex]);
        }
        for step in self.0.iter().rev() {
            places(step)
                .for_each(|(vertex, parent)| values[vertex] = step.own * values[vertex] + step.down * values[parent]);
        }
    }
}
