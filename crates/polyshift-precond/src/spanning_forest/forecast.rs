//! What [`SpanningForest`](super::SpanningForest) is expected to cost, in the units of a [`Forecast`]. The constants were
//! fitted to random and nearest-neighbour graphs of 10⁴ to 10⁵ vertices.

use itertools::Itertools;
use polyshift_kernel::{ShiftKind, Stored};

use crate::Matrix;
use crate::diagonal::{self, Obstacles};
use crate::multilevel::{self, Factors};
use crate::preconditioner::Forecast;
use crate::reach::{HUB_ROW, TREE_ROWS, is_uneven, spread_of_rows, unevenness};

/// Finding the forest, for each vertex and each entry, and eliminating it once.
const SET_UP: [f64; 3] = [150.0, 55.0, 40.0];
/// One solve along the forest: for all lanes, and for each.
const SOLVE: [f64; 2] = [5.0, 5.0];
/// Copying a lane out of the solver's vectors and back.
const COPIES: f64 = 8.0;
/// The iterations over those of the diagonal with no obstacles. At the first order it is a factor times a power of the share of
/// the edges that are cut. Above it, with a mask, it is a factor times a power of the weights' unevenness.
const FIRST_ORDER: (f64, f64) = (0.7, 0.75);
const MASKED_HIGHER_ORDER: (f64, f64) = (0.55, 0.3);
/// However few edges are cut, they count as this share.
const LEAST_CUT: f64 = 0.2;
/// A graph that reaches further than this many times a random one has short cycles, which are cut. The iterations grow with
/// its reach, by up to this factor.
const SHORT_CYCLES: (f64, f64) = (1.6, 2.5);

/// Whether something slows the diagonal that a forest would mend: uneven weights, trees, or hubs under a higher power.
pub(super) fn may_pay<const D: usize>(h: &Matrix<'_, D>) -> bool {
    let has_hubs = |shift: &Stored| shift.kind == ShiftKind::Combinatorial && spread_of_rows(h) > HUB_ROW;
    D == 1
        && (h.footprint.mean_rows()[0] < TREE_ROWS
            || is_uneven(h)
            || (h.h().degrees()[0] > 1 && h.shifts().is_some_and(|shifts| shifts.stored(0).is_ok_and(has_hubs))))
}

pub(super) fn forecast<const D: usize>(h: &Matrix<'_, D>, shift: &Stored, factors: &Factors<D>) -> Option<Forecast> {
    let (lanes, copies) = (h.lanes as f64, h.weights().map_or(1, |weights| weights.channels()) as f64);
    let (rows, eliminations) = (h.footprint.mean_rows()[0], copies * factors.slopes.iter().dedup().count() as f64);
    let random_reach = (shift.size() as f64).log(rows.max(TREE_ROWS)).max(1.0);
    let detours = (shift.radius() / (SHORT_CYCLES.0 * random_reach)).clamp(1.0, SHORT_CYCLES.1);
    let share = match (factors.slopes.len(), h.weights()) {
        (1, _) => detours * FIRST_ORDER.0 * (1.0 - 2.0 / rows).max(LEAST_CUT).powf(FIRST_ORDER.1),
        (_, Some(_)) => detours * MASKED_HIGHER_ORDER.0 * unevenness(h).powf(MASKED_HIGHER_ORDER.1),
        (_, None) => 1.0,
    };
    // Each edge that is cut leaves two eigenvalues of GH astray.
    let astray = cycles(shift).map_or(f64::INFINITY, |cycles| 2.0 * cycles as f64 * factors.slopes.len() as f64);
    let (least, usual) = (multilevel::iterations(h, factors), share * diagonal::iterations(h, Obstacles::NONE)?);
    Some(Forecast {
        set_up: (SET_UP[0] + SET_UP[1] * rows + SET_UP[2] * eliminations) / lanes,
        application: COPIES + factors.slopes.len() as f64 * (SOLVE[0] * copies / lanes + SOLVE[1]),
        iterations: if astray < usual { least + astray } else { usual },
        is_fused: false,
    })
}

/// The edges that a spanning forest cuts, if the graph is nearly a tree.
pub(super) fn cycles(shift: &Stored) -> Option<usize> {
    let (size, entries) = (shift.size(), shift.matrix.columns().len());
    let loops = if shift.matrix.has_diagonal() { size } else { 0 };
    let links = Some(entries.saturating_sub(loops)).filter(|&links| (links as f64) < TREE_ROWS * size as f64)?;
    let count = |firsts: &[u32]| firsts.iter().zip(0..).filter(|&(&first, vertex)| first == vertex).count();
    Some((links / 2 + shift.components().map_or(1, count)).saturating_sub(size))
}
