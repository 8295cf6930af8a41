//! Denoising and filling gaps by penalising roughness.

use polyshift_poly::Polynomial;
use polyshift_shift::{Family, Shifts, Signal, Value};
use polyshift_solve::{Filtering, SolveError};

use crate::choice::spectral::Rule;
use crate::choice::survey::Setting;
use crate::choice::{fit, plain};
use crate::denoised::ChannelFilter;
use crate::error::{check, check_non_negative};
use crate::readings::Readings;
use crate::settings::Settings;
use crate::space::{Observed, Space, Typed};
use crate::warning::doubts;
use crate::{Choice, Denoised, Domain, TaskError};

/// Tikhonov denoising: the x that minimises ‖x − y‖² + Σ γₖ·xᵀSₖᵖx, which is h(S)⁻¹y for h = 1 + Σ γₖtₖᵖ.
///
/// ```
/// use polyshift::prelude::*;
///
/// let line = Graph::path(3)?;
/// let x = Tikhonov::new(&line).order(1).penalties([1.0]).denoise(&[8.0, 0.0, 0.0])?;
/// assert!((x[0] - 5.0_f64).abs() < 1e-6);
///
/// let x = Tikhonov::new(&line).fill(&[1.0, f64::NAN, 3.0])?;
/// assert!((x[1] - 2.0).abs() < 1e-6);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// Penalties that are not given are chosen from the noisy signal alone; see [`Choice`](crate::Choice). All channels
/// share them. A [`Denoiser`](crate::Denoiser) chooses the form of h too, and tells channels apart.
///
/// A NaN is a missing reading. With the mask or the weights M, it solves (M + Σ γₖSₖᵖ)x = My, and corrects x until its
/// error is small; [`Masked`](polyshift_solve::Masked) says what is proven. Signals in `f32` are solved in `f64` and
/// rounded, because a strong penalty amplifies rounding error.
#[derive(Clone, Debug)]
pub struct Tikhonov<const D: usize, F = Shifts<D>> {
    pub(crate) shifts: F,
    order: u32,
    penalties: Option<[f64; D]>,
    settings: Settings,
}

impl<const D: usize> Tikhonov<D> {
    /// Denoising of order 2 on a graph, on a tuple of graphs with one for each axis of the signal, or on any shifts.
    pub fn new(domain: impl Domain<D>) -> Self {
        Self::on(&domain.to_shifts())
    }
}

impl<const D: usize, F: Family<D>> Tikhonov<D, F> {
    /// The same on any family of shifts. If that is distributed, each rank passes its own part of the readings.
    pub fn on(shifts: &F) -> Self {
        Self { shifts: shifts.clone(), order: 2, penalties: None, settings: Settings::new(1e-8) }
    }

    /// Sets p: 1 penalises slopes, and 2, the default, penalises curvature.
    pub fn order(self, order: u32) -> Self {
        Self { order, ..self }
    }

    /// Fixes the penalties γₖ, one for each shift.
    pub fn penalties(self, penalties: [f64; D]) -> Self {
        Self { penalties: Some(penalties), ..self }
    }

    /// Multiplies each term of ‖x − y‖² by a weight, given for each value or for each vertex; 0 is a gap.
    pub fn weights(mut self, weights: &[f64]) -> Self {
        self.settings.weights = Some(weights.into());
        self
    }

    /// Gives the standard deviation of the noise in each value of weight 1. Penalties are then chosen by Stein's unbiased
    /// risk estimate (SURE) instead of generalized cross-validation (GCV).
    pub fn noise(mut self, deviation: f64) -> Self {
        self.settings.noise = Some(deviation);
        self
    }

