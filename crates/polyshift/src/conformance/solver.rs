use std::ops::ControlFlow;

use faer::linalg::solvers::Solve;
use faer::{Col, ColRef, Mat, Side};

use super::problems::{Case, cases};
use super::{Violation, noise, within};
use crate::solve::Recurrence;
use crate::solve::{Inverse, Progress, SolveError, Solver};

/// The default, which the problems keep.
const TOLERANCE: f64 = 1e-8;
/// What rounding may add to a relative residual or error on these well-conditioned problems.
const ROUNDING: f64 = 1e-11;
const MAX_ITERATIONS: usize = 20_000;
/// One refusal breaks this law only if all the other problems are refused too.
pub(super) const ACCEPTANCE: &str = "acceptance";

/// Checks a solver for `D` shifts: `check_solver::<1>(&Mine)`.
///
/// | Law | On every problem that it accepts, the solver must |
/// | --- | --- |
/// | promise | keep every iterate's residual and error within the bound of [`Plan::converging`](crate::solve::Plan::converging), from zero and from a starting point |
/// | convergence | reach a residual of 10⁻⁸ within 20 000 iterations, also for several channels of very different sizes |
/// | cost | apply no more shifts than its certificate predicts, which assumes that iterations after the second cost the same |
/// | repeatability | give the same result when planned and run again |
/// | acceptance | accept at least one problem |
///
/// There are 25 small problems: five kinds of shift, with filters that are mild, stiff, negative and indefinite.
/// The signals are noise and, for symmetric shifts, every eigenvector, where a bound is at its tightest. Residuals and
/// errors are measured with dense matrices. A solver may refuse a problem when it plans; if it promises nothing, also
/// while it runs, with [`SolveError::Refused`].
pub fn check_solver<const D: usize>(solver: &impl Solver<D>) -> Result<(), Violation> {
    const { assert!(D > 0, "a solver needs at least one shift") };
    check(solver)
}

fn check<const D: usize>(solver: &dyn Solver<D>) -> Result<(), Violation> {
    let (mut accepted, mut refusal) = (false, None);
    for case in &cases::<D>().expect("the built-in problems are valid") {
        let refused = |error| Violation::new("the solver", ACCEPTANCE, refusal_of(case, &error));
        match case.filter.inverse(solver).map_err(refused).and_then(|inverse| Trial { case, inverse }.run(solver)) {
            Ok(()) => accepted = true,
            Err(violation) if violation.law() == ACCEPTANCE => refusal = refusal.or(Some(violation)),
            Err(violation) => return Err(violation),
        }
    }
    refusal.filter(|_| !accepted).map_or(Ok(()), Err)
}

fn refusal_of<const D: usize>(case: &Case<D>, error: &SolveError) -> String {
    format!("it refuses every problem, such as {}: {error}", case.name)
}

struct Trial<'a, const D: usize> {
    case: &'a Case<D>,
    inverse: Inverse<D>,
}

