//! Spectra that have a formula: paths, abelian Cayley graphs, and Cartesian products of those.

use std::f64::consts::{PI, TAU};

use polyshift_graph::{Graph, SparseMatrix, Structure};
use polyshift_poly::Interval;
use rayon::prelude::*;

use super::interval;
use crate::ShiftKind;

/// Listing the eigenvalues of a circulant costs one cosine per entry, so only sparse ones are looked for.
const MAX_RECOGNISED_DEGREE: usize = 64;
/// The search for the extreme eigenvalues looks at one in this many first.
const STRETCH: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct ClosedForm {
    shape: Shape,
    kind: ShiftKind,
}

#[derive(Clone, Debug)]
enum Shape {
    Path(usize),
    /// Each generator comes with the number of neighbours it gives a vertex: 1 if g = −g, and otherwise 2.
    Cayley {
        orders: Vec<usize>,
        generators: Vec<(Vec<usize>, f64)>,
    },
    /// A Kronecker sum, whose eigenvalues are sums.
    Sum(Vec<ClosedForm>),
}

impl ClosedForm {
    pub(crate) fn of_graph(graph: &Graph, kind: ShiftKind) -> Option<Self> {
        let shape = match graph.structure() {
            Structure::Cayley(cayley) => Shape::cayley(cayley.orders(), cayley.generators().iter().cloned()),
            Structure::Product(factors) if matches!(kind, ShiftKind::Adjacency | ShiftKind::Combinatorial) => {
                Shape::Sum(factors.iter().map(|factor| Self::of_graph(factor, kind)).collect::<Option<_>>()?)
            }
            _ => return Self::recognise(graph.matrix(), kind),
        };
        Some(Self { shape, kind })
    }

    /// Finds a path or a circulant in a matrix that does not say how it was built.
    pub(crate) fn recognise(matrix: &SparseMatrix, kind: ShiftKind) -> Option<Self> {
        let n = matrix.size();
        if n < 2 || matrix.values().is_some() || matrix.imaginary().is_some() {
            return None;
        }
        let row = |i: usize| &matrix.columns()[matrix.offsets()[i]..matrix.offsets()[i + 1]];
        let neighbours = |i: usize| row(i).iter().map(|&column| column as usize);
        if (0..n).all(|i| neighbours(i).eq([i.wrapping_sub(1), i + 1].into_iter().filter(|&j| j < n))) {
            return Some(Self { shape: Shape::Path(n), kind });
        }
        let steps: Vec<usize> = neighbours(0).take(MAX_RECOGNISED_DEGREE + 1).collect();
        let circulant = steps.len() <= MAX_RECOGNISED_DEGREE && !steps.contains(&0) && matrix.is_circulant();
        let generators = steps.iter().filter(|&&step| 2 * step <= n).map(|&step| vec![step]);
        circulant.then(|| Self { shape: Shape::cayley(&[n], generators), kind })
    }

    pub(crate) fn len(&self) -> usize {
        match &self.shape {
            Shape::Path(n) => *n,
            Shape::Cayley { orders, .. } => orders.iter().product(),
            Shape::Sum(parts) => parts.iter().map(Self::len).product(),
        }
    }

    /// Whether eigenvalue number k of both belongs to the same eigenvector.
    pub(crate) fn shares_eigenvectors(&self, other: &Self) -> bool {
        matches!((&self.shape, &other.shape), (Shape::Cayley { orders: a, .. }, Shape::Cayley { orders: b, .. }) if a == b)
    }

    pub(crate) fn eigenvalue(&self, k: usize) -> f64 {
        let cosine = |steps: usize, of: usize| (PI * steps as f64 / of as f64).cos();
        match (&self.shape, self.kind) {
            (Shape::Path(n), ShiftKind::Adjacency) => 2.0 * cosine(k + 1, n + 1),
            (Shape::Path(n), ShiftKind::Combinatorial) => 2.0 - 2.0 * cosine(k, *n),
            (Shape::Path(n), _) => 1.0 - cosine(k, n - 1),
            (Shape::Cayley { orders, generators }, kind) => {
                let adjacency: f64 = generators.iter().map(|(g, count)| count * character(orders, g, k)).sum();
                let degree: f64 = generators.iter().map(|generator| generator.1).sum();
                match kind {
                    ShiftKind::Adjacency => adjacency,
                    ShiftKind::Combinatorial => degree - adjacency,
                    _ => (degree - adjacency) / degree.max(1.0),
                }
            }
            (Shape::Sum(parts), _) => {
                let split =
                    |(sum, k): (f64, usize), part: &Self| (sum + part.eigenvalue(k % part.len()), k / part.len());
                parts.iter().rev().fold((0.0, k), split).0
            }
        }
    }

