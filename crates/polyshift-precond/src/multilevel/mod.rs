//! Aggregation multigrid for a diagonal plus Laplacians, and products of those for filters of higher order.

mod aggregates;
mod assemble;
mod axes;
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

use self::cycle::{Scratch, Stop};
use self::factors::Factors;
use self::first_order::FirstOrder;
use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::{Matrix, NearInverse, PrecondError, Preconditioner};

/// Links are counted in 32 bits.
const MAX_ENTRIES: f64 = 4e9;
/// Below this relative change, further cycles gain little in `f32`.
const LEAST_CHANGE: f64 = 3e-5;
/// The accuracy that is worth having of a factor that only approximates H.
const ROUGH_CHANGE: f64 = 0.1;
const MAX_CYCLES: usize = 40;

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
        let negative = factors.gain < 0.0;
        let exact = factors.condition == 1.0 && h.is_whole();
        let g = NearInverse::in_place(h.vertices(), move |lanes| {
            let (chains, mut scratch) = (chains.clone(), Scratch::default());
            move |values: &mut [f64], reduction: f64| {
                if negative {
                    values.iter_mut().for_each(|value| *value = -*value);
                }
                let share = lanes / chains.len();
                for (channel, chain) in chains.iter().enumerate() {
                    for (index, factor) in chain.iter().enumerate() {
                        let stop = stop(exact, index, chain.len(), reduction);
                        factor.solve(values, channel * share..(channel + 1) * share, stop, &mut scratch);
                    }
                }
            }
        });
        Ok(if exact { g.expecting(3) } else { g })
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
        // A block for each rank leaves the smoothest errors alone, so on a cluster it is used only when asked for.
        // Across a gap, the factors miss a product of shifts by far more than their samples show.
        let is_product = |(powers, _): ([usize; D], f64)| powers.iter().filter(|&&power| power > 0).count() > 1;
        let is_astray = h.weights().is_some() && h.polynomial().is_some_and(|h| h.terms().any(is_product));
        (h.is_whole() && !is_astray)
            .then(|| applicable(h).ok())
            .flatten()
            .map(|factors| forecast::forecast(h, &factors, used(&factors)))
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::Multilevel)
    }
}

fn applicable<const D: usize>(h: &Matrix<'_, D>) -> Result<Factors<D>, &'static str> {
    let factors = Factors::new(h)?;
    if h.footprint.vertices() as f64 * (1.0 + h.footprint.mean_rows().iter().sum::<f64>()) > MAX_ENTRIES {
        return Err("shifts with at most 4·10⁹ entries over all their vertices");
    }
    h.shifts().map_or(Ok(()), |shifts| axes::check(shifts, used(&factors)))?;
    Ok(factors)
}

fn used<const D: usize>(factors: &Factors<D>) -> [bool; D] {
    std::array::from_fn(|shift| factors.slopes.iter().any(|slopes| slopes[shift] > 0.0))
}

/// For each channel that has weights of its own, the factors to invert in turn. Equal factors share their levels.
fn chains<const D: usize>(h: &Matrix<'_, D>, factors: &Factors<D>) -> Vec<Vec<Arc<FirstOrder>>> {
    let Some(shifts) = h.shifts().filter(|shifts| shifts.vertices() > 0) else { return Vec::new() };
    let (axes, laplacians) = axes::describe(shifts, used(factors), h.is_whole());
    let (tops, channels) = (h.h().cube().axes(), h.weights().map_or(1, |weights| weights.channels()));
    // Each factor divides by its share of the gain.
    let gain = factors.gain.abs().powf((factors.slopes.len() as f64).recip());
    let invert = |channel: usize, slopes: &[f64; D]| {
        let terms = slopes.iter().zip(&laplacians).filter(|term| *term.0 > 0.0);
        let terms = terms.filter_map(|(&slope, laplacian)| Some((slope, laplacian.as_ref()?))).collect_vec();
        let size = factors.mass(0.0) + (0..D).map(|k| slopes[k] * tops[k].magnitude()).sum::<f64>();
        let size = if size > 0.0 { size } else { 1.0 };
        let weight = |vertex: usize| h.weights().map_or(0.0, |weights| weights.values()[vertex * channels + channel]);
        let assembled = assemble::assemble(&axes, &terms, size, |vertex| factors.mass(weight(vertex)));
        Arc::new(FirstOrder::new(assembled, size * gain))
    };
    let chain = |channel: usize| {
        let distinct = factors.slopes.iter().dedup_with_count();
        distinct.flat_map(|(count, slopes)| std::iter::repeat_n(invert(channel, slopes), count)).collect()
    };
    (0..channels).map(chain).collect()
}

/// When to stop the solve with factor number `index` of `order`, if the residual of H has yet to fall by `reduction`.
fn stop(exact: bool, index: usize, order: usize, reduction: f64) -> Stop {
    let (residual, change) = match (order, index) {
        _ if exact => (0.7 * reduction, LEAST_CHANGE),
        (1, _) => (0.0, ROUGH_CHANGE),
        (2, 0) => (0.0, 0.4 * ROUGH_CHANGE),
        // H magnifies what is rough in the error of the last solve, and the residual measures just that.
        (2, _) => (ROUGH_CHANGE, LEAST_CHANGE),
        _ => (0.0, LEAST_CHANGE),
    };
    Stop { residual, change, steps: MAX_CYCLES }
}
