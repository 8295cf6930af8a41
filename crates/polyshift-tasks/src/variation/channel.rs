//! One channel's problem, and the duality gap that judges an answer to it.

use itertools::{Itertools, izip};

/// Minimise ½ Σ mᵢ(xᵢ − yᵢ)² + λ Σ w·|xⱼ − xᵢ|, or the second sum alone among the x that keep the readings.
pub(super) struct Channel<'a> {
    pub(super) edges: &'a [(usize, usize, f64)],
    /// Scaled into [−1, 1], and 0 in the gaps.
    pub(super) y: Vec<f64>,
    /// m, which is 0 in the gaps.
    pub(super) trust: Vec<f64>,
    pub(super) keeps_readings: bool,
    /// What the readings were less, and then divided by.
    pub(super) centre: f64,
    pub(super) radius: f64,
}

/// An answer with its objective, and the dual value that the minimum cannot be below.
#[derive(Clone, Default)]
pub(super) struct Verdict {
    pub(super) x: Vec<f64>,
    pub(super) primal: f64,
    pub(super) dual: f64,
    /// The regions on which x is constant and has a reading, which are its degrees of freedom.
    pub(super) plateaus: usize,
}

impl Verdict {
    pub(super) fn gap(&self) -> f64 {
        (self.primal - self.dual).max(0.0)
    }

    pub(super) fn relative_gap(&self) -> f64 {
        if self.primal > 0.0 { self.gap() / self.primal } else { 0.0 }
    }
}

impl<'a> Channel<'a> {
    pub(super) fn new(edges: &'a [(usize, usize, f64)], y: &[f64], trust: Vec<f64>, keeps_readings: bool) -> Self {
        let readings = y.iter().zip(&trust).filter(|(_, trust)| **trust > 0.0).map(|(y, _)| *y);
        let (low, high) = readings.minmax().into_option().unwrap_or_default();
        let (centre, radius) =
            (low.midpoint(high), Some(0.5 * high - 0.5 * low).filter(|&radius| radius > 0.0).unwrap_or(1.0));
        let y = y.iter().zip(&trust).map(|(y, &trust)| if trust > 0.0 { (y - centre) / radius } else { 0.0 }).collect();
        Self { edges, y, trust, keeps_readings, centre, radius }
    }

    pub(super) fn misfit(&self, x: &[f64]) -> f64 {
        izip!(x, &self.y, &self.trust).map(|(x, y, trust)| trust * (x - y) * (x - y)).sum()
    }

    /// Σ ±w·p over the edges at each vertex: the transpose of the weighted differences.
    pub(super) fn gathered(&self, on_edges: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.y.len()];
        for (&(i, j, weight), value) in self.edges.iter().zip(on_edges) {
            (sums[i], sums[j]) = (sums[i] - weight * value, sums[j] + weight * value);
        }
        sums
    }

    /// Judges x, and x made constant between its `jumps`, against multipliers of size at most λ.
    ///
    /// The minimiser lies within the range of the readings. So the dual may minimise over that range in the gaps,
    /// which keeps it finite before the multipliers balance there.
    pub(super) fn judge(&self, penalty: f64, x: &[f64], jumps: &[f64], multipliers: &[f64]) -> Verdict {
        let pull = self.gathered(multipliers.iter().copied());
        let least = |(&y, &trust, &q): (&f64, &f64, &f64)| match trust {
            0.0 => -q.abs(),
            _ if self.keeps_readings => q * y,
            _ => {
                let x = (y - q / trust).clamp(-1.0, 1.0);
                0.5 * trust * (x - y) * (x - y) + q * x
            }
        };
        let dual = izip!(&self.y, &self.trust, &pull).map(least).sum();
        let (flat, plateaus) = self.flattened(x, jumps, &pull);
        let [(primal, x), other] = [flat, x.to_vec()].map(|x| (self.objective(penalty, &x), x));
        let (primal, x) = if primal <= other.0 { (primal, x) } else { other };
        Verdict { x, primal, dual, plateaus }
    }

    fn objective(&self, penalty: f64, x: &[f64]) -> f64 {
        0.5 * self.misfit(x)
            + penalty * self.edges.iter().map(|&(i, j, weight)| weight * (x[j] - x[i]).abs()).sum::<f64>()
    }

    /// Once the jumps are in the right places, the pulls inside a plateau cancel and its level is exact.
    fn flattened(&self, x: &[f64], jumps: &[f64], pull: &[f64]) -> (Vec<f64>, usize) {
        let mut parents = (0..x.len()).collect_vec();
        let mut root = |mut vertex: usize, adopt: Option<usize>| {
            while parents[vertex] != vertex {
                (parents[vertex], vertex) = (parents[parents[vertex]], parents[vertex]);
            }
            parents[vertex] = adopt.unwrap_or(vertex);
            vertex
        };
        for (&(i, j, _), _) in self.edges.iter().zip(jumps).filter(|(_, jump)| **jump == 0.0) {
            let first = root(i, None);
            root(j, Some(first));
        }
        let (roots, mut sums) = ((0..x.len()).map(|vertex| root(vertex, None)).collect_vec(), vec![[0.0; 4]; x.len()]);
        for (&root, &x, y, &trust, pull) in izip!(&roots, x, &self.y, &self.trust, pull) {
            let terms = [trust * y - if self.keeps_readings { 0.0 } else { *pull }, trust, x, 1.0];
            sums[root].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        let level = |(&root, &y, &trust): (&usize, &f64, &f64)| match sums[root] {
            _ if self.keeps_readings && trust > 0.0 => y,
            [_, 0.0, sum, count] => sum / count,
            [sum, trust, ..] => sum / trust,
        };
        (izip!(&roots, &self.y, &self.trust).map(level).collect(), sums.iter().filter(|sums| sums[1] > 0.0).count())
    }
}
