//! From readings to a filter for each group of channels.

use itertools::{Itertools, izip};

use super::terms::{Gaps, select};
use super::trials::{Start, Trials, Verdict};
use super::{colour, sharing};
use crate::choice::plain::{self, Found};
use crate::choice::spectral::{Rule, Spectral};
use crate::choice::survey::{Setting, Survey};
use crate::choice::{Choice, fit};
use crate::penalty::Penalty;
use crate::readings::Readings;
use crate::space::Space;
use crate::{TaskError, Validation, Warning};

/// With nothing missing, levels must gain this much for each degree of freedom, which is about 0.5 dB. They are no part
/// of h, so a result without them is simpler to reproduce.
const LEVELS_PRICE: f64 = 0.12;
/// Up to this many values, more starts are tried, and the plain penalties get a search of their own.
const THOROUGH_UP_TO: usize = 60_000;
/// Channels on shifts with no known spectrum share a filter if their degrees of freedom are within this ratio.
const ALIKE: f64 = 1.5;

/// All that was chosen from the data.
#[derive(Clone)]
pub(super) struct Model {
    pub(super) groups: Vec<Group>,
    /// The best of the form Σ γₖtₖ², for all channels.
    pub(super) plain: Penalty,
    pub(super) choice: Option<Choice>,
    pub(super) validations: Vec<Validation>,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Clone)]
pub(super) struct Group {
    pub(super) channels: Vec<usize>,
    pub(super) penalty: Penalty,
    /// The axis of time, if each vertex keeps its level along it.
    pub(super) levels: Option<usize>,
    /// Whether some graph is no chain, so that a fill far outside the readings is no trend.
    pub(super) may_stray: bool,
}

struct Chooser<'a> {
    setting: Setting<'a>,
    /// Standardised, and what each channel was divided by.
    y: Readings,
    units: Vec<f64>,
    /// The standard deviation of the noise at the typical weight, if it was given.
    noise: Option<f64>,
    strongest: f64,
    is_even: bool,
}

/// `noise` and the noise that is found are for a reading whose weight is 1 after division by `weight`.
pub(super) fn choose(
    space: &Space<'_>,
    raw: &Readings,
    (noise, weight): (Option<f64>, f64),
    (seed, strongest): (u64, f64),
) -> Result<Model, TaskError> {
    let ((y, units), all) = (raw.standardised(space, noise.is_none())?, (0..raw.channels).collect_vec());
    let (validations, warnings) = (Vec::new(), Vec::new());
    let mut model = Model { groups: Vec::new(), plain: space.plain(2, 1.0), choice: None, validations, warnings };
    if plain::has_nothing_to_smooth(space, &y)? {
        model.groups.push(Group { channels: all, penalty: space.plain(1, 1.0), levels: None, may_stray: false });
        return Ok(model);
    }
    let (setting, is_even) = (Setting::new(space, y.lanes(), seed), y.is_even(space));
    let strongest = if is_even { strongest } else { fit::STRONGEST };
    let chooser = Chooser { setting, y, units, noise: noise.map(|noise| noise / weight.sqrt()), strongest, is_even };
    let survey = chooser.setting.survey(&chooser.y)?;
    model.plain = chooser.plain(raw, survey.as_ref())?;

    let counts = chooser.y.counts(space);
    for (channels, verdict, warning, scales) in chooser.verdicts(survey.as_ref())? {
        let readings = channels.iter().map(|&channel| counts[channel]).sum::<f64>() / raw.parts as f64;
        let largest = scales.iter().copied().fold(0.0, f64::max) * (weight * raw.parts as f64).sqrt();
        let choice = Choice::new(&verdict.found, noise.is_some(), readings, verdict.found.score.noise * largest);
        model.choice = Some(model.choice.take().map_or(choice.clone(), |others| others.beside(choice)));
        model
            .validations
            .extend(verdict.validations.iter().map(|v| v.moved(channels[v.channel()], scales[v.channel()])));
        model.warnings.extend(warning);
        let (levels, may_stray) =
            (verdict.own_levels.then_some(chooser.setting.time), !chooser.setting.has_only_chains());
        model.groups.push(Group { channels, penalty: verdict.found.penalty, levels, may_stray });
    }
    model.validations.sort_by_key(Validation::channel);
    Ok(model)
}

/// A group's channels, its filter, any doubt about that, and what each channel was divided by in all.
type Outcome = (Vec<usize>, Verdict, Option<Warning>, Vec<f64>);

