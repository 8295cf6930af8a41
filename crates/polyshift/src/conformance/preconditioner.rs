use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

use super::problems::{Case, cases};
use super::{Violation, check_solver, noise, within};
use crate::precond::Preconditioner;
use crate::solve::{ChebyshevAcceleration, ConjugateGradients, SolveError, diagonal};

/// Checks a preconditioner for `D` shifts: `check_preconditioner::<1>(Mine)`.
///
/// | Law | On every problem that it accepts, the preconditioner must |
/// | --- | --- |
/// | those of [`check_solver`] | serve conjugate gradients, and also Chebyshev acceleration if it declares a range with [`NearInverse::within`](crate::precond::NearInverse::within). A false range breaks the law of promise |
/// | weights | serve conjugate gradients on h(S) plus a diagonal, to the error of a dense solve |
pub fn check_preconditioner<const D: usize>(g: impl Preconditioner<D> + 'static) -> Result<(), Violation> {
    check(std::sync::Arc::new(g))
}

fn check<const D: usize>(g: std::sync::Arc<dyn Preconditioner<D>>) -> Result<(), Violation> {
    let solver = ConjugateGradients::new().with(g.clone());
    check_solver(&solver)?;
    match check_solver(&ChebyshevAcceleration::new().with(g.clone())) {
        Err(violation) if violation.law() != super::solver::ACCEPTANCE => return Err(violation),
        _ => {}
    }
    for Case { name, h, filter, dense } in cases::<D>().expect("the built-in problems are valid") {
        let n = dense.nrows();
        let (y, weights) =
            (noise(1).take(n).collect::<Col<f64>>(), Vec::from_iter(noise(2).take(n).map(|w| 3.0 * w.max(0.0))));
        let is_positive = h.range(filter.shifts().spectrum().cube()).is_ok_and(|range| range.interval().lower() > 0.0);
        let found = match (filter + diagonal(&weights)).inverse(&solver).and_then(|inverse| inverse.solve(&y)) {
            _ if !is_positive => continue,
            Err(SolveError::Precond(_)) => continue,
            Err(error) => error.to_string(),
            Ok(x) => {
                let exact =
                    (dense + Mat::from_fn(n, n, |i, j| f64::from(i == j) * weights[i])).partial_piv_lu().solve(&y);
                let error = (&*x - &exact).norm_l2() / exact.norm_l2();
                if within(error, 1e-5) {
                    continue;
                }
                format!("the relative error is {error:.2e}")
            }
        };
        return Err(Violation::new(g.name(), "weights", format!("with {name} plus a diagonal, {found}")));
    }
    Ok(())
}
