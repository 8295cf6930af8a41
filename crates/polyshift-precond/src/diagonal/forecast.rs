//! An estimate of the iterations that conjugate gradients takes with the diagonal.

use super::entries::Axis;
use crate::reach::{TREE_ROWS, has_expander, reach, spread_of_rows, unevenness};
use crate::{Matrix, Weights};

/// The eigenvalues of D⁻¹L reach about this far for a Laplacian L, and never beyond 2.
const TYPICAL_TOP: f64 = 1.6;
/// Iterations of conjugate gradients for each digit, over the root of the condition number.
const ITERATIONS_PER_DIGIT: f64 = 1.2;
/// The same over the graph's [`reach`], where that is the lower bound.
const ITERATIONS_PER_HOP: f64 = 1.0;
/// Uneven weights lengthen the reach by this power of their unevenness, and a graph that is nearly a tree by this factor.
const UNEVEN_WEIGHTS: f64 = 0.45;
const NEAR_TREE: f64 = 3.0;
/// Above the first order the diagonal does less about hubs. Once the longest row passes this share of the square of the
/// mean one, iterations grow with this power of it, as far as the penalty outweighs the rest of H.
const HIGHER_ORDER: (f64, f64) = (0.44, 0.55);
/// There an expander is also crossed in a share of the iterations that its reach suggests. It is within these ends, and this
/// factor times the square of the reach over that of a random graph.
const HIGHER_ORDER_EXPANDER: ([f64; 2], f64) = ([0.2, 0.6], 0.11);
const CROSSINGS_PER_EIGENVALUE: f64 = 0.5;
/// A mask or a diagonal holds less than its mean would.
const SCATTERED_WEIGHTS: f64 = 1.15;
/// However heavy the weights, a gap takes this many times the iterations of a graph of its width.
const ACROSS_A_GAP: f64 = 1.1;

/// What slows it down besides the size of the graph. Each is 1 where it is absent.
pub(crate) struct Obstacles {
    uneven: f64,
    thin: f64,
    /// Of the rows' lengths.
    spread: f64,
}

impl Obstacles {
    pub(crate) const NONE: Self = Self { uneven: 1.0, thin: 1.0, spread: 1.0 };

    pub(super) fn of<const D: usize>(h: &Matrix<'_, D>) -> Self {
        let thin = if h.footprint.mean_rows().iter().sum::<f64>() < TREE_ROWS { NEAR_TREE } else { 1.0 };
        // Hubs matter only along a shift in which h has a higher power.
        let is_squared = |k: &usize| h.h().degrees()[*k] > 1;
        let longest = |k: usize| Some(h.shifts().filter(|_| h.is_whole())?.stored(k).ok()?.longest_row() as f64);
        let share = |row: f64| row / h.footprint.longest_row().max(1) as f64;
        let spread = spread_of_rows(h) * (0..D).filter(is_squared).map(longest).sum::<Option<f64>>().map_or(1.0, share);
        Self { uneven: unevenness(h).powf(UNEVEN_WEIGHTS), thin, spread }
    }
}

