//! The methods that the planner weighs, each with its predicted cost.

use std::f64::consts::PI;

use polyshift_approx::{Interpolation, Strategy};
use polyshift_poly::Chebyshev;
use polyshift_poly::limits::MAX_DEGREE;
use polyshift_precond::internal::{BuiltIn, Kind};
use polyshift_precond::{Matrix, Preconditioner};
use polyshift_shift::machine::{Precision, Recurrence};

use super::cost::{APPLICATION_BUDGET, Model};
use crate::certificate::Rate;
use crate::methods::{Approximant, Recipe, fewest_steps, most_suitable, rounding_floor, spread};
use crate::{Plan, Problem, SolveError};

const MAX_PASSES: usize = 8;
/// Past this degree, proving an interpolant's bound takes longer than most solves.
const INTERPOLATE_UP_TO: usize = 2000;
const SAMPLED_PEAKS: usize = 32;

pub(super) struct Candidate<const D: usize> {
    pub(super) name: String,
    pub(super) way: Way<D>,
    /// `None` for a preconditioner that does work of its own.
    pub(super) shift_applications: Option<f64>,
    /// For each signal, with its share of the set-up.
    pub(super) cost: f64,
    /// The cost of one iteration, for a preconditioner with a forecast.
    pub(super) iteration: Option<f64>,
    /// Whether it applies so many more shifts than conjugate gradients that it is passed over.
    pub(super) excessive: bool,
}

pub(super) enum Way<const D: usize> {
    Recipe(Recipe<D>),
    Preconditioner(Box<dyn Preconditioner<D>>),
}

impl<const D: usize> Candidate<D> {
    pub(super) fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        match &self.way {
            Way::Recipe(recipe) => recipe.clone().plan(&self.name, problem),
            Way::Preconditioner(g) => most_suitable(g, problem),
        }
    }

    pub(super) fn is(&self, wanted: BuiltIn) -> bool {
        matches!(&self.way, Way::Preconditioner(g) if matches!(g.kind(), Kind::BuiltIn(g) if g == wanted))
    }

    /// Marks a polynomial in `f64` that exceeds its budget of shift applications.
    pub(super) fn hold_against(&mut self, conjugate_gradients: &Self) {
        let budget = conjugate_gradients.shift_applications.map(|count| APPLICATION_BUDGET * count);
        self.excessive = matches!(self.way, Way::Recipe(Recipe::QuasiNewton { single: false, .. }))
            && self.shift_applications > budget;
    }

    pub(super) fn preconditioned(g: Box<dyn Preconditioner<D>>, cost: f64) -> Self {
        let name = format!("the {} preconditioner", g.name());
        Self { name, way: Way::Preconditioner(g), shift_applications: None, cost, iteration: None, excessive: false }
    }
}

/// The built-in preconditioners that apply.
pub(super) fn preconditioners<const D: usize>(problem: &Problem<'_, D>, costs: &Model<'_, D>) -> Vec<Candidate<D>> {
    let matrix = Matrix { lanes: costs.lanes, ..problem.matrix() };
    let weighed = |g: Box<dyn Preconditioner<D>>| {
        g.forecast(&matrix).map(|forecast| Candidate {
            iteration: Some(costs.of_iteration(forecast)),
            ..Candidate::preconditioned(g, costs.of_forecast(forecast))
        })
    };
    BuiltIn::ALL.iter().map(|g| g.preconditioner()).filter_map(weighed).collect()
}

/// The paper's iteration with a G so accurate that a few passes reach the tolerance. No interpolant is looked for that
/// could not undercut the cost of the `rival`.
pub(super) fn polynomials<const D: usize>(
    problem: &Problem<'_, D>,
    costs: &Model<'_, D>,
    precisions: &[Precision],
    rival: f64,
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
                way: Way::Recipe(Recipe::QuasiNewton { g, single }),
                shift_applications: Some(passes * (applications + h.shift_applications()) as f64),
                cost: passes * (cost + costs.of_check(h)),
                iteration: None,
                excessive: false,
            });
        };
        let Some(needed) = fewest_steps(b, error) else { continue };
        let steps = needed.min(MAX_DEGREE);
        let all_passes = (passes * needed.div_ceil(MAX_DEGREE)) as f64;
        let (applications, cost) =
            ((steps - 1) * h.shift_applications(), (steps - 1) as f64 * costs.of_polynomial(h, precision));
        add(
            format!("Chebyshev polynomial in H, degree {}", steps - 1),
            Approximant::InFilter { steps },
            all_passes,
            applications,
            cost,
        );

        let affordable = rival / passes as f64 / costs.of_polynomial(h, precision) * h.shift_applications() as f64;
        let longest = (2 * applications + 16).min(costs.interpolable(rival, affordable) as usize);
        if let Some(g) = interpolate.then(|| interpolant(problem, error, longest)).flatten() {
            let work = Recurrence::from(&g).work();
            let title = format!("Chebyshev interpolant, degree {}", g.degrees().iter().sum::<usize>());
            add(
                title,
                Approximant::Series(g),
                passes as f64,
                work.shift_applications(),
                costs.of_polynomial(work, precision),
            );
        }
    }
    candidates
}

/// The least interpolant that meets `error`, if samples of the `longest` suggest that there is one.
fn interpolant<const D: usize>(problem: &Problem<'_, D>, error: f64, longest: usize) -> Option<Chebyshev<D>> {
    let target = problem.reciprocal().ok()?;
    let limit = INTERPOLATE_UP_TO.min(longest).max(16);
    let degrees = problem.h().degrees().map(|degree| if degree > 0 { limit } else { 0 });
    let probe = Interpolation::first_kind().degrees(degrees).approximate(&target).ok()?;
    // 1 − g·h vanishes at the nodes and peaks between them. The coefficients of g would overstate it a hundredfold.
    let misfit = |sample: usize| {
        let angle = PI * (sample * (limit + 1) / SAMPLED_PEAKS) as f64 / (limit + 1) as f64;
        let t = problem.h().cube().axes().map(|axis| axis.at_unit(angle.cos()));
        (1.0 - probe.evaluate(t) * problem.h().evaluate(t)).abs()
    };
    let settled = (0..=SAMPLED_PEAKS).all(|sample| misfit(sample) <= error);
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
        way: Way::Recipe(Recipe::ConjugateGradients { preconditioner: None }),
        shift_applications: Some(iterations * h.shift_applications() as f64),
        cost: iterations * costs.of_cg_iteration(h) + costs.of_check(h),
        iteration: None,
        excessive: false,
    }
}
