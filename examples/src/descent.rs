// ANCHOR: solver
use polyshift::approx::Approximator;
use polyshift::solve::{Method, Plan, Problem, Recurrence, SolveError, Solver, Sum, System, Vector};

/// Steepest descent, preconditioned by a strategy with a degree.
pub struct Steepest<const D: usize>(pub Approximator<D>);

impl<const D: usize> Solver<D> for Steepest<D> {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        let g = self.0.approximate(&problem.reciprocal()?)?;
        Ok(Plan::new("steepest descent", LineSearch { g: Recurrence::from(&g) }))
    }
}

struct LineSearch {
    g: Recurrence,
}

impl Method for LineSearch {
    type State = [Vector; 2];

    fn start(&self, system: &mut System<'_>) -> Result<[Vector; 2], SolveError> {
        Ok([system.vector()?, system.vector()?])
    }

    fn step(&self, &mut [p, hp]: &mut [Vector; 2], system: &mut System<'_>) -> Result<(), SolveError> {
        let (x, r) = (system.x(), system.residual()?);
        system.filter(p, &self.g, r, Sum::zero())?;
        system.apply(hp, p)?;
        let (slope, curvature) = (system.inner(r, p)?, system.inner(p, hp)?);
        if curvature == 0.0 { Ok(()) } else { system.set(x, x + slope / curvature * p) }
    }
}
// ANCHOR_END: solver

#[test]
fn steepest_descent_conforms() -> Result<(), polyshift::Error> {
    use polyshift::prelude::*;

    Ok(polyshift::conformance::check_solver::<1>(&Steepest(Interpolation::first_kind().tolerance(0.5)))?)
}
