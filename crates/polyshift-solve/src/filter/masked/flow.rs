//! A proven bound on the error of a fit that takes no further solve, if all gaps are short.
//!
//! If h has degree 1 in one combinatorial Laplacian, H is a network of resistors that the readings tie to the ground. The
//! error is the potential that arises when the residual r flows in. At a vertex with the resistance R to the ground, its
//! square is at most R·rᵀH⁻¹r. No path has less resistance than R, and by Thomson's principle no way of leading r to the
//! ground has less energy than rᵀH⁻¹r. A [`Forest`] gives both a path and such a way.

use itertools::izip;
use polyshift_precond::Weights;
use polyshift_shift::ShiftKind;
use polyshift_shift::machine::{Family, Format, Stored, prefetch};
use rayon::prelude::*;

use super::forest::Forest;
use super::passes::{Passes, SLACK};
use crate::Filter;
use crate::exact::Wide;

/// The most resistance on a path, in typical edges. Beyond it, the digits that the bound loses cost more than a barrier.
const LONGEST: f64 = 100.0;
/// The bound over its estimate, with room to spare: a second pass costs more.
const MARGIN: f64 = 1.7;
/// With conductances in this range, nothing that counts overflows or vanishes in a square.
const CONDUCTANCES: std::ops::Range<f64> = 1e-100..1e100;
/// Centred readings lie within this of each other.
const SPAN: f64 = 4.0;
const ROWS_PER_TASK: usize = 1 << 11;
/// A neighbour is fetched so many entries before it is read.
const AHEAD: usize = 48;

pub(super) struct Flow<'a> {
    shift: &'a Stored,
    forest: Forest<'a>,
    /// M at each vertex.
    holds: &'a [f64],
    lanes: usize,
    /// h = constant + slope·t.
    constant: f64,
    slope: f64,
    /// Of a path to the ground: at most, and on average.
    resistance: f64,
    typical: f64,
    /// The sum of all finite conductances, at least.
    total: f64,
}

impl<'a> Flow<'a> {
    /// `None` where the bound does not hold, or would not be sharp.
    pub(super) fn new<const D: usize, F: Family<D>>(
        penalty: &'a Filter<D, F>,
        mask: &'a Weights,
        lanes: usize,
        tolerance: f64,
    ) -> Option<Self> {
        let [shift] = penalty.shifts.whole()?.core().actions() else { return None };
        let stored = shift.stored().filter(|shift| shift.kind == ShiftKind::Combinatorial && !shift.is_complex())?;
        let h = penalty.symbol.polynomial().filter(|h| h.total_degree() == 1)?;
        let [constant, slope] =
            [0, 1].map(|power| h.terms().find(|term| term.0[0] == power).map_or(0.0, |term| term.1));
        let (matrix, holds, [least, largest]) = (&stored.matrix, mask.values(), mask.bounds());
        if least > 0.0 || mask.channels() > 1 || constant < 0.0 {
            return None;
        }
        let (size, entries) = (matrix.size() as f64, matrix.columns().len() as f64);
        let volume = matrix.values().map_or(entries, |_| stored.degrees.iter().sum());
        let edge = slope * volume / entries;
        if ![edge, slope].iter().all(|conductance| CONDUCTANCES.contains(conductance)) {
            return None;
        }

        let limit = LONGEST * (edge.recip() + if mask.pins() { 0.0 } else { largest.recip() });
        let forest = Forest::grow(stored, holds, limit * slope)?;
        let weakest = forest.roots().map(|root| holds[root]).fold(f64::INFINITY, f64::min);
        let [resistance, typical] = [forest.longest, forest.typical].map(|path| path / slope + weakest.recip());
        let total = slope * volume + constant * size + largest * forest.roots().len() as f64;
        let this = Self { shift: stored, forest, holds, lanes, constant, slope, resistance, typical, total };
        let is_sharp = resistance <= limit && this.bound(0.0, 0.0, SPAN) <= 0.1 * tolerance;
        (is_sharp && resistance < CONDUCTANCES.end).then_some(this)
    }

    /// An estimate of the relative residual, as a share of the tolerance, at which the bound meets the tolerance. The
    /// `loads` are the norms of each channel's right-hand side.
    pub(super) fn provable(&self, loads: impl Iterator<Item = f64>) -> f64 {
        (MARGIN * (self.resistance * self.typical).sqrt() * loads.fold(0.0, f64::max)).recip()
    }

