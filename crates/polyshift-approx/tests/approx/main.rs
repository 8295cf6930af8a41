//! Tests of the public interface, in one binary to keep linking short.

mod bounds;
mod degrees;
mod minimax;
mod published;
mod strategies;

use polyshift_approx::{Approximator, Defect, Target, defect};
use polyshift_poly::{Chebyshev, Cube};

const H1: &str = "(9/4 - t)(3 + t)";

/// A formula on [0, 2] in every variable.
fn form<const D: usize>(text: &str) -> Chebyshev<D> {
    Chebyshev::from_polynomial(&text.parse().unwrap(), &Cube::new([(0.0, 2.0); D]).unwrap()).unwrap()
}

fn reciprocal<const D: usize>(h: &Chebyshev<D>) -> Target<'_, D> {
    Target::reciprocal(h, *h.cube()).unwrap()
}

fn defect_of<const D: usize>(approximator: &Approximator<D>, h: &Chebyshev<D>) -> Defect {
    let target = reciprocal(h);
    defect(&approximator.approximate(&target).unwrap(), h, target.region()).unwrap()
}

fn unit_cube<const D: usize>() -> Cube<D> {
    Cube::new([(-1.0, 1.0); D]).unwrap()
}

/// Tₙ(x) for x ≥ 1.
fn chebyshev_outside(n: usize, x: f64) -> f64 {
    (n as f64 * x.acosh()).cosh()
}
