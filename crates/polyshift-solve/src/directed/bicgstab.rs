//! Van der Vorst's BiCGSTAB. At a breakdown it starts again from where it stands, with a new shadow residual.

use polyshift_shift::machine::Vector;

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

pub(super) struct Steps(pub(super) Operator);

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
}

impl Method for Steps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        let vectors = [system.vector()?, system.vector()?, system.vector()?, system.vector()?, system.vector()?];
        let (homes, residual) = ([self.0.home(system)?, self.0.home(system)?], system.residual()?);
        system.set(vectors[0], residual)?;
        let (relative, square) = system.measure(vectors[0])?;
        Ok(State {
            vectors,
            homes,
            carried: 0.0,
            omega: 0.0,
            squares: [square, 0.0],
            iteration: 0,
            least: (0, relative),
        })
    }

    fn step(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        let relative = self.advance(state, system)?.unwrap_or(f64::INFINITY);
        state.iteration += 1;
        if relative < state.least.1 {
            state.least = (state.iteration, relative);
        }
        // An estimate of zero has the driver look at the true residual, and then restart the method or end it.
        let is_hopeful = relative < ASTRAY * state.least.1 && state.iteration < 2 * state.least.0 + PATIENCE;
        system.estimate(if is_hopeful { relative } else { 0.0 });
        Ok(())
    }
}

impl Steps {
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
        let first = self.0.apply(system, v, p, state.homes[0])?;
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

        let second = self.0.apply(system, t, r, state.homes[1])?;
        let (along, image) = (system.inner(t, r)?, system.inner(t, t)?);
        let mut omega = along / image;
        // The length of the half-way residual costs a sum, so it is looked at only if the step is suspect.
        if along * along < LEAST_COSINE.powi(2) * image * square {
            let shortest = LEAST_COSINE * (system.inner(r, r)? / image).sqrt();
            omega = omega.abs().max(shortest).copysign(along);
        }
        state.omega = if omega.is_finite() { omega } else { 0.0 };
        state.carried = rho * state.omega / alpha;
        system.set(system.x(), system.x() + alpha * first + state.omega * second)?;
        system.set(r, r - state.omega * t)?;
        let relative;
        (relative, state.squares[0]) = system.measure(r)?;
        Ok(Some(relative))
    }
}