    /// The residual of the x that is y where it is pinned, and zero elsewhere. Only the rows of the readings are read.
    pub(super) fn first_residual(&self, y: &[f64]) -> Vec<f64> {
        let (mut residual, lanes) = (Format::output(y.len()), self.lanes);
        // A fresh page that is read before it is written faults twice.
        residual.fill(0.0);
        for root in self.forest.roots() {
            let free = self.shift.matrix.row(root).filter(|link| self.holds[link.0] == 0.0);
            for (vertex, weight) in free {
                let out = residual[vertex * lanes..][..lanes].iter_mut();
                out.zip(&y[root * lanes..]).for_each(|(out, y)| *out += self.slope * weight * y);
            }
        }
        residual
    }

    /// The residual, as the sum of the currents into each vertex, which loses next to nothing. The rounding error of a
    /// current is the same at both ends of its edge, so it is a flow too.
    pub(super) fn residual(&self, y: &[f64], x: &[f64]) -> Vec<f64> {
        let Self { shift, lanes, constant, slope, .. } = *self;
        let (columns, weights) = (shift.matrix.columns(), shift.matrix.values());
        let of_vertex = |vertex: usize, lane: usize| {
            let (at, row) = (vertex * lanes + lane, shift.span(vertex));
            let own = x[at];
            let drops = izip!(&columns[row.clone()], row.start..).map(|(&other, entry)| {
                let later = columns.get(entry + AHEAD).map_or(0, |&later| later as usize);
                prefetch(x.as_ptr().wrapping_add(later * lanes + lane));
                x[other as usize * lanes + lane] - own
            });
            let to_ground = Wide::sum(self.holds[vertex] * (y[at] - own), -constant * own);
            match weights {
                None => to_ground.total(drops.map(|drop| slope * drop)),
                Some(weights) => to_ground.total(drops.zip(&weights[row]).map(|(drop, weight)| slope * weight * drop)),
            }
        };
        let mut residual = Format::output(x.len());
        residual.par_chunks_mut(ROWS_PER_TASK * lanes).with_max_len(1).enumerate().for_each(|(task, residual)| {
            let rows = residual.chunks_mut(lanes).zip(task * ROWS_PER_TASK..);
            for (out, vertex) in rows.filter(|row| self.holds[row.1] < f64::INFINITY) {
                out.iter_mut().enumerate().for_each(|(lane, out)| *out = of_vertex(vertex, lane));
            }
        });
        residual
    }

    /// For each channel, a bound on the error of any real of x, from its [`residual`](Self::residual).
    pub(super) fn largest_errors<const D: usize, F: Family<D>>(
        &self,
        passes: &Passes<'_, D, F>,
        [y, x, residual]: [&[f64]; 3],
    ) -> Vec<f64> {
        let lanes = self.lanes;
        let mut currents = passes.collect(|span| residual[span].iter().copied());
        let energies = Vec::from_iter((0..lanes).map(|lane| {
            let in_edges = self.forest.edges().fold(0.0, |energy, (vertex, parent, length)| {
                let current = currents[vertex * lanes + lane];
                currents[parent * lanes + lane] += current;
                energy + length * current * current
            });
            let to_ground = |root: usize| currents[root * lanes + lane].powi(2) / self.holds[root];
            in_edges / self.slope + self.forest.roots().map(to_ground).sum::<f64>()
        }));
        let sizes = passes.largest(|span| izip!(&x[span.clone()], &y[span]).map(|(x, y)| x.abs().max(y.abs())));
        let norms = passes.norms(|span| residual[span].iter().copied());
        let of_channel = |(energies, size, norm): (&[f64], f64, f64)| {
            // NaN becomes infinite.
            self.bound(energies.iter().sum(), norm, 2.0 * size).min(f64::INFINITY)
        };
        izip!(energies.chunks(passes.parts), sizes, norms).map(of_channel).collect()
    }

