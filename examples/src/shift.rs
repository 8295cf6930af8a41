// ANCHOR: shift
use polyshift::shift::Operator;

/// The Laplacian of the hypercube: two vertices are neighbours if they differ in one bit.
pub struct Hypercube {
    pub bits: u32,
}

impl Operator for Hypercube {
    fn vertices(&self) -> usize {
        1 << self.bits
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        for (v, out) in out.iter_mut().enumerate() {
            *out = (0..self.bits).map(|bit| x[v] - x[v ^ (1 << bit)]).sum();
        }
    }
}
// ANCHOR_END: shift

// ANCHOR: test
#[test]
fn hypercube_conforms() -> Result<(), polyshift::Error> {
    use polyshift::conformance::{check_shifts, table};
    use polyshift::prelude::*;

    // The eigenvalues are 0, 2, 4, …, 20.
    let shift = Shift::from_operator(Hypercube { bits: 10 }, 0.0, 20.0)?;
    check_shifts(&shift)?;

    let [t] = variables();
    let h = shift.filter(1.0 + 0.25 * t);
    let table = table(&h, 0..=4, |m| QuasiNewton::new(Interpolation::first_kind().degree(m)))?;
    insta::assert_snapshot!(table, @"
    degree    bound  iterations  shift applications
         0   0.7143          44                  44
         1   0.3425          17                  34
         2   0.1476          10                  30
         3   0.0623           7                  28
         4   0.0262           5                  25
    ");
    Ok(())
}
// ANCHOR_END: test
