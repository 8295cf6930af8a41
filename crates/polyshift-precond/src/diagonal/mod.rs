//! G = D⁻¹, for the diagonal D of H.

mod entries;
mod proof;

use std::sync::Arc;

pub(crate) use entries::Affine;
use entries::{Axis, VERTICES_PER_TASK};
pub use proof::{Host, Proof, prove};
use rayon::prelude::*;

use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::reach::{TREE_ROWS, has_expander, reach, spread_of_rows, unevenness};
use crate::{Matrix, NearInverse, PrecondError, Preconditioner, Weights};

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
/// A mask or a diagonal holds less than its mean would.
const SCATTERED_WEIGHTS: f64 = 1.15;
/// However heavy the weights, a gap takes this many times the iterations of a graph of its width.
const ACROSS_A_GAP: f64 = 1.1;
/// Vectors that finding and loading the diagonal reads or writes, for a single channel.
const SET_UP_STREAMS: f64 = 12.0;

/// Divides each value by the [diagonal](Matrix::diagonal) of H, which is Jacobi's preconditioner.
///
/// It takes the degrees out of the condition number, so it is the remedy for hubs and for weights that differ from one
/// part of a graph to another. It costs next to nothing to prepare or apply, and needs no messages.
///
/// With conjugate gradients it promises no count of iterations. With Chebyshev acceleration the count is proven
/// beforehand, for the shifts at hand and no others, and if h has degree 1 the plan also runs on vertex agents. The
/// proof is sharp where h has degree 1 and each shift's entries off the diagonal have one sign, as a Laplacian's do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Diagonal;

impl<const D: usize> Preconditioner<D> for Diagonal {
    fn name(&self) -> String {
        "diagonal".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        if h.is_whole() && Axis::all(h).iter().all(|axis| axis.stored.is_none()) {
            return Err(PrecondError::not_applicable("diagonal", "a shift whose entries are stored"));
        }
        let divisor = Affine::of(h).filter(|_| h.weights().is_none()).map(Affine::divisor);
        Ok(NearInverse::of_diagonal(reciprocals(h), divisor))
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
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
        let (uneven, rows) = (unevenness(h).powf(UNEVEN_WEIGHTS), h.footprint.mean_rows().iter().sum::<f64>().max(1.0));
        let scattered = if h.weights().is_some() { SCATTERED_WEIGHTS * uneven } else { 1.0 };
        let by_range = ITERATIONS_PER_DIGIT * scattered * ((top + weight) / (least.max(0.0) + weight)).sqrt();
        let excess = spread_of_rows(h) / (HIGHER_ORDER.0 * rows) * (1.0 - by_range.recip()).max(0.0);
        let hubs = if order > 1 { (1.0 + excess).powf(HIGHER_ORDER.1) * uneven.cbrt() } else { 1.0 };
        // A hop of a weak shift takes as long as many of the strongest.
        let alone = |shift: usize| std::array::from_fn(|k| if k == shift { tops[k] } else { axes[k].lower() });
        let slopes: [f64; D] = std::array::from_fn(|k| (h.h().evaluate(alone(k)) - least).max(1e-12 * top));
        let steepest = slopes.into_iter().fold(0.0, f64::max);
        let lengths = slopes.map(|slope| (steepest / slope).powf(0.5 / f64::from(order)));
        let (stretch, longest) = (uneven * if rows < TREE_ROWS { NEAR_TREE } else { 1.0 }, reach(h, lengths));
        let crossing = |hops: f64| ITERATIONS_PER_HOP * stretch * hops.max(1.0).powi(order);
        let is_tight = order > 1 && D == 1 && has_expander(h, [true; D]);
        let tightness = |hops: f64| {
            let ([least, most], factor) = HIGHER_ORDER_EXPANDER;
            (factor * (hops / (h.vertices() as f64).log(rows)).powi(2)).clamp(least, most)
        };
        let by_reach =
            longest.map_or(f64::INFINITY, |hops| crossing(hops) * if is_tight { tightness(hops) } else { 1.0 });
        let gap =
            reach(h, [1.0; D]).zip(h.weights()).filter(|_| order == 1).map(|(hops, weights)| widest_gap(hops, weights));
        let by_range = by_range.max(gap.map_or(0.0, |hops| ACROSS_A_GAP * crossing(hops)));
        // Without a mask, h(0) and the first eigenvalue above 0 add up, and the iterations go with the root of that.
        let by_both = if h.weights().is_none() {
            by_range.recip().hypot(by_reach.recip()).recip()
        } else {
            by_range.min(by_reach)
        };
        let iterations = -h.tolerance.log10() * (hubs * by_both).min(h.footprint.vertices() as f64);
        Some(Forecast { set_up: SET_UP_STREAMS / h.lanes as f64, application: 0.0, iterations, is_fused: true })
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::Diagonal)
    }
}

/// The entries of D⁻¹.
pub(crate) fn reciprocals<const D: usize>(h: &Matrix<'_, D>) -> Arc<Vec<f64>> {
    // Where h(S) is only semidefinite, an entry may vanish. Any other of the right sign keeps G definite.
    let range = h.range();
    let typical = if range.magnitude() > 0.0 { range.magnitude().copysign(range.center()) } else { 1.0 };
    let mut entries = h.diagonal();
    let (is_directed, sign) = (h.spectrum.is_directed(), typical.signum());
    entries.par_chunks_mut(VERTICES_PER_TASK).flatten_iter().for_each(|entry| {
        // A directed H has no sign to keep, and its G need only be invertible.
        let size = if is_directed { entry.abs() - 1e-14 * typical.abs() } else { *entry * sign };
        *entry = if size >= f64::MIN_POSITIVE { *entry } else { typical }.recip();
    });
    Arc::new(entries)
}

/// The hops across the widest gap, if the weights lie at random on a graph of this reach.
fn widest_gap(reach: f64, weights: &Weights) -> f64 {
    let values = weights.values();
    let (all, held) = (values.len() as f64, values.iter().filter(|&&weight| weight > 0.0).count().max(1) as f64);
    let vertices = (all / weights.channels() as f64).max(2.0);
    let missing = vertices.ln() / -(1.0 - held / all).ln();
    reach.max(1.0).powf((missing.max(1.0).ln() / vertices.ln()).min(1.0))
}