/// To the tolerance; `None` for an h that the diagonal does not help.
pub(crate) fn iterations<const D: usize>(
    h: &Matrix<'_, D>,
    Obstacles { uneven, thin, spread }: Obstacles,
) -> Option<f64> {
    // Ranks see different rows and weights, and must agree.
    let means: [f64; D] = if h.is_whole() {
        let axes = Axis::all(h);
        axes.iter().any(|axis| axis.stored.is_some()).then(|| axes.each_ref().map(Axis::typical))?
    } else {
        let evenness = h.footprint.mean_rows().iter().sum::<f64>() / h.footprint.longest_row().max(1) as f64;
        h.h().cube().axes().map(|axis| axis.center() * if axis.upper() > 2.0 { evenness.min(1.0) } else { 1.0 })
    };
    let axes = h.h().cube().axes();
    let tops: [f64; D] = std::array::from_fn(|k| (TYPICAL_TOP * means[k]).min(axes[k].upper()));
    let top = h.h().evaluate(tops);
    let weight = h.weights().map_or(0.0, |w| if h.is_whole() { w.mean(top.abs()) } else { w.bounds()[1] / 2.0 });
    let least = h.h().evaluate(axes.map(|axis| axis.lower()));
    // The diagonal helps only an h that rises from its least value, as a penalty does.
    let rises = top > least.max(0.0) && least - h.range().lower() <= 1e-3 * top;
    if !rises || !means.iter().any(|&mean| mean > 0.0) {
        return None;
    }
    let order = h.h().degrees().into_iter().max().unwrap_or(1).min(16) as i32;
    let rows = h.footprint.mean_rows().iter().sum::<f64>().max(1.0);
    let scattered = if h.weights().is_some() { SCATTERED_WEIGHTS * uneven } else { 1.0 };
    let by_range = ITERATIONS_PER_DIGIT * scattered * ((top + weight) / (least.max(0.0) + weight)).sqrt();
    let excess = spread / (HIGHER_ORDER.0 * rows) * (1.0 - by_range.recip()).max(0.0);
    let hubs = if order > 1 { (1.0 + excess).powf(HIGHER_ORDER.1) * uneven.cbrt() } else { 1.0 };
    // A hop of a weak shift takes as long as many of the strongest.
    let alone = |shift: usize| std::array::from_fn(|k| if k == shift { tops[k] } else { axes[k].lower() });
    let slopes: [f64; D] = std::array::from_fn(|k| (h.h().evaluate(alone(k)) - least).max(1e-12 * top));
    let steepest = slopes.into_iter().fold(0.0, f64::max);
    let lengths = slopes.map(|slope| (steepest / slope).powf(0.5 / f64::from(order)));
    let degrees = h.h().degrees().map(|degree| degree.min(16) as f64);
    let length = |k: usize, hops: f64| lengths[k] * hops.powf(degrees[k] / f64::from(order));
    let (stretch, longest) = (uneven * thin, reach(h, length));
    let crossing = |hops: f64| ITERATIONS_PER_HOP * stretch * hops.max(1.0).powi(order);
    let is_tight = order > 1 && D == 1 && has_expander(h, [true; D]);
    let tightness = |hops: f64| {
        let ([least, most], factor) = HIGHER_ORDER_EXPANDER;
        (factor * (hops / (h.vertices() as f64).log(rows)).powi(2)).clamp(least, most)
    };
    let by_reach = longest.map_or(f64::INFINITY, |hops| crossing(hops) * if is_tight { tightness(hops) } else { 1.0 });
    // However weak an axis, it has only so many eigenvalues, and each costs a crossing of the other axes.
    let around = |weak: usize| {
        let others = reach(h, |k, hops| if k == weak { 0.0 } else { length(k, hops) })?;
        Some(crossing(others) * CROSSINGS_PER_EIGENVALUE * h.shifts()?.stored(weak).ok()?.size() as f64)
    };
    let by_reach = (0..D).filter(|&k| lengths[k] > 1.0).filter_map(around).fold(by_reach, f64::min);
    let gap = reach(h, |_, hops| hops)
        .zip(h.weights())
        .filter(|_| order == 1)
        .map(|(hops, weights)| widest_gap(hops, weights));
    let by_range = by_range.max(gap.map_or(0.0, |hops| ACROSS_A_GAP * crossing(hops)));
    // Without a mask, h(0) and the first eigenvalue above 0 add up, and the iterations go with the root of that.
    let by_both =
        if h.weights().is_none() { by_range.recip().hypot(by_reach.recip()).recip() } else { by_range.min(by_reach) };
    Some(-h.tolerance.log10() * (hubs * by_both).min(h.footprint.vertices() as f64))
}

/// The hops across the widest gap, if the weights lie at random on a graph of this reach.
fn widest_gap(reach: f64, weights: &Weights) -> f64 {
    let values = weights.values();
    let (all, held) = (values.len() as f64, values.iter().filter(|&&weight| weight > 0.0).count().max(1) as f64);
    let vertices = (all / weights.channels() as f64).max(2.0);
    let missing = vertices.ln() / -(1.0 - held / all).ln();
    reach.max(1.0).powf((missing.max(1.0).ln() / vertices.ln()).min(1.0))
}
