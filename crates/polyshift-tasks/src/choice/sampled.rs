//! GCV or SURE from solves, for readings with gaps or weights and for shifts whose spectrum is out of reach. The error on
//! readings that were hidden can count as well.
//!
//! With H = W + Σ γₖTₖ, three solves give everything:
//!
//! | Solve | Value | Derivative in ln γₖ |
//! | --- | --- | --- |
//! | x = H⁻¹Wy, a = H⁻¹(−∂f/∂x) | any f(x), such as the misfit | γₖ·aᵀTₖx |
//! | u = H⁻¹√W·z, for random signs z | tr A ≈ zᵀ√W·u | −γₖ·uᵀTₖu |

use itertools::{Itertools, izip};
use polyshift_solve::SolveError;

use super::fit::{Fit, STRONGEST};
use super::search::{Limits, Score, descend};
use super::spectral::Rule;
use crate::levels::Levels;
use crate::penalty::{Penalty, Term};
use crate::readings::Readings;
use crate::space::Space;

/// The probes hold at least this many values in all, since the trace's error falls with the root of their number.
const PROBE_VALUES: usize = 1 << 15;
const MAX_PROBES: usize = 64;
/// The residuals of x and of the other solves, as a part of the noise that the smoothing lets through. The trace is
/// corrected to second order in its residual, and a gradient need not be precise.
const ACCURACY: [f64; 2] = [3e-3, 0.05];
/// The ratio from one rung of a ladder of strengths to the next.
const RUNG: f64 = 30.0;
/// A new term enters with this part of the penalty's energy, if that promises to gain this part of the remaining error.
const ENTRY: [f64; 2] = [0.25, 2e-3];
/// Terms promise alike for the same fault, so more than these would overshoot together.
const MAX_ENTRIES: usize = 2;

/// A reading that was taken out: where, and what it was.
pub(crate) type Hidden = (usize, f64);

pub(crate) struct Sampled<'a> {
    space: &'a Space<'a>,
    rule: Rule,
    y: Readings,
    signal: Fit,
    adjoint: Fit,
    probes: Fit,
    /// zᵀz, and the part of it that the levels took.
    probed: [f64; 2],
    /// With the weight of the logarithm of their mean error.
    hidden: (Vec<Hidden>, f64),
    /// tr A / m at the latest penalty.
    share: f64,
    /// The derivative of the criterion in that.
    by_share: f64,
    /// A factor on [`ACCURACY`].
    slack: f64,
    pub(crate) evaluations: usize,
}

impl<'a> Sampled<'a> {
    /// `start` is a guess at x. If the readings have had their levels taken out, `levels` is the axis of time.
    pub(crate) fn new(
        space: &'a Space<'a>,
        (y, start): (Readings, Vec<f64>),
        rule: Rule,
        levels: Option<usize>,
        seed: u64,
    ) -> Self {
        let mut z = probes(space, &y, seed);
        let energy = |z: &Readings| space.integral(izip!(&z.weights, &z.values).map(|(w, z)| w * z * z));
        let whole = energy(&z);
        if let Some(time) = levels {
            z = z.less(&Levels::of(space, time, &z).own);
        }
        Self {
            space,
            rule,
            signal: Fit::to(&y, start),
            adjoint: Fit::to(&y, vec![0.0; y.values.len()]),
            probes: Fit::to(&z, vec![0.0; z.values.len()]),
            probed: [whole, (whole - energy(&z)).max(0.0)],
            y,
            hidden: (Vec::new(), 0.0),
            share: 0.25,
            by_share: 0.0,
            slack: 1.0,
            evaluations: 0,
        }
    }

    pub(crate) fn validating(self, hidden: Vec<Hidden>, emphasis: f64) -> Self {
        Self { hidden: (hidden, emphasis), ..self }
    }

