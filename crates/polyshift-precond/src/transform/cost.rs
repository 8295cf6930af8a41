//! What a transform is expected to cost, in the time to stream one value through the processor.

use polyshift_kernel::ShiftKind;

use super::axes::{Axis, Way};
use super::fourier::Fourier;
use super::panel::WIDTH;
use super::series::Series;
use super::symbol::Symbol;
use crate::Matrix;
use crate::preconditioner::Forecast;
use crate::reach::{unevenness, unevenness_of};

/// Reading the residual out of the machine, writing the result back, and dividing by h.
const COPIES: f64 = 14.0;
/// Taking the lines of an axis into panels and back, with what goes before and after a Fourier transform.
const GATHER: f64 = 6.0;
const FOURIER_PASS: f64 = 1.2;
const DENSE_ENTRY: f64 = 0.4;
/// Of an eigendecomposition on one thread, for each n³.
const EIGENVECTORS: f64 = 3.0;
/// Of an eigenvalue in closed form, with its roots of unity.
const TABLE_ENTRY: f64 = 150.0;
const RECOGNISED_ENTRY: f64 = 4.0;
const STEP: f64 = 2.0;
const STEP_ENTRY: f64 = 0.5;
const SAMPLED_FREQUENCIES: usize = 48;
/// Weights that stiffen a mode by less than this share act much as their mean does.
const LIGHT: f64 = 0.02;
/// How far below 1 the eigenvalues of GH reach with light weights and with heavy ones, and what the least value of h adds.
const SPREAD: [f64; 2] = [1.3, 4.0];
const SPREAD_OF_LEAST: f64 = 30.0;
/// The largest response grows with this power of the unevenness of the edges' weights.
const UNEVEN_EDGES: f64 = 1.4;
/// Iterations over √κ·ln(2/tolerance): with even edges and finite weights, and at most.
const BOUND_SHARE: [f64; 2] = [0.26, 0.4];

/// `None` if some frequency cannot be inverted by a polynomial.
pub(super) fn forecast<const D: usize>(
    h: &Matrix<'_, D>,
    axes: &[Axis],
    symbol: &Symbol<D>,
    defect: f64,
) -> Option<Forecast> {
    let values = (h.vertices() * h.lanes) as f64;
    let (mut set_up, mut application) = (0.0, COPIES);
    for axis in axes {
        let (len, entries) = (axis.len as f64, axis.shifts.iter().map(|&k| h.footprint.mean_rows()[k]).sum::<f64>());
        // A panel costs the same however few of its lines are used, and a single one keeps one thread busy.
        let idle = (2.0 * WIDTH as f64 * len / values).clamp(1.0, 11.0);
        set_up += RECOGNISED_ENTRY * len * entries;
        application += match &axis.way {
            Way::Idle => 0.0,
            Way::Waves(patterns) => {
                let period = patterns[0].wave.period(axis.len);
                set_up += TABLE_ENTRY * len * (0.5 * entries).max(1.0);
                2.0 * idle * (GATHER + FOURIER_PASS * Fourier::work(period) * period as f64 / len)
            }
            Way::Dense => {
                set_up += EIGENVECTORS * len * len * (len + 200.0);
                2.0 * idle * (GATHER + DENSE_ENTRY * len)
            }
            Way::Remainder => {
                let degree = |k| Series::reciprocal(&symbol.along(axis.shifts[0], symbol.sample(axes, k)), defect);
                let degrees = (0..SAMPLED_FREQUENCIES).map(|k| Some(degree(k)?.coefficients.len() as f64));
                let mean = degrees.sum::<Option<f64>>()? / SAMPLED_FREQUENCIES as f64;
                // The first frequency is the hardest as a rule, and its whole panel goes along with it.
                let first = Series::reciprocal(&symbol.along(axis.shifts[0], [0.0; D]), defect);
                let hardest =
                    first.map_or(0.0, |g| g.coefficients.len() as f64) * (WIDTH as f64 * len / values).min(1.0);
                GATHER + idle.sqrt() * (mean + hardest).min(mean.max(hardest) * 1.5) * (STEP + STEP_ENTRY * entries)
            }
        };
    }
    Some(Forecast { set_up: set_up / values, application, iterations: iterations(h, axes, symbol), is_fused: false })
}

/// One without a diagonal. With one, the estimate of conjugate gradients for a guess at the condition of GH.
fn iterations<const D: usize>(h: &Matrix<'_, D>, axes: &[Axis], symbol: &Symbol<D>) -> f64 {
    let Some(weights) = h.weights().map(|weights| weights.values()) else { return 1.0 };
    let sample = |axes: &[Axis]| Vec::from_iter((0..256).map(|k| symbol.at(symbol.sample(axes, k)).abs()));
    let mut values = sample(axes);
    values.sort_by(f64::total_cmp);
    let (least, typical) = (symbol.at([0.0; D]).abs().min(values[0]), values[values.len() / 2]);
    let (lightest, heaviest) = weights.iter().fold((f64::INFINITY, 0.0_f64), |(a, b), &w| (a.min(w), b.max(w)));
    let response_of = |values: &[f64]| values.iter().map(|value| value.recip()).sum::<f64>() / values.len() as f64;
    let response = response_of(&values);
    // A vertex with weak edges responds more, unless its shift divides by the degrees. At worst it has only the regular axes.
    let uneven = unevenness_of(h, |kind| matches!(kind, ShiftKind::Adjacency | ShiftKind::Combinatorial));
    let regular = Vec::from_iter(axes.iter().filter(|axis| matches!(axis.way, Way::Waves(_))).cloned());
    let unattached = if regular.is_empty() || uneven == 1.0 { f64::INFINITY } else { response_of(&sample(&regular)) };
    let loosest = (uneven.powf(UNEVEN_EDGES) * response).min(unattached).max(response);
    // A heavy value stiffens the modes that reach it, by as much as their response there lets it.
    let stiffest = if heaviest.is_finite() { 1.0 + heaviest * loosest } else { 2.0 * typical * loosest };
    let heaviness = ((stiffest - 1.0) / LIGHT).clamp(0.0, 1.0);
    let spread = SPREAD[0] + (SPREAD[1] - SPREAD[0]) * heaviness + SPREAD_OF_LEAST * least * response;
    let softest = (least / (h.range().lower().max(0.0) + lightest)).min(spread).max(1.0);
    let share =
        if heaviest.is_finite() { (BOUND_SHARE[0] * unevenness(h)).min(BOUND_SHARE[1]) } else { BOUND_SHARE[1] };
    share * (stiffest * softest).sqrt() * (2.0 / h.tolerance).ln()
}
