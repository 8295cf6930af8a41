//! Denoising with a filter that is chosen, term by term, from the data.

mod colour;
mod hiding;
mod model;
mod outcome;
mod sharing;
mod terms;
mod trials;

use polyshift_poly::Polynomial;
use polyshift_shift::{Family, Shifts, Signal, Value};
use polyshift_solve::{Filtering, SolveError};

use self::model::Model;
use crate::choice::{fit, plain};
use crate::denoised::{ChannelFilter, Denoised};
use crate::penalty::Penalty;
use crate::readings::Readings;
use crate::settings::Settings;
use crate::space::{Observed, Space, Typed};
use crate::warning::doubts;
use crate::{Domain, TaskError};

/// Denoising and filling gaps with no parameters: it chooses the whole of h = 1 + Σ γ·t₁ⁱt₂ʲ… from the readings.
///
/// ```
/// use polyshift::prelude::*;
///
/// // Six sensors share a daily cycle, each at its own level, and one is out for two days.
/// let truth = |i: usize| 10.0 * (i / 240 % 2) as f64 + (0.26 * (i % 240) as f64).sin();
/// let mut y: Vec<f64> = (0..1440).map(|i| truth(i) + 0.1 * ((i * i) as f64).sin()).collect();
/// y[600..648].fill(f64::NAN);
///
/// let x = Denoiser::new((Graph::path(6)?, Graph::path(240)?)).denoise(&y)?;
/// println!("h = {}; {}", x.filter().symbol(), x.validations()[0]);
/// assert!((600..648).all(|i| (x[i] - truth(i)).abs() < 0.25));
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// The result solves (W + h(S) − 1)x = Wy for the weights W, where a NaN has the weight 0. If all are 1, it is h(S)⁻¹y.
///
/// | It decides | By |
/// | --- | --- |
/// | The terms of h: powers up to 3, or 2 with gaps, and products of two shifts | What each gains in [cross-validation](crate::Choice) |
/// | With gaps, their strengths and further terms | That, and the error on readings that it hides in the shapes of the real gaps |
/// | Whether each vertex's level through time is taken out first and put back after | The same. Time is the longest path among the graphs, or else the last |
/// | Which channels share a filter | Whether one gains about 0.5 dB by its own. Units have no say |
///
/// [`Denoised`] has the filters, the error on the hidden readings, and any [`Warning`](crate::Warning).
#[derive(Clone, Debug)]
pub struct Denoiser<const D: usize, F = Shifts<D>> {
    shifts: F,
    settings: Settings,
}

/// What a [`Denoiser`] has chosen for some readings, apart from any shifts. It comes from [`Denoiser::choose`].
#[derive(Clone)]
pub struct Chosen<const D: usize> {
    model: Model,
    /// The coefficients are the model's strengths times this, over the powers of the norms.
    weight: f64,
    norms: [f64; D],
}

impl<const D: usize> Denoiser<D> {
    /// A denoiser on a graph, on a tuple of graphs with one for each axis of the signal, or on any shifts.
    pub fn new(domain: impl Domain<D>) -> Self {
        Self::on(&domain.to_shifts())
    }
}

impl<const D: usize, F: Family<D>> Denoiser<D, F> {
    /// A denoiser on any family of shifts. If that is distributed, each rank passes its own part of the readings.
    pub fn on(shifts: &F) -> Self {
        Self { shifts: shifts.clone(), settings: Settings::new(1e-6) }
    }

    /// Says how far each reading is trusted, with one weight for each value or for each vertex. The best weight is the
    /// reciprocal of the noise's variance, up to a common factor; 0 is a gap.
    pub fn weights(mut self, weights: &[f64]) -> Self {
        self.settings.weights = Some(weights.into());
        self
    }

    /// Gives the standard deviation of the noise in a reading of weight 1, so that SURE takes the place of GCV.
    pub fn noise(mut self, deviation: f64) -> Self {
        self.settings.noise = Some(deviation);
        self
    }

