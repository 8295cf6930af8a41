use std::array;

use itertools::{Itertools, iproduct};
use polyshift_approx::Target;
use polyshift_poly::Chebyshev;

use crate::{Curves, HeatMap, Panel};

/// Samples along each side of a surface.
const SIDE: usize = 160;
/// The most multiplications to spend on sampling, which thins the samples of very long polynomials.
const BUDGET: usize = 1 << 29;

/// The signed error of g over the target's cube: 1 − g·h for a reciprocal, and f − g for any other function.
///
/// One variable gives a curve and two give a surface. With more, the surface is the slice on which the other variables
/// are fixed where a coarse search finds the error largest. Variables whose interval is a single point do not count.
pub fn approximation_error<const D: usize>(
    title: impl Into<String>,
    target: &Target<'_, D>,
    g: &Chebyshev<D>,
) -> Panel {
    let error = |t: [f64; D]| match target.denominator() {
        Some(h) => 1.0 - g.evaluate(t) * h.evaluate(t),
        None => target.value(t) - g.evaluate(t),
    };
    let formula = if target.denominator().is_some() { "1 − g·h" } else { "f − g" };
    let name = |k: usize| if D == 1 { "t".into() } else { format!("t{}", k + 1) };
    let axes = target.cube().axes();
    let centre = axes.map(|axis| axis.center());
    let free: Vec<usize> = (0..D).filter(|&k| axes[k].radius() > 0.0).collect();
    let affordable = BUDGET / g.coefficients().len();
    let title = title.into();

    let [x, y, ref fixed @ ..] = free[..] else {
        let k = free.first().copied().unwrap_or(0);
        let steps = (16 * g.degrees()[k]).min(affordable).max(500);
        let sample = |step: usize| {
            let mut t = centre;
            // Chebyshev points follow the error's oscillations, which crowd towards the ends.
            t[k] = axes[k].at_unit(-(std::f64::consts::PI * step as f64 / steps as f64).cos());
            (t[k], error(t))
        };
        return Curves::new(title).axes(name(k), formula).line("", (0..=steps).map(sample)).into();
    };

    let coarse = (affordable.min(6561) as f64).powf(1.0 / free.len() as f64).max(2.0) as usize;
    let probe = |mut index: usize| {
        array::from_fn(|k| {
            let step = index % coarse;
            index /= if free.contains(&k) { coarse } else { 1 };
            axes[k].at_unit(2.0 * step as f64 / (coarse - 1) as f64 - 1.0)
        })
    };
    let probes = if fixed.is_empty() { 0 } else { coarse.saturating_pow(free.len() as u32).min(1 << 16) };
    let sizes = (0..probes).map(probe).map(|t| (t, error(t).abs()));
    let worst = sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(centre, |(t, _)| t);

    let side = affordable.isqrt().clamp(16, SIDE);
    let sample = |(row, column): (usize, usize)| {
        let mut t = worst;
        for (k, step) in [(x, column), (y, row)] {
            t[k] = axes[k].at_unit(2.0 * step as f64 / (side - 1) as f64 - 1.0);
        }
        error(t)
    };
    let values: Vec<f64> = iproduct!(0..side, 0..side).map(sample).collect();
    let slice = fixed.iter().map(|&k| format!(", {} = {}", name(k), worst[k] as f32)).join("");
    let map = HeatMap::new(format!("{title}: {formula}{slice}"), &values, side);
    map.axes(name(x), name(y)).extent(axes[x].into(), axes[y].into()).diverging().into()
}
