//! What [`Multilevel`](super::Multilevel) is expected to cost, in the units of a [`Forecast`]. The constants were fitted
//! to grids and nearest-neighbour graphs of 10⁵ to 10⁶ vertices.

use itertools::Itertools;

use super::factors::Factors;
use crate::Matrix;
use crate::preconditioner::Forecast;
use crate::reach::{has_expander, spread_of_rows};

/// For each vertex, and for each entry.
const SET_UP: [f64; 2] = [700.0, 150.0];
const CYCLE: [f64; 2] = [60.0, 8.0];
/// How much dearer both are on an expander.
const EXPANDER: f64 = 1.6;
/// What each lane adds to a cycle, when several share their levels.
const SHARING_LANE: f64 = 0.35;
/// Copying a lane out of the solver's vectors and back.
const COPIES: f64 = 20.0;
const CYCLES_PER_DIGIT: f64 = 2.4;
/// The cycles for each factor in one application, at order 2 and beyond it.
const CYCLES_PER_FACTOR: [f64; 2] = [2.4, 8.0];
/// Iterations of conjugate gradients for each digit, over the root of the condition number.
const ITERATIONS_PER_DIGIT: f64 = 1.25;
/// Above the first order, iterations grow with this power of the ratio between the largest weight and the mean, as far as the
/// second factor feels it.
const UNEVEN_WEIGHTS: f64 = 0.5;
/// Where several factors share the weights, also with this power of the ratio between the longest row and the mean.
const UNEVEN_ROWS: f64 = 0.25;

pub(super) fn forecast<const D: usize>(h: &Matrix<'_, D>, factors: &Factors<D>, used: [bool; D]) -> Forecast {
    let entries: f64 = h.footprint.mean_rows().iter().zip(used).filter(|row| row.1).map(|row| row.0).sum();
    let density = if has_expander(h, used) { EXPANDER } else { 1.0 };
    let [set_up, cycle] = [SET_UP, CYCLE].map(|[vertex, entry]| density * (vertex + entry * entries));
    let sharing = (h.lanes as f64 / h.weights().map_or(1, |weights| weights.channels()) as f64).max(1.0);
    let (cycle, digits) = (cycle * (sharing.recip() + SHARING_LANE).min(1.0), -h.tolerance.log10());
    let set_up = set_up * factors.slopes.iter().dedup().count() as f64 / sharing;
    if factors.condition == 1.0 {
        let iterations = (digits / 4.0).ceil();
        return Forecast {
            set_up,
            application: COPIES + cycle * CYCLES_PER_DIGIT * digits / iterations,
            iterations,
            is_fused: false,
        };
    }
    let order = factors.slopes.len();
    let application = order as f64 * (COPIES + cycle * CYCLES_PER_FACTOR[usize::from(order > 2)]);
    Forecast { set_up, application, iterations: iterations(h, factors), is_fused: false }
}

/// Those that are left if each factor is inverted well.
pub(crate) fn iterations<const D: usize>(h: &Matrix<'_, D>, factors: &Factors<D>) -> f64 {
    if factors.condition == 1.0 {
        return 1.0;
    }
    let by_contrast = |factor: usize| factors.contrast(h, factor).max(1.0).powf(UNEVEN_WEIGHTS);
    let uneven = match h.weights() {
        Some(_) if factors.holding > 1 => by_contrast(0) * spread_of_rows(h).powf(UNEVEN_ROWS),
        Some(weights) if factors.slopes.len() > 1 && factors.commutes && !weights.pins() => by_contrast(1),
        _ => 1.0,
    };
    -ITERATIONS_PER_DIGIT * h.tolerance.log10() * factors.condition.sqrt() * uneven
}
