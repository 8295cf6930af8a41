//! Proven bounds on the eigenvalues of GH, for a diagonal G.
//!
//! Let H = D + N with N off the diagonal, and G = D⁻¹. The eigenvalues of GH lie within the spectral radius of |G||N| of
//! 1, and for any v > 0 that radius is at most max (|G||N|v)ᵢ/vᵢ (Collatz and Wielandt). The power method finds a good v.

use itertools::izip;
use polyshift_kernel::{Engine, Format, Precision, ShiftKind, Stored, Sum, Values, ValuesMut};
use polyshift_poly::Interval;
use polyshift_shift::{Family, ShiftError};

use super::entries::{Affine, Axis, at_each_vertex};
use crate::{Matrix, PrecondError};

const MOST_SWEEPS: usize = 200;
/// Sweeps go on while this many of them save more iterations than they cost.
const PATIENCE: usize = 4;
/// The share of v that a sweep keeps, without which v would oscillate on a bipartite graph.
const DAMPING: f64 = 0.1;

/// What is proven of a diagonal G.
#[derive(Clone, Copy, Debug)]
pub struct Proof {
    /// Holds the eigenvalues of GH.
    pub range: Interval,
    /// √κ(G): the cost of changing to the norm in which GH is self-adjoint, and back.
    pub norms: f64,
}

/// A [`Family`] without its type. Every process must make the same calls.
pub trait Host<const D: usize> {
    /// (Σₖ wₖSₖ)·v.
    fn shifted(&self, weights: [f64; D], v: &[f64]) -> Result<Vec<f64>, ShiftError>;

    /// The largest of the values that the processes give.
    fn largest_of_all(&self, value: f64) -> f64;
}

impl<const D: usize, F: Family<D>> Host<D> for F {
    fn shifted(&self, weights: [f64; D], v: &[f64]) -> Result<Vec<f64>, ShiftError> {
        let mut result = Format::output(v.len());
        self.run(&self.survey(v, None)?, |machine| {
            let mut engine = Engine::new(machine);
            let (input, out) = (engine.acquire(Precision::Double)?, engine.acquire(Precision::Double)?);
            engine.load(input, Values::Double(v))?;
            engine.shift(out, &weights, input, Sum::zero())?;
            engine.store(out, ValuesMut::Double(&mut result))
        })??;
        Ok(result)
    }

    fn largest_of_all(&self, value: f64) -> f64 {
        self.largest(value)
    }
}

/// For the G with the entries `g`, which [`Diagonal`](super::Diagonal) made for `h`. `None` if GH may be singular.
pub fn prove<const D: usize>(h: &Matrix<'_, D>, g: &[f64], host: &dyn Host<D>) -> Result<Option<Proof>, PrecondError> {
    // Pinned values, where G is zero, are no part of the system.
    let sizes = || g.iter().map(|entry| entry.abs()).filter(|&size| size > 0.0);
    let largest = host.largest_of_all(sizes().fold(0.0, f64::max));
    let least = -host.largest_of_all(-sizes().fold(f64::MAX, f64::min));

    // For any H and G of one sign, the eigenvalues of GH lie between the products of their extremes.
    let [lightest, heaviest] = h.weights().map_or([0.0; 2], |weights| weights.bounds());
    let range = if h.range().center() < 0.0 {
        [-h.range().upper(), -h.range().lower()]
    } else {
        [h.range().lower(), h.range().upper()]
    };
    let (mut lower, mut upper) = (least * (range[0] + lightest), largest * (range[1] + heaviest));
    if let Some(radius) = radius(h, g, host)? {
        (lower, upper) = (lower.max(1.0 - radius), upper.min(1.0 + radius));
    }
    let slack = 8.0 * f64::EPSILON;
    let range = Interval::new(lower * (1.0 - slack), upper * (1.0 + slack)).ok().filter(|_| lower > 0.0);
    Ok(range.map(|range| Proof { range, norms: (largest / least).sqrt() * (1.0 + slack) }))
}

