//! Van der Vorst's BiCGSTAB. At a breakdown it starts again from where it stands, with a new shadow residual.
//!
//! On large signals its vectors are in `f32`, while x stays in `f64`. The residual is then replaced by the true one
//! whenever it has fallen far (Sleijpen and van der Vorst). At the first sign of trouble the rest of the run is in `f64`.

use polyshift_shift::machine::{Precision, Vector};

use super::operator::Operator;
use crate::{Method, SolveError, System};

/// Two vectors at an angle with a smaller cosine count as orthogonal.
const ORTHOGONAL: f64 = 1e-9;
/// The second half of a step is as long as if its cosine were at least this. A shorter one would spoil the next ρ.
const LEAST_COSINE: f64 = 0.1;
/// A residual this many times the least so far is past recovery.
const ASTRAY: f64 = 1e7;
/// The method gives up after this many iterations without a new least residual, besides those that led to that one.
const PATIENCE: usize = 200;
/// The same in `f32`, after which it starts again in `f64`.
const NARROW_PATIENCE: usize = 20;
/// In `f32`, the fall from its peak at which the residual is replaced, and the share of it that may have drifted by then.
const FALL: f64 = 3e-4;
const WORST_DRIFT: f64 = 0.5;

pub(super) struct Steps {
    pub(super) operator: Operator,
    pub(super) may_narrow: bool,
}

pub(super) struct State {
    /// The residual, its shadow, the direction, and the images of the direction and the half-way residual.
    vectors: [Vector; 5],
    homes: [Option<Vector>; 2],
    /// ρ·ω/α of the latest step; 0 for a fresh start.
    carried: f64,
    omega: f64,
    /// The squared lengths of the residual and of its shadow.
    squares: [f64; 2],
    iteration: usize,
    least: (usize, f64),
    precision: Precision,
    /// The latest relative residual, and the largest since it was last replaced.
    relative: f64,
    peak: f64,
}

impl Method for Steps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        self.begin(system, system.starting_precision(self.may_narrow))
    }

    fn step(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        if state.precision != system.precision && !state.is_sound(system)? {
            system.reclaim()?;
            *state = self.begin(system, system.precision)?;
        }
        let relative = self.advance(state, system)?.unwrap_or(f64::INFINITY);
        (state.relative, state.peak) = (relative, state.peak.max(relative));
        state.iteration += 1;
        if relative < state.least.1 {
            state.least = (state.iteration, relative);
        }
        // An estimate of zero has the driver look at the true residual, and then restart the method or end it.
        let is_hopeful = relative < ASTRAY * state.least.1 && state.iteration < 2 * state.least.0 + PATIENCE;
        let is_retried = !is_hopeful && state.precision != system.precision;
        if is_retried {
            system.discard_advance()?;
        }
        system.estimate(if is_hopeful {
            relative
        } else if is_retried {
            state.least.1
        } else {
            0.0
        });
        Ok(())
    }
}

impl State {
    /// Whether `f32` still serves. The residual is replaced if that is due.
    fn is_sound(&mut self, system: &mut System<'_>) -> Result<bool, SolveError> {
        if !(self.relative * FALL < self.least.1 && self.iteration < self.least.0 + NARROW_PATIENCE) {
            return Ok(false);
        }
        if self.relative > FALL * self.peak {
            return Ok(true);
        }
        let [r, .., spare] = self.vectors;
        let drift = system.replace_residual(r, spare)?;
        self.peak = self.relative;
        Ok(drift <= WORST_DRIFT * self.relative)
    }
}

impl Steps {
    fn begin(&self, system: &mut System<'_>, precision: Precision) -> Result<State, SolveError> {
        let [r, shadow, p, v, t] = [(); 5].map(|()| system.vector_in(precision));
        let vectors = [r?, shadow?, p?, v?, t?];
        let homes = [self.operator.home(system, precision)?, self.operator.home(system, precision)?];
        system.start_residual(vectors[0])?;
        let (relative, square) = system.measure(vectors[0])?;
        let (squares, least) = ([square, 0.0], (0, relative));
        Ok(State {
            vectors,
            homes,
            carried: 0.0,
            omega: 0.0,
            squares,
            iteration: 0,
            least,
            precision,
            relative,
            peak: relative,
        })
    }

    /// Returns the relative residual, or `None` if no step can be taken.
    fn advance(&self, state: &mut State, system: &mut System<'_>) -> Result<Option<f64>, SolveError> {
        let ([r, shadow, p, v, t], square) = (state.vectors, state.squares[0]);
        let mut rho = if state.carried == 0.0 { 0.0 } else { system.inner(shadow, r)? };
        if rho.abs() > ORTHOGONAL * square.sqrt() * state.squares[1].sqrt() {
            system.set(p, r + rho / state.carried * (p - state.omega * v))?;
        } else {
            [shadow, p].into_iter().try_for_each(|fresh| system.set(fresh, r))?;
            (rho, state.squares[1]) = (square, square);
        }
        let first = self.operator.apply(system, v, p, state.homes[0])?;
        let mut alpha = rho / system.inner(shadow, v)?;
        if !alpha.is_finite() || alpha.abs() * ORTHOGONAL > 1e-3 {
            let ratio = (square / system.inner(v, v)?).sqrt();
            if !alpha.is_finite() || alpha.abs() * ORTHOGONAL > ratio {
                // This shadow is orthogonal to neither vector.
                let weight = if ratio.is_finite() { ratio.copysign(system.inner(r, v)?) } else { return Ok(None) };
                system.set(shadow, r + weight * v)?;
                (rho, state.squares[1]) = (system.inner(shadow, r)?, 2.0 * square);
                alpha = rho / system.inner(shadow, v)?;
            }
        }
        if !alpha.is_normal() {
            return Ok(None);
        }
        system.set(r, r - alpha * v)?;

        let second = self.operator.apply(system, t, r, state.homes[1])?;
        let (along, image) = (system.inner(t, r)?, system.inner(t, t)?);
        let mut omega = along / image;
        // The length of the half-way residual costs a sum, so it is looked at only if the step is suspect.
        if along * along < LEAST_COSINE.powi(2) * image * square {
            let shortest = LEAST_COSINE * (system.inner(r, r)? / image).sqrt();
            omega = omega.abs().max(shortest).copysign(along);
        }
        state.omega = if omega.is_finite() { omega } else { 0.0 };
        state.carried = rho * state.omega / alpha;
        system.advance(alpha * first + state.omega * second, state.precision)?;
        system.set(r, r - state.omega * t)?;
        let relative;
        (relative, state.squares[0]) = system.measure(r)?;
        Ok(Some(relative))
    }
}