impl Chooser<'_> {
    fn rule(&self, unit: f64, otherwise: Rule) -> Rule {
        self.noise.map_or(otherwise, |noise| Rule::Sure((noise / unit).min(1e50).powi(2) / self.y.parts as f64))
    }

    fn is_small(&self) -> bool {
        self.setting.space.vertices() * self.y.lanes() <= THOROUGH_UP_TO
    }

    fn plain(&self, raw: &Readings, survey: Option<&Survey>) -> Result<Penalty, TaskError> {
        let (space, unit) = (self.setting.space, self.units.iter().copied().fold(0.0, f64::max));
        let rule = self.rule(unit, Rule::Gcv);
        let surveyed = survey.map(|survey| {
            let factors = self.units.iter().map(|own| (own / unit).powi(2)).enumerate().collect_vec();
            Spectral::new(&survey.spectrum, &factors, rule, self.strongest).best(&space.plain(2, 1.0)).0
        });
        match surveyed {
            Some(penalty) if self.resolves(&penalty) && self.is_even => Ok(penalty),
            // Filled gaps have no noise, which draws the survey towards no smoothing at all.
            Some(penalty) if self.resolves(&penalty) && !self.is_small() => Ok(plain::awakened(penalty)),
            _ => {
                let searched = plain::best(&self.setting, &raw.standardised(space, false)?.0, 2, rule, self.strongest);
                // Order 2 may be beyond f64 on a graph where the filter that is used is not.
                Ok(searched.map_or_else(|_| surveyed.unwrap_or(space.plain(2, 1.0)), |found| found.penalty))
            }
        }
    }

    fn resolves(&self, penalty: &Penalty) -> bool {
        self.setting.analyser.as_ref().is_some_and(|analyser| analyser.resolves(penalty))
    }

    fn verdicts(&self, survey: Option<&Survey>) -> Result<Vec<Outcome>, TaskError> {
        let (space, all) = (self.setting.space, (0..self.y.channels).collect_vec());
        if let Some(survey) = survey {
            let groups = sharing::groups(space, &survey.spectrum, self.strongest);
            return groups.into_iter().map(|channels| self.surveyed(channels, survey)).collect();
        }
        if (2..=sharing::FEW).contains(&all.len()) {
            let apart: Vec<Outcome> = all.iter().map(|&channel| self.unsurveyed(vec![channel])).try_collect()?;
            let shares = apart.iter().map(|outcome| outcome.1.found.score.share).minmax().into_option();
            if shares.is_some_and(|(least, most)| most > ALIKE * least) {
                return Ok(apart);
            }
        }
        Ok(vec![self.unsurveyed(all)?])
    }

    fn unsurveyed(&self, channels: Vec<usize>) -> Result<Outcome, TaskError> {
        let (y, rule) = (self.y.select(&channels), self.rule(self.units[0], Rule::GuardedGcv));
        let trials = Trials { setting: &self.setting, y: &y, guess: &self.setting.levels(&y).with_course, rule };
        let scales = channels.iter().map(|&channel| self.units[channel]).collect();
        Ok((channels, trials.judge(Vec::new(), true)?, None, scales))
    }

    fn surveyed(&self, channels: Vec<usize>, survey: &Survey) -> Result<Outcome, TaskError> {
        let (space, rule) = (self.setting.space, self.rule(self.units[0], Rule::GuardedGcv));
        let noises = match self.noise {
            Some(_) => vec![1.0; channels.len()],
            None => sharing::noises(space, &survey.spectrum, &channels, self.strongest),
        };
        let scales = izip!(&channels, &noises).map(|(&channel, noise)| self.units[channel] * noise).collect();
        let mut criterion =
            Spectral::new(&survey.spectrum, &sharing::factors(&channels, &noises), rule, self.strongest);
        let gaps = if self.is_even { Gaps::None } else { Gaps::Some };
        let mut best = select(space, &criterion, gaps);

        let mut warning = None;
        // Filled gaps are smoother than readings, and many of them would pass for correlated noise.
        let is_visible = self.noise.is_none() && 4 * self.y.gaps(space) < space.vertices() * self.y.channels;
        if let Some(colour) = is_visible.then(|| colour::find(space, &criterion, &best.0)).flatten() {
            let whitened = colour.whitened.filter(|_| self.is_even);
            let (shift, correlation, removed) = (colour.shift + 1, colour.correlation, whitened.is_some());
            warning = Some(Warning::CorrelatedResidual { channel: channels[0], shift, correlation, removed });
            if let Some(whitened) = whitened {
                (best, criterion) = (select(space, &whitened, gaps), whitened);
            }
        }

        let levelled = self.setting.level_axis().map(|axis| criterion.with_levels(axis));
        let is_resolved = self.resolves(&best.0);
        if self.is_even && is_resolved {
            let gains = |other: &(Penalty, crate::choice::search::Score)| {
                best.1.value - other.1.value > LEVELS_PRICE * other.1.share + 10.0 / criterion.readings
            };
            let with_levels = levelled.map(|levelled| select(space, &levelled, gaps)).filter(gains);
            let own_levels = with_levels.is_some();
            let found = Found::from_spectrum(with_levels.unwrap_or(best), &criterion);
            return Ok((channels, Verdict { found, own_levels, validations: Vec::new() }, warning, scales));
        }

        let mut starts = self.starts(&criterion, false, Some(best.0));
        if space.extents.len() > 1 && !self.is_even {
            starts.extend(self.starts(levelled.as_ref().unwrap_or(&criterion), true, None));
        }
        let y = self.y.select(&channels).divided(&noises);
        let guess = y.with_values(self.y.pick(&survey.guess, &channels)).divided(&noises).values;
        let verdict = Trials { setting: &self.setting, y: &y, guess: &guess, rule }.judge(starts, !is_resolved)?;
        Ok((channels, verdict, warning, scales))
    }

    /// Cross-validation suits the readings. The likelihood also weighs the slow changes, which fill long gaps.
    fn starts(&self, criterion: &Spectral<'_>, own_levels: bool, selected: Option<Penalty>) -> Vec<Start> {
        let (space, likelihood) = (self.setting.space, criterion.under(Rule::Likelihood));
        let mut starts = vec![selected.unwrap_or_else(|| select(space, criterion, Gaps::Some).0)];
        if !self.is_even && self.is_small() {
            starts.extend([1, 2].map(|order| likelihood.best(&self.setting.basic_terms(order)).0));
            starts.extend([1, 2].map(|order| criterion.best(&space.plain(order, 1.0)).0));
        }
        starts.into_iter().map(|penalty| (penalty, own_levels)).collect()
    }
}
