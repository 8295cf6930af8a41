//! G = (D + U)⁻¹D(D + L)⁻¹, for the diagonal D of H and the parts L and U below and above it.

use polyshift_kernel::{Action, STAGES, Stored};

use crate::diagonal::{Affine, reciprocals};
use crate::near_inverse::Splitting;
use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::reach::{HUB_ROW, has_expander, spread_of_rows};
use crate::{Diagonal, Matrix, NearInverse, PrecondError, Preconditioner, Weights};

const SAMPLED_ROWS: usize = 256;
/// A block's entries are counted in 32 bits.
const MAX_ENTRIES: usize = 4_000_000_000;
/// The share of the diagonal's iterations that is left if no edge lies within a stage, and what starting is worth.
const ITERATIONS: (f64, f64) = (0.5, 5.0);
/// Vectors that the sweeps read or write, beyond those of an iteration with the diagonal.
const STREAMS: f64 = 3.0;
/// With fewer vertices, or more lanes, the diagonal's iterations are so much cheaper that they make up for their number.
const LEAST_VERTICES: usize = 1 << 16;
const MOST_LANES: usize = 2;
/// From so many lanes and values on they are not, for every entry fetches a cache line of its own.
const WIDE: (usize, usize) = (9, 1 << 17);
/// Beyond so many iterations, the flat signals of the components set the pace. Sweeps remove one of them, and may lose to
/// the diagonal if there are more.
const WEAKLY_HELD: f64 = 50.0;
/// Sweeps gain more without hubs, and so many vertices are then enough.
const WITHOUT_HUBS: usize = 1 << 13;

/// Relaxes the vertices in their order and then in reverse, which is the symmetric Gauss–Seidel preconditioner.
///
/// With conjugate gradients an iteration reads each edge once, as it does with the [`Diagonal`], and little more than half
/// as many are needed. That makes it the remedy for large networks whose vertices are all a few hops apart, which have no
/// coarser graph worth building.
///
/// It needs h = c + γt in one real shift, with or without a mask or a diagonal, and the whole graph in one process. No
/// count of iterations is proven.
///
/// The vertices are relaxed in 16 stages, each shared among the threads, so results are the same on any number of those.
/// Edges within a stage gain nothing over the diagonal, and nor does a mesh that is numbered row by row.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GaussSeidel;

impl GaussSeidel {
    /// The preconditioner.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Preconditioner<D> for GaussSeidel {
    fn name(&self) -> String {
        "Gauss-Seidel".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        let (_, slope) = applicable(h).map_err(|needs| PrecondError::not_applicable("Gauss-Seidel", needs))?;
        Ok(NearInverse::of_splitting(Splitting { g: reciprocals(h), slope }))
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
        let (stored, _) = applicable(h).ok()?;
        let is_wide = h.lanes >= WIDE.0 && h.lanes.saturating_mul(stored.size()) >= WIDE.1;
        let least = if spread_of_rows(h) < HUB_ROW { WITHOUT_HUBS } else { LEAST_VERTICES };
        let pays = (is_wide || (stored.size() >= least && h.lanes <= MOST_LANES))
            && h.footprint.gains_from_single()
            && has_expander(h, [true; D]);
        let diagonal = pays.then(|| Diagonal.forecast(h))??;
        let is_weakly_held = diagonal.iterations > WEAKLY_HELD && !h.weights().is_some_and(Weights::pins);
        if is_weakly_held && has_islands(stored) {
            return None;
        }
        let share = ITERATIONS.0 + (1.0 - ITERATIONS.0) * share_within_stages(stored);
        Some(Forecast { application: STREAMS, iterations: share * diagonal.iterations + ITERATIONS.1, ..diagonal })
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::GaussSeidel)
    }
}

/// The shift and its factor in h, or what is lacking.
fn applicable<'a, const D: usize>(h: &Matrix<'a, D>) -> Result<(&'a Stored, f64), &'static str> {
    let shifts = h.shifts().filter(|_| h.is_whole()).ok_or("the whole graph in one process")?;
    match (shifts.core().actions(), Affine::of(h)) {
        ([Action::Stored(stored)], _) if stored.matrix.columns().len() > MAX_ENTRIES => Err("at most 4·10⁹ entries"),
        ([Action::Stored(stored)], Some(affine)) if !stored.is_complex() => Ok((stored, affine.slopes[0])),
        _ => Err("an h of degree 1 in a single real shift with stored entries"),
    }
}

/// Whether several components have edges.
fn has_islands(stored: &Stored) -> bool {
    let firsts = stored.components().unwrap_or_default().iter().enumerate();
    firsts.filter(|&(vertex, &first)| vertex == first as usize && !stored.span(vertex).is_empty()).nth(1).is_some()
}

/// An estimate of the share of the entries whose row and column are relaxed together.
fn share_within_stages(stored: &Stored) -> f64 {
    let (size, offsets) = (stored.size(), stored.matrix.offsets());
    let is_near = |row: usize, column: usize| 2 * STAGES * offsets[row].abs_diff(offsets[column]) < offsets[size];
    let rows = (0..size).step_by((size / SAMPLED_ROWS) | 1);
    let flags = rows.flat_map(|row| stored.entries(row).take(SAMPLED_ROWS).map(move |entry| is_near(row, entry.0)));
    let (near, all) = flags.fold((0.0, 1.0), |(near, all), flag| (near + f64::from(flag), all + 1.0));
    near / all
}
