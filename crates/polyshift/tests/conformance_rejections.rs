//! Each law of the conformance kit is broken on purpose, and the kit must name it.

use std::sync::atomic::{AtomicUsize, Ordering};

use polyshift::approx::{ApproxError, Degree, Target};
use polyshift::conformance::{Violation, check_shifts, check_solver, check_strategy};
use polyshift::poly::Chebyshev;
use polyshift::prelude::*;
use polyshift::shift::Operator;
use polyshift::solve::{Method, Plan, Problem, SolveError, Solver, System};

#[track_caller]
fn broken(law: &str, outcome: Result<(), Violation>) -> String {
    let violation = outcome.expect_err("the kit accepted it");
    assert_eq!(violation.law(), law, "{violation}");
    violation.to_string()
}

/// A number that differs on every call.
fn drift() -> f64 {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    1e-9 * CALLS.fetch_add(1, Ordering::Relaxed) as f64
}

type Answer<const D: usize> = Result<Chebyshev<D>, ApproxError>;

struct Wrong<const D: usize>(fn(&Target<'_, D>, Degree<D>) -> Answer<D>);

impl<const D: usize> Strategy<D> for Wrong<D> {
    fn name(&self) -> String {
        "the strategy".into()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Answer<D> {
        self.0(target, degree)
    }
}

fn cipa<const D: usize>(target: &Target<'_, D>, degree: Degree<D>) -> Answer<D> {
    Interpolation::first_kind().approximate(target, degree)
}

#[test]
fn wrong_strategies() {
    let one = |wrong| check_strategy(&Wrong::<1>(wrong));
    let two = |wrong| check_strategy(&Wrong::<2>(wrong));
    broken("repeatability", one(|f, m| Ok(cipa(f, m)?.scaled(1.0 + drift()))));
    insta::assert_snapshot!(
        [
            // The doubled c₀ of PyGSP's convention.
            broken(
                "convergence",
                one(|f, m| Ok(cipa(f, m)?.map_coefficients(|[n], c| if n == 0 { 2.0 * c } else { c })?))
            ),
            broken("convergence", one(|f, m| Ok(cipa(f, m)?.scaled(1.001)))),
            broken(
                "convergence",
                two(|f, m| Ok(cipa(f, m)?.map_coefficients(|[i, j], c| if i * j > 0 { 0.0 } else { c })?))
            ),
            broken("cube", one(|_, _| Ok(Chebyshev::constant(Cube::new([(0.0, 2.0)])?, 0.25)))),
            broken("degree", one(|f, m| cipa(f, Degree::Total(m.per_axis()[0] + 1)))),
            broken("degree", two(|f, m| cipa(f, Degree::PerAxis(m.per_axis())))),
            broken("acceptance", one(|_, _| Err(ApproxError::invalid("not today")))),
        ]
        .join("\n")
    );
}

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    OverPromises,
    ForgetsItsStart,
    OverSteps,
    GrowsDearer,
    Drifts,
    Refuses,
}

/// Gradient descent with one fault.
impl Solver<1> for Fault {
    fn plan(&self, problem: &Problem<'_, 1>) -> Result<Plan<1>, SolveError> {
        let range = problem.definite_range()?;
        let (size, b) = (range.center().recip(), range.radius() / range.center().abs());
        let plan = |size| Plan::new("the solver", Descent { size, fault: *self });
        match self {
            Self::OverPromises => Ok(plan(size).converging(1.0, 0.99 * b)),
            Self::OverSteps => Ok(plan(2.5 * size)),
            Self::Drifts => Ok(plan(size * (1.0 + drift()))),
            Self::Refuses => Err(SolveError::Refused("not today".into())),
            _ => Ok(plan(size).converging(1.0, b)),
        }
    }
}

struct Descent {
    size: f64,
    fault: Fault,
}

impl Method for Descent {
    type State = usize;

    fn start(&self, system: &mut System<'_>) -> Result<usize, SolveError> {
        if self.fault == Fault::ForgetsItsStart {
            system.set(system.x(), 0.0 * system.y())?;
        }
        Ok(0)
    }

    fn step(&self, iteration: &mut usize, system: &mut System<'_>) -> Result<(), SolveError> {
        *iteration += 1;
        for _ in 0..if self.fault == Fault::GrowsDearer && *iteration > 3 { 2 } else { 1 } {
            let (x, r) = (system.x(), system.residual()?);
            system.set(x, x + self.size * r)?;
        }
        Ok(())
    }
}

#[test]
fn wrong_solvers() {
    check_solver(&Fault::None).unwrap();
    broken("repeatability", check_solver(&Fault::Drifts));
    insta::assert_snapshot!(
        [
            broken("promise", check_solver(&Fault::OverPromises)),
            broken("promise", check_solver(&Fault::ForgetsItsStart)),
            broken("convergence", check_solver(&Fault::OverSteps)),
            broken("cost", check_solver(&Fault::GrowsDearer)),
            broken("acceptance", check_solver(&Fault::Refuses)),
        ]
        .join("\n")
    );
}

/// The Laplacian of a cycle, whose spectrum spans [0, 4], plus a fault.
struct Ring(fn(&[f64], &mut [f64]));

impl Operator for Ring {
    fn vertices(&self) -> usize {
        500
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        (0..500).for_each(|v| out[v] = 2.0 * x[v] - x[(v + 1) % 500] - x[(v + 499) % 500]);
        self.0(x, out);
    }
}

#[test]
fn wrong_shifts() -> Result<(), polyshift::Error> {
    let ring = |fault, lower, upper| check_shifts(&Shift::from_operator(Ring(fault), lower, upper).unwrap());
    ring(|_, _| (), 0.0, 4.0)?;
    broken("repeatability", ring(|x, out| out[0] += drift() * x[0], 0.0, 5.0));
    broken("finiteness", ring(|_, out| out[3] = f64::NAN, 0.0, 4.0));
    let unrelated = Shifts::assume_commuting([Graph::path(6)?.laplacian(), Graph::path(6)?.adjacency()])?;
    insta::assert_snapshot!(
        [
            broken("linearity", ring(|x, out| out[7] += x[7].abs(), 0.0, 5.0)),
            broken("symmetry", ring(|x, out| out[123] += 0.001 * x[124], 0.0, 5.0)),
            broken("bounds", ring(|_, _| (), 0.0, 3.999)),
            broken("bounds", ring(|x, out| out[9] -= x[9], 0.0, 4.0)),
            broken("commutation", check_shifts(&unrelated)),
        ]
        .join("\n")
    );
    Ok(())
}
