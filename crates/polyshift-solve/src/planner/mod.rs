//! The automatic choice of method and degree.

mod candidates;
mod cost;
mod directed;
mod rescue;
mod weighted;

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use polyshift_approx::{Minimax, Strategy};
use polyshift_precond::internal::{Analysis, BuiltIn};
use polyshift_shift::machine::Precision;

use self::candidates::Candidate;
use self::cost::{Model, NEGLIGIBLE, SQUARED_UP_TO, WORTH_PREPARING};
use self::rescue::{Factorizing, Preconditioning, STRONGER};
use crate::methods::{DIRECT, analysed, factorization};
use crate::plan::Rescue;
use crate::{Minres, Plan, Problem, QuasiNewton, SolveError, Solver};

/// The solver that [`Filter::solve`](crate::Filter::solve) uses: it predicts the time to a first answer for each
/// method, and takes the least. [`Inverse::explanation`](crate::Inverse::explanation) shows what it weighed.
///
/// If h has one sign, the candidates are a Chebyshev polynomial in H, an interpolant in the one shift that h depends
/// on, each in `f64` or as iterative refinement with `f32` inside, and conjugate gradients, alone or with each
/// preconditioner that applies. Otherwise it takes MINRES, or biconjugate gradients for complex coefficients.
///
/// A factorization replaces any of these if its predicted fill makes it cheaper. Predictions can be wrong, so a
/// stronger preconditioner or a factorization also takes over during a run that fails, or turns out to be slower.
///
/// On directed shifts it takes the paper's iteration if few rounds are proven to do, and otherwise BiCGSTAB, with that
/// iteration, an LU factorization and GMRES standing by.
#[derive(Clone, Debug, Default)]
pub struct Planner {
    one_hop: bool,
    full_precision: bool,
    polynomials_only: bool,
    channels: Option<usize>,
    signals: Option<usize>,
}

impl Planner {
    /// A planner that may choose any method.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds it to methods with no global sums, which agents can run.
    pub fn one_hop(self) -> Self {
        Self { one_hop: true, ..self }
    }

    /// Holds it to the signal's own precision throughout.
    pub fn full_precision(self) -> Self {
        Self { full_precision: true, ..self }
    }

    /// Holds it to polynomials of the shifts and plain Krylov methods, with no other preconditioner and no factorization.
    pub fn polynomials_only(self) -> Self {
        Self { polynomials_only: true, ..self }
    }

    /// Says how many channels the signals will have, which bears on the cost. The default is one.
    pub fn channels(self, channels: usize) -> Self {
        Self { channels: Some(channels.max(1)), ..self }
    }

    /// Says how many signals the plan will solve, one after another, and so share its set-up. The default is one.
    pub fn signals(self, signals: usize) -> Self {
        Self { signals: Some(signals.max(1)), ..self }
    }

    /// The iterations that apply, the best first. There are none if nothing can be predicted.
    fn weigh<const D: usize>(&self, problem: &Problem<'_, D>, costs: &Model<'_, D>) -> Vec<Candidate<D>> {
        let mut weighed = Vec::new();
        let preconditioners = || {
            let mut all = if self.polynomials_only { Vec::new() } else { candidates::preconditioners(problem, costs) };
            // The multilevel cycle works in f32.
            all.retain(|candidate| !(self.full_precision && candidate.is(BuiltIn::Multilevel)));
            all
        };
        if problem.matrix().weights().is_some() {
            weighed = preconditioners();
            weighed.push(weighted::smoothing(&weighed));
        } else if problem.is_definite()
            && (self.one_hop || problem.modulus.is_none() || problem.conditioning().number <= SQUARED_UP_TO)
        {
            let mut precisions = vec![problem.expected.precision];
            if !self.full_precision && costs.may_narrow() {
                precisions.push(Precision::Single);
            }
            let reference = candidates::conjugate_gradients(problem, costs);
            if !self.one_hop && problem.modulus.is_none() && costs.nanoseconds(reference.cost) > WORTH_PREPARING {
                weighed = preconditioners();
            }
            let plain = if self.one_hop { f64::INFINITY } else { 2.0 * reference.cost };
            let rival = weighed.iter().map(|candidate| candidate.cost).fold(plain, f64::min);
            weighed.extend(candidates::polynomials(problem, costs, &precisions, rival));
            if !self.one_hop {
                if self.full_precision || problem.whole.is_none() || !problem.footprint.gains_from_single() {
                    weighed.iter_mut().for_each(|candidate| candidate.hold_against(&reference));
                }
                weighed.push(reference);
            }
        }
        weighed.sort_by(|a, b| a.excessive.cmp(&b.excessive).then(a.cost.total_cmp(&b.cost)));
        weighed
    }

    /// For a filter that has no candidates.
    fn unpredicted<const D: usize>(&self, problem: &Problem<'_, D>) -> Result<(Plan<D>, &'static str), SolveError> {
        Ok(match (self.one_hop, problem.is_definite()) {
            (true, true) => {
                let needs = "a smaller condition number than this filter's";
                return Err(SolveError::NotApplicable { method: "a one-hop method", needs });
            }
            (true, false) => (
                QuasiNewton::new(Minimax::new().tolerance(0.25)).plan(problem)?,
                "h may change sign, and a polynomial is fitted to the eigenvalues",
            ),
            _ if problem.modulus.is_some() => {
                (Minres.plan(problem)?, "h is complex, and its square would be ill-conditioned")
            }
            _ => (Minres.plan(problem)?, "h may change sign, and MINRES needs no sign"),
        })
    }
}

