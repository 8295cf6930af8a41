//! The methods that the planner weighs for a filter of one sign.

use polyshift_approx::{Interpolation, Strategy};
use polyshift_poly::Chebyshev;
use polyshift_poly::limits::MAX_DEGREE;
use polyshift_shift::machine::{Precision, Recurrence};

use super::cost::Model;
use crate::Problem;
use crate::certificate::Rate;
use crate::methods::{Approximant, Recipe, chebyshev_error, rounding_floor, spread};

const MAX_PASSES: usize = 8;
/// Past this degree, proving an interpolant's bound takes longer than most solves.
const INTERPOLATE_UP_TO: usize = 2000;

pub(super) struct Candidate<const D: usize> {
    pub(super) name: String,
    pub(super) recipe: Recipe<D>,
    pub(super) precision: Precision,
    pub(super) shift_applications: f64,
    pub(super) cost: f64,
    pub(super) excessive: bool,
}

/// The paper's iteration with a G so accurate that a few passes reach the tolerance.
pub(super) fn polynomials<const D: usize>(
    problem: &Problem<'_, D>,
    costs: &Model<'_, D>,
    precisions: &[Precision],
) -> Vec<Candidate<D>> {
    let (h, b) = (problem.recurrence.work(), spread(problem.range()));
    // In one shift and of degree one, a polynomial in H is already the best polynomial there is. In several shifts,
    // a tensor polynomial of degree M costs (M + 1)ᵈ applications, and never wins.
    let degrees = problem.h().degrees();
    let interpolate =
        degrees.iter().filter(|&&degree| degree > 0).count() == 1 && degrees.iter().any(|&degree| degree > 1);
    let mut candidates = Vec::new();
    for &precision in precisions {
        let single = precision != problem.expected.precision;
        let Some((passes, error)) = passes(problem, precision, single) else { continue };
        let mut add = |title: String, g, passes: f64, applications: usize, cost: f64| {
            candidates.push(Candidate {
                name: if single { format!("{title}, in f32 with f64 residuals") } else { title },
                recipe: Recipe::QuasiNewton { g, single },
                precision,
                shift_applications: passes * (applications + h.shift_applications()) as f64,
                cost: passes * (cost + costs.of_check(h)),
                excessive: false,
            });
        };
        let Some(needed) = Rate::accelerated(b).iterations(error) else { continue };
        let fewer = needed > 1 && chebyshev_error(b, needed - 1) <= error;
        let steps = (needed - usize::from(fewer)).min(MAX_DEGREE);
        let all_passes = (passes * needed.div_ceil(MAX_DEGREE)) as f64;
        let (applications, cost) = ((steps - 1) * h.shift_applications(), (steps - 1) as f64 * costs.of(h, precision));
        add(
            format!("Chebyshev polynomial in H, degree {}", steps - 1),
            Approximant::InFilter { steps },
            all_passes,
            applications,
            cost,
        );

        if let Some(g) = interpolate.then(|| interpolant(problem, error, applications)).flatten() {
            let work = Recurrence::from(&g).work();
            let title = format!("Chebyshev interpolant, degree {}", g.degrees().iter().sum::<usize>());
            add(title, Approximant::Polynomial(g), passes as f64, work.shift_applications(), costs.of(work, precision));
        }
    }
    candidates
}

/// The least interpolant that meets `error`, if the coefficients of a longer one suggest that it is cheap to find.
/// `rival` is the degree of a polynomial that is known to meet it.
fn interpolant<const D: usize>(problem: &Problem<'_, D>, error: f64, rival: usize) -> Option<Chebyshev<D>> {
    let target = problem.reciprocal().ok()?;
    let limit = INTERPOLATE_UP_TO.min(2 * rival + 16);
    let degrees = problem.h().degrees().map(|degree| if degree > 0 { limit + limit / 8 } else { 0 });
    let probe = Interpolation::first_kind().degrees(degrees).approximate(&target).ok()?;
    let tail: f64 = probe.coefficients().iter().skip(limit).map(|coefficient| coefficient.abs()).sum();
    let settled = tail * problem.range().magnitude() <= error;
    settled.then(|| Interpolation::first_kind().tolerance(error).approximate(&target).ok()).flatten()
}

/// The fewest passes in which rounding takes at most a quarter of each contraction, and the error left for G.
fn passes<const D: usize>(problem: &Problem<'_, D>, precision: Precision, optional: bool) -> Option<(usize, f64)> {
    let (goal, floor) = (problem.tolerance() / problem.spectrum.distortion(), rounding_floor(problem, precision));
    let contraction = |passes: usize| goal.powf((passes as f64).recip()) * (1.0 - 1e-9);
    match (1..=MAX_PASSES).find(|&passes| 4.0 * floor <= contraction(passes)) {
        Some(passes) => Some((passes, contraction(passes) - floor)),
        None => (!optional).then_some((MAX_PASSES, contraction(MAX_PASSES))),
    }
}

pub(super) fn conjugate_gradients<const D: usize>(problem: &Problem<'_, D>, costs: &Model<'_, D>) -> Candidate<D> {
    let h = problem.recurrence.work();
    let bound = Rate::accelerated(spread(problem.range())).iterations(problem.tolerance()).unwrap_or(usize::MAX);
    let iterations = costs.expected_cg_iterations(bound as f64);
    Candidate {
        name: "conjugate gradients".into(),
        recipe: Recipe::ConjugateGradients { preconditioner: None },
        precision: problem.expected.precision,
        shift_applications: iterations * h.shift_applications() as f64,
        cost: iterations * costs.of_cg_iteration(h) + costs.of_check(h),
        excessive: false,
    }
}