    /// Seeds the random probes, and the choice of the readings to hide. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Sets the error of the last solve, as a part of half the range of the readings. The default is 1e-6.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Smooths the readings and fills the gaps between them.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        self.run(y, Observed::Smoothed)
    }

    /// Fills the gaps as [`denoise`](Self::denoise) does, and leaves every reading as it is.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        self.run(y, Observed::Kept)
    }

    /// Only chooses. The choice can then serve other readings with the same channels, or the same graphs divided among
    /// the ranks of a cluster.
    pub fn choose<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Chosen<D>, TaskError> {
        self.choose_within(&Typed(&self.shifts, Y::Value::COMPLEX).space().along_timelines(), y, plain::STRONGEST)
    }

    /// As [`denoise`](Self::denoise), with what was chosen before.
    pub fn denoise_with<Y: Signal + ?Sized>(
        &self,
        chosen: &Chosen<D>,
        y: &Y,
    ) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        self.finish(
            &Typed(&self.shifts, Y::Value::COMPLEX).space().along_timelines(),
            chosen.clone(),
            y,
            Observed::Smoothed,
        )
    }

    /// As [`fill`](Self::fill), with what was chosen before.
    pub fn fill_with<Y: Signal + ?Sized>(
        &self,
        chosen: &Chosen<D>,
        y: &Y,
    ) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        self.finish(
            &Typed(&self.shifts, Y::Value::COMPLEX).space().along_timelines(),
            chosen.clone(),
            y,
            Observed::Kept,
        )
    }

    fn run<Y: Signal + ?Sized>(&self, y: &Y, observed: Observed) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        let typed = Typed(&self.shifts, Y::Value::COMPLEX);
        let space = &typed.space().along_timelines();
        let chosen = self.choose_within(space, y, plain::STRONGEST)?;
        let is_extreme = chosen.model.groups.iter().any(|group| group.penalty.strength() > fit::STRONGEST);
        match self.finish(space, chosen, y, observed) {
            Err(TaskError::Solve(SolveError::NotConverged(_) | SolveError::Singular { .. })) if is_extreme => {
                self.finish(space, self.choose_within(space, y, 0.1 * fit::STRONGEST)?, y, observed)
            }
            outcome => outcome,
        }
    }

    fn choose_within<Y: Signal + ?Sized>(
        &self,
        space: &Space<'_>,
        y: &Y,
        strongest: f64,
    ) -> Result<Chosen<D>, TaskError> {
        let typed = Typed(&self.shifts, Y::Value::COMPLEX);
        let Settings { noise, seed, .. } = &self.settings;
        let (readings, weight) = self.settings.read(y, &typed, space)?;
        space.check_sizes(2)?;
        typed.check_anchored(&space.plain(1, 1.0), &readings.weights)?;
        let model = model::choose(space, &readings, (*noise, weight), (*seed, strongest))?;
        Ok(Chosen { model, weight, norms: typed.norms() })
    }

    fn finish<Y: Signal + ?Sized>(
        &self,
        space: &Space<'_>,
        mut chosen: Chosen<D>,
        y: &Y,
        observed: Observed,
    ) -> Result<Denoised<Y::Owned, D, F>, TaskError> {
        let typed = Typed(&self.shifts, Y::Value::COMPLEX);
        let mut groups = std::mem::take(&mut chosen.model.groups);
        let (readings, weight): (Readings, f64) = self.settings.read(y, &typed, space)?;
        let expected = groups.iter().map(|group| group.channels.len()).sum();
        if readings.channels != expected {
            return Err(TaskError::OtherChannels { found: readings.channels, expected });
        }
        let how = (Observed::Smoothed, self.settings.tolerance);
        let solver = |penalty: &Penalty, weighted: [&[f64]; 2]| {
            let polynomial = weight.recip() * chosen.rounded(penalty);
            space.preconditioned(penalty, weighted[0], |g| typed.fit_to(polynomial.clone(), weighted, how, g))
        };
        let (mut x, report) = outcome::solve(space, &readings, &mut groups, &solver)?;
        if observed == Observed::Kept {
            readings.restore(&mut x);
        }
        let filters = groups.into_iter().map(|group| ChannelFilter {
            filter: self.shifts.filter(1.0 + chosen.rounded(&group.penalty)),
            channels: group.channels,
            own_levels: group.levels.is_some(),
        });
        Ok(Denoised {
            signal: readings.signal(y, &x),
            filters: filters.collect(),
            penalties: chosen.model.plain.scaled(chosen.weight).coefficients(&chosen.norms),
            gaps: readings.gaps(space),
            warnings: [chosen.model.warnings, doubts(space, &readings, &x, &report)].concat(),
            choice: chosen.model.choice,
            validations: chosen.model.validations,
            report,
        })
    }
}

impl<const D: usize> Chosen<D> {
    /// With units, and with three digits, since the data cannot tell more.
    fn rounded(&self, penalty: &Penalty) -> Polynomial<D> {
        let exact: Polynomial<D> = penalty.scaled(self.weight).polynomial(&self.norms);
        Polynomial::from_terms(exact.terms().map(|(powers, c)| (powers, format!("{c:.2e}").parse().unwrap_or(c))))
    }
}

impl<const D: usize> std::fmt::Debug for Chosen<D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let filters =
            self.model.groups.iter().map(|group| (&group.channels, (1.0 + self.rounded(&group.penalty)).to_string()));
        f.debug_map().entries(filters).finish()
    }
}
