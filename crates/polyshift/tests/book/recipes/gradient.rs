use itertools::Itertools;
use polyshift::Error;
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;

use super::data::{curve, noise};
use super::exact::{assert_close, on_paths};

// ANCHOR: recipe
fn loss(shift: &Shift, c: &[f64], y: &[f64], target: &[f64]) -> Result<(f64, Vec<f64>), Error> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let h = Polynomial::from_terms(c.iter().enumerate().map(|(k, &c)| ([k], c)));
    let inverse = shift.filter(h).inverse(Planner::new().signals(2))?;

    let mut x = inverse.solve(y)?.into_signal();
    let misfit: Vec<f64> = x.iter().zip(target).map(|(x, target)| x - target).collect();
    let adjoint = inverse.solve(&misfit)?;
    let mut gradient = Vec::new();
    for _ in c {
        gradient.push(-dot(&adjoint, &x));
        x = shift.apply(&x)?;
    }
    Ok((dot(&misfit, &misfit) / 2.0, gradient))
}
// ANCHOR_END: recipe

const LENGTH: usize = 100;
const TRUTH: [f64; 3] = [1.0, 0.5, 3.0];
const START: [f64; 3] = [2.0, 2.0, 0.3];

fn response(c: &[f64], t: f64) -> f64 {
    1.0 / (c[0] + c[1] * t + c[2] * t * t)
}

pub(super) fn picture() -> Result<Figure, Error> {
    let (shift, y) = (Graph::path(LENGTH)?.laplacian(), noise(LENGTH, 8));
    let target = on_paths(&[LENGTH], &y, |t| response(&TRUTH, t[0]));

    let exact = |c: [f64; 3]| {
        let x = on_paths(&[LENGTH], &y, |t| response(&c, t[0]));
        x.iter().zip(&target).map(|(x, target)| (x - target).powi(2) / 2.0).sum::<f64>()
    };
    let moved =
        |k: usize, by: f64| exact(std::array::from_fn(|j| START[j] + by * f64::from(j == k)));
    let differences = [0, 1, 2].map(|k| (moved(k, 1e-5) - moved(k, -1e-5)) / 2e-5);
    let (first, gradient) = loss(&shift, &START, &y, &target)?;
    assert_close(&[first], &[exact(START)], 1e-6);
    assert_close(&gradient, &differences, 1e-6);

    // Descent with momentum in the logarithms, which keeps each coefficient positive.
    let (mut c, mut speed, mut losses) = (START, [0.0; 3], Vec::new());
    for _ in 0..150 {
        let (value, gradient) = loss(&shift, &c, &y, &target)?;
        losses.push(value);
        for k in 0..3 {
            speed[k] = f64::clamp(0.9 * speed[k] - 0.1 * c[k] * gradient[k], -0.1, 0.1);
            c[k] *= speed[k].exp();
        }
    }
    assert_close(&c, &TRUTH, 0.1);

    let line = |c: [f64; 3], steps: i32| {
        (0..=steps)
            .map(|i| 4.0 * f64::from(i) / f64::from(steps))
            .map(|t| (t, response(&c, t)))
            .collect_vec()
    };
    let responses = Curves::new("1/h").axes("t", "response").dots("wanted", line(TRUTH, 24));
    Ok(Figure::new()
        .panel(Curves::new("Descent").axes("step", "loss").log_y().line("", curve(&losses)))
        .panel(responses.line("learned", line(c, 80)).dashed("start", line(START, 80))))
}
