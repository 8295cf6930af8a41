//! The paper's iteration, with a polynomial that was made for a region of the complex plane.

use num_complex::Complex64;
use polyshift_approx::{Approximator, Basis, ComplexTarget, Expansion};
use polyshift_shift::machine::{Engine, MachineError, Sum, Vector};

use crate::certificate::Rate;
use crate::methods::Recipe;
use crate::{Method, Plan, Problem, SolveError, System};

/// An [`Expansion`] as part of the saved plan's format.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct SavedExpansion {
    /// For each shift: the centre, the scale, whether the basis is Chebyshev's, and the degree.
    axes: Vec<(f64, f64, bool, usize)>,
    /// Real and imaginary parts.
    coefficients: Vec<(f64, f64)>,
}

impl SavedExpansion {
    pub(crate) fn restore<const D: usize>(&self) -> Result<Expansion<D>, SolveError> {
        let axes: [_; D] = self.axes.clone().try_into().map_err(|_| {
            SolveError::Refused(format!("the saved polynomial does not have {D} variables; plan it again"))
        })?;
        let basis = |(center, scale, chebyshev, _)| {
            if chebyshev { Basis::Chebyshev { center, scale } } else { Basis::Powers { center, scale } }
        };
        let coefficients = self.coefficients.iter().map(|&(re, im)| Complex64::new(re, im)).collect();
        Ok(Expansion::new(axes.map(basis), axes.map(|axis| axis.3), coefficients)?)
    }
}

/// Plans with the strategy's g. If the result may diverge, its refusal names the least degree that would not.
pub(crate) fn with_strategy<const D: usize>(
    approximator: &Approximator<D>,
    target: &ComplexTarget<D>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let name = format!("quasi-Newton with {}", approximator.name());
    let mut plan = stationary(name, &approximator.approximate_complex(target)?, problem)?;
    if let Some(rate) = plan.rate.filter(|_| !plan.contracts()) {
        plan.refusal = Some(match target.check_invertible() {
            Err(vanishes) => vanishes.into(),
            Ok(()) => {
                let working_degree = approximator.least_complex_degree_below(target, 1.0);
                SolveError::NotContracting { method: plan.name.clone(), bound: rate.contraction, working_degree }
            }
        });
    }
    Ok(plan)
}

pub(crate) fn stationary<const D: usize>(
    name: String,
    g: &Expansion<D>,
    problem: &Problem<'_, D>,
) -> Result<Plan<D>, SolveError> {
    let needs = "directed shifts, as this polynomial was made for those";
    let target = problem.complex_reciprocal().ok_or(SolveError::NotApplicable { method: "this plan", needs })?;
    let defect = target.defect(g)?;
    let axis = |(basis, degree): (Basis, usize)| (basis.parts().0, basis.parts().1, basis.parts().2, degree);
    let saved = SavedExpansion {
        axes: g.bases().into_iter().zip(g.degrees()).map(axis).collect(),
        coefficients: g.coefficients().iter().map(|c| (c.re, c.im)).collect(),
    };
    let (re, im) = saved.coefficients.iter().copied().unzip();
    let plan = Plan::new(name, Steps { axes: saved.axes.clone(), re, im });
    let rate = Rate { constant: defect.constant(), contraction: defect.contraction() };
    Ok(Plan { recipe: Some(Recipe::DirectedQuasiNewton { g: saved }), ..plan.at_rate(Some(rate)) })
}

struct Steps {
    axes: Vec<(f64, f64, bool, usize)>,
    re: Vec<f64>,
    im: Vec<f64>,
}

impl Method for Steps {
    type State = Option<Vector>;

    fn start(&self, system: &mut System<'_>) -> Result<Option<Vector>, SolveError> {
        self.im.iter().any(|&part| part != 0.0).then(|| system.vector()).transpose()
    }

    fn step(&self, turned: &mut Option<Vector>, system: &mut System<'_>) -> Result<(), SolveError> {
        let (x, r) = (system.x(), system.residual()?);
        let mut sum = Sum::from(x);
        if let Some(turned) = *turned {
            self.apply(&mut system.engine, &self.im, 0, turned, r, Sum::zero())?;
            system.engine.times_i(turned)?;
            sum = sum + turned;
        }
        self.apply(&mut system.engine, &self.re, 0, x, r, sum)?;
        system.written(x)
    }
}

impl Steps {
    /// out ← p(S)·r + sum, for the polynomial p in the variables from `axis` on.
    ///
    /// By Horner's rule, bⱼ = pⱼr + U·bⱼ₊₁, or Clenshaw's, bⱼ = pⱼr + 2U·bⱼ₊₁ − bⱼ₊₂ with U for 2U at j = 0.
    fn apply(
        &self,
        engine: &mut Engine<'_>,
        p: &[f64],
        axis: usize,
        out: Vector,
        r: Vector,
        sum: Sum,
    ) -> Result<(), MachineError> {
        let (centre, scale, clenshaw, degree) = match self.axes.get(axis) {
            _ if p.len() == 1 => return engine.set(out, p[0] * r + sum),
            Some(&own) if own.3 > 0 => own,
            _ => return self.apply(engine, p, axis + 1, out, r, sum),
        };
        let precision = engine.precision(r)?;
        let (homes, mut weights) =
            ([engine.acquire(precision)?, engine.acquire(precision)?], vec![0.0; self.axes.len()]);
        for (j, part) in p.chunks(p.len() / (degree + 1)).enumerate().rev() {
            let (home, next) = (homes[j % 2], homes[(j + 1) % 2]);
            let carried =
                if clenshaw { -1.0 * home } else { Sum::zero() } + if j == 0 { sum.clone() } else { Sum::zero() };
            let rest = match part {
                [constant] => *constant * r + carried,
                _ => self.apply(engine, part, axis + 1, home, r, carried).map(|()| home.into())?,
            };
            let gain = if clenshaw && j > 0 { 2.0 } else { 1.0 } / scale;
            weights[axis] = gain;
            engine.shift(if j == 0 { out } else { home }, &weights, next, rest - gain * centre * next)?;
        }
        homes.into_iter().try_for_each(|home| engine.release(home))
    }
}
