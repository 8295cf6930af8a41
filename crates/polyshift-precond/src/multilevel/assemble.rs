//! mass + Σ γₖSₖ as a network in `f32` between two diagonal matrices in `f64`.

use polyshift_kernel::{prefetch, zeros};
use rayon::prelude::*;

use super::axes::{Axis, Laplacian};
use super::network::{Network, Row};

/// What the largest degree is scaled to. The limits below leave products and their sums within the range of `f32`.
pub(super) const TOP: f64 = 1e9;
/// A larger mass is cut down to this, and the diagonal scalings make up for it.
const MOST_MASS: f64 = 1e18;
/// A smaller diagonal is raised to this, and a smaller weight is dropped.
const LEAST_DIAGONAL: f64 = 1e-18;
const LEAST_WEIGHT: f32 = 1e-30;
const CHUNK: usize = 1 << 14;

/// The inverse is TOP/size·right·A⁻¹·left, where A is the network.
pub(super) struct Assembled {
    pub(super) network: Network,
    /// The user's number for each vertex of the network.
    pub(super) vertices: Vec<u32>,
    /// In the user's order, and empty for the identity.
    pub(super) left: Vec<f64>,
    pub(super) right: Vec<f64>,
}

/// `terms` pairs each γ with its shift, and `size` bounds their sum. `mass` takes the user's number for a vertex, and may
/// be infinite.
pub(super) fn assemble(
    axes: &[Axis],
    terms: &[(f64, &Laplacian<'_>)],
    size: f64,
    mass: impl Fn(usize) -> f64 + Sync,
) -> Assembled {
    let count = axes.iter().map(|axis| axis.size).product();
    let mut vertices = zeros::<u32>(count);
    vertices.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(vertex, user)| {
        *user = axes.iter().map(|axis| lookup(&axis.order, axis.index(vertex)) * axis.step).sum::<usize>() as u32;
    });
    // The product of the measures, but for that of one axis.
    let measure = |user: usize, except: usize| {
        let measured = axes.iter().enumerate().filter(|(index, axis)| *index != except && !axis.measure.is_empty());
        measured.map(|(_, axis)| axis.measure[axis.index(user)]).product::<f64>()
    };
    let scaled_mass = |user: usize| mass(user) / size * TOP * measure(user, usize::MAX);

    let room = |range: std::ops::Range<usize>| {
        let of = |user: u32, term: &Laplacian<'_>| term.stored.span(axes[term.axis].index(user as usize)).len();
        terms.iter().map(|term| vertices[range.clone()].iter().map(|&user| of(user, term.1)).sum::<usize>()).sum()
    };
    let fill = |(): &mut (), vertex: usize, row: &mut Row<'_>| {
        let user = vertices[vertex] as usize;
        let (mut mass, mut degree) = (scaled_mass(user).min(MOST_MASS), 0.0_f32);
        for &(slope, term) in terms {
            let (axis, factor) = (&axes[term.axis], slope / size * measure(user, term.axis));
            let (index, place) = (axis.index(user), axis.index(vertex));
            let (columns, weights) = (term.stored.matrix.columns(), term.stored.matrix.values());
            if axis.step == 1 {
                axis.read_ahead(term, place);
            }
            mass += term.leak.get(index).map_or(0.0, |leak| leak * factor * TOP);
            for entry in term.stored.span(index) {
                let weight = (weights.map_or(1.0, |weights| weights[entry]) * term.unit * factor * TOP) as f32;
                let column = columns[entry] as usize;
                if column != index && weight >= LEAST_WEIGHT {
                    row.push((vertex - place * axis.step + lookup(&axis.place, column) * axis.step) as u32, weight);
                    degree += weight;
                }
            }
        }
        mass.max(LEAST_DIAGONAL - f64::from(degree)) as f32
    };
    let network = Network::new(count, room, || (), fill);

    let cut = network.mass.iter().fold(false, |cut, &mass| cut | (mass >= MOST_MASS as f32));
    let scaling = |left: bool| {
        let mut entries = zeros(if cut || axes.iter().any(|axis| !axis.measure.is_empty()) { count } else { 0 });
        entries.par_iter_mut().enumerate().with_min_len(CHUNK).for_each(|(user, entry): (_, &mut f64)| {
            let of_axis = |axis: &Axis| match axis.measure.get(axis.index(user)) {
                Some(measure) if !axis.random_walk => measure.sqrt(),
                Some(&measure) if left => measure,
                _ => 1.0,
            };
            *entry = axes.iter().map(of_axis).product::<f64>() * (MOST_MASS / scaled_mass(user)).min(1.0).sqrt();
        });
        entries
    };
    Assembled { network, left: scaling(true), right: scaling(false), vertices }
}

impl Axis {
    /// This axis's digit of a vertex's number.
    #[inline]
    fn index(&self, vertex: usize) -> usize {
        if self.step == 1 && vertex < self.size {
            vertex
        } else {
            (vertex as u32 / self.step as u32 % self.size as u32) as usize
        }
    }

    /// Starts to load the rows that follow this place, and then the places of their columns.
    #[inline]
    fn read_ahead(&self, term: &Laplacian<'_>, place: usize) {
        let (matrix, row) =
            (&term.stored.matrix, |ahead: usize| self.order.get(place + ahead).map(|&row| row as usize));
        let Some(((far, middle), near)) = row(24).zip(row(12)).zip(row(4)) else { return };
        prefetch(&matrix.offsets()[far]);
        let span = term.stored.span(middle);
        for entry in [span.start, span.end] {
            prefetch(matrix.columns().as_ptr().wrapping_add(entry));
            if let Some(weights) = matrix.values() {
                prefetch(weights.as_ptr().wrapping_add(entry));
            }
        }
        let columns = &matrix.columns()[term.stored.span(near)];
        columns.iter().for_each(|&column| prefetch(self.place.as_ptr().wrapping_add(column as usize)));
    }
}

#[inline]
fn lookup(permutation: &[u32], index: usize) -> usize {
    permutation.get(index).map_or(index, |&image| image as usize)
}
