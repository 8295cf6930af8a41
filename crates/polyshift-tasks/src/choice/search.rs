//! BFGS with bounds, over the logarithms of a penalty's strengths.

use itertools::{Itertools, izip};

use crate::penalty::{Penalty, Term};

const FIRST_STEP: f64 = 1.5;
const LONGEST_STEP: f64 = 2.5;

/// A criterion at one penalty.
#[derive(Clone, Debug)]
pub(crate) struct Score {
    /// Its logarithm, and the derivatives of that in the logarithms of the strengths, if they were asked for.
    pub(crate) value: f64,
    pub(crate) gradient: Vec<f64>,
    /// tr A / m. It is also roughly the mean squared error that is left, as a part of the criterion.
    pub(crate) share: f64,
    /// The estimated standard deviation of the noise in each real.
    pub(crate) noise: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The least and the largest strength of a term.
    pub(crate) strengths: [f64; 2],
    pub(crate) evaluations: usize,
    /// A step that promises less than this part of the remaining error is not taken.
    pub(crate) negligible_gain: f64,
    /// The curvature to expect at least, as a part of the share of degrees of freedom.
    pub(crate) least_curvature: f64,
}

/// The best penalty that was evaluated, from one whose score and gradient are known. A penalty that cannot be scored
/// counts as worse.
pub(crate) fn descend(
    (mut penalty, mut best): (Penalty, Score),
    limits: Limits,
    mut score_at: impl FnMut(&Penalty) -> Option<Score>,
) -> (Penalty, Score) {
    let mut point = penalty.0.iter().map(|term| term.strength.ln()).collect_vec();
    let mut curvature = InverseHessian::guess(&best, limits.least_curvature);
    let (mut reach, mut guessed, mut evaluations) = (LONGEST_STEP, true, 0);
    while evaluations < limits.evaluations {
        let next = curvature.next(&point, &best.gradient, reach, limits.strengths.map(f64::ln));
        let step = difference(&next, &point);
        let promise = -0.5 * dot(&step, &best.gradient);
        if promise.is_nan() || promise < limits.negligible_gain * best.share {
            // Curvature that was learnt elsewhere can be far too high here, so a guess has the last word.
            if guessed {
                break;
            }
            (curvature, guessed) = (InverseHessian::guess(&best, limits.least_curvature), true);
            continue;
        }
        let terms = izip!(&penalty.0, &next).map(|(term, log)| Term { strength: log.exp(), ..term.clone() });
        let trial = Penalty(terms.collect());
        let score = score_at(&trial);
        evaluations += 1;
        score.iter().for_each(|score| curvature.learn(&step, &difference(&score.gradient, &best.gradient)));
        match score.filter(|score| score.value < best.value) {
            Some(score) => {
                (penalty, point, best, reach, guessed) = (trial, next, score, LONGEST_STEP.min(2.0 * reach), false);
            }
            None => reach = 0.5 * longest(&step),
        }
    }
    (penalty, best)
}

struct InverseHessian(Vec<Vec<f64>>);

impl InverseHessian {
    /// Near its minimum the criterion curves by about a tenth of the share of degrees of freedom, or less as that nears
    /// 1. Far from it, the first step is limited along each axis.
    fn guess(score: &Score, least: f64) -> Self {
        let (usual, size) = (score.share * least.max(0.1 * (1.0 - score.share)), score.gradient.len());
        let row = |(i, slope): (usize, &f64)| {
            (0..size).map(|j| f64::from(i == j) / usual.max(slope.abs() / FIRST_STEP).max(1e-300)).collect()
        };
        Self(score.gradient.iter().enumerate().map(row).collect())
    }

    /// The quasi-Newton step along the axes that are not held at a bound, shortened to `reach`.
    fn next(&self, point: &[f64], gradient: &[f64], reach: f64, [lower, upper]: [f64; 2]) -> Vec<f64> {
        let free = |k: usize| if gradient[k] > 0.0 { point[k] > lower } else { point[k] < upper };
        let slope = (0..point.len()).map(|k| if free(k) { gradient[k] } else { 0.0 }).collect_vec();
        let step = (0..point.len()).map(|k| if free(k) { -dot(&self.0[k], &slope) } else { 0.0 }).collect_vec();
        let shortening = (reach / longest(&step)).min(1.0);
        izip!(point, step).map(|(point, step)| (point + shortening * step).clamp(lower, upper)).collect()
    }

    /// The BFGS update for a step s that changed the gradient by y. Where the criterion is concave, steps grow.
    fn learn(&mut self, s: &[f64], y: &[f64]) {
        let (sy, by) = (dot(s, y), self.0.iter().map(|row| dot(row, y)).collect_vec());
        for (i, row) in self.0.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += match sy > 0.0 {
                    true => ((1.0 + dot(y, &by) / sy) * s[i] * s[j] - by[i] * s[j] - s[i] * by[j]) / sy,
                    false => *entry,
                };
            }
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    izip!(a, b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    izip!(a, b).map(|(a, b)| a - b).collect()
}

fn longest(step: &[f64]) -> f64 {
    step.iter().map(|step| step.abs()).fold(0.0, f64::max)
}
