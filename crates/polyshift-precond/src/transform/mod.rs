//! Inverting h frequency by frequency, along the axes whose eigenvectors are known or cheap.

mod axes;
mod basis;
mod cost;
mod fourier;
mod inverse;
mod panel;
mod pattern;
mod remainder;
mod series;
mod symbol;

use std::sync::Arc;

use polyshift_poly::Interval;
use polyshift_shift::{Provenance, Shifts};

use self::axes::Axis;
use self::inverse::Inverse;
use self::panel::Scratch;
use self::symbol::Symbol;
use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::{Matrix, NearInverse, PrecondError, Preconditioner};

/// What a polynomial leaves of the residual when G is no exact inverse anyway.
const ROUGH: f64 = 0.03;
/// The rounding error of one operation on a value, relative to ε·κ(H), with room to spare.
const ROUNDING: f64 = 8.0;

/// Changes to the eigenvectors along the axes of a signal, where each frequency is a filter of its own.
///
/// Paths, grids, cycles and circulants of any length take a fast sine or cosine transform, and are recognised from
/// their entries. Any other axis of up to 2000 vertices can take its dense eigenvectors. If all axes transform, G is
/// H⁻¹ up to rounding.
///
/// One axis may be a large irregular graph. Each frequency is then inverted there by a polynomial of just the degree
/// that it needs, so that one application still meets the tolerance. With strong smoothing along the other axes, most
/// frequencies need a step or two.
///
/// A mask or a diagonal is replaced by a constant, which suits gaps that are scattered. On a cluster, each rank inverts
/// its own block. In both cases it goes with conjugate gradients, and no count of iterations is proven.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Transform;

impl Transform {
    /// The preconditioner.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Preconditioner<D> for Transform {
    fn name(&self) -> String {
        "transform".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        let Some(shifts) = h.shifts().filter(|shifts| shifts.vertices() > 0) else {
            return Ok(NearInverse::in_place(0, |_| |_: &mut [f64], _| ()).fixed());
        };
        let (axes, symbol, _) =
            cheapest(h, shifts).map_err(|needs| PrecondError::not_applicable("transform", needs))?;
        let inverse = Arc::new(Inverse::new(shifts, &axes, symbol, allowed_defect(h))?);
        let (defect, depth) = inverse.accuracy();
        // Only an exact G may stop early: any other must stay a fixed map.
        let slack = if is_exact(h) { 0.5 / h.spectrum.distortion() } else { 0.0 };
        let pins = h.weights().filter(|weights| weights.values().contains(&f64::INFINITY)).cloned();
        let g = NearInverse::in_place(h.vertices(), move |lanes| {
            let (inverse, pins, scratch) = (inverse.clone(), pins.clone(), Scratch::default());
            move |values: &mut [f64], reduction: f64| {
                inverse.apply(values, lanes, reduction * slack, &scratch);
                if let Some(pins) = &pins {
                    let pairs = values.chunks_mut(lanes / pins.channels()).zip(pins.values());
                    pairs.filter(|pair| pair.1.is_infinite()).for_each(|pair| pair.0.fill(0.0));
                }
            }
        });
        if !is_exact(h) {
            return Ok(g.fixed());
        }
        let bound = defect + ROUNDING * depth as f64 * f64::EPSILON * condition(h);
        let range = Interval::new(1.0 - bound, 1.0 + bound).ok().filter(|_| bound < 0.5);
        Ok(range.into_iter().fold(g.fixed(), |g, range| g.commuting(range, Provenance::Estimated)).expecting(1))
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
        // The blocks of a cluster's ranks differ, and all ranks must make the same choice.
        Some(cheapest(h, h.shifts().filter(|shifts| h.is_whole() && shifts.vertices() > 0)?).ok()?.2)
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::Transform)
    }
}

fn is_exact<const D: usize>(h: &Matrix<'_, D>) -> bool {
    h.is_whole() && h.weights().is_none()
}

/// Infinite unless h is known to have one sign.
fn condition<const D: usize>(h: &Matrix<'_, D>) -> f64 {
    let range = h.range();
    range.magnitude() / range.lower().max(-range.upper()).max(0.0)
}

fn allowed_defect<const D: usize>(h: &Matrix<'_, D>) -> f64 {
    if is_exact(h) { (0.8 * h.tolerance / h.spectrum.distortion()).clamp(f64::EPSILON, ROUGH) } else { ROUGH }
}

fn cheapest<const D: usize>(
    h: &Matrix<'_, D>,
    shifts: &Shifts<D>,
) -> Result<(Vec<Axis>, Symbol<D>, Forecast), &'static str> {
    let candidates = axes::candidates(h, shifts)?.into_iter().filter_map(|axes| {
        let symbol = Symbol::new(h, &axes);
        let forecast = cost::forecast(h, &axes, &symbol, allowed_defect(h))?;
        Some((axes, symbol, forecast))
    });
    let total = |forecast: &Forecast| forecast.set_up + forecast.iterations * forecast.application;
    candidates.min_by(|a, b| total(&a.2).total_cmp(&total(&b.2))).ok_or("h to keep away from zero at each frequency")
}
