use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;

use super::data::{curve, error, noisy, table};
use super::exact::{assert_close, on_paths};

// ANCHOR: recipe
fn despike(graph: &Graph, y: &[f64], limit: f64) -> Result<(Vec<f64>, Vec<usize>), Error> {
    let [t] = variables();
    let inverse = graph.laplacian().filter(1.0 + 5.0 * t).inverse(ChebyshevAcceleration::new())?;

    let (mut x, mut work) = (vec![0.0; y.len()], Vec::new());
    for _ in 0..40 {
        let clipped = x.iter().zip(y).map(|(x, y)| y.clamp(x - limit, x + limit));
        let next = inverse.on(&clipped.collect::<Vec<_>>()).starting_at(&x).solve()?;
        work.push(next.report().shift_applications());
        x = next.into_signal();
    }
    Ok((x, work))
}
// ANCHOR_END: recipe

const LENGTH: usize = 150;

pub(super) fn picture() -> Result<Figure, Error> {
    let truth = table([1, LENGTH], |_, i| (i / 12.0).cos());
    let mut y = noisy(&truth, 0.1, 9);
    [14, 40, 71, 72, 105, 131].into_iter().for_each(|at| y[at] += 4.0);
    let (x, work) = despike(&Graph::path(LENGTH)?, &y, 0.3)?;

    // Huber's loss is least where the clipped misfit balances the penalty.
    let pull = x.iter().zip(&y).map(|(x, y)| (y - x).clamp(-0.3, 0.3)).collect_vec();
    assert_close(&on_paths(&[LENGTH], &x, |t| 5.0 * t[0]), &pull, 1e-6);
    let plain = on_paths(&[LENGTH], &y, |t| 1.0 / (1.0 + 5.0 * t[0]));
    assert!(error(&x, &truth) < 0.3 * error(&plain, &truth));
    // The first step starts from zero.
    assert!(2 * work.iter().sum::<usize>() < work.len() * work[0], "{work:?}");

    let signals = Curves::new("Smoothing with spikes").axes("vertex", "").dots("y", curve(&y));
    let work = work.iter().map(|&count| count as f64).collect_vec();
    let cost = Curves::new("The work of each solve").axes("outer step", "shift applications");
    Ok(Figure::new()
        .panel(signals.line("clipped", curve(&x)).dashed("not clipped", curve(&plain)))
        .panel(cost.line("", curve(&work))))
}
