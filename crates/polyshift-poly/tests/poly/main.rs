//! Tests of the public interface, in one binary to keep linking short.

mod algebra;
mod chebyshev;
mod enclosure;
mod formulas;
mod parser;

use polyshift_poly::Polynomial;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A fixed seed; `PROPTEST_CASES` lengthens the run.
fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(2003), failure_persistence: None, ..ProptestConfig::default() }
}

/// Small integer coefficients, on which floating-point arithmetic is exact.
fn integer_polynomial<const D: usize>() -> impl Strategy<Value = Polynomial<D>> {
    let term = (prop::array::uniform(0..4_usize), (-9..=9).prop_map(f64::from));
    prop::collection::vec(term, 0..6).prop_map(Polynomial::from_terms)
}
