//! The spectrum of readings that may have gaps or weights.
//!
//! Gaps are filled, first with levels and then with the filter that suits the signal so far. What a smooth fill misses
//! shows as white noise, which hides no cycle, so this finds the right valley of a criterion. It is biased within the
//! valley, and only a starting point.

use itertools::{Itertools, izip};

use super::fit::{Fit, STRONGEST};
use super::spectral::{Rule, Spectral};
use crate::TaskError;
use crate::levels::Levels;
use crate::penalty::{Penalty, Term};
use crate::readings::Readings;
use crate::space::Space;
use crate::spectrum::{Analyser, Spectrum};

const ROUNDS: usize = 2;
/// Of each round's solve.
const ACCURACY: f64 = 1e-2;

/// What the choice of a filter needs to know of the shifts.
pub(crate) struct Setting<'a> {
    pub(crate) space: &'a Space<'a>,
    pub(crate) analyser: Option<Analyser<'a>>,
    pub(crate) time: usize,
    pub(crate) seed: u64,
}

pub(crate) struct Survey {
    pub(crate) spectrum: Spectrum,
    /// The latest fit.
    pub(crate) guess: Vec<f64>,
}

impl<'a> Setting<'a> {
    pub(crate) fn new(space: &'a Space<'a>, lanes: usize, seed: u64) -> Self {
        Self { space, analyser: Analyser::new(space, lanes, seed), time: space.time(), seed }
    }

    pub(crate) fn has_only_chains(&self) -> bool {
        !self.space.networks().is_empty() && self.space.networks().iter().all(|network| network.is_chain)
    }

    pub(crate) fn levels(&self, y: &Readings) -> Levels {
        Levels::of(self.space, self.time, y)
    }

    /// The axis of time, if there is another and the spectrum shows what is constant in time.
    pub(crate) fn level_axis(&self) -> Option<usize> {
        (self.space.extents.len() > 1 && self.analyser.as_ref()?.isolates_constants(self.time)).then_some(self.time)
    }

    /// tₖ and tₖtₗ, and tₖ² as well at order 2.
    pub(crate) fn basic_terms(&self, order: usize) -> Penalty {
        let shifts = self.space.shifts();
        let pairs = (0..shifts)
            .array_combinations()
            .map(|[k, l]| Term { powers: (0..shifts).map(|j| usize::from(j == k || j == l)).collect(), strength: 1.0 });
        let pure = (1..=order).flat_map(|order| self.space.plain(order, 1.0).0);
        pure.chain(pairs.filter(|term| self.space.admits(term))).fold(Penalty::default(), |sum, term| sum.with(term))
    }

    /// `None` if the shifts have no [`Analyser`].
    pub(crate) fn survey(&self, y: &Readings) -> Result<Option<Survey>, TaskError> {
        let Some(analyser) = &self.analyser else { return Ok(None) };
        if y.is_even(self.space) {
            return Ok(Some(Survey { spectrum: analyser.spectrum(y, &y.values)?, guess: y.values.clone() }));
        }
        let Levels { own, with_course: mut guess, .. } = self.levels(y);
        let completed = |guess: &[f64]| {
            let value = |(x, w, y): (&f64, &f64, &f64)| x + w.min(1.0).sqrt() * (y - x);
            analyser.spectrum(y, &izip!(guess, &y.weights, &y.values).map(value).collect_vec())
        };
        let mut fit = Fit::to(&y.less(&own), izip!(&guess, &own).map(|(x, level)| x - level).collect());
        let (mut spectrum, channels) = (completed(&guess)?, (0..y.channels).map(|c| (c, 1.0)).collect_vec());
        for _ in 0..ROUNDS {
            let criterion = Spectral::new(&spectrum, &channels, Rule::GuardedGcv, STRONGEST);
            let criterion = self.level_axis().map_or(criterion.clone(), |axis| criterion.with_levels(axis));
            // Order 1 is safe on any graph, but on a long smooth series it would leave kinks.
            let order = if self.has_only_chains() { 2 } else { 1 };
            if fit.refine(self.space, &firm(criterion.best(&self.basic_terms(order)).0), ACCURACY).is_err() {
                break;
            }
            guess = izip!(&fit.x, &own).map(|(x, level)| x + level).collect();
            spectrum = completed(&guess)?;
        }
        Ok(Some(Survey { spectrum, guess }))
    }
}

/// A penalty that is quick to solve with: it is not faint, and no product dwarfs the terms that tie down its gaps.
fn firm(mut penalty: Penalty) -> Penalty {
    let products: f64 = penalty.0.iter().filter(|term| term.only_shift().is_none()).map(|term| term.strength).sum();
    penalty.0.iter_mut().for_each(|term| term.strength = term.strength.max(0.03 * products.min(products.sqrt())));
    penalty.scaled(penalty.strength().recip().max(1.0))
}
