//! Choosing among filters by solving with them, for readings with gaps or weights or on shifts with no known spectrum.

use itertools::{Itertools, izip};
use polyshift_solve::SolveError;

use super::hiding::{Folds, Purpose};
use super::terms::candidates;
use crate::choice::fit::Fit;
use crate::choice::plain::{Found, LADDER, awakened, capped};
use crate::choice::sampled::{Hidden, Sampled};
use crate::choice::search::Score;
use crate::choice::spectral::Rule;
use crate::choice::survey::Setting;
use crate::penalty::{Penalty, Term};
use crate::readings::Readings;
use crate::warning::Validation;

/// Values times evaluations that a descent may cost, and the fewest and the most evaluations.
const BUDGET: usize = 300_000;
const EVALUATIONS: [usize; 2] = [2, 20];
/// With the fewest, the solves may be so many times rougher.
const SLACK: f64 = 3.0;
/// The weight of the hidden readings' error beside that of cross-validation, for scattered gaps and for long ones.
const EMPHASIS: [f64; 2] = [0.2, 1.0];
/// So many hidden stretches earn that weight in full, and so many may bring in terms. Fewer would be fitted by chance.
const AMPLE: [f64; 2] = [100.0, 150.0];
/// Levels win a near tie in the hidden readings' error: they cost little if needless, and much if a long gap lacks them.
const LEVELS_CREDIT: f64 = 0.01;
/// A start that is so far behind the best is not descended from.
const OUT_OF_REACH: f64 = 0.2;
/// In a gap only the ratios of the terms count, so one may be far weaker than the noise could show.
const WEAKEST: f64 = 1e-7;

/// A penalty to start from, and whether each vertex keeps its level.
pub(super) type Start = (Penalty, bool);

pub(super) struct Verdict {
    pub(super) found: Found,
    pub(super) own_levels: bool,
    /// For each channel; none if nothing is missing.
    pub(super) validations: Vec<Validation>,
}

/// The readings less their levels, a guess at their fit, and what was hidden.
type Trial = (Readings, Vec<f64>, Vec<Hidden>);

/// The best so far, its criterion, and whether each vertex keeps its level.
type Outcome<'a> = ((Penalty, Score), Sampled<'a>, bool);

pub(super) struct Trials<'a> {
    pub(super) setting: &'a Setting<'a>,
    pub(super) y: &'a Readings,
    pub(super) guess: &'a [f64],
    pub(super) rule: Rule,
}

