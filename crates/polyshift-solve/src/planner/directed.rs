//! The automatic choice for shifts that are not Hermitian.
//!
//! No polynomial beats Taylor's on a whole disk, but the spectrum of a network fills little of its disk, and a Krylov
//! method finds that out. So BiCGSTAB goes first unless the proven count is already small, and the others stand by.

use std::fmt::Write;
use std::sync::Arc;

use polyshift_approx::{ChebyshevSeries, ComplexTarget, Strategy};
use polyshift_poly::Locus;
use polyshift_precond::{Diagonal, Preconditioner};

use super::cost::Model;
use super::rescue::Factorizing;
use crate::directed::{Krylov, stationary};
use crate::methods::factorization;
use crate::plan::{AnyMethod, Outlook, Rescue};
use crate::{Plan, Problem, SolveError};

/// The paper's iteration goes first if it is proven to need no more rounds than this; or than the second figure, where
/// the region is the spectrum itself and leaves a Krylov method little to find.
const FEW_ROUNDS: [f64; 2] = [16.0, 400.0];
/// It takes over once its proven rounds are at most this many times those spent, and fewer than seem to lie ahead.
const FARTHEST: f64 = 8.0;
/// After a failure it takes over if it needs no more rounds than this.
const AFTER_FAILURE: f64 = 10_000.0;
/// A round of BiCGSTAB costs this many of its rounds.
const DEARER: f64 = 2.0;
/// The most coefficients that are tried, where it merely stands by and where nothing else will do.
const MOST_COEFFICIENTS: [usize; 2] = [16, 1 << 14];

/// `polynomials_only` leaves out the diagonal and the factorization.
pub(super) fn plan<const D: usize>(
    problem: &Problem<'_, D>,
    costs: &Model<'_, D>,
    one_hop: bool,
    polynomials_only: bool,
) -> Result<Plan<D>, SolveError> {
    let target = problem.complex_reciprocal();
    let mut explanation = match problem.conditioning().number {
        number if number.is_finite() => {
            format!("On {}, the condition number is at most {:.3e}.\n", problem.spectrum, number * 1.0005)
        }
        _ => format!("On {}, nothing bounds the condition number.\n", problem.spectrum),
    };
    let proven = target
        .filter(|target| target.inverse_norm().is_some())
        .and_then(|target| best_series(problem, target, one_hop));
    if let Some((rounds, plan)) = &proven {
        let _ = writeln!(explanation, "{} is proven to need at most {rounds:.0} rounds.", plan.name);
    }
    let loci = problem.spectrum.complex_region().map_or(&[][..], |region| region.loci());
    let few = FEW_ROUNDS[usize::from(loci.iter().all(|locus| matches!(locus, Locus::Points(_))))];
    match proven {
        Some((rounds, plan)) if one_hop || rounds <= few => return Ok(Plan { explanation, ..plan }),
        None if one_hop => {
            target.map(ComplexTarget::check_invertible).transpose()?;
            let needs = "a polynomial that is proven to contract, and none was found within the limits";
            return Err(SolveError::NotApplicable { method: "a one-hop method", needs });
        }
        _ => {}
    }

    // Ranks must agree, so the diagonal is judged by the centres of the disks.
    let is_off_centre =
        |locus: &Locus| !matches!(locus, Locus::Points(_)) && locus.circle().0.abs() > 0.25 * locus.circle().1;
    let is_linear = problem.symbol.polynomial().is_some_and(|h| h.total_degree() == 1);
    let has_diagonal = problem.matrix().weights().is_some() || (is_linear && loci.iter().any(is_off_centre));
    let diagonal = (has_diagonal && !polynomials_only).then_some(&Diagonal as &dyn Preconditioner<D>);
    let krylov = |method: Krylov| method.plan(diagonal, problem).or_else(|_| method.plan(None, problem));

    let mut rescues: Vec<Arc<dyn Rescue>> = Vec::new();
    if let Some((rounds, plan)) = proven {
        rescues.push(Arc::new(Standby { name: "quasi-Newton", method: plan.method, rounds: Some(rounds) }));
    }
    let factors = factorization(problem).filter(|_| !polynomials_only);
    let factors = factors.map(|whole| Arc::new(Factorizing::new(whole, costs.round(None), None)) as Arc<dyn Rescue>);
    let last = Standby { name: Krylov::Gmres.title(), method: Krylov::Gmres.plan(None, problem)?.method, rounds: None };
    rescues.extend(factors.clone().into_iter().chain([Arc::new(last) as _]).chain(factors));
    explanation +=
        "BiCGSTAB goes first, as it adapts to the spectrum, and gives way if it fails or turns out slower.\n";
    Ok(Plan { explanation, rescues, ..krylov(Krylov::Bicgstab)? })
}

/// The series of the degree that is proven to need the fewest rounds, with their number.
fn best_series<const D: usize>(
    problem: &Problem<'_, D>,
    target: &ComplexTarget<D>,
    thorough: bool,
) -> Option<(f64, Plan<D>)> {
    let (own, mut best) = (problem.filter.recurrence.work().rounds(), None::<(f64, Plan<D>)>);
    let (variables, goal) = (
        target.denominator().degrees().iter().filter(|&&m| m > 0).count(),
        problem.tolerance() / problem.spectrum.distortion(),
    );
    let is_neumann = variables == 1 && target.denominator().total_degree() == 1 && !thorough;
    for degree in (0..).map(|power| (1_usize << power) - 1) {
        if variables == 0 && degree > 0
            || (degree + 1).saturating_pow(variables as u32) > MOST_COEFFICIENTS[usize::from(thorough)]
        {
            break;
        }
        let series = ChebyshevSeries::new().degree(degree);
        let Ok(g) = series.approximate_complex(target) else { break };
        let Ok(plan) = stationary(format!("quasi-Newton with {}", series.name()), &g, problem) else { break };
        let Some(iterations) = plan.rate?.iterations(goal) else { continue };
        let rounds = iterations as f64 * (g.coefficients().len() - 1 + own).max(1) as f64;
        if best.as_ref().is_some_and(|best| best.0 <= 1.02 * rounds) {
            break;
        }
        best = Some((rounds, plan));
        if is_neumann {
            break;
        }
    }
    best
}

struct Standby {
    name: &'static str,
    method: Arc<dyn AnyMethod>,
    /// Its proven rounds. Without them it waits for a failure.
    rounds: Option<f64>,
}

impl Rescue for Standby {
    fn name(&self) -> &'static str {
        self.name
    }

    fn offer(&self, Outlook { rounds, ahead }: Outlook) -> Result<Option<Arc<dyn AnyMethod>>, SolveError> {
        let takes_over = match ahead {
            None => self.rounds.is_none_or(|own| own <= AFTER_FAILURE),
            Some(ahead) => self.rounds.is_some_and(|own| own <= DEARER * ahead.min(FARTHEST) * rounds as f64),
        };
        Ok(takes_over.then(|| self.method.clone()))
    }
}