    /// Seeds the random probes with which penalties are chosen. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the error of the last solve, as a part of half the range of the readings. The default is 1e-8.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Smooths the readings and fills the gaps between them.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        self.run(y, Observed::Smoothed, plain::STRONGEST)
    }

    /// Fills the gaps with the smoothest values that fit, and leaves every reading as it is.
    ///
    /// Only the ratios of the penalties matter here, so with one shift there is nothing to choose.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        self.run(y, Observed::Kept, plain::STRONGEST)
    }

    /// The penalties that [`denoise`](Self::denoise) would choose, and how it would choose them.
    pub fn choose<Y: Signal + ?Sized>(&self, y: &Y) -> Result<([f64; D], Option<Choice>), TaskError> {
        let typed = Typed(&self.shifts, Y::Value::COMPLEX);
        let space = typed.space();
        self.check_parameters()?;
        self.search(&typed, &space, &self.settings.read(y, &typed, &space)?, plain::STRONGEST)
    }

    fn run<Y: Signal + ?Sized>(
        &self,
        y: &Y,
        observed: Observed,
        strongest: f64,
    ) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        let typed = Typed(&self.shifts, Y::Value::COMPLEX);
        let (space, order) = (typed.space(), self.order as usize);
        self.check_parameters()?;
        let read = self.settings.read(y, &typed, &space)?;
        let (readings, weight, gaps) = (&read.0, read.1, read.0.gaps(&space));
        if self.penalties.is_none() || gaps > 0 {
            self.check_shifts(&space)?;
        }
        if self.penalties == Some([0.0; D]) && gaps > 0 {
            return Err(TaskError::NoPenalty);
        }
        let (penalties, choice) = match self.penalties {
            Some(penalties) => (penalties, None),
            None if observed == Observed::Kept && (D == 1 || gaps == 0) => {
                (space.plain(order, 1.0).coefficients(&space.norms), None)
            }
            None => self.search(&typed, &space, &read, strongest)?,
        };
        let powers = |k: usize| std::array::from_fn(|j| if j == k { order } else { 0 });
        let penalty = Polynomial::from_terms((0..D).map(|k| (powers(k), penalties[k])));
        let is_extreme = choice.is_some() && penalty.evaluate(typed.norms()) > fit::STRONGEST * weight;
        let how = (observed, self.settings.tolerance);
        let solution =
            match typed.fit_to(weight.recip() * penalty.clone(), [&readings.weights, &readings.values], how, None) {
                Err(SolveError::NotConverged(_) | SolveError::Singular { .. })
                    if is_extreme && strongest > fit::STRONGEST =>
                {
                    return self.run(y, observed, 0.1 * fit::STRONGEST);
                }
                outcome => outcome?,
            };
        let (filter, channels) = (self.shifts.filter(1.0 + penalty), (0..readings.channels).collect());
        Ok(Denoised {
            signal: readings.signal(y, &solution),
            warnings: doubts(&space, readings, &solution, solution.report()),
            report: solution.report().clone(),
            filters: vec![ChannelFilter { channels, filter, own_levels: false }],
            validations: Vec::new(),
            penalties,
            choice,
            gaps,
        })
    }

    fn search(
        &self,
        typed: &Typed<'_, D, F>,
        space: &Space<'_>,
        (readings, weight): &(Readings, f64),
        strongest: f64,
    ) -> Result<([f64; D], Option<Choice>), TaskError> {
        let (order, Settings { noise, seed, .. }) = (self.order as usize, &self.settings);
        self.check_shifts(space)?;
        typed.check_anchored(&space.plain(order, 1.0), &readings.weights)?;
        let (y, units) = readings.standardised(space, false)?;
        if plain::has_nothing_to_smooth(space, &y)? {
            return Ok((space.plain(order, *weight).coefficients(&space.norms), None));
        }
        // The size of the noise in a value of weight 1, if it is 1 in the standardised reals.
        let unit = units[0] * (weight * y.parts as f64).sqrt();
        let rule = noise.map_or(Rule::Gcv, |noise| Rule::Sure((noise / unit).min(1e50).powi(2)));
        let found = plain::best(&Setting::new(space, y.lanes(), *seed), &y, order, rule, strongest)?;
        let count = y.counts(space).iter().sum::<f64>() / y.parts as f64;
        let choice = Choice::new(&found, noise.is_some(), count, unit * found.score.noise);
        Ok((found.penalty.scaled(*weight).coefficients(&space.norms), Some(choice)))
    }

    fn check_parameters(&self) -> Result<(), TaskError> {
        self.shifts.spectrum().check_real("a smoothness penalty")?;
        check("order", self.order.into(), matches!(self.order, 1 | 2), "1 or 2")?;
        self.penalties.into_iter().flatten().try_for_each(|gamma| check_non_negative("penalty", gamma).map(drop))
    }

    /// Choosing penalties and filling gaps need every Sₖᵖ to be positive semidefinite, and of a size that f64 can hold.
    fn check_shifts(&self, space: &Space<'_>) -> Result<(), TaskError> {
        match (0..D).find(|&k| self.order == 1 && !space.non_negative[k] && space.norms[k] >= 1e-300) {
            Some(k) => {
                Err(TaskError::NegativeShift { shift: k + 1, lower: self.shifts.spectrum().cube().axes()[k].lower() })
            }
            None => space.check_sizes(self.order as usize),
        }
    }
}
