use polyshift_shift::Provenance;
use polyshift_shift::machine::{Sum, Vector};

use super::Recipe;
use crate::{Method, Plan, Problem, SolveError, Solver, System};

/// MINRES, for an invertible filter whose h changes sign on the spectrum, or is not known not to.
///
/// It takes global sums in every iteration, and has no bound beforehand. It reports a singular filter when it finds a
/// residual that H maps to zero.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Minres;

impl Minres {
    /// The solver.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Solver<D> for Minres {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        Recipe::Minres.plan("MINRES", problem)
    }
}

pub(super) fn plan<const D: usize>(name: String, problem: &Problem<'_, D>) -> Plan<D> {
    Plan::new(
        name,
        Steps {
            size: problem.range().magnitude().min(1e280),
            is_sharp: problem.spectrum.provenance() == Provenance::Exact,
        },
    )
}

struct Steps {
    /// A bound on ‖H‖. The recurrence runs on H/size, so that no square overflows.
    size: f64,
    /// Whether ‖H‖ is near that bound. A power of loose bounds can be far above it.
    is_sharp: bool,
}

/// Lanczos's recurrence, and the Givens rotations that make its tridiagonal matrix triangular.
struct State {
    /// The previous and current Lanczos vectors, and room for the next.
    v: [Vector; 3],
    /// The two latest search directions, the older first.
    w: [Vector; 2],
    /// The residual, by its own recurrence.
    r: Vector,
    beta: f64,
    /// Cosine and sine of the two latest rotations, the older first.
    rotations: [(f64, f64); 2],
    /// The signed norm of the residual.
    eta: f64,
    /// What H is divided by, and the norm of the quotient as far as it has been seen.
    size: f64,
    norm: f64,
}

impl Steps {
    /// About ‖H·v‖, found in steps that are small enough for squares.
    fn measure(&self, system: &mut System<'_>, v: Vector, image: Vector) -> Result<f64, SolveError> {
        let mut size = self.size;
        for _ in 0..4 {
            system.engine.filter(image, size.recip(), system.h, v, Sum::zero())?;
            match system.inner(image, image)?.sqrt() {
                0.0 if size > 1e-160 => size *= 1e-140,
                norm if norm.is_normal() => return Ok(size * norm.clamp(1e-140, 1e20)),
                _ => break,
            }
        }
        Ok(self.size)
    }
}

impl Method for Steps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        let (v, w) = ([system.vector()?, system.vector()?, system.vector()?], [system.vector()?, system.vector()?]);
        let (r, residual) = (system.vector()?, system.residual()?);
        let eta = system.inner(residual, residual)?.sqrt();
        system.set(r, residual)?;
        system.set(v[1], if eta > 0.0 { eta.recip() } else { 0.0 } * r)?;
        let size = if self.is_sharp || !system.h.has_factors() { self.size } else { self.measure(system, v[1], v[2])? };
        Ok(State { v, w, r, beta: 0.0, rotations: [(1.0, 0.0); 2], eta, size, norm: f64::from(self.is_sharp) })
    }

    fn step(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        let State {
            v: [previous, v, next], w: [older, old], r, beta, rotations: [(c0, s0), (c1, s1)], eta, size, ..
        } = *state;
        if eta.abs() < 1e-30 {
            system.estimate(0.0);
            return Ok(());
        }
        system.engine.filter(next, size.recip(), system.h, v, -beta * previous)?;
        let alpha = system.inner(v, next)?;
        system.set(next, next - alpha * v)?;
        let beta_next = system.inner(next, next)?.sqrt();

        let (epsilon, delta, diagonal) = (s0 * beta, c1 * c0 * beta + s1 * alpha, c1 * alpha - s1 * c0 * beta);
        let norm = state.norm.max(alpha.hypot(beta).hypot(beta_next));
        // This is ‖Hr‖/(size·‖r‖) for the residual r so far.
        if diagonal.hypot(c1 * beta_next) <= 16.0 * system.precision.epsilon() * norm {
            return Err(SolveError::Singular { reason: "H maps a part of the signal to zero", component: None });
        }
        let gamma = diagonal.hypot(beta_next);
        let (c, s) = (diagonal / gamma, beta_next / gamma);

        system.set(older, gamma.recip() * (v - delta * old - epsilon * older))?;
        system.set(system.x(), system.x() + c * eta / size * older)?;
        system.set(next, if beta_next > 0.0 { beta_next.recip() } else { 0.0 } * next)?;
        system.set(r, s * s * r - s * eta * c * next)?;
        let relative = system.relative_norm(r)?;
        system.estimate(relative);
        *state = State {
            v: [v, next, previous],
            w: [old, older],
            r,
            beta: beta_next,
            rotations: [(c1, s1), (c, s)],
            eta: -s * eta,
            size,
            norm,
        };
        Ok(())
    }
}
