//! The best penalties of Tikhonov's model, Σ γₖtₖᵖ.

use itertools::Itertools;

use super::fit;
use super::sampled::Sampled;
use super::search::Score;
use super::spectral::{Rule, Spectral, WEAKEST};
use super::survey::Setting;
use crate::TaskError;
use crate::penalty::Penalty;
use crate::readings::Readings;
use crate::space::Space;

/// With nothing missing, a solve can still be corrected to full accuracy at this strength.
pub(crate) const STRONGEST: f64 = 1e18;
/// A ladder starts where the smoothing begins to bite, and has at least this many rungs.
pub(crate) const LADDER: (f64, usize) = (0.3, 3);
const MAX_EVALUATIONS: usize = 40;

/// A penalty, and how it was found.
#[derive(Clone)]
pub(crate) struct Found {
    pub(crate) penalty: Penalty,
    pub(crate) score: Score,
    pub(crate) evaluations: usize,
    /// The largest strength that could be tried.
    pub(crate) strongest: f64,
}

impl Found {
    pub(crate) fn from_spectrum((penalty, score): (Penalty, Score), criterion: &Spectral<'_>) -> Self {
        Self { penalty, score, evaluations: criterion.evaluations.get(), strongest: criterion.strongest }
    }

    pub(crate) fn from_solves((penalty, score): (Penalty, Score), evaluations: usize) -> Self {
        Self { penalty, score, evaluations, strongest: fit::STRONGEST }
    }
}

/// For standardised readings.
pub(crate) fn best(
    setting: &Setting<'_>,
    y: &Readings,
    order: usize,
    rule: Rule,
    cap: f64,
) -> Result<Found, TaskError> {
    let (space, is_even) = (setting.space, y.is_even(setting.space));
    let (start, guess, rungs) = match setting.survey(y)? {
        None => (space.plain(order, LADDER.0), setting.levels(y).with_course, Some(LADDER.1)),
        Some(survey) => {
            let channels = (0..y.channels).map(|channel| (channel, 1.0)).collect_vec();
            let criterion =
                Spectral::new(&survey.spectrum, &channels, rule, if is_even { cap } else { fit::STRONGEST });
            let best = criterion.best(&space.plain(order, 1.0));
            let is_resolved = setting.analyser.as_ref().is_some_and(|analyser| analyser.resolves(&best.0));
            if is_even && is_resolved {
                return Ok(Found::from_spectrum(best, &criterion));
            }
            (capped(best.0), survey.guess, (!is_resolved).then_some(1))
        }
    };
    let mut criterion = Sampled::new(space, (y.clone(), guess), rule, None, setting.seed);
    let start = match rungs {
        Some(rungs) => criterion.climb(start, rungs)?.0,
        None => awakened(start),
    };
    let best = criterion.polished(start, &[], WEAKEST, MAX_EVALUATIONS)?;
    Ok(Found::from_solves(best, criterion.evaluations))
}

/// Within what solves with gaps can bear.
pub(crate) fn capped(mut penalty: Penalty) -> Penalty {
    penalty.0.iter_mut().for_each(|term| term.strength = term.strength.min(fit::STRONGEST));
    penalty
}

/// A criterion is flat where the smoothing does not bite, and a search would never leave.
pub(crate) fn awakened(penalty: Penalty) -> Penalty {
    penalty.scaled((LADDER.0 / penalty.strength()).max(1.0))
}

/// Whether the readings are as smooth as can be, like a constant under a Laplacian. Any penalty then does.
pub(crate) fn has_nothing_to_smooth(space: &Space<'_>, standardised: &Readings) -> Result<bool, TaskError> {
    let (x, plain) = (&standardised.values, space.plain(1, 1.0));
    let roughness = space.family.apply(&plain, x)?;
    Ok(space.dot(&roughness, &roughness) <= 1e-26 * space.dot(x, x))
}
