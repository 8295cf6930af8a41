//! Conjugate gradients for a diagonal G, which then needs no vector and no pass of its own.
//!
//! Gauss–Seidel [sweeps](super::sweeps) take the same iteration.
//!
//! On large signals r, p and q are kept in `f32`, while x stays in `f64`. The recurrence for r drifts from y − Hx by
//! rounding, so r is replaced by the true residual before the drift matters, and the directions carry on (van der Vorst
//! and Ye). If the drift is ever too fast for that, the rest of the run is in `f64`.

use std::sync::Arc;

use polyshift_shift::machine::{Precision, Vector};

use super::conjugate_gradients::check_signs;
use super::sweeps::Sweeps;
use crate::{Method, Problem, SolveError, System};

/// `f32` cannot resolve eigenvalues of GH below this.
const LEAST_EIGENVALUE: f64 = 1e-6;
/// r is first replaced when it has fallen by this factor over that eigenvalue, within these ends. The drift found then
/// sets the next one.
const FIRST_FALL: (f64, [f64; 2]) = (1e-5, [1e-4, 1e-2]);
const DEEPEST_FALL: f64 = 1e-5;
/// A fast fall shows that no small eigenvalue plays a part. After k steps, r may then have fallen by k² times this.
const FAST_FALL: f64 = 1e-6;
/// The drift that a replacement should find, and the most that it may, as shares of r.
const AIMED_DRIFT: f64 = 0.01;
const WORST_DRIFT: f64 = 0.2;
/// The most iterations between two replacements.
const LONGEST_WAIT: usize = 64;

pub(super) struct DiagonalSteps {
    g: Arc<Vec<f64>>,
    /// The factor of the shift in h, if there are sweeps.
    slope: Option<f64>,
    /// The least number of reals at a vertex for which `f32` is used.
    narrow_from: usize,
    first_fall: f64,
}

pub(super) struct State {
    g: Vector,
    r: Vector,
    p: Vector,
    q: Vector,
    sweeps: Option<Sweeps>,
    /// ‖r‖/‖y‖.
    relative: f64,
    /// ⟨r, Gr⟩, now and one step earlier.
    rho: f64,
    earlier: f64,
    curvature: f64,
    /// `None` unless the vectors are narrower than x.
    watch: Option<Watch>,
}

/// When to replace r.
struct Watch {
    /// The largest relative residual since the last replacement, which the drift is proportional to.
    peak: f64,
    /// The factor by which it may fall after a few steps, and after many.
    falls: [f64; 2],
    waited: usize,
}

impl DiagonalSteps {
    pub(super) fn new<const D: usize>(g: Arc<Vec<f64>>, slope: Option<f64>, problem: &Problem<'_, D>) -> Self {
        // This is near the least eigenvalue of GH, if H has a known one.
        let sample = g.iter().step_by((g.len() / 64) | 1).map(|entry| entry.abs());
        let least = problem.range.least_magnitude() * sample.fold(0.0, f64::max);
        let pays = (least == 0.0 || least > LEAST_EIGENVALUE) && problem.conditioning().moderate;
        Self {
            g,
            slope,
            first_fall: (FIRST_FALL.0 / least).clamp(FIRST_FALL.1[0], FIRST_FALL.1[1]),
            narrow_from: if pays { problem.narrow_from() } else { usize::MAX },
        }
    }

    fn begin(&self, system: &mut System<'_>, precision: Precision) -> Result<State, SolveError> {
        let [g, r, p, q] = [(); 4].map(|()| system.vector_in(precision));
        let (g, mut r, p, mut q) = (g?, r?, p?, q?);
        system.engine.load_diagonal(g, &self.g)?;
        system.start_residual(r)?;
        let sweeps = self.slope.map(|slope| Sweeps::start(system, (g, slope), [&mut r, &mut q])).transpose()?;
        let mut state =
            State { g, r, p, q, sweeps, relative: 0.0, rho: 0.0, earlier: 0.0, curvature: 0.0, watch: None };
        state.relative = state.measure(system)?;
        let leap = state.sweeps.as_ref().map_or(0.0, |sweeps| sweeps.leap() / state.rho.abs().sqrt());
        let falls = [(DEEPEST_FALL * leap.max(1.0)).min(self.first_fall), self.first_fall];
        let watch = Watch { peak: state.relative, falls, waited: 0 };
        Ok(State { watch: (precision != system.precision).then_some(watch), ..state })
    }