/// A bound on the spectral radius of I − GH, if h has degree 1 and |N| can be applied through the shifts.
fn radius<const D: usize>(h: &Matrix<'_, D>, g: &[f64], host: &dyn Host<D>) -> Result<Option<f64>, PrecondError> {
    let Some(affine) = Affine::of(h) else { return Ok(None) };
    // A rank with no vertices sees no shifts, and follows the others.
    let signs =
        Axis::all(h).map(|axis| axis.stored.map_or(h.shifts().is_none().then_some(-1.0), |s| sign(s, h.is_whole())));
    let unknown = izip!(signs, affine.slopes).any(|(sign, slope)| sign.is_none() && slope != 0.0);
    let complex = h.shifts().is_some_and(|shifts| shifts.is_complex());
    if host.largest_of_all(f64::from(unknown || complex)) > 0.0 {
        return Ok(None);
    }
    let weights: [f64; D] = std::array::from_fn(|k| affine.slopes[k].abs() * signs[k].unwrap_or(0.0));

    // Each row of |I − GH| has g·Σ wₖSₖ off the diagonal, so `own` replaces that sum's diagonal by the true one. It also
    // covers the rounding in the diagonal and in its part of the product.
    let rounding = 4.0 * (h.footprint.longest_row() + 4 * D + 8) as f64 * f64::EPSILON;
    let magnitudes = Affine { constant: affine.constant.abs(), slopes: affine.slopes.map(f64::abs) };
    let excess = at_each_vertex(h, |t| {
        Affine { constant: 0.0, slopes: weights }.at(t) - rounding * magnitudes.at(t.map(f64::abs))
    });
    let channels = (g.len() / excess.len().max(1)).max(1);
    let own = |(at, (&g, d)): (usize, (&f64, f64))| {
        if g == 0.0 { 0.0 } else { (1.0 - g * d).abs() - g.abs() * excess[at / channels] }
    };
    let own: Vec<f64> = g.iter().zip(h.diagonal()).enumerate().map(own).collect();

    // A rank whose channels happen to share their weights holds them once.
    let repeats = host.largest_of_all(channels as f64) as usize / channels;
    let [g, own] =
        [g, &own].map(|values| values.iter().flat_map(|&x| std::iter::repeat_n(x, repeats)).collect::<Vec<_>>());

    let mut v: Vec<f64> = g.iter().map(|&entry| f64::from(entry != 0.0)).collect();
    let iterations = |radius: f64| (2.0 / h.tolerance).ln() / radius.recip().max(1.0).acosh();
    let mut radii: Vec<f64> = Vec::new();
    while radii.len() < MOST_SWEEPS {
        let (shifted, mut radius) = (host.shifted(weights, &v)?, 0.0_f64);
        for (v, shifted, g, own) in izip!(&mut v, shifted, &g, &own).filter(|entry| *entry.2 != 0.0) {
            let image = (g.abs() * shifted + own * *v).max(0.0);
            radius = radius.max(image / *v);
            *v = DAMPING * *v + (1.0 - DAMPING) * image.min(2.0 * *v);
        }
        let radius = host.largest_of_all(radius) * (1.0 + rounding) + rounding;
        radii.push(radii.last().map_or(radius, |best| best.min(radius)));
        if let [.., before, _, _, _, now] = radii[..]
            && iterations(before) - iterations(now) < PATIENCE as f64
        {
            break;
        }
    }
    Ok(radii.pop())
}

/// The sign that all entries off the diagonal share. A rank cannot tell that of a general matrix from its own block.
fn sign(stored: &Stored, whole: bool) -> Option<f64> {
    if stored.kind != ShiftKind::Adjacency {
        return Some(-1.0);
    }
    let entries = || (0..stored.size()).flat_map(|row| stored.entries(row).filter(move |entry| entry.0 != row));
    [1.0, -1.0].into_iter().find(|sign| whole && entries().all(|entry| sign * entry.1 >= 0.0))
}
