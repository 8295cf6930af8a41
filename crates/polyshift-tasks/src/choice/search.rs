//! BFGS with bounds, over the logarithms of the strengths γₖ‖Sₖ‖ᵖ.

use std::array;

use super::criterion::Score;

/// A strength bounds the condition number, and a solve takes about ten times its root in steps.
pub(super) const STRONGEST: f64 = 1e6;
/// This strength changes a signal by at most a thousandth.
const WEAKEST: f64 = 1e-3;
/// The criterion is flat far to either side, so the search starts where the smoothing has begun to bite.
const FIRST: f64 = 30.0;
const FIRST_STEP: f64 = 1.5;
const LONGEST_STEP: f64 = 2.5;
/// A step that promises less than this part of the remaining error, about 0.01 dB, is not taken.
const NEGLIGIBLE_GAIN: f64 = 2e-3;
const MAX_EVALUATIONS: usize = 40;

/// The best point that was evaluated, and its score.
pub(super) fn minimise<const D: usize, E>(
    mut score_at: impl FnMut([f64; D]) -> Result<Score<D>, E>,
) -> Result<([f64; D], Score<D>), E> {
    let mut point = [FIRST.ln(); D];
    let mut best = score_at(point)?;
    let mut curvature = InverseHessian::guess(&best);
    let (mut reach, mut guessed) = (LONGEST_STEP, true);
    for _ in 1..MAX_EVALUATIONS {
        let next = curvature.next(point, best.gradient, reach);
        let step = difference(next, point);
        let promise = -0.5 * dot(step, best.gradient);
        if promise.is_nan() || promise < NEGLIGIBLE_GAIN * best.share {
            // Curvature that was learnt elsewhere can be far too high here, so a guess has the last word.
            if guessed {
                break;
            }
            (curvature, guessed) = (InverseHessian::guess(&best), true);
            continue;
        }
        let score = score_at(next)?;
        curvature.learn(step, difference(score.gradient, best.gradient));
        if score.value < best.value {
            (point, best, reach, guessed) = (next, score, LONGEST_STEP.min(2.0 * reach), false);
        } else {
            reach = 0.5 * longest(step);
        }
    }
    Ok((point, best))
}

struct InverseHessian<const D: usize>([[f64; D]; D]);

impl<const D: usize> InverseHessian<D> {
    /// Near its minimum the criterion curves by about a tenth of the share of degrees of freedom, or less as that nears
    /// 1. Far from it, the first step is limited along each axis.
    fn guess(score: &Score<D>) -> Self {
        let usual = 0.1 * score.share * (1.0 - score.share);
        let diagonal = score.gradient.map(|slope| usual.max(slope.abs() / FIRST_STEP).recip());
        Self(array::from_fn(|i| array::from_fn(|j| if i == j { diagonal[i] } else { 0.0 })))
    }

    /// The quasi-Newton step along the axes that are not held at a bound, shortened to `reach`.
    fn next(&self, point: [f64; D], gradient: [f64; D], reach: f64) -> [f64; D] {
        let (lower, upper) = (WEAKEST.ln(), STRONGEST.ln());
        let free = |k: usize| if gradient[k] > 0.0 { point[k] > lower } else { point[k] < upper };
        let slope = array::from_fn(|k| if free(k) { gradient[k] } else { 0.0 });
        let step: [f64; D] = array::from_fn(|k| if free(k) { -dot(self.0[k], slope) } else { 0.0 });
        let shortening = (reach / longest(step)).min(1.0);
        array::from_fn(|k| (point[k] + shortening * step[k]).clamp(lower, upper))
    }

    /// The BFGS update for a step s that changed the gradient by y. Where the criterion is concave, steps grow.
    fn learn(&mut self, s: [f64; D], y: [f64; D]) {
        let (sy, by) = (dot(s, y), self.0.map(|row| dot(row, y)));
        for (i, row) in self.0.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += match sy > 0.0 {
                    true => ((1.0 + dot(y, by) / sy) * s[i] * s[j] - by[i] * s[j] - s[i] * by[j]) / sy,
                    false => *entry,
                };
            }
        }
    }
}

fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|k| a[k] * b[k]).sum()
}

fn difference<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    array::from_fn(|k| a[k] - b[k])
}

fn longest<const D: usize>(step: [f64; D]) -> f64 {
    step.into_iter().map(f64::abs).fold(0.0, f64::max)
}
