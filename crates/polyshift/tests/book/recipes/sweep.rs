use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;

use super::data::{curve, error, noisy, table};
use super::exact::{assert_close, on_paths};

// ANCHOR: recipe
fn sweep(graph: &Graph, y: &[f64], gammas: &[f64]) -> Result<Vec<Vec<f64>>, Error> {
    let spectral = Spectral::new(graph);
    let mut filters = Vec::new();
    for gamma in gammas {
        filters.push(spectral.function(|[t]| 1.0 / (1.0 + gamma * t))?);
    }
    Ok(Bank::new(filters)?.apply(y)?)
}
// ANCHOR_END: recipe

const LENGTH: usize = 150;

pub(super) fn picture() -> Result<Figure, Error> {
    let truth = table([1, LENGTH], |_, i| (i / 11.0).cos() + 0.5 * (i / 5.0).cos());
    let y = noisy(&truth, 0.3, 7);
    let gammas = (-4..=8).map(|k| 10_f64.powf(f64::from(k) / 4.0)).collect_vec();
    let smoothed = sweep(&Graph::path(LENGTH)?, &y, &gammas)?;

    for (gamma, x) in gammas.iter().zip_eq(&smoothed) {
        assert_close(x, &on_paths(&[LENGTH], &y, |t| 1.0 / (1.0 + gamma * t[0])), 1e-7);
    }

    let errors = smoothed.iter().map(|x| error(x, &truth)).collect_vec();
    let best = errors.iter().copied().position_min_by(f64::total_cmp).unwrap();
    let trade = Curves::new("Thirteen results from one pass").axes("γ", "error").log_x();
    let signals =
        Curves::new("The best, and the smoothest").axes("vertex", "").dots("y", curve(&y));
    let named = |k: usize| format!("γ = {:.1}", gammas[k]);
    Ok(Figure::new().panel(trade.line("", gammas.iter().copied().zip(errors))).panel(
        signals.line(named(best), curve(&smoothed[best])).line(named(12), curve(&smoothed[12])),
    ))
}
