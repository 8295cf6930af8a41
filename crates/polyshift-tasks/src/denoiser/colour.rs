//! Telling correlated noise from signal.
//!
//! Cross-validation takes whatever neighbours share for signal. But noise that is correlated over a short range has a
//! spectrum that is flat up to that range and falls beyond it, and no penalty gives a signal such a plateau. So the
//! likelihood of signal plus white noise is held against that of signal plus noise of spectrum N = (1 + cλ)⁻ᵖ.

use itertools::{Itertools, izip};

use crate::choice::search::Score;
use crate::choice::spectral::{Rule, Spectral};
use crate::penalty::Penalty;
use crate::space::Space;

/// The values of c‖S‖. On a path and with p = 1, the correlation between neighbours runs from 0.2 to 0.95.
const REACHES: [f64; 9] = [1.2, 2.5, 5.0, 11.0, 25.0, 60.0, 150.0, 400.0, 1500.0];
/// Twice the logarithm of a ratio of likelihoods that counts as evidence: at least this, and this for each reading.
const EVIDENCE: [f64; 2] = [9.0, 2e-4];
/// The noise is called correlated above this correlation, if the signal has at most this share of the freedom.
const NOTICED: [f64; 2] = [0.2, 0.2];
/// It is removed as such up to this correlation and this share. Beyond them it is too much like a signal.
const REMOVED: [f64; 2] = [0.87, 0.1];

pub(super) struct Colour<'a> {
    pub(super) shift: usize,
    /// Between the noise at neighbouring vertices.
    pub(super) correlation: f64,
    /// The criterion for readings whose noise has been made white at the same variance, if the evidence is plain.
    pub(super) whitened: Option<Spectral<'a>>,
}

/// `white` is the best penalty under white noise.
pub(super) fn find<'a>(space: &Space<'_>, criterion: &Spectral<'a>, white: &Penalty) -> Option<Colour<'a>> {
    let likelihood = criterion.under(Rule::Likelihood);
    let both_orders = space.plain(1, 1.0).0.into_iter().chain(space.plain(2, 1.0).0);
    let terms = both_orders.fold(white.clone(), |sum, term| likelihood.scan_term(&sum, &term));
    let plain = criterion.readings * likelihood.polished(terms).1.value;

    let fit = |noise: &[f64], start: Option<&Penalty>| {
        let (whitened, volume) = whitened(&likelihood, noise);
        let (penalty, score) =
            start.map_or_else(|| whitened.best(&space.plain(2, 1.0)), |p| whitened.polished(p.clone()));
        (penalty, Score { value: criterion.readings * score.value + volume, ..score })
    };
    let shifts = (0..space.shifts()).filter(|&k| space.non_negative[k]);
    let shapes = itertools::iproduct!(shifts, REACHES, [1, 2]).map(|(shift, reach, power)| {
        let noise = criterion.points.iter().map(|point| (1.0 + reach * point[shift]).powi(-power)).collect_vec();
        (fit(&noise, None), shift, noise)
    });
    let ((penalty, score), shift, noise) = shapes.min_by(|a, b| a.0.1.value.total_cmp(&b.0.1.value))?;

    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        izip!(&criterion.counts, criterion.points, &noise).map(|(c, point, &n)| c * of(point[shift], n)).sum::<f64>()
    };
    let correlation = 1.0 - mean(&|t, n| t * n) / mean(&|_, n| n) * mean(&|_, _| 1.0) / mean(&|t, _| t);
    let evidence = EVIDENCE[0] + EVIDENCE[1] * criterion.readings;
    if !(plain - score.value > evidence && correlation > NOTICED[0] && score.share < NOTICED[1]) {
        return None;
    }
    // If white noise lies beneath it, the correlated part may well be what the user has measured.
    let least = noise.iter().copied().fold(1.0, f64::min);
    let has_floor = itertools::iproduct!([0.5, 2.0, 8.0], [1.0, 1.3, 2.0]).any(|(floor, power)| {
        let noise = noise.iter().map(|n| n.powf(power) + floor * least / 2.0).collect_vec();
        fit(&noise, Some(&penalty)).1.value < score.value - evidence
    });
    let is_plain = !has_floor && correlation <= REMOVED[0] && score.share < REMOVED[1];
    let variance = mean(&|_, n| n) / mean(&|_, _| 1.0);
    let noise = noise.iter().map(|n| n / variance).collect_vec();
    Some(Colour { shift, correlation, whitened: is_plain.then(|| whitened(criterion, &noise).0) })
}

/// Also gives the logarithm of the determinant of the noise's covariance.
fn whitened<'a>(criterion: &Spectral<'a>, noise: &[f64]) -> (Spectral<'a>, f64) {
    let mut whitened = criterion.clone();
    izip!(&mut whitened.energies, noise).for_each(|(energy, noise)| *energy /= noise);
    let cells = izip!(&criterion.counts, noise, criterion.points).filter(|cell| cell.2.iter().any(|&t| t > 0.0));
    (whitened, cells.map(|(count, noise, _)| count * noise.ln()).sum())
}
