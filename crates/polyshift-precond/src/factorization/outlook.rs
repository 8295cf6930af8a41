//! What a factorization will cost at least, guessed from the shape of the graph before H is assembled.

use itertools::Itertools;
use polyshift_kernel::Stored;
use polyshift_shift::Shifts;
use polyshift_shift::machine::Family;

use super::{cost, forest};
use crate::reach::TREE_ROWS;

/// The share of the walks of two hops that end at a vertex of their own: on a mesh, where it is least, and on a near-tree.
const DISTINCT_WALKS: [f64; 2] = [0.3, 0.6];
/// A few hubs can make a thin graph look wide, so an analysis that fits its budget this many times is always worth a try.
const AMPLE: f64 = 10.0;
/// A graph with more vertices than this for each hop across it is no narrow band.
const WIDEST_BAND: f64 = 25.0;
/// A planar graph reaches at least this share of the root of its vertices.
const PLANAR_REACH: f64 = 0.33;
/// The share of another method's time that may go into an analysis. It may be wasted, and take twice its forecast, unless
/// the graph is flat. There it is nearly half of what the factorization costs.
const ANALYSIS_SHARE: [f64; 2] = [0.1, 0.35];

pub(super) fn analysis_share<const D: usize>(shifts: &Shifts<D>, degrees: [usize; D]) -> f64 {
    let reach = || used(shifts, degrees).map(|shift| shift.0.radius()).sum::<f64>();
    let is_long = || reach() >= PLANAR_REACH * (shifts.vertices() as f64).sqrt();
    let is_thin =
        |(stored, _): (&Stored, usize)| (stored.matrix.columns().len() as f64) < TREE_ROWS * stored.size() as f64;
    let is_flat = match used(shifts, degrees).count() {
        ..=1 => mean_row(shifts) < TREE_ROWS || is_long(),
        // A mesh times a long path reaches far as well, but is a solid.
        count => count == 2 && used(shifts, degrees).all(is_thin) && is_long(),
    };
    ANALYSIS_SHARE[usize::from(is_flat)]
}

/// See [`Factorization::is_promising`](super::Factorization::is_promising).
pub(super) fn is_promising<const D: usize>(shifts: &Shifts<D>, degrees: [usize; D], budget: f64, limit: f64) -> bool {
    let (size, used, rows) = (shifts.vertices(), used(shifts, degrees).collect_vec(), mean_row(shifts));
    let walks: f64 = used.iter().filter(|shift| shift.1 > 1).map(|shift| two_hop_walks(shift.0)).sum();
    let entries = size as f64 * (1.0 + rows).max(DISTINCT_WALKS[usize::from(rows < TREE_ROWS)] * walks);
    let across = || used.iter().map(|&(stored, degree)| stored.radius() / degree as f64).sum::<f64>();
    let is_band = || entries <= 5.0 * size as f64 && size as f64 <= WIDEST_BAND * across();
    let products = if walks > 0.0 { cost::of_step(2 * size, (size as f64 * walks) as usize) } else { 0.0 };
    let analysis = cost::of_reading(size, size as f64 * (1.0 + rows))
        + products
        + cost::of_analysis(size, entries, forest::likely(shifts, degrees).is_some() || is_band());
    if analysis > budget || AMPLE * analysis <= budget || rows < TREE_ROWS {
        return analysis <= budget;
    }
    // The vertices that split the graph end as one dense block. A graph with few cycles is split by fewer.
    let separator = (1.0 - 2.0 / rows) * size as f64 / across().max(2.0);
    cost::of_factors(size, 0.5 * separator.powi(2), separator.powi(3)) <= limit
}

/// The stored shifts that h depends on, with its degree in each.
fn used<const D: usize>(shifts: &Shifts<D>, degrees: [usize; D]) -> impl Iterator<Item = (&Stored, usize)> {
    let actions = shifts.core().actions().iter().zip(degrees);
    actions.filter(|shift| shift.1 > 0).filter_map(|(action, degree)| Some((action.stored()?, degree)))
}

fn mean_row<const D: usize>(shifts: &Shifts<D>) -> f64 {
    shifts.footprint().mean_rows().iter().sum()
}

/// From each vertex on average, where a hop may stay in place.
fn two_hop_walks(stored: &Stored) -> f64 {
    let walks = stored.matrix.offsets().windows(2).map(|ends| ((ends[1] - ends[0]) as u64 + 1).pow(2));
    walks.sum::<u64>() as f64 / stored.size().max(1) as f64
}

#[cfg(test)]
mod tests {
    use polyshift_graph::Graph;
    use polyshift_shift::GraphShifts;

    use super::*;

    #[test]
    fn a_grid_has_short_rows_but_is_no_band() {
        let within = |graph: Graph| is_promising(&graph.laplacian(), [1], 2e7, 1e9);
        assert!(within(Graph::path(40_000).unwrap()) && within(Graph::grid(10_000, 4).unwrap()));
        assert!(!within(Graph::grid(200, 200).unwrap()));
    }

    #[test]
    fn wide_graphs_and_high_orders_need_more_time() {
        let [grid, wide, tree] =
            [Graph::grid(200, 200), Graph::barabasi_albert(40_000, 4, 1), Graph::barabasi_albert(40_000, 1, 1)]
                .map(|graph| graph.unwrap().laplacian());
        let within = |shifts, degree, seconds: f64| is_promising(shifts, [degree], 0.25e9 * seconds, 1e9 * seconds);
        assert!(within(&grid, 1, 0.4) && within(&tree, 1, 0.2) && !within(&grid, 1, 0.01));
        assert!(!within(&wide, 1, 0.4) && within(&wide, 1, 10.0));
        assert!(!within(&tree, 2, 0.1) && within(&tree, 2, 2.0));
    }
}