impl<const D: usize> Trial<'_, D> {
    fn run(&self, solver: &dyn Solver<D>) -> Result<(), Violation> {
        let (h, n) = (&self.case.dense, self.case.dense.nrows());
        let random = |seed| noise(seed).take(n).collect::<Col<f64>>();
        let (y, zero, lu) = (random(1), Col::zeros(n), h.partial_piv_lu());
        let exact = lu.solve(&y);

        let first = self.solve("noise", &y, &exact, &zero)?;
        let again = self.case.filter.inverse(solver).and_then(|inverse| inverse.on(&y).starting_at(&zero).solve());
        match again {
            Ok(again) if *again == first => {}
            Ok(again) => {
                let found = format!("a second plan's result differs by {:.2e}", (&*again - &first).norm_l2());
                return Err(self.broken("repeatability", found));
            }
            Err(error) => return Err(self.broken("repeatability", format!("a second plan fails: {error}"))),
        }

        let near = &exact + random(2) * faer::Scale(1e-4 * exact.norm_max());
        self.solve("noise, from a start near the solution", &y, &exact, &near)?;
        let eigen = h.self_adjoint_eigen(Side::Lower).expect("a small finite matrix has eigenvalues");
        let symmetric = self.case.filter.shifts().spectrum().distortion() == 1.0;
        for (k, y) in eigen.U().col_iter().enumerate().filter(|_| symmetric) {
            self.solve(&format!("eigenvector {k} of H"), &y.to_owned(), &lu.solve(y), &zero)?;
        }
        self.channels(&Mat::from_fn(n, 3, |i, j| [y[i], 0.0, 1e100 * near[i]][j]))?;
        self.cost(&y)
    }

    /// Solves for one channel, and holds every iterate to the certificate.
    fn solve(&self, signal: &str, y: &Col<f64>, exact: &Col<f64>, start: &Col<f64>) -> Result<Col<f64>, Violation> {
        let misses = |x: ColRef<'_, f64>| {
            [(y - &self.case.dense * x).norm_l2() / y.norm_l2(), (exact - x).norm_l2() / exact.norm_l2()]
        };
        let (first, certificate) = (misses(start.as_ref()), self.inverse.certificate());
        let mut breach = None;
        let watch = |progress: &mut Progress<'_, '_>| {
            let m = progress.iteration();
            let (Some(bound), Ok(x)) = (certificate.bound_after(m), progress.current_iterate::<f64>()) else {
                return ControlFlow::Continue(());
            };
            let now = misses(ColRef::from_slice(&x));
            // A pass may stop at the tolerance, where its bound would go further.
            let unmet = !within(now[0], TOLERANCE);
            breach = (0..2).find(|&k| unmet && !within(now[k], bound * first[k] * (1.0 + 1e-9) + ROUNDING)).map(|k| {
                let (what, ratio) = (["residual", "error"][k], now[k] / first[k]);
                format!("for {signal}, iteration {m} leaves {ratio:.4e} of the {what}, but {bound:.4e} was promised")
            });
            if breach.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let result = self.inverse.on(y).starting_at(start).max_iterations(MAX_ITERATIONS).observe(watch).solve();
        if let Some(breach) = breach {
            return Err(self.broken("promise", breach));
        }
        let x = result.map_err(|error| self.failed(signal, &error))?.into_signal();
        self.converged(signal, y.as_ref(), x.as_ref())?;
        Ok(x)
    }

    fn channels(&self, y: &Mat<f64>) -> Result<(), Violation> {
        const SIGNAL: &str = "three channels of sizes 1, 0 and 1e100";
        let x = self.inverse.on(y).max_iterations(MAX_ITERATIONS).solve();
        let x = x.map_err(|error| self.failed(SIGNAL, &error))?;
        y.col_iter().zip(x.col_iter()).try_for_each(|(y, x)| self.converged(SIGNAL, y, x))
    }

    fn converged(&self, signal: &str, y: ColRef<'_, f64>, x: ColRef<'_, f64>) -> Result<(), Violation> {
        let (residual, size) = ((y - &self.case.dense * x).norm_l2(), y.norm_l2());
        if within(residual, (TOLERANCE + ROUNDING) * size) {
            return Ok(());
        }
        Err(self.broken(
            "convergence",
            format!("for {signal}, it stops at ‖y − Hx‖ = {residual:.2e} with ‖y‖ = {size:.2e}"),
        ))
    }

    fn cost(&self, y: &Col<f64>) -> Result<(), Violation> {
        let certificate = self.inverse.certificate();
        let Some((m, predicted)) = certificate.iterations(TOLERANCE).zip(certificate.shift_applications(TOLERANCE))
        else {
            return Ok(());
        };
        if m > MAX_ITERATIONS {
            return Ok(());
        }
        let run = self.inverse.iterate(y, m).map_err(|error| self.broken("cost", format!("for noise, {error}")))?;
        let final_check = Recurrence::from(&self.case.h).work().shift_applications();
        match run.report().shift_applications().saturating_sub(final_check) {
            spent if spent <= predicted => Ok(()),
            spent => {
                Err(self.broken("cost", format!("{m} iterations apply {spent} shifts, but {predicted} were predicted")))
            }
        }
    }

    fn failed(&self, signal: &str, error: &SolveError) -> Violation {
        let refuses = matches!(error, SolveError::Refused(_) | SolveError::NotApplicable { .. });
        if refuses && self.inverse.certificate().contraction().is_none() {
            return Violation::new(self.inverse.method(), ACCEPTANCE, refusal_of(self.case, error));
        }
        self.broken("convergence", format!("for {signal}, {error}"))
    }

    fn broken(&self, law: &'static str, found: String) -> Violation {
        Violation::new(self.inverse.method(), law, format!("with {}, {found}", self.case.name))
    }
}