    /// Starts afresh from x, in its own precision, and takes one step.
    fn widen(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        system.reclaim()?;
        *state = self.begin(system, system.precision)?;
        self.step(state, system)
    }
}

impl Method for DiagonalSteps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        self.begin(system, system.starting_precision(system.lanes >= self.narrow_from))
    }

    fn step(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        if !state.correct_drift(system)? {
            return self.widen(state, system);
        }
        let State { r, p, q, rho, .. } = *state;
        let beta = if state.earlier == 0.0 { 0.0 } else { rho / state.earlier };
        let (direction, curvature) = state.turn(beta, system)?;
        let (alpha, signs) = (rho / curvature, check_signs(curvature, state.curvature));
        if state.watch.is_some() && !(alpha.is_finite() && signs.is_ok()) {
            return self.widen(state, system);
        }
        signs?;
        if !alpha.is_finite() || state.relative < system.precision.epsilon().powi(2) {
            // Nothing is left to gain along p, and the true residual will say whether that is success.
            system.estimate(0.0);
            return Ok(());
        }
        let precision = system.engine.precision(p)?;
        system.advance(alpha * direction, precision)?;
        system.set(r, r - alpha * q)?;
        state.relative = state.measure(system)?;
        (state.earlier, state.curvature) = (rho, curvature);
        system.estimate(state.relative * if state.sweeps.is_some() { Sweeps::MARGIN } else { 1.0 });
        Ok(())
    }
}

impl State {
    /// Finds the next p and q. Returns the direction in which x moves, and the curvature along it.
    fn turn(&self, beta: f64, system: &mut System<'_>) -> Result<(Vector, f64), SolveError> {
        let Self { g, r, p, q, .. } = *self;
        if let Some(sweeps) = &self.sweeps {
            return sweeps.turn(system, r + beta * p, [p, q]);
        }
        system.engine.multiply_add(p, g, (1.0, r), beta * p)?;
        system.apply(q, p)?;
        Ok((p, system.inner(p, q)?))
    }

    /// Brings ⟨r, Gr⟩ up to date, and returns ‖r‖/‖y‖.
    fn measure(&mut self, system: &mut System<'_>) -> Result<f64, SolveError> {
        let (relative, rho) = system.measure_with(self.g, self.r)?;
        self.rho = rho + self.sweeps.as_mut().map_or(Ok(0.0), |sweeps| sweeps.weigh_flat(system, self.r))?;
        Ok(relative)
    }

    /// Replaces r if that is due, unless the run should end before the drift matters. Returns false if it had drifted too far.
    fn correct_drift(&mut self, system: &mut System<'_>) -> Result<bool, SolveError> {
        let Some(watch) = &mut self.watch else { return Ok(true) };
        (watch.peak, watch.waited) = (watch.peak.max(self.relative), watch.waited + 1);
        let limit = (FAST_FALL * watch.waited.pow(2) as f64).max(watch.falls[0]).min(watch.falls[1]) * watch.peak;
        let ends_first = AIMED_DRIFT * limit <= WORST_DRIFT * system.needed * self.relative;
        if (self.relative > limit || ends_first) && watch.waited <= LONGEST_WAIT {
            return Ok(true);
        }
        let drift = match &self.sweeps {
            None => system.replace_residual(self.r, self.q)?,
            Some(sweeps) => sweeps.replace_residual(system, [&mut self.r, &mut self.q])?,
        };
        let fall = (drift / watch.peak / AIMED_DRIFT).clamp(DEEPEST_FALL, 0.1);
        *watch = Watch { peak: self.relative, falls: [fall; 2], waited: 0 };
        self.measure(system)?;
        Ok(drift <= WORST_DRIFT * self.relative)
    }
}
