//! Conjugate gradients for a diagonal G, which then needs no vector and no pass of its own.
//!
//! On large signals r, p and q are kept in `f32`, while x stays in `f64`. The recurrence for r drifts from y − Hx by
//! rounding, so r is replaced by the true residual before the drift matters, and the directions carry on (van der Vorst
//! and Ye). If the drift is ever too fast for that, the rest of the run is in `f64`.

use std::sync::Arc;

use polyshift_shift::machine::{Precision, Vector};

use super::conjugate_gradients::check_signs;
use crate::{Method, Problem, SolveError, System};

/// Below this many values the vectors sit in cache, and `f32` gains too little.
const NARROW_FROM: usize = 1 << 16;
/// `f32` cannot resolve eigenvalues of GH below this.
const LEAST_EIGENVALUE: f64 = 1e-6;
/// r is first replaced when it has fallen by this factor over that eigenvalue, within these ends. The drift found then
/// sets the next one.
const FIRST_FALL: (f64, [f64; 2]) = (1e-5, [1e-4, 1e-2]);
const DEEPEST_FALL: f64 = 1e-5;
/// The drift that a replacement should find, and the most that it may, as shares of r.
const AIMED_DRIFT: f64 = 0.01;
const WORST_DRIFT: f64 = 0.2;
/// The most iterations between two replacements.
const LONGEST_WAIT: usize = 64;

pub(super) struct DiagonalSteps {
    g: Arc<Vec<f64>>,
    /// The least number of reals at a vertex for which `f32` is used.
    narrow_from: usize,
    first_fall: f64,
}

pub(super) struct State {
    g: Vector,
    r: Vector,
    p: Vector,
    q: Vector,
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
    fall: f64,
    waited: usize,
}

impl DiagonalSteps {
    pub(super) fn new<const D: usize>(g: Arc<Vec<f64>>, problem: &Problem<'_, D>) -> Self {
        // This is near the least eigenvalue of GH, if H has a known one.
        let sample = g.iter().step_by((g.len() / 64) | 1).map(|entry| entry.abs());
        let least = problem.range.least_magnitude() * sample.fold(0.0, f64::max);
        let pays = (least == 0.0 || least > LEAST_EIGENVALUE)
            && problem.conditioning().moderate
            && problem.footprint.gains_from_single()
            && problem.modulus.is_none();
        Self {
            g,
            first_fall: (FIRST_FALL.0 / least).clamp(FIRST_FALL.1[0], FIRST_FALL.1[1]),
            narrow_from: if pays { NARROW_FROM.div_ceil(problem.footprint.vertices().max(1)) } else { usize::MAX },
        }
    }

    fn begin(&self, system: &mut System<'_>, precision: Precision) -> Result<State, SolveError> {
        let [g, r, p, q] = [(); 4].map(|()| system.vector_in(precision));
        let (g, r) = (g?, r?);
        system.engine.load_diagonal(g, &self.g)?;
        system.start_residual(r)?;
        let (relative, rho) = system.measure_with(g, r)?;
        let watch =
            (precision != system.precision).then_some(Watch { peak: relative, fall: self.first_fall, waited: 0 });
        Ok(State { g, r, p: p?, q: q?, relative, rho, earlier: 0.0, curvature: 0.0, watch })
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
        let State { g, r, p, q, rho, .. } = *state;
        let beta = if state.earlier == 0.0 { 0.0 } else { rho / state.earlier };
        system.engine.multiply_add(p, g, (1.0, r), beta * p)?;
        system.apply(q, p)?;
        let curvature = system.inner(p, q)?;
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
        system.advance(alpha * p, precision)?;
        system.set(r, r - alpha * q)?;
        (state.relative, state.rho) = system.measure_with(g, r)?;
        (state.earlier, state.curvature) = (rho, curvature);
        system.estimate(state.relative);
        Ok(())
    }
}

impl State {
    /// Replaces r if that is due. Returns false if it had drifted too far.
    fn correct_drift(&mut self, system: &mut System<'_>) -> Result<bool, SolveError> {
        let Some(watch) = &mut self.watch else { return Ok(true) };
        (watch.peak, watch.waited) = (watch.peak.max(self.relative), watch.waited + 1);
        if self.relative > watch.fall * watch.peak && watch.waited <= LONGEST_WAIT {
            return Ok(true);
        }
        let drift = system.replace_residual(self.r, self.q)?;
        self.rho = system.measure_with(self.g, self.r)?.1;
        let fall = (drift / watch.peak / AIMED_DRIFT).clamp(DEEPEST_FALL, 0.1);
        *watch = Watch { peak: self.relative, fall, waited: 0 };
        Ok(drift <= WORST_DRIFT * self.relative)
    }
}