    /// From the energy of the flow, the norm of the residual, and the largest difference between two values.
    fn bound(&self, energy: f64, norm: f64, span: f64) -> f64 {
        let (epsilon, size) = (f64::EPSILON, self.shift.matrix.size() as f64);
        let rounded_currents = 2.0 * epsilon * span * self.total.sqrt();
        // What the sums along the forest and along the rows lose may enter anywhere.
        let stray = epsilon * size * size.sqrt() * norm
            + ((self.shift.longest_row() as f64 + 2.0) * epsilon).powi(2) * span * self.total;
        // Centring rounded each reading, which moves x by no more than that.
        SLACK * (self.resistance.sqrt() * (energy.sqrt() + rounded_currents) + self.resistance * stray) + 2.0 * epsilon
    }
}

#[cfg(test)]
mod tests {
    use polyshift_graph::Graph;
    use polyshift_poly::variables;
    use polyshift_shift::GraphShifts;

    use super::super::fit::Fit;
    use super::*;
    use crate::Filtering;

    /// The bound for readings of zero, whose fit is zero, so that `x` is its own error.
    fn bound(graph: &Graph, [constant, slope]: [f64; 2], mask: &Weights, x: &[f64]) -> Option<f64> {
        let [t] = variables();
        let penalty = graph.laplacian().filter(constant + slope * t);
        let fit = Fit::new(&penalty, mask, None, [1, 1], 1e-8).unwrap();
        let (flow, y) = (fit.flow.as_ref()?, vec![0.0; x.len()]);
        Some(flow.largest_errors(&fit.passes, [&y, x, &flow.residual(&y, x)])[0])
    }

    fn chain(weights: &[f64]) -> (Graph, Weights) {
        let edges = weights.iter().enumerate().map(|(i, &weight)| (i, i + 1, weight));
        let first = Vec::from_iter((0..=weights.len()).map(|vertex| vertex == 0));
        (Graph::from_weighted_edges(weights.len() + 1, edges).unwrap(), Weights::of_mask(&first, 1, 0.5))
    }

    #[test]
    fn a_current_into_the_end_of_a_chain_attains_the_bound() {
        for weights in [[1.0; 4], [2.0, 0.25, 1.0, 4.0]] {
            let (graph, mask) = chain(&weights);
            for (mask, to_ground) in [(mask.pinned(), 0.0), (mask, 2.0)] {
                let potential = |i: usize| to_ground + weights[..i].iter().map(|w| 1.0 / (3.0 * w)).sum::<f64>();
                let x = Vec::from_iter((0..5).map(potential));
                let ratio = bound(&graph, [0.0, 3.0], &mask, &x).unwrap() / x[4];
                assert!((1.0..1.0001).contains(&ratio), "{ratio}");
            }
        }
    }

    #[test]
    fn no_error_passes_the_bound() {
        let mut random = fastrand::Rng::with_seed(1);
        let graphs = [Graph::barabasi_albert(300, 1, 1), Graph::barabasi_albert(300, 4, 2), Graph::grid(15, 20)];
        for (graph, decades, share) in itertools::iproduct!(&graphs, [0.0, 1.0], [0.02, 0.5]) {
            let edges = graph.as_ref().unwrap().edges().map(|(a, b, _)| (a, b, 0.1_f64.powf(decades * random.f64())));
            let graph = Graph::from_weighted_edges(300, edges.collect::<Vec<_>>()).unwrap();
            let holds = Vec::from_iter((0..300).map(|_| f64::from(random.f64() < share) * (1.0 + random.f64())));
            let mask = Weights::new(&holds, 1).unwrap();
            // A flat error has the least residual for its size.
            for (mask, constant, flat) in itertools::iproduct!([mask.pinned(), mask], [0.0, 0.1], [0.0, 1e3]) {
                let error = |&hold: &f64| if hold.is_finite() { 1e-9 * (flat + random.f64() - 0.5) } else { 0.0 };
                let x = Vec::from_iter(mask.values().iter().map(error));
                let largest = x.iter().map(|x| x.abs()).fold(0.0, f64::max);
                let ratio = bound(&graph, [constant, 2.0], &mask, &x).unwrap() / largest;
                assert!((1.0..2e3).contains(&ratio), "{ratio}");
            }
        }
    }

    #[test]
    fn long_gaps_and_weak_edges_are_left_to_the_barrier() {
        for weights in [&[1.0; 200][..], &[1.0, 1e-4, 1.0], &[1e-120; 3]] {
            let (graph, mask) = chain(weights);
            assert_eq!(bound(&graph, [0.0, 1.0], &mask.pinned(), &vec![0.0; graph.vertices()]), None);
        }
    }
}