impl<const D: usize> Solver<D> for Planner {
    fn serves_directed(&self) -> bool {
        true
    }

    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        if problem.spectrum.is_directed() {
            let costs = Model::new(problem, self.channels.unwrap_or(problem.expected.lanes), 1);
            return directed::plan(problem, &costs, self.one_hop, self.polynomials_only);
        }
        if self.one_hop && problem.matrix().weights().is_some() {
            return weighted::one_hop(problem);
        }
        let costs = Model::new(problem, self.channels.unwrap_or(problem.expected.lanes), self.signals.unwrap_or(1));
        let weighed = self.weigh(problem, &costs);
        let factorization = factorization(problem).filter(|_| !self.one_hop && !self.polynomials_only);

        // Nanoseconds for all signals.
        let predicted = weighed.first().map_or(NEGLIGIBLE, |best| costs.nanoseconds(best.cost)) * costs.signals;
        let worthwhile = factorization.as_ref().filter(|_| predicted > WORTH_PREPARING);
        let analysis = worthwhile.and_then(|whole| {
            let spare = predicted - costs.signals * whole.least_solve_cost(costs.lanes);
            whole.is_promising(spare).then(|| whole.analyse(whole.allowance(spare)).ok().flatten())?
        });
        let direct = |analysis: &Analysis| {
            (analysis.factor_cost() + costs.signals * analysis.solve_cost(costs.lanes)) / predicted
        };
        if let Some(analysis) = analysis.as_ref().filter(|analysis| direct(analysis) < 1.0) {
            match analysed(DIRECT.into(), analysis, problem) {
                Ok(plan) => {
                    let share = direct(analysis);
                    let verdict = format!("A factorization is chosen, at a predicted time of {share:.2}.\n");
                    return Ok(Plan { explanation: explain(problem, &weighed, None) + &verdict, ..plan });
                }
                Err(singular @ SolveError::Singular { .. }) if !problem.is_definite() => return Err(singular),
                Err(_) => {}
            }
        }

        let plans = weighed.iter().enumerate().map(|(rank, candidate)| Ok((rank, candidate.plan(problem)?)));
        let mut round = costs.round(None);
        let mut plan = match plans.find_or_first(Result::is_ok).transpose().map_err(|error: SolveError| error)? {
            Some((rank, plan)) => {
                round = costs.round(weighed[rank].iteration);
                let rescues = preconditioners_to_fall_back_on(problem, &costs, &weighed[rank..]);
                Plan {
                    explanation: explain(problem, &weighed, Some(rank)),
                    rescues,
                    signals: self.signals.unwrap_or(1),
                    ..plan
                }
            }
            None => {
                let (plan, reason) = self.unpredicted(problem)?;
                Plan { explanation: format!("On {}, {reason}.\n", problem.spectrum), ..plan }
            }
        };
        if let Some(factorization) = factorization.filter(|_| problem.modulus.is_none() || plan.takes_complex) {
            plan.rescues.push(Arc::new(Factorizing::new(factorization, round, analysis)));
        }
        Ok(plan)
    }
}

/// For the first of the `candidates`, which are in order of cost. None stands by that costs more than a stronger one.
fn preconditioners_to_fall_back_on<const D: usize>(
    problem: &Problem<'_, D>,
    costs: &Model<'_, D>,
    candidates: &[Candidate<D>],
) -> Vec<Arc<dyn Rescue>> {
    let (round, mut cheaper, mut rescues) = (costs.round(candidates[0].iteration), candidates, Vec::new());
    for g in STRONGER.into_iter().rev() {
        let Some(rank) = cheaper.iter().position(|candidate| candidate.is(g.0)) else { continue };
        let (whole, each) = (costs.nanoseconds(cheaper[rank].cost), costs.round(cheaper[rank].iteration));
        let rescue = (rank > 0).then(|| Preconditioning::new(g, problem, whole / round, each / round)).flatten();
        rescues.splice(..0, rescue.map(|rescue| Arc::new(rescue) as _));
        cheaper = &cheaper[..rank];
    }
    rescues
}

fn explain<const D: usize>(problem: &Problem<'_, D>, weighed: &[Candidate<D>], chosen: Option<usize>) -> String {
    let mut text = match problem.conditioning().number / problem.spectrum.distortion().powi(2) {
        condition if condition.is_finite() => {
            format!("On {}, the condition number is at most {:.3e}.\n", problem.spectrum, condition * 1.0005)
        }
        _ => format!("On {}, nothing bounds the condition number.\n", problem.spectrum),
    };
    if !weighed.is_empty() {
        let _ = writeln!(text, "Predicted for a tolerance of {:e}:\n  shifts  time  method", problem.tolerance());
    }
    for (rank, candidate) in weighed.iter().enumerate() {
        let note = match candidate.excessive {
            _ if chosen == Some(rank) => " (chosen)",
            true => " (passed over: conjugate gradients adapts to the spectrum and applies far fewer shifts)",
            false => "",
        };
        let shifts = candidate.shift_applications.map_or("–".into(), |count| format!("{count:.0}"));
        let _ = writeln!(text, "{shifts:>8} {:>5.2}  {}{note}", candidate.cost / weighed[0].cost, candidate.name);
    }
    text
}
