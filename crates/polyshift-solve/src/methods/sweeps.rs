//! What conjugate gradients does differently with Gauss–Seidel sweeps, by Eisenstat's trick.
//!
//! With H = D + L + E + U, it runs on D(D + L)⁻¹·H·(D + U)⁻¹D with the preconditioner D⁻¹. A product with that matrix is
//! one backward and one forward sweep, which read each entry of H once between them. r is D(D + L)⁻¹ times the residual,
//! and x moves along what the backward sweep gives.
//!
//! On a network of a few hops across, one eigenvalue lies far below the others: that of the flat signal, which a
//! Laplacian maps to zero. It would cost several iterations, and as many again whenever rounding brings it back. So the
//! preconditioner also solves for the flat part of a signal with one lane.

use std::mem::swap;

use polyshift_shift::machine::{Sum, Sweep, Vector};

use crate::{SolveError, System};

/// Where the eigenvalue of the flat signal is moved to, which is among the others.
const LIFTED: f64 = 0.8;
/// A curvature within so many roundings of zero says that H is singular, or nearly.
const ROUNDINGS: f64 = 100.0;

pub(super) struct Sweeps {
    g: Vector,
    slope: f64,
    t: Vector,
    u: Vector,
    flat: Option<Flat>,
}

struct Flat {
    /// The p that moves x along the flat signal, and that times D⁻¹.
    p: Vector,
    scaled: Vector,
    curvature: f64,
    leap: f64,
    /// How much of it the next p takes.
    share: f64,
}

impl Sweeps {
    /// The residual is taken to be at most this many times r.
    pub(super) const MARGIN: f64 = 1.3;

    /// Turns the residual in `r` into the r of the iteration, and may move x. `q` is a spare vector.
    pub(super) fn start(
        system: &mut System<'_>,
        (g, slope): (Vector, f64),
        [r, q]: [&mut Vector; 2],
    ) -> Result<Self, SolveError> {
        let precision = system.engine.precision(g)?;
        let (t, u) = (system.vector_in(precision)?, system.vector_in(precision)?);
        let mut this = Self { g, slope, t, u, flat: None };
        this.forward(system, *r, None, *q)?;
        swap(r, q);
        if system.lanes > 1 {
            return Ok(this);
        }
        let (p, scaled) = (system.vector_in(precision)?, system.vector_in(precision)?);
        system.engine.sweep(Sweep::Flat { g, slope, p, t })?;
        system.engine.multiply(scaled, g, p)?;
        let (size, curvature) = (system.inner(p, scaled)?, this.forward(system, p, Some(t), *q)?);
        let step = system.inner(scaled, *r)? / curvature;
        if curvature / size > ROUNDINGS * precision.epsilon() && curvature.is_finite() && step.is_finite() {
            system.advance(step * t, precision)?;
            system.set(*r, *r - step * *q)?;
            this.flat = Some(Flat { p, scaled, curvature, leap: step.abs() * size.abs().sqrt(), share: 0.0 });
        }
        Ok(this)
    }

    /// How far x moved at the start, in the norm of G. Its rounding error is in r from then on.
    pub(super) fn leap(&self) -> f64 {
        self.flat.as_ref().map_or(0.0, |flat| flat.leap)
    }

    /// What the flat signal adds to ⟨r, Gr⟩.
    pub(super) fn weigh_flat(&mut self, system: &mut System<'_>, r: Vector) -> Result<f64, SolveError> {
        let Some(flat) = &mut self.flat else { return Ok(0.0) };
        let overlap = system.inner(flat.scaled, r)?;
        flat.share = LIFTED * overlap / flat.curvature;
        Ok(flat.share * overlap)
    }

    /// Sets p to `next` and its flat part, and finds q. Returns the direction in which x moves, and the curvature along it.
    pub(super) fn turn(
        &self,
        system: &mut System<'_>,
        next: Sum,
        [p, q]: [Vector; 2],
    ) -> Result<(Vector, f64), SolveError> {
        let Self { g, slope, t, .. } = *self;
        system.set(p, self.flat.iter().fold(next, |next, flat| next + flat.share * flat.p))?;
        system.engine.sweep(Sweep::Backward { g, slope, p, t })?;
        Ok((t, self.forward(system, p, Some(t), q)?))
    }

    /// As [`System::replace_residual`].
    pub(super) fn replace_residual(
        &self,
        system: &mut System<'_>,
        [r, spare]: [&mut Vector; 2],
    ) -> Result<f64, SolveError> {
        system.residual().and_then(|residual| self.forward(system, residual, None, *spare))?;
        swap(r, spare);
        system.set(*spare, *spare - *r)?;
        system.relative_norm(*spare)
    }

    fn forward(&self, system: &mut System<'_>, p: Vector, t: Option<Vector>, q: Vector) -> Result<f64, SolveError> {
        let Self { g, slope, u, .. } = *self;
        Ok(system.engine.sweep(Sweep::Forward { g, slope, p, t, u, q })?)
    }
}
