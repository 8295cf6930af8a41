//! G = the inverse of H with all but its heaviest edges cut, which leaves a forest.

mod branches;
mod elimination;
mod forecast;

use std::sync::Arc;

use polyshift_kernel::{Action, Stored};

use self::branches::branches;
use self::elimination::Elimination;
use crate::multilevel::{Chains, Factors, factors};
use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::{Matrix, NearInverse, PrecondError, Preconditioner};

/// Keeps the whole diagonal of H, but only the edges of a heaviest spanning forest, and inverts that exactly.
///
/// Where weights span decades, a few vertices that hold on to each other far more than to the rest slow the
/// [`Diagonal`](crate::Diagonal) down. The forest keeps them together, so the iterations are about those of the same graph
/// with even weights. That makes it the remedy for weighted networks that have few short cycles and are a few hops across.
/// It also keeps a hub together with its leaves, and if the graph is a forest and h has degree 1, it is H⁻¹.
///
/// It needs a single Laplacian of any kind, and an h that [`Multilevel`](crate::Multilevel) would take: one of higher order is
/// replaced by the same factors. On a cluster, each rank has a forest of its own. No count of iterations is proven.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SpanningForest;

impl SpanningForest {
    /// The preconditioner.
    pub fn new() -> Self {
        Self
    }
}

impl<const D: usize> Preconditioner<D> for SpanningForest {
    fn name(&self) -> String {
        "spanning forest".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        let (shift, factors) = applicable(h).map_err(|needs| PrecondError::not_applicable("spanning forest", needs))?;
        let chains = Arc::new(shift.map_or_else(Chains::empty, |shift| chains(h, shift, &factors)));
        let g = NearInverse::in_place(h.vertices(), move |lanes| {
            let chains = chains.clone();
            move |values: &mut [f64], _| {
                chains.apply(values, lanes, |_, factor, values, lanes| factor.solve(values, lanes))
            }
        });
        let is_exact = factors.condition == 1.0 && h.is_whole() && shift.and_then(forecast::cycles) == Some(0);
        Ok(if is_exact { g.fixed().expecting(1) } else { g.fixed() })
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
        let (shift, factors) = (h.is_whole() && forecast::may_pay(h)).then(|| applicable(h).ok())??;
        forecast::forecast(h, shift?, &factors)
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::SpanningForest)
    }
}

/// The shift, which a rank with no vertices lacks, and h as factors. The error says what is lacking.
fn applicable<'a, const D: usize>(h: &Matrix<'a, D>) -> Result<(Option<&'a Stored>, Factors<D>), &'static str> {
    let shift = match h.shifts().map(|shifts| shifts.core().actions()) {
        _ if h.spectrum.is_directed() => return Err("an undirected graph"),
        None if D == 1 => None,
        Some([Action::Stored(shift)]) => Some(shift),
        _ => return Err("a single shift with stored entries"),
    };
    Ok((shift, factors(h, true)?))
}

fn chains<const D: usize>(h: &Matrix<'_, D>, shift: &Stored, factors: &Factors<D>) -> Chains<Elimination> {
    let branches = branches(shift);
    Chains::new(factors, h.weights(), |factor, mass| {
        Elimination::new(shift, &branches, factors.slopes[factor][0], mass, factors.divisor())
    })
}
