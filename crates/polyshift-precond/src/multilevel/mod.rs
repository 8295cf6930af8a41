//! Aggregation multigrid for a diagonal plus Laplacians, and products of those for filters of higher order.

mod aggregates;
mod assemble;
mod axes;
mod chains;
mod cycle;
mod factors;
mod first_order;
mod forecast;
mod hierarchy;
mod level;
mod network;
mod sweeps;

use std::sync::Arc;

use itertools::Itertools;

pub(crate) use self::chains::Chains;
use self::cycle::{Scratch, Stop};
pub(crate) use self::factors::Factors;
use self::first_order::FirstOrder;
pub(crate) use self::forecast::iterations;
use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::reach::{has_expander, is_uneven};
use crate::{Matrix, NearInverse, PrecondError, Preconditioner};

/// Links are counted in 32 bits.
const MAX_ENTRIES: f64 = 4e9;
/// Below this relative change, further cycles gain little in `f32`.
const LEAST_CHANGE: f64 = 3e-5;
/// The accuracy that is worth having of a factor that only approximates H.
const ROUGH_CHANGE: f64 = 0.1;
const MAX_CYCLES: usize = 40;
/// Factors that do not commute are definite up to a contrast of 4, and have stalled conjugate gradients from about 50 on.
const SAFE_CONTRAST: f64 = 16.0;

/// Solves on ever coarser graphs, so that its iterations hardly grow with the size of the graph or the strength of the
/// smoothing.
///
/// It needs Laplacians of any kind, alone or in a product. For h = c + Σ γₖtₖ, with or without a mask or a diagonal, it
/// inverts H itself, to about four digits in each application. A filter of higher order is replaced by a product of such
/// factors: 1 + γt² lies within a factor of 2 of (1 + √γ·t)². On a cluster, each rank inverts its own block.
///
/// It works in `f32` and iterates inside, so it is no fixed linear map: it goes with conjugate gradients, and no count
/// of iterations is proven. Its results are the same on any number of threads.
///
/// The cycle is the K-cycle of Notay and Vassilevski, on clusters of strongly joined vertices.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Multilevel;

impl Multilevel {
    /// The preconditioner.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Preconditioner<D> for Multilevel {
    fn name(&self) -> String {
        "multilevel".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        let factors = applicable(h).map_err(|needs| PrecondError::not_applicable("multilevel", needs))?;
        let chains = Arc::new(rayon::scope(|_| chains(h, &factors)));
        let exact = factors.condition == 1.0 && h.is_whole();
        let order = factors.slopes.len();
        let steepness = factors.steepness(order - 1);
        let g = NearInverse::in_place(h.vertices(), move |lanes| {
            let (chains, mut scratch) = (chains.clone(), Scratch::default());
            move |values: &mut [f64], reduction: f64| {
                chains.apply(values, lanes, |index, factor, values, lanes| {
                    factor.solve(values, lanes, stop(exact, [index, order], steepness, reduction), &mut scratch);
                });
            }
        });
        Ok(if exact { g.expecting(3) } else { g })
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
        // A block for each rank leaves the smoothest errors alone, so on a cluster it is used only when asked for.
        // Across a gap, the factors miss a product of shifts by far more than their samples show.
        let is_product = |(powers, _): ([usize; D], f64)| powers.iter().filter(|&&power| power > 0).count() > 1;
        let is_astray = h.weights().is_some() && h.polynomial().is_some_and(|h| h.terms().any(is_product));
        let factors = (h.is_whole() && !is_astray).then(|| applicable(h).ok())??;
        // There the factors themselves set the pace, and a spanning forest inverts them well enough at a tenth of the cost.
        let is_outdone =
            D == 1 && factors.holding > 1 && h.weights().is_some() && is_uneven(h) && has_expander(h, [true; D]);
        (!is_outdone).then(|| forecast::forecast(h, &factors, used(&factors)))
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::Multilevel)
    }
}

fn applicable<const D: usize>(h: &Matrix<'_, D>) -> Result<Factors<D>, &'static str> {
    let closest = factors(h, false)?;
    // In several shifts no choice of masses makes the factors commute.
    let may_stall = (closest.holding..closest.slopes.len()).any(|factor| closest.contrast(h, factor) > SAFE_CONTRAST);
    if D == 1 && may_stall { factors(h, true) } else { Ok(closest) }
}

/// h as factors, if it is one that grows in Laplacians. The error says what is lacking.
pub(crate) fn factors<const D: usize>(h: &Matrix<'_, D>, commute: bool) -> Result<Factors<D>, &'static str> {
    let factors = Factors::new(h, commute)?;
    if h.footprint.vertices() as f64 * (1.0 + h.footprint.mean_rows().iter().sum::<f64>()) > MAX_ENTRIES {
        return Err("shifts with at most 4·10⁹ entries over all their vertices");
    }
    h.shifts().map_or(Ok(()), |shifts| axes::check(shifts, used(&factors)))?;
    Ok(factors)
}

fn used<const D: usize>(factors: &Factors<D>) -> [bool; D] {
    std::array::from_fn(|shift| factors.slopes.iter().any(|slopes| slopes[shift] > 0.0))
}

fn chains<const D: usize>(h: &Matrix<'_, D>, factors: &Factors<D>) -> Chains<FirstOrder> {
    let Some(shifts) = h.shifts().filter(|shifts| shifts.vertices() > 0) else { return Chains::empty() };
    let (axes, laplacians) = axes::describe(shifts, used(factors), h.is_whole());
    Chains::new(factors, h.weights(), |factor, mass| {
        let terms = factors.slopes[factor].iter().zip(&laplacians).filter(|term| *term.0 > 0.0);
        let terms = terms.filter_map(|(&slope, laplacian)| Some((slope, laplacian.as_ref()?))).collect_vec();
        let size = Some(factors.size(factor)).filter(|&size| size > 0.0).unwrap_or(1.0);
        FirstOrder::new(assemble::assemble(&axes, &terms, size, mass), size * factors.divisor())
    })
}

/// When to stop the solve with factor number `index` of `order`, if the residual of H has yet to fall by `reduction`. The
/// `steepness` is that of the last factor.
fn stop(exact: bool, [index, order]: [usize; 2], steepness: f64, reduction: f64) -> Stop {
    let (residual, change) = match (order, index) {
        _ if exact => (0.7 * reduction, LEAST_CHANGE),
        (1, _) => (0.0, ROUGH_CHANGE),
        (2, 0) => (0.0, 0.4 * ROUGH_CHANGE),
        // H magnifies what is rough in the error of the last solve, the more so the steeper the first factor is. The residual
        // measures just that.
        (2, _) => (ROUGH_CHANGE * steepness.sqrt(), LEAST_CHANGE),
        _ => (0.0, LEAST_CHANGE),
    };
    Stop { residual, change, steps: MAX_CYCLES }
}
