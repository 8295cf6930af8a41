// ANCHOR: strategy
use std::f64::consts::PI;

use polyshift::approx::{ApproxError, Degree, Strategy, Target};
use polyshift::faer::{Col, Mat, linalg::solvers::SolveLstsq};
use polyshift::poly::Chebyshev;

/// The g that minimises the sum of (1 − g·h)² over 4(M + 1) Chebyshev nodes.
pub struct LeastSquares;

impl Strategy<1> for LeastSquares {
    fn name(&self) -> String {
        "least squares".into()
    }

    fn approximate(&self, target: &Target<'_, 1>, degree: Degree<1>) -> Result<Chebyshev<1>, ApproxError> {
        let [m] = degree.on(target.cube())?;
        let [axis] = target.cube().axes();
        let nodes = 4 * (m + 1);
        let angle = |i: usize| PI * (i as f64 + 0.5) / nodes as f64;
        let t = |i: usize| [axis.at_unit(angle(i).cos())];

        // Tⱼ(cos θ) = cos jθ, and the weight of 1/h is |h|.
        let a = Mat::from_fn(nodes, m + 1, |i, j| target.weight(t(i)) * (j as f64 * angle(i)).cos());
        let b = Col::from_fn(nodes, |i| target.weight(t(i)) * target.value(t(i)));
        let coefficients = a.qr().solve_lstsq(&b).iter().copied().collect();
        Ok(Chebyshev::new(*target.cube(), [m], coefficients)?)
    }
}
// ANCHOR_END: strategy

// ANCHOR: test
#[test]
fn least_squares_conforms() -> Result<(), polyshift::Error> {
    use polyshift::conformance::{check_strategy, table};
    use polyshift::prelude::*;

    check_strategy(&LeastSquares)?;

    let [t] = variables();
    let h = Graph::cycle(1000)?.normalized_laplacian().filter((2.25 - t) * (3.0 + t));
    let table = table(&h, 0..=4, |m| QuasiNewton::new(LeastSquares.degree(m)))?;
    insta::assert_snapshot!(table, @"
    degree    bound  iterations  shift applications
         0   0.7671          63                 126
         1   0.5288          27                  81
         2   0.2967          14                  56
         3   0.1558           9                  45
         4   0.0790           7                  42
    ");
    Ok(())
}
// ANCHOR_END: test
