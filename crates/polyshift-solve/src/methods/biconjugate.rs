//! Krylov methods for a complex filter, which is normal but not Hermitian.
//!
//! The residuals of biconjugate gradients are orthogonal polynomials in H, so it adapts to the curve on which the
//! eigenvalues lie, and for a resolvent it is conjugate gradients with a complex shift. It can fail where that curve
//! winds around zero. Least squares then takes over, which always converges: its count of iterations is that of H*H,
//! but it works on the residual of H, and so loses no more digits than H does.

use num_complex::Complex64;
use polyshift_shift::machine::{Sum, Vector};

use crate::modulus::Modulus;
use crate::{Method, Plan, SolveError, System};

pub(crate) const BICONJUGATE: &str = "biconjugate gradients";

/// A residual this many times the least so far is past recovery.
const ASTRAY: f64 = 1e8;

pub(super) fn plan<const D: usize>(modulus: &Modulus, vertices: usize) -> Plan<D> {
    let patience = vertices.saturating_mul(4).saturating_add(100);
    Plan { takes_complex: true, ..Plan::new(BICONJUGATE, Steps { modulus: modulus.clone(), patience }) }
}

struct Steps {
    modulus: Modulus,
    /// The iterations without a new least residual that biconjugate gradients is allowed.
    patience: usize,
}

/// The iteration runs on H/size, so that no square overflows.
struct State {
    /// The residual, the direction and its image; then the same for H*.
    own: [Vector; 3],
    shadow: [Vector; 3],
    spare: Vector,
    rho: Complex64,
    least: f64,
    idle: usize,
    least_squares: bool,
}

impl Method for Steps {
    type State = State;

    fn start(&self, system: &mut System<'_>) -> Result<State, SolveError> {
        let mut three = || Ok::<_, SolveError>([system.vector()?, system.vector()?, system.vector()?]);
        let (own, shadow, residual) = (three()?, three()?, system.residual()?);
        [own[0], shadow[0]].into_iter().try_for_each(|r| system.set(r, residual))?;
        let (spare, least) = (system.vector()?, system.relative_norm(residual)?);
        Ok(State { own, shadow, spare, rho: Complex64::ZERO, least, idle: 0, least_squares: false })
    }

    fn step(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        if state.least < 1e-30 {
            system.estimate(0.0);
            return Ok(());
        }
        let gives_up = !state.least_squares && (!self.biconjugate(state, system)? || state.idle >= self.patience);
        if gives_up {
            let residual = system.residual()?;
            system.set(state.own[0], residual)?;
            (state.least_squares, state.rho) = (true, Complex64::ZERO);
        }
        if state.least_squares {
            self.least_squares(state, system)?;
        }
        let relative = system.relative_norm(state.own[0])?;
        state.idle = match relative {
            _ if relative < state.least => 0,
            _ if relative < ASTRAY * state.least => state.idle + 1,
            _ => self.patience,
        };
        state.least = state.least.min(relative);
        system.estimate(relative);
        Ok(())
    }
}

impl Steps {
    /// Returns false at a breakdown, with x as it was.
    fn biconjugate(&self, state: &mut State, system: &mut System<'_>) -> Result<bool, SolveError> {
        let State { own: [r, p, q], shadow: [shadow_r, shadow_p, shadow_q], spare, .. } = *state;
        let rho = inner(system, shadow_r, r, spare)?;
        let beta = if state.rho == Complex64::ZERO { Complex64::ZERO } else { rho.fdiv(state.rho) };
        if !beta.is_finite() {
            return Ok(false);
        }
        combine(system, p, r, beta, p, spare)?;
        combine(system, shadow_p, shadow_r, beta.conj(), shadow_p, spare)?;
        system.engine.filter(q, self.modulus.size.recip(), system.h, p, Sum::zero())?;
        let alpha = rho.fdiv(inner(system, shadow_p, q, spare)?);
        if !(alpha.norm() > 0.0 && alpha.norm() * system.inner(q, q)?.sqrt() < ASTRAY * system.inner(r, r)?.sqrt()) {
            return Ok(false);
        }
        system.engine.filter(shadow_q, self.modulus.size.recip(), &self.modulus.adjoint, shadow_p, Sum::zero())?;
        combine(system, system.x(), system.x(), alpha / self.modulus.size, p, spare)?;
        combine(system, r, r, -alpha, q, spare)?;
        combine(system, shadow_r, shadow_r, -alpha.conj(), shadow_q, spare)?;
        state.rho = rho;
        Ok(true)
    }

    fn least_squares(&self, state: &mut State, system: &mut System<'_>) -> Result<(), SolveError> {
        let ([r, p, q], gradient, scale) = (state.own, state.spare, self.modulus.size.recip());
        system.engine.filter(gradient, scale, &self.modulus.adjoint, r, Sum::zero())?;
        let rho = system.inner(gradient, gradient)?;
        system.set(p, gradient + if state.rho.re > 0.0 { rho / state.rho.re } else { 0.0 } * p)?;
        system.engine.filter(q, scale, system.h, p, Sum::zero())?;
        let alpha = rho / system.inner(q, q)?;
        if !alpha.is_finite() {
            return Err(SolveError::Singular { reason: "H maps a part of the signal to zero", component: None });
        }
        state.rho = rho.into();
        system.set(system.x(), system.x() + alpha * scale * p)?;
        system.set(r, r - alpha * q)
    }
}

/// ⟨a, b⟩, conjugate in a. Its imaginary part is the real part of ⟨i·a, b⟩.
fn inner(system: &mut System<'_>, a: Vector, b: Vector, spare: Vector) -> Result<Complex64, SolveError> {
    system.set(spare, a)?;
    system.engine.times_i(spare)?;
    Ok(Complex64::new(system.inner(a, b)?, system.inner(spare, b)?))
}

/// out ← u + c·v.
fn combine(
    system: &mut System<'_>,
    out: Vector,
    u: Vector,
    c: Complex64,
    v: Vector,
    spare: Vector,
) -> Result<(), SolveError> {
    system.set(spare, c.im * v)?;
    system.engine.times_i(spare)?;
    system.set(out, u + c.re * v + spare)
}
