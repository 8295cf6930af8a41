//! A strategy's polynomial as a preconditioner.

use std::sync::Arc;

use polyshift_approx::{ApproxError, Approximator, Region, Target, defect, range_on};
use polyshift_kernel::Recurrence;
use polyshift_poly::{Chebyshev, Interval};
use polyshift_shift::Provenance;

use crate::near_inverse::Request;
use crate::preconditioner::Kind;
use crate::{Matrix, NearInverse, PrecondError, Preconditioner};

/// G = g(S₁,…,S_D), where g ≈ 1/h.
impl<const D: usize> Preconditioner<D> for Approximator<D> {
    fn name(&self) -> String {
        Approximator::name(self)
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        if h.weights().is_some() {
            return Err(PrecondError::not_applicable("polynomial", "a filter with no mask or diagonal"));
        }
        let g = self.approximate(&Target::reciprocal(h.h(), h.region().clone())?)?;
        Ok(NearInverse::polynomial(&g).commuting(product_range(&g, h.h(), h.region())?, Provenance::Proven))
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::Polynomial(self)
    }
}

impl NearInverse {
    /// g(S₁,…,S_D).
    #[doc(hidden)]
    pub fn polynomial<const D: usize>(g: &Chebyshev<D>) -> Self {
        let g = Arc::new(Recurrence::from(g));
        let steps = Self::from_steps(move |_, _| {
            let g = g.clone();
            Ok(Box::new(move |engine, Request { out, scale, r, sum, .. }| engine.filter(out, scale, &g, r, sum)))
        });
        steps.fixed()
    }
}

/// An enclosure of g·h. That of 1 − g·h is tight near 1, which says little of a small lower end, so the product is
/// also enclosed by itself.
pub fn product_range<const D: usize>(
    g: &Chebyshev<D>,
    h: &Chebyshev<D>,
    region: &Region<D>,
) -> Result<Interval, ApproxError> {
    let near_one = defect(g, h, region)?.product();
    let own = range_on(&g.try_mul(h)?, region)?.interval();
    Ok(Interval::new(near_one.lower().max(own.lower()), near_one.upper().min(own.upper()))?)
}
