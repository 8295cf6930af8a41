// ANCHOR: solver
use std::f64::consts::PI;

use polyshift::solve::{Method, Plan, Problem, SolveError, Solver, System};

/// Gradient descent whose step sizes run through a cycle of `degree` + 1 values.
pub struct Cyclic {
    pub degree: usize,
}

impl<const D: usize> Solver<D> for Cyclic {
    fn plan(&self, problem: &Problem<'_, D>) -> Result<Plan<D>, SolveError> {
        let range = problem.definite_range()?;
        let k = self.degree as f64 + 1.0;
        let node = |j: usize| range.at_unit((PI * (j as f64 + 0.5) / k).cos());
        let sizes = (0..=self.degree).map(|j| node(j).recip()).collect();

        // 1/Tₖ(centre/radius), with a margin for the rounding in this line.
        let contraction = (1.0 + 1e-9) / (k * (range.center() / range.radius()).abs().acosh()).cosh();
        Ok(Plan::new("cyclic descent", Steps { sizes }).converging(1.0, contraction))
    }
}

struct Steps {
    sizes: Vec<f64>,
}

impl Method for Steps {
    type State = ();

    fn start(&self, _: &mut System<'_>) -> Result<(), SolveError> {
        Ok(())
    }

    fn step(&self, _: &mut (), system: &mut System<'_>) -> Result<(), SolveError> {
        for &size in &self.sizes {
            let (x, r) = (system.x(), system.residual()?);
            system.set(x, x + size * r)?;
        }
        Ok(())
    }
}
// ANCHOR_END: solver

// ANCHOR: test
#[test]
fn cyclic_descent_conforms() -> Result<(), polyshift::Error> {
    use polyshift::conformance::{check_solver, table};
    use polyshift::prelude::*;

    check_solver::<1>(&Cyclic { degree: 3 })?;
    check_solver::<2>(&Cyclic { degree: 3 })?;

    let [t] = variables();
    let h = Graph::cycle(1000)?.normalized_laplacian().filter(1.0 + 10.0 * t);
    let table = table(&h, [0, 1, 3, 7], |degree| Cyclic { degree })?;
    insta::assert_snapshot!(table, @"
    degree    bound  iterations  shift applications
         0   0.9091         176                 176
         1   0.7042          49                  98
         3   0.3297          16                  64
         7   0.0575           7                  56
    ");
    Ok(())
}
// ANCHOR_END: test
