// ANCHOR: damping
use std::f64::consts::PI;

use polyshift::approx::{ApproxError, ChebyshevSeries, Degree, Strategy, Target};
use polyshift::poly::Chebyshev;

/// The Chebyshev series with Lanczos's σ factors, in any number of variables.
pub struct Sigma;

impl<const D: usize> Strategy<D> for Sigma {
    fn name(&self) -> String {
        "σ-damped series".into()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        let series = ChebyshevSeries::new().approximate(target, degree)?;
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let m = series.degrees();
        let damp = |n: [usize; D], c| (0..D).fold(c, |c, k| c * sinc(n[k] as f64 / (m[k] + 1) as f64));
        Ok(series.map_coefficients(damp)?)
    }
}
// ANCHOR_END: damping

#[test]
fn the_factors_cut_the_overshoot_at_a_jump() -> Result<(), polyshift::Error> {
    polyshift::conformance::check_strategy::<2>(&Sigma)?;

    let step = Target::function(&|[t]| f64::from(t > 0.0), polyshift::poly::Cube::new([(-1.0, 1.0)])?);
    for (strategy, overshoot) in [(ChebyshevSeries::new().degree(61), 0.09), (Sigma.degree(61), 0.012)] {
        let highest = strategy.approximate(&step)?.range()?.interval().upper();
        assert!((highest - 1.0 - overshoot).abs() < 0.003, "{highest}");
    }
    Ok(())
}
