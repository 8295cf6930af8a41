//! How a complete signal's energy is spread over the joint spectrum of a product.
//!
//! GCV, SURE and the likelihood of any filter are sums over that spectrum, so once it is known a filter costs
//! microseconds to judge. Each axis is binned on a logarithmic scale. Paths and cycles take a fast transform and small
//! graphs their eigenvectors; one large graph can be left to Lanczos quadrature.

mod bins;
mod lanczos;
mod transform;

use itertools::Itertools;
use polyshift_shift::Shift;

use self::bins::Bins;
use self::transform::Basis;
use crate::TaskError;
use crate::network::Lines;
use crate::penalty::Penalty;
use crate::readings::Readings;
use crate::space::Space;

/// An irregular axis larger than this is left to Lanczos if no other is; the second figure is the limit otherwise.
const DENSE_UP_TO: [usize; 2] = [400, 1500];
/// The width of a bin in ln λ, by the number of axes.
const BIN_WIDTHS: [f64; 4] = [0.1, 0.35, 0.7, 1.2];
const FEWEST_BINS: f64 = 10.0;

/// The part of the work that does not depend on the signal.
pub(crate) struct Analyser<'a> {
    shape: Vec<usize>,
    /// For each axis but the large one, its basis and the bin of each eigenvector.
    bases: Vec<Option<(Basis, Vec<usize>)>>,
    large: Option<Large<'a>>,
    /// For each axis, λ/‖S‖ in each bin and the number of eigenvalues there.
    pub(crate) nodes: Vec<Vec<f64>>,
    counts: Vec<Vec<f64>>,
}

struct Large<'a> {
    axis: usize,
    shift: &'a Shift,
    steps: usize,
    bins: Bins,
    /// Below this λ/‖S‖, eigenvalues could not be told apart.
    blur: f64,
}

/// Cells are the products of the axes' bins, with the last axis running fastest.
#[derive(Clone)]
pub(crate) struct Spectrum {
    /// λ/‖S‖ along each axis, for each cell.
    pub(crate) points: Vec<Vec<f64>>,
    /// The eigenvalues in each cell, for each real of a channel.
    pub(crate) counts: Vec<f64>,
    /// For each channel, its energy in each cell.
    pub(crate) energies: Vec<Vec<f64>>,
}

impl<'a> Analyser<'a> {
    /// `None` unless the shifts are a product of symmetric ones, with at most one that is large and irregular.
    pub(crate) fn new(space: &'a Space<'_>, lanes: usize, seed: u64) -> Option<Self> {
        let factors = space.factors.as_ref().filter(|_| space.metric.is_none())?;
        let (shape, width) = (space.shape(), *BIN_WIDTHS.get(factors.len() - 1)?);
        let networks = space.networks();
        let irregular = || (0..shape.len()).filter(|&axis| networks[axis].regular.is_none());
        let large = irregular().filter(|&axis| shape[axis] > DENSE_UP_TO[0]).max_by_key(|&axis| shape[axis]);
        if irregular().any(|axis| Some(axis) != large && shape[axis] > DENSE_UP_TO[1]) {
            return None;
        }
        let mut this = Self { bases: Vec::new(), large: None, nodes: Vec::new(), counts: Vec::new(), shape };
        for (axis, shift) in factors.iter().enumerate() {
            let norm = space.norms[axis].max(f64::MIN_POSITIVE);
            let (nodes, counts) = if Some(axis) == large {
                let limit = lanczos::affordable_steps(space.vertices() * lanes);
                let density = lanczos::density(shift, networks[axis].component_count(), limit, seed).ok()?;
                let bins = Bins::geometric(&density.measure, width);
                let (nodes, counts) = (bins.nodes(), bins.spread(&density.measure));
                this.large = Some(Large { axis, shift, steps: density.steps, bins, blur: density.blur });
                this.bases.push(None);
                (nodes, counts)
            } else {
                let (basis, eigenvalues) = Basis::new(shift, networks[axis].regular).ok()?;
                // A short axis spans about 2 ln n, and wide bins would merge eigenvalues that differ threefold.
                let width = width.min(2.0 * (this.shape[axis].max(2) as f64).ln() / FEWEST_BINS);
                let (bin_of, nodes, counts) = bins::gather(eigenvalues.iter().map(|value| value / norm), width);
                this.bases.push(Some((basis, bin_of)));
                (nodes, counts)
            };
            this.nodes.push(nodes);
            this.counts.push(counts);
        }
        Some(this)
    }

    /// Whether the penalty leaves alone all that the analysis could not tell apart.
    pub(crate) fn resolves(&self, penalty: &Penalty) -> bool {
        self.large.as_ref().is_none_or(|large| {
            let point =
                (0..self.shape.len()).map(|axis| if axis == large.axis { large.blur } else { 0.0 }).collect_vec();
            penalty.0.iter().map(|term| term.strength * term.monomial(&point)).sum::<f64>() <= 1.0
        })
    }

    /// Whether the first bin of an axis holds its constants and nothing else.
    pub(crate) fn isolates_constants(&self, axis: usize) -> bool {
        matches!(self.bases[axis], Some((Basis::Waves { .. }, _)))
    }

    /// Of `signal`, which is laid out like `y`.
    pub(crate) fn spectrum(&self, y: &Readings, signal: &[f64]) -> Result<Spectrum, TaskError> {
        let (lanes, mut values) = (y.lanes(), signal.to_vec());
        let strides = (0..self.shape.len()).map(|axis| self.nodes[axis + 1..].iter().map(Vec::len).product::<usize>());
        let strides = strides.collect_vec();
        let cells = strides[0] * self.nodes[0].len();
        // For each vertex of the transformed axes, its cell.
        let mut cell_of = vec![0];
        for (axis, (basis, bin_of)) in self.bases.iter().enumerate().filter_map(|(k, basis)| Some((k, basis.as_ref()?)))
        {
            basis.transform(&mut values, Lines::along(&self.shape, axis, lanes));
            cell_of = itertools::iproduct!(cell_of, bin_of).map(|(cell, bin)| cell + bin * strides[axis]).collect();
        }
        let slot = |line: usize| line % lanes / y.parts * cells + cell_of[line / lanes];
        let mut energies = vec![0.0; y.channels * cells];
        match &self.large {
            None => values.iter().enumerate().for_each(|(at, value)| energies[slot(at)] += value * value),
            Some(large) => {
                let lines = Lines::along(&self.shape, large.axis, lanes);
                let mut columns = vec![0.0; values.len()];
                lines.each(|at, line, index| columns[index * lines.count() + line] = values[at]);
                let slots = (0..lines.count()).map(slot).sorted().dedup().collect_vec();
                let groups = (0..lines.count()).map(|line| slots.partition_point(|&other| other < slot(line)));
                let measures = lanczos::measures(large.shift, columns, &groups.collect_vec(), large.steps)?;
                for (slot, measure) in slots.into_iter().zip(measures) {
                    for (bin, energy) in large.bins.spread(&measure).into_iter().enumerate() {
                        energies[slot + bin * strides[large.axis]] += energy;
                    }
                }
            }
        }
        let counts = self.counts.iter().multi_cartesian_product().map(|counts| counts.into_iter().product::<f64>());
        Ok(Spectrum {
            points: self.nodes.iter().map(|nodes| nodes.iter().copied()).multi_cartesian_product().collect(),
            counts: counts.map(|count| count * y.parts as f64).collect(),
            energies: energies.chunks(cells).map(<[f64]>::to_vec).collect(),
        })
    }
}