impl Trials<'_> {
    /// Scores the starts, and descends from the best. If there are none, or they are `too_weak`, it climbs to them.
    pub(super) fn judge(&self, starts: Vec<Start>, too_weak: bool) -> Result<Verdict, SolveError> {
        let (space, seed) = (self.setting.space, self.setting.seed);
        let folds = Folds::new(self.setting, self.y, Purpose::Choosing);
        let hides = space.sum(folds.hidden.len() as f64) > 0.0;
        let trust = (folds.stretches / AMPLE[0]).clamp(0.3, 1.0);
        let emphasis = if hides { trust * EMPHASIS[usize::from(folds.are_long)] } else { 0.0 };
        let affordable = (BUDGET / (space.vertices() * folds.rest.lanes())).clamp(EVALUATIONS[0], EVALUATIONS[1]);
        let slack = if affordable == EVALUATIONS[0] { SLACK } else { 1.0 };

        let (mut outcomes, mut evaluations) = (Vec::new(), 0);
        let may_level = space.extents.len() > 1 && hides;
        for own_levels in [false, true].into_iter().take(1 + usize::from(may_level)) {
            let (rest, guess, hidden) = self.trial(&folds, own_levels)?;
            let time = own_levels.then_some(self.setting.time);
            let mut criterion =
                Sampled::new(space, (rest, guess), self.rule, time, seed).validating(hidden, emphasis).loosened(slack);
            let own =
                starts.iter().filter(|start| start.1 == own_levels).map(|start| awakened(capped(start.0.clone())));
            let scored = match starts.is_empty() {
                true => self.ladders(&mut criterion),
                false if too_weak => own.map(|start| criterion.climb(start, 1)).collect(),
                false => own.map(|start| criterion.at(&start, false).map(|score| (start, score))).collect(),
            };
            let (scored, failures): (Vec<(Penalty, Score)>, Vec<_>) = scored.into_iter().partition_result();
            match scored.into_iter().min_by(|a, b| a.1.value.total_cmp(&b.1.value)) {
                Some(best) => outcomes.push((best, criterion, own_levels)),
                None if outcomes.is_empty() => return Err(failures.into_iter().next().expect("a start was tried")),
                None => {}
            }
        }

        let credit = if folds.are_long { LEVELS_CREDIT * emphasis } else { 0.0 };
        let cost = |(best, _, own_levels): &Outcome<'_>| best.1.value - if *own_levels { credit } else { 0.0 };
        outcomes.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let terms = if hides && folds.stretches >= AMPLE[1] { candidates(space, 2) } else { Vec::new() };
        let leader = outcomes[0].0.1.value;
        for (rank, (best, criterion, _)) in outcomes.iter_mut().enumerate() {
            if rank == 0 || (2 * affordable >= EVALUATIONS[1] && best.1.value < leader + OUT_OF_REACH) {
                *best = criterion.polished(best.0.clone(), &terms, WEAKEST, affordable).unwrap_or(best.clone());
            }
            evaluations += criterion.evaluations;
        }
        let (best, _, own_levels) =
            outcomes.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("one has succeeded");
        let validations = if hides { self.validate(&best.0, own_levels).unwrap_or_default() } else { Vec::new() };
        Ok(Verdict { found: Found::from_solves(best, evaluations), own_levels, validations })
    }

    /// Orders 1 and 2, each alone and then with products of the shifts.
    fn ladders(&self, criterion: &mut Sampled<'_>) -> Vec<Result<(Penalty, Score), SolveError>> {
        let mut scored = Vec::new();
        for order in [1, 2] {
            let climbed = criterion.climb(self.setting.space.plain(order, LADDER.0), LADDER.1);
            if let Some((plain, _)) = climbed.as_ref().ok().filter(|best| best.0.0.len() > 1) {
                let products = self.setting.basic_terms(1).0.into_iter().filter(|term| term.only_shift().is_none());
                let strength = plain.0[0].strength;
                let richer = products.fold(plain.clone(), |sum, term| sum.with(Term { strength, ..term }));
                scored.push(criterion.at(&richer, false).map(|score| (richer, score)));
            } else {
                scored.push(climbed);
            }
        }
        scored
    }

    fn trial(&self, folds: &Folds, own_levels: bool) -> Result<Trial, SolveError> {
        let levels = self.setting.levels(&folds.rest);
        // The guess has seen the hidden readings, and a loose solve would keep some of that.
        let mut guess = self.y.pick(self.guess, &folds.channels);
        folds.hidden.iter().for_each(|&(at, _)| guess[at] = levels.with_course[at]);
        if !own_levels {
            return Ok((folds.rest.clone(), guess, folds.hidden.clone()));
        }
        let levels = levels.completed(self.setting.space)?;
        izip!(&mut guess, &levels).for_each(|(x, level)| *x -= level);
        Ok((folds.rest.less(&levels), guess, folds.hidden.iter().map(|&(at, y)| (at, y - levels[at])).collect()))
    }

    /// On readings that are hidden afresh, since the choice has fitted the others.
    fn validate(&self, penalty: &Penalty, own_levels: bool) -> Result<Vec<Validation>, SolveError> {
        let folds = Folds::new(self.setting, self.y, Purpose::Reporting);
        let ((rest, guess, hidden), space) = (self.trial(&folds, own_levels)?, self.setting.space);
        let mut fit = Fit::to(&rest, guess);
        fit.refine(space, penalty, 1e-3)?;
        let mut sums = vec![[0.0; 3]; self.y.channels];
        for value in hidden.chunks(rest.parts) {
            let square: f64 = value.iter().map(|&(at, truth)| (fit.x[at] - truth).powi(2)).sum();
            let sum = &mut sums[value[0].0 / rest.parts % self.y.channels];
            *sum = [sum[0] + 1.0, sum[1] + square.sqrt(), sum[2] + square];
        }
        space.family.add_up(sums.as_flattened_mut());
        Ok(sums.into_iter().enumerate().filter_map(|(channel, sums)| Validation::new(channel, sums)).collect())
    }
}