    /// A bound on the error of `eigenvalue`, which allows each cosine several units in the last place.
    pub(crate) fn rounding(&self) -> f64 {
        let normalized = matches!(self.kind, ShiftKind::Normalized | ShiftKind::RandomWalk);
        match &self.shape {
            Shape::Path(_) => 32.0 * f64::EPSILON,
            Shape::Cayley { orders, generators } => {
                let size = if normalized { generators.len().min(1) } else { 2 * generators.len() };
                (size * (16 * orders.len() * orders.len() + generators.len())) as f64 * f64::EPSILON
            }
            Shape::Sum(parts) => parts.len() as f64 * parts.iter().map(Self::rounding).sum::<f64>(),
        }
    }

    pub(crate) fn bounds(&self) -> Interval {
        let (least, greatest) = self.extremes();
        let (lower, upper) = (least - self.rounding(), greatest + self.rounding());
        match self.kind {
            ShiftKind::Adjacency => interval(lower, upper),
            ShiftKind::Combinatorial => interval(0.0, upper),
            ShiftKind::Normalized | ShiftKind::RandomWalk => interval(0.0, upper.min(2.0)),
            kind => unreachable!("{kind:?} has no bounds of its own"),
        }
    }

    /// A bound on the difference between eigenvalues k and k + 1.
    fn steepest(&self) -> f64 {
        match &self.shape {
            Shape::Cayley { orders, generators } if orders.len() == 1 => {
                let turns = |g: &[usize]| g[0].min(orders[0].abs_diff(g[0])) as f64 / orders[0] as f64;
                generators.iter().map(|(g, count)| count * TAU * turns(g)).sum()
            }
            _ => f64::INFINITY,
        }
    }

    fn extremes(&self) -> (f64, f64) {
        let hull = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        let at = |k: usize| {
            let eigenvalue = self.eigenvalue(k);
            (eigenvalue, eigenvalue)
        };
        match &self.shape {
            Shape::Path(n) => hull(at(0), at(n - 1)),
            Shape::Cayley { orders, .. } => {
                // On a cycle group, characters k and n − k give the same eigenvalue.
                let distinct = if orders.len() == 1 { self.len() / 2 + 1 } else { self.len() };
                let starts = (0..distinct).into_par_iter().step_by(STRETCH).with_min_len(STRETCH);
                let (least, greatest) = starts.clone().map(at).reduce(|| at(0), hull);
                // A stretch that starts far from both cannot reach either.
                let reach = STRETCH as f64 * self.steepest() + 2.0 * self.rounding();
                let near = starts.filter(|&k| !(least + reach..greatest - reach).contains(&self.eigenvalue(k)));
                near.flat_map_iter(|k| k..distinct.min(k + STRETCH)).map(at).reduce(|| (least, greatest), hull)
            }
            Shape::Sum(parts) => parts.iter().map(Self::extremes).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1)),
        }
    }
}

impl Shape {
    fn cayley(orders: &[usize], generators: impl Iterator<Item = Vec<usize>>) -> Self {
        let counted = generators.map(|g| {
            let own_inverse = g.iter().zip(orders).all(|(step, order)| 2 * step % order == 0);
            (g, if own_inverse { 1.0 } else { 2.0 })
        });
        Self::Cayley { orders: orders.to_vec(), generators: counted.collect() }
    }
}

/// The real part of character number `k` at the group element `g`. Phases are reduced in integers, so that the
/// cosine's argument stays small.
fn character(orders: &[usize], g: &[usize], mut k: usize) -> f64 {
    let mut turns = 0.0;
    for (&order, &step) in orders.iter().zip(g).rev() {
        turns += ((k % order) as u64 * step as u64 % order as u64) as f64 / order as f64;
        k /= order;
    }
    (TAU * turns).cos()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn the_search_finds_the_extremes_of_all_eigenvalues() {
        let steps: [&[usize]; 5] = [&[1], &[1, 2, 5], &[3, 7, 11, 40], &[2, 9001], &[1, 30_010]];
        let kinds = [ShiftKind::Adjacency, ShiftKind::Combinatorial, ShiftKind::Normalized];
        for (n, steps, kind) in itertools::iproduct!([30_011, 60_020], steps, kinds) {
            let form = ClosedForm { shape: Shape::cayley(&[n], steps.iter().map(|&step| vec![step])), kind };
            let all = (0..=n / 2).map(|k| form.eigenvalue(k)).minmax().into_option();
            assert_eq!(Some(form.extremes()), all, "{steps:?} of {n}");
        }
    }
}