    /// For a search of a few long steps, which has no use for the last digits.
    pub(crate) fn loosened(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    pub(crate) fn at(&mut self, penalty: &Penalty, with_gradient: bool) -> Result<Score, SolveError> {
        let (space, [fine, rough]) = (self.space, ACCURACY.map(|accuracy| self.slack * accuracy * self.share.sqrt()));
        self.evaluations += 1;
        let probes_left = self.probes.refine(space, penalty, rough)?;
        let (u, [probed, levelled]) = (&self.probes.x, self.probed);
        let trace = space.dot(&self.probes.load, u) + space.dot(u, &probes_left) + levelled;
        let share = (trace / probed).clamp(1e-12, 1.0 - 1e-12);
        self.signal.refine(space, penalty, fine.min(self.slack * ACCURACY[0] * share.sqrt()))?;

        let (x, Readings { values: y, weights, .. }) = (&self.signal.x, &self.y);
        let readings = space.integral(weights.iter().map(|&weight| f64::from(weight > 0.0)));
        let misfit =
            (space.integral(izip!(weights, y, x).map(|(w, y, x)| w * (y - x) * (y - x))) / readings).max(1e-32);
        let [mut value, by_misfit, by_share] = self.rule.of(misfit, share, readings);
        let (hidden, emphasis) = &self.hidden;
        let missed = space.sum(hidden.iter().map(|&(at, truth)| (truth - x[at]).abs()).sum()).max(1e-16);
        value += emphasis * missed.ln();
        if value.is_nan() {
            return Err(polyshift_shift::ShiftError::Overflow.into());
        }

        (self.share, self.by_share) = (share, by_share);
        let mut gradient = Vec::new();
        if with_gradient {
            let load = &mut self.adjoint.load;
            *load = self.signal.misfit().into_iter().map(|r| 2.0 * by_misfit * r / readings).collect();
            for &(at, truth) in hidden {
                let metric = space.metric.as_ref().map_or(1.0, |metric| metric[at / self.y.lanes()]);
                load[at] = emphasis * (truth - x[at]).signum() / missed / metric;
            }
            self.adjoint.refine(space, penalty, rough)?;
            gradient = penalty.0.iter().map(|term| self.effect(term).map(|effect| effect.0)).try_collect()?;
        }
        Ok(Score { value, gradient, share, noise: (misfit / (1.0 - share)).sqrt() })
    }

    /// At the latest gradient: the derivative in the logarithm of a term's strength, and its energy in x and in u.
    fn effect(&self, term: &Term) -> Result<(f64, [f64; 2]), SolveError> {
        let (space, term, x, u) = (self.space, Penalty(vec![term.clone()]), &self.signal.x, &self.probes.x);
        let (pull, probed) = (space.family.apply(&term, x)?, space.dot(u, &space.family.apply(&term, u)?));
        let slope = space.dot(&self.adjoint.x, &pull) - self.by_share * probed / self.probed[0];
        Ok((slope, [space.dot(x, &pull), probed]))
    }

    /// The penalty of the latest gradient, with those of the candidates that would lower the criterion.
    fn grown(&self, penalty: &Penalty, candidates: &[Term]) -> Result<Penalty, SolveError> {
        let energy = |x: &[f64]| Ok::<_, SolveError>(self.space.dot(x, &self.space.family.apply(penalty, x)?));
        let (energies, mut offers) = ([energy(&self.signal.x)?, energy(&self.probes.x)?], Vec::new());
        for term in candidates.iter().filter(|term| penalty.0.iter().all(|own| own.powers != term.powers)) {
            let (slope, own) = self.effect(term)?;
            let strength = (ENTRY[0] * (energies[0] / own[0]).min(energies[1] / own[1])).min(STRONGEST);
            if strength > 0.0 && -slope * strength > ENTRY[1] * self.share {
                offers.push((slope * strength, Term { strength, ..term.clone() }));
            }
        }
        offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(offers.into_iter().take(MAX_ENTRIES).fold(penalty.clone(), |sum, offer| sum.with(offer.1)))
    }

    /// The best multiple of a penalty on a coarse ladder, which goes up for at least so many rungs, and then for as long as
    /// that helps.
    pub(crate) fn climb(&mut self, first: Penalty, rungs: usize) -> Result<(Penalty, Score), SolveError> {
        let (mut best, mut trial) = ((first.clone(), self.at(&first, false)?), first);
        for rung in 1.. {
            trial = trial.scaled(RUNG);
            let within = trial.0.iter().all(|term| term.strength <= STRONGEST);
            match within.then(|| self.at(&trial, false)) {
                Some(Ok(score)) if score.value < best.1.value - 1e-3 * score.share => best = (trial.clone(), score),
                Some(Ok(_)) if rung < rungs => {}
                _ => break,
            }
        }
        Ok(best)
    }

    /// The nearest minimum, as far as so many evaluations reach. Any of the `candidates`, of strength 1, may join.
    pub(crate) fn polished(
        &mut self,
        start: Penalty,
        candidates: &[Term],
        weakest: f64,
        mut evaluations: usize,
    ) -> Result<(Penalty, Score), SolveError> {
        let mut best = (start.clone(), self.at(&start, true)?);
        let grown = if candidates.is_empty() { start } else { self.grown(&start, candidates)? };
        if grown != best.0 {
            evaluations -= 1;
            if let Some(score) = self.at(&grown, true).ok().filter(|score| score.value < best.1.value) {
                best = (grown, score);
            }
        }
        // However little is smoothed, the ratios of the terms still shape the fill.
        let least_curvature = if self.hidden.1 > 0.0 { 0.025 * (1.0 + self.hidden.1) } else { 0.0 };
        // About 0.01 dB.
        let limits = Limits { strengths: [weakest, STRONGEST], evaluations, negligible_gain: 2e-3, least_curvature };
        // No step follows the last evaluation, so it needs no gradient.
        let last = self.evaluations + evaluations;
        Ok(descend(best, limits, |penalty| self.at(penalty, self.evaluations + 1 < last).ok()))
    }
}

/// Random signs at the readings, over the roots of their weights, as the channels of one signal; on a small graph, the
/// columns of the identity. Channels with the same weights have the same trace, and share their probes.
fn probes(space: &Space<'_>, y: &Readings, seed: u64) -> Readings {
    let differ = y.weights.chunks(y.lanes()).any(|row| row.iter().any(|&weight| weight != row[0]));
    let (masks, vertices) = (if space.sum(f64::from(differ)) > 0.0 { y.channels } else { 1 }, space.vertices());
    // Many channels make the misfit precise, and the trace should keep up with it.
    let wanted = PROBE_VALUES.div_ceil(vertices).max(y.channels / 4).div_ceil(masks).min(MAX_PROBES);
    let mut z = y.select(&(0..masks).cycle().take(masks * wanted.min(vertices)).collect_vec());
    let first = space.extents.iter().map(|extent| extent.1.start as u64).sum::<u64>();
    let is_identity = vertices <= wanted && space.sum(first as f64) == 0.0;
    let mut random = fastrand::Rng::with_seed(seed ^ first << 32);
    for (at, (value, weights)) in izip!(z.values.chunks_mut(z.parts), z.weights.chunks(z.parts)).enumerate() {
        let entry = match is_identity {
            true => f64::from(at / z.channels == at % z.channels / masks),
            false => 2.0 * f64::from(random.bool()) - 1.0,
        };
        value.fill(0.0);
        value[0] = if weights[0] > 0.0 { entry / weights[0].sqrt() } else { 0.0 };
    }
    z
}
